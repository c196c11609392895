import type { Observation } from '../../policy/model';
import { isTemporaryName } from '../../policy/names';
import type { ColumnsOf } from '../engine/columns';
import { AccountRow, DELETED, GLOBAL, HIDDEN_GLOBALLY, HIDDEN_LOCALLY, MembershipRow, UserRow } from '../entities';
import type { AccountRecord, UserRecord } from './records';
import type { Counted } from './counts';
import { delimited } from '../engine/sql';
import type { Transaction } from '../engine/transaction';

export function blankUser(name: string): Omit<UserRow, 'id'> {
  return { name, locked: 0, hidden: 0, attestations: null, observedAt: null, remoteId: null };
}

export function blankAccount(
  wiki: string,
  name: string,
  user: { id: number; hidden: boolean | number } | null,
): Omit<AccountRow, 'id'> {
  return {
    wiki,
    name,
    userId: user?.id ?? null,
    isTemporary: Number(isTemporaryName(name)),
    hidden: user?.hidden ? HIDDEN_GLOBALLY : 0,
    registeredAt: null,
    firstEditAt: null,
    lastEditAt: null,
    lastActionAt: null,
    editCount: 0,
    emailConfirmed: 0,
    attestations: null,
    observation: null,
    automaticGroups: null,
    stale: 0,
    remoteId: null,
    ownerHidden: 0,
  };
}

export function observationColumns(
  observation: Observation,
): Pick<AccountRow, 'observation' | 'automaticGroups' | 'stale'> {
  return { observation: JSON.stringify(observation), automaticGroups: delimited(observation.automatic), stale: 0 };
}

export function addUsers(tx: Transaction, rows: Omit<UserRow, 'id'>[]): Promise<UserRow[]> {
  return tx.add(UserRow, rows);
}

export function addAccounts(tx: Transaction, rows: Omit<AccountRow, 'id'>[]): Promise<AccountRow[]> {
  return tx.add(AccountRow, rows);
}

export type AccountChanges = Partial<
  Omit<ColumnsOf<AccountRow>, 'id' | 'wiki' | 'name' | 'hidden' | 'isTemporary' | 'userId'>
>;

export async function updateAccount(tx: Transaction, id: number, changes: AccountChanges): Promise<void> {
  await tx.manager.update(AccountRow, id, changes);
}

export async function updateUser(
  tx: Transaction,
  id: number,
  changes: Partial<Omit<UserRow, 'id' | 'name' | 'hidden'>>,
): Promise<void> {
  await tx.manager.update(UserRow, id, changes);
}

/** Every update that can move someone to another count goes through here, and every deletion, which is a null. */
export async function changeCounted(
  tx: Transaction,
  entity: typeof AccountRow | typeof UserRow,
  id: number,
  changes: Partial<ColumnsOf<AccountRow>> | null,
): Promise<void> {
  const before = await tx.manager.findOneBy<Counted & { id: number }>(entity, { id });
  if (!before) return;
  tx.counts.add(before, -1);
  if (changes) tx.counts.add({ ...before, ...changes }, 1);
  await (changes ? tx.manager.update<object>(entity, id, changes) : tx.manager.delete<object>(entity, id));
}

/** Sets whom an account is attached to and whether it is hidden, along with the copies in its memberships. */
export async function setAttachmentAndHiding(
  tx: Transaction,
  account: Pick<AccountRecord, 'id' | 'wiki'>,
  user: { id: number; hidden: boolean | number } | null,
  hiddenLocally: boolean,
): Promise<void> {
  const hidden = (hiddenLocally ? HIDDEN_LOCALLY : 0) | (user?.hidden ? HIDDEN_GLOBALLY : 0);
  await changeCounted(tx, AccountRow, account.id, { userId: user?.id ?? null, hidden });
  await tx.manager.update(
    MembershipRow,
    { holderId: account.id, wiki: account.wiki },
    { hidden: Number(hidden !== 0) },
  );
}

/** It keeps its row, since log entries refer to that. */
export async function markAccountDeleted(tx: Transaction, account: Pick<AccountRecord, 'id' | 'wiki'>): Promise<void> {
  await setAttachmentAndHiding(tx, account, null, true);
  await changeCounted(tx, AccountRow, account.id, { hidden: DELETED });
}

function attachedAccounts(tx: Transaction, user: Pick<UserRecord, 'id' | 'name'>): Promise<AccountRow[]> {
  return tx.manager.findBy(AccountRow, { name: user.name, userId: user.id });
}

export async function setUserHidden(
  tx: Transaction,
  user: Pick<UserRecord, 'id' | 'name'>,
  hidden: boolean,
): Promise<void> {
  await changeCounted(tx, UserRow, user.id, { hidden: Number(hidden) });
  await tx.manager.update(MembershipRow, { holderId: user.id, wiki: GLOBAL }, { hidden: Number(hidden) });
  for (const account of await attachedAccounts(tx, user)) {
    await setAttachmentAndHiding(tx, account, { id: user.id, hidden }, (account.hidden & HIDDEN_LOCALLY) !== 0);
  }
}

export async function renameAccount(
  tx: Transaction,
  account: Pick<AccountRecord, 'id' | 'wiki'>,
  name: string,
): Promise<void> {
  await changeCounted(tx, AccountRow, account.id, { name, isTemporary: Number(isTemporaryName(name)) });
  await tx.manager.update(MembershipRow, { holderId: account.id, wiki: account.wiki }, { name });
}

export async function renameUser(tx: Transaction, user: Pick<UserRecord, 'id' | 'name'>, name: string): Promise<void> {
  for (const account of await attachedAccounts(tx, user)) await renameAccount(tx, account, name);
  await tx.manager.update(UserRow, user.id, { name });
  await tx.manager.update(MembershipRow, { holderId: user.id, wiki: GLOBAL }, { name });
}

export function hasAccounts(tx: Transaction, wiki: string): Promise<boolean> {
  return tx.manager.existsBy(AccountRow, { wiki });
}

export async function markAccountsStale(tx: Transaction, user: Pick<UserRecord, 'id' | 'name'>): Promise<void> {
  await tx.manager.update(AccountRow, { name: user.name, userId: user.id }, { stale: 1 });
}

export async function markAccountStale(tx: Transaction, wiki: string, name: string): Promise<void> {
  await tx.manager.update(AccountRow, { wiki, name }, { stale: 1 });
}

export async function markUserStale(tx: Transaction, name: string): Promise<void> {
  await tx.manager.update(UserRow, { name }, { observedAt: 0 });
  await tx.manager.update(AccountRow, { name }, { stale: 1 });
}
