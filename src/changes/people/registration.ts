import { noAttachedAccount } from '../../policy/authority';
import { decideAction } from '../../policy/decisions';
import type { Wiki } from '../../policy/farm';
import type { Instant } from '../../policy/model';
import { isTemporaryName, parseName } from '../../policy/names';
import { Refusal, refuse } from '../../policy/reasons';
import { GLOBAL } from '../../store/entities';
import { findAccount, findAccountStubs, findUser, type UserRecord } from '../../store/people/records';
import { addAccounts, addUsers, blankAccount, blankUser } from '../../store/people/writes';
import type { ActingAccount } from '../backend';
import type { ManagedBackend } from '../managed-backend';

/** The same words whoever has the name, since they may be hidden. */
export const NAME_TAKEN = 'That name is not available.';

export function validName(typed: string): string {
  const { name, problem } = parseName(typed);
  return name ?? refuse('INVALID_NAME', `That is not a user name: ${problem}.`);
}

/** A name that a person may choose. */
export function choosableName(typed: string): string {
  const name = validName(typed);
  if (/[@:=]/.test(name)) refuse('INVALID_NAME', 'A new name cannot contain @, : or =.');
  if (isTemporaryName(name)) refuse('INVALID_NAME', 'Names of that form are kept for temporary accounts.');
  return name;
}

/** Refuses a name that a global user has, or an account within central login. */
export async function requireFreeName({ tx, context }: ManagedBackend, name: string): Promise<void> {
  const [stubs = []] = await findAccountStubs(tx, [name]);
  if ((await findUser(tx, name)) || stubs.some(({ wiki }) => context.farm.wikis.get(wiki)?.centralLogin))
    refuse('NAME_TAKEN', NAME_TAKEN);
}

export async function registerUser(
  backend: ManagedBackend,
  by: ActingAccount | null,
  name: string,
): Promise<Pick<UserRecord, 'id' | 'hidden'>> {
  const [{ id } = { id: 0 }] = await addUsers(backend.tx, [blankUser(name)]);
  await backend.log(by, { kind: 'NEW_USER', wiki: GLOBAL, loggedOn: GLOBAL, target: { accountId: null, userId: id } });
  return { id, hidden: false };
}

export async function registerAccount(
  backend: ManagedBackend,
  by: ActingAccount | null,
  wiki: Wiki,
  name: string,
  user: Pick<UserRecord, 'id' | 'hidden'> | null,
  at: Instant,
): Promise<void> {
  if (await findAccount(backend.tx, wiki.id, name)) refuse('NAME_TAKEN', NAME_TAKEN);
  const [{ id } = { id: 0 }] = await addAccounts(backend.tx, [
    { ...blankAccount(wiki.id, name, user), registeredAt: at },
  ]);
  const own = !by &&
    !backend.context.access.caller.operator && {
      performer: { accountId: id, userId: user?.id ?? null },
      authority: 'LOCAL' as const,
    };
  await backend.log(by, {
    kind: 'NEW_ACCOUNT',
    wiki: wiki.id,
    target: { accountId: id, userId: user?.id ?? null },
    ...own,
  });
}

/** The operator, as null, or someone who may create accounts on the wiki. */
export async function creator(backend: ManagedBackend, wiki: Wiki): Promise<ActingAccount | null> {
  if (backend.context.access.caller.operator) return null;
  const by = await backend.performer(wiki);
  if (!by) throw new Refusal([noAttachedAccount(wiki)]);
  const decision = decideAction(
    by.permissions,
    { action: 'CREATE_ACCOUNT', page: { namespace: 0, title: '', exists: true } },
    by.blocks,
    null,
  );
  if (!decision.allowed) throw new Refusal(decision.reasons);
  return by;
}
