import { unavailable } from '../../farm/not-found';
import type { RequestContext } from '../../farm/request-context';
import { byGroup, type Step } from '../../policy/change-plan';
import { formatInstant } from '../../policy/dates';
import { parseExpiry } from '../../policy/expiry';
import { decideGlobalChange, decideLocalPlan, planLocalChange } from '../../policy/grants';
import { inForce, type Instant, type Membership } from '../../policy/model';
import { Refusal, refuse } from '../../policy/reasons';
import { localAuthorityWarnings } from '../../queries/holders';
import type { ActingAccount, ChangeBackend } from '../backend';
import { requireGrants } from '../guards';
import { globalManagerWarnings, localManagerWarnings } from './last-manager';
import { asGroupOutcome, outcomeOf, type GroupOutcome } from '../outcome';
import type { ChangeOptions, GroupChange, Requester } from '../requester';
import { runChange } from '../run';
import { userRightsPage, type SpecialPage } from '../special-pages';
import { closingRight } from '../../policy/requests';

/** For an item of a bulk change, which may be taken up again after an interruption. */
export interface Resumption {
  askedAt: Instant;
}

export interface ChangeExtras {
  resumption?: Resumption;
  /** Runs once the performer is known to have the authority, before anything is written or sent. It can refuse. */
  admit?(by: ActingAccount, target: { remoteId: number | null }, steps: Step[]): Promise<void> | void;
}

/**
 * Durations count from when the change was first asked for. A group that has gone since it was checked is no fault:
 * an earlier try may have removed it, or an earlier item on a wiki that shares its groups.
 */
function resumed(request: GroupChange, held: readonly Membership[], resumption?: Resumption): GroupChange {
  if (!resumption) return request;
  const add = request.add.map(({ group, expiry }) => {
    const { at } = parseExpiry(expiry, resumption.askedAt);
    return { group, expiry: typeof at === 'number' ? formatInstant(at) : expiry };
  });
  const remove = request.remove.filter((name) => held.some(({ group }) => group === name));
  return { ...request, add, remove };
}

/** For approving a request that is already met: a credential with the closing right lacks nothing. */
function asCloser(by: ActingAccount | null): ActingAccount | null {
  const right = by && closingRight(by.account.wiki);
  if (!right || !by.credentialRights?.includes(right)) return by;
  return {
    ...by,
    credentialRights: undefined,
    changeable: by.permissions.has('userrights') ? undefined : by.changeable,
  };
}

async function changeLocal(
  backend: ChangeBackend,
  id: string,
  given: GroupChange,
  extras: ChangeExtras,
): Promise<GroupOutcome> {
  if (given.via && given.via !== 'LOCAL' && given.via !== 'INTERWIKI')
    refuse('INVALID_INPUT', `\`via\` is LOCAL or INTERWIKI. ${given.via} changes no local group.`);
  const wiki = await backend.openWiki(id, given.via !== 'LOCAL');
  const target = await backend.account(wiki, given.user);
  const request = resumed(given, target.permissions.memberships, extras.resumption);
  const performers = await backend.groupPerformers(target, request);
  const plan = planLocalChange(target.permissions, request);
  const onlyCloses = request.inFull && plan.steps.length === 0;
  const { local, central } = onlyCloses
    ? { local: asCloser(performers.local), central: asCloser(performers.central) }
    : performers;

  const { context } = backend;
  const readsAttestations = context.access.readsAttestationsOf(wiki, { user: target.user, account: target.record });
  const decision = decideLocalPlan({ local, central, readsAttestations }, target.permissions, plan);
  const { authority } = decision;
  const by = authority === 'INTERWIKI' ? central : local;
  const pageFor = (each: ActingAccount): SpecialPage =>
    userRightsPage(target.record.name + (each === central ? `@${wiki.document.reported?.wikiId}` : ''), backend.reason);
  if (!authority || !by) {
    // A credential that lacks `userrights` is a better explanation than "none of your groups allows it".
    const narrowed = [local, central].find((each) => each?.account.permissions.has('userrights'));
    if (narrowed && decision.refusals.some(({ code }) => code === 'NOT_PERMITTED'))
      requireGrants(narrowed, ['userrights'], pageFor(narrowed));
    throw new Refusal(decision.refusals);
  }
  if (decision.needed.length === 0) return outcomeOf(decision);
  if (authority === 'INTERWIKI') requireGrants(by, ['userrights-interwiki'], pageFor(by));
  await extras.admit?.(by, target.record, decision.steps);
  if (decision.steps.length === 0) return outcomeOf(decision);
  if (authority === 'INTERWIKI') decision.warnings.push(...(await localAuthorityWarnings(context, target, request)));
  if (context.access.wiki(id))
    decision.warnings.push(...(await localManagerWarnings(context, target.permissions, decision.after)));
  return backend.applyGroups(by, target, { ...decision, authority });
}

async function changeGlobal(backend: ChangeBackend, given: GroupChange, extras: ChangeExtras): Promise<GroupOutcome> {
  const central = await backend.openCentralWiki();
  const by = await backend.performer(central);
  const user = await backend.user(given.user);

  const decision = decideGlobalChange(
    central,
    by,
    user,
    resumed(given, user.memberships, extras.resumption),
    backend.now,
  );
  const { authority } = decision;
  if (!authority || !by) throw new Refusal(decision.refusals);
  if (decision.needed.length === 0) return outcomeOf(decision);
  const acting = (decision.steps.length === 0 && asCloser(by)) || by;
  requireGrants(acting, ['globalgroupmembership'], userRightsPage(user.name, backend.reason, true));
  await extras.admit?.(by, user, decision.steps);
  if (decision.steps.length === 0) return outcomeOf(decision);
  decision.warnings.push(...(await globalManagerWarnings(backend.context, central, user, decision.after)));
  return backend.applyGlobalGroups(by, user, { ...decision, authority });
}

/** One change of local or global groups. A refusal is thrown before anything is written or sent. */
export function changeGroupsOn(
  backend: ChangeBackend,
  request: GroupChange,
  extras: ChangeExtras = {},
): Promise<GroupOutcome> {
  return typeof request.wiki === 'string'
    ? changeLocal(backend, request.wiki, request, extras)
    : changeGlobal(backend, request, extras);
}

/** What the target holds, as far as the caller may know. */
export async function heldNow(context: RequestContext, { wiki: id, user }: GroupChange): Promise<Membership[]> {
  const wiki = typeof id === 'string' ? context.access.wiki(id) : undefined;
  const target =
    wiki === undefined
      ? context.typedUser(user)
      : wiki && context.typedAccount(wiki, user).then((account) => account?.record);
  const held = await Promise.resolve(target).catch((error: unknown) => void unavailable(error));
  return (held?.memberships ?? []).filter((membership) => inForce(membership, context.now)).sort(byGroup);
}

export async function changeGroups(requester: Requester, request: GroupChange & ChangeOptions): Promise<GroupOutcome> {
  const outcome = asGroupOutcome(await runChange(requester, request, (backend) => changeGroupsOn(backend, request)));
  if (outcome.refusals.length === 0) return outcome;
  return { ...outcome, memberships: await heldNow(await requester.context.refreshed(), request) };
}
