import { interwikiSource } from '../policy/authority';
import { byGroup, type ChangeRequest } from '../policy/change-plan';
import { decideGlobalChange, decideLocalChange, type Verdict } from '../policy/grants';
import { inForce, type Authority, type Membership } from '../policy/model';
import { reason, Refusal } from '../policy/reasons';
import { GLOBAL } from '../store/entities';
import { applySteps } from '../store/memberships';
import { changeGroupsThroughWiki } from './connected/change-groups';
import { Visit } from './connected/wiki-session';
import { localAuthorityWarnings } from '../queries/holders';
import { unavailable } from '../farm/not-found';
import type { View } from '../farm/request-context';
import { done, partyOf, runChange, type Change, type ChangeOptions, type Outcome, type Requester } from './change';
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

export function outcomeOf({ steps, warnings, authority, after }: Verdict): GroupOutcome {
  return { ...done(steps.length > 0, warnings), authority, memberships: after };
}

export function asGroupOutcome(outcome: Outcome | GroupOutcome): GroupOutcome {
  return { authority: null, memberships: [], ...outcome };
}

async function changeLocal(change: Change, wikiId: string, request: GroupChange): Promise<GroupOutcome> {
  const wiki = change.managedWiki(wikiId);
  const source = interwikiSource(wiki);
  const [local, central] = [await change.seat(wiki), source && (await change.seat(source))];
  const target = await change.account(wiki, request.user);
  const readsAttestations = change.view.access.readsAttestationsOf(wiki, { user: target.user, account: target.record });
  const verdict = decideLocalChange({ local, central, readsAttestations }, target.standing, request);
  const { authority, steps, after } = verdict;
  const by = authority === 'LOCAL' ? local : central;
  if (!authority || !by) throw new Refusal(verdict.refusals);
  if (steps.length === 0) return outcomeOf(verdict);

  if (authority === 'INTERWIKI') verdict.warnings.push(...(await localAuthorityWarnings(change.view, target, request)));
  verdict.warnings.push(...(await localManagerWarnings(change.view, target.standing, after)));
  const onSelf =
    by.account.record.id === target.record.id || (target.user !== null && target.user.id === by.account.user?.id);
  await applySteps(change.tx, target.record, steps, onSelf ? authority : null);
  const details = { before: target.standing.memberships, after };
  await change.log(by, { kind: 'GROUPS', wiki: wiki.id, authority, target: partyOf(target), details });
  return outcomeOf(verdict);
}

async function changeGlobal(change: Change, request: GroupChange): Promise<GroupOutcome> {
  const central = change.central('Special:GlobalUserRights');
  const by = await change.seat(central);
  const user = await change.user(request.user);
  const verdict = decideGlobalChange(central, by, user, request, change.tx.now);
  if (!verdict.authority || !by) throw new Refusal(verdict.refusals);
  if (verdict.steps.length === 0) return outcomeOf(verdict);

  verdict.warnings.push(...(await globalManagerWarnings(change.view, central, user, verdict.after)));
  await applySteps(
    change.tx,
    { ...user, wiki: GLOBAL },
    verdict.steps,
    by.account.user?.id === user.id ? 'GLOBAL' : null,
  );
  const details = { before: user.memberships, after: verdict.after };
  await change.log(by, { kind: 'GLOBAL_GROUPS', wiki: GLOBAL, target: { accountId: null, userId: user.id }, details });
  return outcomeOf(verdict);
}

/** Decides and stores one change of local or global groups. Throws a Refusal before it writes anything. */
export function changeManagedGroups(change: Change, request: GroupChange): Promise<GroupOutcome> {
  return typeof request.wiki === 'string' ? changeLocal(change, request.wiki, request) : changeGlobal(change, request);
}

export function goesThroughWiki({ farm }: View, { wiki }: Pick<GroupChange, 'wiki'>): boolean {
  return typeof wiki === 'string' ? !!farm.wikis.get(wiki)?.connected : farm.centralAuthWiki !== null;
}

/** What the target holds, as far as the caller may know. */
export async function heldNow(view: View, { wiki: id, user }: GroupChange): Promise<Membership[]> {
  const wiki = typeof id === 'string' ? view.access.wiki(id) : undefined;
  const target =
    wiki === undefined
      ? view.typedUser(user)
      : wiki && view.typedAccount(wiki, user).then((account) => account?.record);
  const held = await Promise.resolve(target).catch((error: unknown) => void unavailable(error));
  return (held?.memberships ?? []).filter((membership) => inForce(membership, view.now)).sort(byGroup);
}

export async function changeGroups(requester: Requester, request: GroupChange & ChangeOptions): Promise<GroupOutcome> {
  const { view } = requester;
  if (request.via && request.via !== 'LOCAL' && request.via !== 'INTERWIKI') {
    const refusals = [reason('INVALID_INPUT', `\`via\` is LOCAL or INTERWIKI. ${request.via} changes no local group.`)];
    return { ...asGroupOutcome({ ...done(false), refusals }), memberships: await heldNow(view, request) };
  }
  const outcome = goesThroughWiki(view, request)
    ? await changeGroupsThroughWiki(new Visit(requester), request)
    : await runChange(view, request, (change) => changeManagedGroups(change, request));
  if (outcome.refusals.length === 0) return asGroupOutcome(outcome);
  return { ...asGroupOutcome(outcome), memberships: await heldNow(await view.renewed(), request) };
}
