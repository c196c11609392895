import type { RequestContext } from '../farm/request-context';
import { noAttachedAccount } from '../policy/authority';
import { decideAction, lockDenials } from '../policy/decisions';
import { EffectivePermissions, newAccount } from '../policy/effective-permissions';
import type { Wiki } from '../policy/farm';
import type { Instant } from '../policy/model';
import { isTemporaryName, parseName } from '../policy/names';
import { Refusal, refuse, refuseIfAny } from '../policy/reasons';
import { GLOBAL } from '../store/entities';
import { findAccount, findAccountStubs, findUser, type UserRecord } from '../store/people';
import { addAccounts, addUsers, blankAccount, blankUser } from '../store/people-writes';
import { done, runChange, type ActingAccount, type Change, type ChangeOptions, type Outcome } from './change';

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
export async function requireFreeName({ tx, context }: Change, name: string): Promise<void> {
  const [stubs = []] = await findAccountStubs(tx, [name]);
  if ((await findUser(tx, name)) || stubs.some(({ wiki }) => context.farm.wikis.get(wiki)?.centralLogin))
    refuse('NAME_TAKEN', NAME_TAKEN);
}

export async function registerUser(
  change: Change,
  by: ActingAccount | null,
  name: string,
): Promise<Pick<UserRecord, 'id' | 'hidden'>> {
  const [{ id } = { id: 0 }] = await addUsers(change.tx, [blankUser(name)]);
  await change.log(by, { kind: 'NEW_USER', wiki: GLOBAL, loggedOn: GLOBAL, target: { accountId: null, userId: id } });
  return { id, hidden: false };
}

export async function registerAccount(
  change: Change,
  by: ActingAccount | null,
  wiki: Wiki,
  name: string,
  user: Pick<UserRecord, 'id' | 'hidden'> | null,
  at: Instant,
): Promise<void> {
  if (await findAccount(change.tx, wiki.id, name)) refuse('NAME_TAKEN', NAME_TAKEN);
  const [{ id } = { id: 0 }] = await addAccounts(change.tx, [
    { ...blankAccount(wiki.id, name, user), registeredAt: at },
  ]);
  const own = !by &&
    !change.context.access.caller.operator && {
      performer: { accountId: id, userId: user?.id ?? null },
      authority: 'LOCAL' as const,
    };
  await change.log(by, {
    kind: 'NEW_ACCOUNT',
    wiki: wiki.id,
    target: { accountId: id, userId: user?.id ?? null },
    ...own,
  });
}

/** The operator, as null, or someone who may create accounts on the wiki. */
async function creator(change: Change, wiki: Wiki): Promise<ActingAccount | null> {
  if (change.context.access.caller.operator) return null;
  const by = await change.performer(wiki);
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

/** A new global user, with an account on their home wiki. */
export function createUser(
  context: RequestContext,
  request: ChangeOptions & { name: string; wiki?: string | null },
): Promise<Outcome> {
  return runChange(context, request, async (change) => {
    const central = change.central('Special:CreateAccount');
    const wiki = change.managedWiki(request.wiki ?? central.id, 'Use Special:CreateAccount there.');
    if (!wiki.centralLogin)
      refuse('INVALID_INPUT', `${wiki.id} is outside central login. Use createAccount for an account there.`);
    const by = await creator(change, wiki);
    const name = choosableName(request.name);
    await requireFreeName(change, name);
    await registerAccount(change, by, wiki, name, await registerUser(change, by, name), change.tx.now);
    return done();
  });
}

/** On a public wiki, an account for an existing global user. Elsewhere, an unattached one. */
export function createAccount(
  context: RequestContext,
  request: ChangeOptions & { name: string; wiki: string },
): Promise<Outcome> {
  return runChange(context, request, async (change) => {
    const { caller } = change.context.access;
    const { now } = change.tx;
    const wiki = change.managedWiki(request.wiki, 'Use Special:CreateAccount there.');
    if (!wiki.centralLogin) {
      await registerAccount(change, await creator(change, wiki), wiki, choosableName(request.name), null, now);
      return done();
    }
    const user = await change.user(request.name);
    const own = caller.user?.id === user.id;
    if (own) {
      const arriving = new EffectivePermissions(wiki, newAccount(user.name, user, now), now);
      refuseIfAny(lockDenials(arriving));
      if (!arriving.has('autocreateaccount') && !arriving.has('createaccount'))
        throw new Refusal(arriving.explain('createaccount'));
    }
    const by = own || caller.operator ? null : await change.requireRight(wiki, 'centralauth-createlocal');
    await registerAccount(change, by, wiki, user.name, user, now);
    return done();
  });
}
