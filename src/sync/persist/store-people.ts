import { isAttached, observationOf } from '../../farm/reads/connected/observed';
import type { Activity, RemoteAccount } from '../../mediawiki/model';
import type { Wiki } from '../../policy/farm';
import type { Instant } from '../../policy/model';
import { sameDocument } from '../../store/config';
import { addActivityDue, PRIORITY, removeDue } from '../../store/connected/due';
import { AccountRow, UserRow } from '../../store/entities';
import { findAccounts, findUser, findUsers, type AccountRecord, type UserRecord } from '../../store/people/records';
import {
  addAccounts,
  addUsers,
  blankAccount,
  blankUser,
  markAccountDeleted,
  markUserStale,
  observationColumns,
  setAttachmentAndHiding,
  setUserHidden,
  updateAccount,
  type AccountChanges,
} from '../../store/people/writes';
import { chunks } from '../../store/engine/sql';
import type { ActivityDueRow } from '../../store/connected/entities';
import type { Transaction } from '../../store/engine/transaction';
import { accountOf, type SyncBatch } from '../read/batch';

const BATCH = 2000;

async function ensure<T extends { name: string }>(
  names: readonly string[],
  find: (names: string[]) => Promise<(T | null)[]>,
  add: (names: string[]) => Promise<unknown>,
  needed: (name: string) => boolean = () => true,
): Promise<Map<string, T>> {
  const all = new Map<string, T>();
  for (const chunk of chunks([...new Set(names)], BATCH)) {
    const found = await find(chunk);
    const missing = chunk.filter((name, index) => !found[index] && needed(name));
    await add(missing);
    for (const record of [...found, ...(await find(missing))]) if (record) all.set(record.name, record);
  }
  return all;
}

export function ensureUsers(
  tx: Transaction,
  names: readonly string[],
  needed?: (name: string) => boolean,
): Promise<Map<string, UserRecord>> {
  return ensure(
    names,
    (chunk) => findUsers(tx, chunk),
    (chunk) => addUsers(tx, chunk.map(blankUser)),
    needed,
  );
}

/** Finds the accounts of these names, and adds the missing ones, which are stale until the wiki is asked. */
export function ensureAccounts(
  tx: Transaction,
  wiki: Wiki,
  names: readonly string[],
  needed?: (name: string) => boolean,
  /** By name, the users to attach new accounts to. */
  owners?: ReadonlyMap<string, UserRecord>,
): Promise<Map<string, AccountRecord>> {
  return ensure(
    names,
    (chunk) =>
      findAccounts(
        tx,
        chunk.map((name) => ({ wiki: wiki.id, name })),
      ),
    (chunk) =>
      addAccounts(
        tx,
        chunk.map((name) => ({ ...blankAccount(wiki.id, name, owners?.get(name) ?? null), stale: 1 })),
      ),
    needed,
  );
}

export function latestActivity(known: Activity, seen: Activity | undefined): Omit<Activity, 'complete'> {
  const latest = (key: 'lastEditAt' | 'lastActionAt'): Instant | null =>
    Math.max(known[key] ?? 0, seen?.[key] ?? 0) || null;
  return { lastEditAt: latest('lastEditAt'), lastActionAt: latest('lastActionAt') };
}

/** The stored account is newer than this batch, as after a change through the gateway, so it must be kept. */
export function hasNewerData(account: AccountRecord, { fetchedAt }: SyncBatch): boolean {
  return (account.observation?.at ?? 0) > fetchedAt;
}

/** The wiki's report of an account also says whether CentralAuth hides the account's global user. */
async function storeOwnerHiding(tx: Transaction, remote: RemoteAccount, user: UserRecord | null): Promise<void> {
  const owner = remote.ownerHidden ? await findUser(tx, remote.name) : remote.centralId !== null && user;
  if (!owner || owner.hidden === remote.ownerHidden) return;
  await setUserHidden(tx, owner, (owner.hidden = remote.ownerHidden));
  await markUserStale(tx, owner.name);
}

/** Stores everything but the memberships of the batch's accounts, and returns the updated records. */
export async function storeAccounts(
  tx: Transaction,
  wiki: Wiki,
  batch: SyncBatch,
): Promise<Map<string, AccountRecord>> {
  // A name that is missing gets a row only if a log entry needs one to refer to.
  const logged = new Set(batch.log.flatMap((entry) => [entry.performer, accountOf(entry)]));
  const names = [...batch.accounts.keys()];
  const attached = [...batch.accounts.values()].flatMap((remote) =>
    remote && isAttached(wiki, remote) ? remote.name : [],
  );
  const users = await ensureUsers(tx, attached);
  const needsRow = (name: string): boolean => !!batch.accounts.get(name) || logged.has(name);
  const accounts = await ensureAccounts(tx, wiki, names, needsRow, users);
  const updates: (AccountChanges & { id: number })[] = [];
  const ownerIds: Pick<UserRow, 'id' | 'remoteId'>[] = [];
  const activityDue: ActivityDueRow[] = [];
  const activityKnown: number[] = [];
  for (const account of accounts.values()) {
    if (hasNewerData(account, batch)) continue;
    const remote = batch.accounts.get(account.name);
    if (!remote && (account.deleted || batch.deleted?.has(account.name))) {
      if (!account.deleted) await markAccountDeleted(tx, account);
      if (account.stale) await updateAccount(tx, account.id, { stale: 0 });
      await removeDue(tx, 'activity_due', [account.id]);
      Object.assign(account, { user: null, hiddenLocally: false, hidden: true, deleted: true });
      continue;
    }
    // CentralAuth may have hidden the user everywhere, so the other wikis' accounts are read again too.
    const justHidden = !remote && !account.hiddenLocally;
    if (justHidden && account.user) await markUserStale(tx, account.name);
    const user = remote ? (users.get(account.name) ?? null) : account.user;
    const hiddenLocally = !remote || remote.hidden;
    if (remote?.centralId && user && user.remoteId !== remote.centralId)
      ownerIds.push({ id: user.id, remoteId: remote.centralId });
    if (remote) await storeOwnerHiding(tx, remote, user);
    if (user?.id !== account.user?.id || hiddenLocally !== account.hiddenLocally || account.deleted)
      await setAttachmentAndHiding(tx, account, user, hiddenLocally);
    Object.assign(account, { user, hiddenLocally, hidden: hiddenLocally || !!user?.hidden, deleted: false });
    if (!remote) {
      // An account known only from this batch's log stays stale: once stored, the entries can show that it was deleted.
      const isNewFromLog = justHidden && account.remoteId === null && logged.has(account.name);
      if (account.stale || justHidden) await updateAccount(tx, account.id, { stale: Number(isNewFromLog) });
      continue;
    }
    const seen = batch.activity.get(account.name);
    const facts = {
      remoteId: remote.id,
      editCount: remote.editCount,
      registeredAt: remote.registeredAt,
      ...latestActivity(account, seen),
    };
    const observation = {
      ...observationOf(wiki, remote, user, batch.fetchedAt),
      activityRead: seen?.complete ?? account.observation?.activityRead,
    };
    if (seen?.complete) activityKnown.push(account.id);
    else if (!observation.activityRead && remote.memberships.length > 0) {
      const privileged = remote.memberships.some(({ group }) => wiki.policy.isPrivileged(group));
      activityDue.push({
        accountId: account.id,
        wiki: wiki.id,
        priority: PRIORITY[privileged ? 'privileged' : 'other'],
      });
    }
    const unchanged =
      batch.whole &&
      !account.stale &&
      account.ownerHidden === remote.ownerHidden &&
      account.emailConfirmed === remote.emailable &&
      sameDocument({ ...account.observation, at: 0 }, { ...observation, at: 0 }) &&
      sameDocument(
        account.memberships.map(({ expiresAt }) => expiresAt).sort(),
        remote.memberships.map(({ expiresAt }) => expiresAt).sort(),
      ) &&
      Object.entries(facts).every(([key, value]) => account[key as keyof typeof facts] === value);
    const flags = { ownerHidden: Number(remote.ownerHidden), emailConfirmed: Number(remote.emailable) };
    if (!unchanged) updates.push({ id: account.id, ...facts, ...flags, ...observationColumns(observation) });
  }
  await tx.updateEach(AccountRow, updates);
  await tx.updateEach(UserRow, ownerIds);
  await addActivityDue(tx, activityDue);
  await removeDue(tx, 'activity_due', activityKnown);
  return accounts;
}
