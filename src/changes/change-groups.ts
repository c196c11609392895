import { unavailable } from '../farm/not-found';
import type { RequestContext } from '../farm/request-context';
import { interwikiSource } from '../policy/authority';
import { byGroup, type ChangeRequest } from '../policy/change-plan';
import { decideGlobalChange, decideLocalChange, type ChangeDecision } from '../policy/grants';
import { inForce, type Authority, type Membership } from '../policy/model';
import { reason, Refusal } from '../policy/reasons';
import { localAuthorityWarnings } from '../queries/holders';
import { GLOBAL } from '../store/entities';
import { applySteps } from '../store/memberships';
import { done, personIdsOf, runChange, type Change, type ChangeOptions, type Outcome, type Requester } from './change';
import { changeGroupsThroughWiki } from './connected/change-groups';
import { WikiSession } from './connected/wiki-session';
import { globalManagerWarnings, localManagerWarnings } from './last-manager';

export interface GroupChange extends ChangeRequest {
  /** Null for global groups. */
  wiki?: string | null;
  user: string;
  /** For a connected wiki: the authority to use, and so the wiki that gets the credential. */
  via?: Authority | null;
}

export interface GroupOutcome extends Outcome {
  authority: Authority | null;
  memberships: Membership[];
}

export function outcomeOf({ steps, warnings, authority, after }: ChangeDecision): GroupOutcome {
  return { ...done(steps.length > 0, warnings), authority, memberships: after };
}

export function asGroupOutcome(outcome: Outcome | GroupOutcome): GroupOutcome {
  return { authority: null, memberships: [], ...outcome };
}

async function changeLocal(change: Change, wikiId: string, request: GroupChange): Promise<GroupOutcome> {
  const wiki = change.managedWiki(wikiId);
  const source = interwikiSource(wiki);
  const [local, central] = [await change.performer(wiki), source && (await change.performer(source))];
  const target = await change.account(wiki, request.user);
  const readsAttestations = change.context.access.readsAttestationsOf(wiki, {
    user: target.user,
    account: target.record,
  });
  const decision = decideLocalChange({ local, central, readsAttestations }, target.permissions, request);
  const { authority, steps, after } = decision;
  const by = authority === 'LOCAL' ? local : central;
  if (!authority || !by) throw new Refusal(decision.refusals);
  if (steps.length === 0) return outcomeOf(decision);

  if (authority === 'INTERWIKI')
    decision.warnings.push(...(await localAuthorityWarnings(change.context, target, request)));
  decision.warnings.push(...(await localManagerWarnings(change.context, target.permissions, after)));
  const onSelf =
    by.account.record.id === target.record.id || (target.user !== null && target.user.id === by.account.user?.id);
  await applySteps(change.tx, target.record, steps, onSelf ? authority : null);
  const details = { before: target.permissions.memberships, after };
  await change.log(by, { kind: 'GROUPS', wiki: wiki.id, authority, target: personIdsOf(target), details });
  return outcomeOf(decision);
}

async function changeGlobal(change: Change, request: GroupChange): Promise<GroupOutcome> {
  const central = change.central('Special:GlobalUserRights');
  const by = await change.performer(central);
  const user = await change.user(request.user);
  const decision = decideGlobalChange(central, by, user, request, change.tx.now);
  if (!decision.authority || !by) throw new Refusal(decision.refusals);
  if (decision.steps.length === 0) return outcomeOf(decision);

  decision.warnings.push(...(await globalManagerWarnings(change.context, central, user, decision.after)));
  await applySteps(
    change.tx,
    { ...user, wiki: GLOBAL },
    decision.steps,
    by.account.user?.id === user.id ? 'GLOBAL' : null,
  );
  const details = { before: user.memberships, after: decision.after };
  await change.log(by, { kind: 'GLOBAL_GROUPS', wiki: GLOBAL, target: { accountId: null, userId: user.id }, details });
  return outcomeOf(decision);
}

/** Decides and stores one change of local or global groups. Throws a Refusal before it writes anything. */
export function changeManagedGroups(change: Change, request: GroupChange): Promise<GroupOutcome> {
  return typeof request.wiki === 'string' ? changeLocal(change, request.wiki, request) : changeGlobal(change, request);
}

export function goesThroughWiki({ farm }: RequestContext, { wiki }: Pick<GroupChange, 'wiki'>): boolean {
  return typeof wiki === 'string' ? !!farm.wikis.get(wiki)?.connected : farm.centralAuthWiki !== null;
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
  const { context } = requester;
  if (request.via && request.via !== 'LOCAL' && request.via !== 'INTERWIKI') {
    const refusals = [reason('INVALID_INPUT', `\`via\` is LOCAL or INTERWIKI. ${request.via} changes no local group.`)];
    return { ...asGroupOutcome({ ...done(false), refusals }), memberships: await heldNow(context, request) };
  }
  const outcome = goesThroughWiki(context, request)
    ? await changeGroupsThroughWiki(new WikiSession(requester), request)
    : await runChange(context, request, (change) => changeManagedGroups(change, request));
  if (outcome.refusals.length === 0) return asGroupOutcome(outcome);
  return { ...asGroupOutcome(outcome), memberships: await heldNow(await context.refreshed(), request) };
}
