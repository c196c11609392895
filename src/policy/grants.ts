import {
  actsBeyondItsWiki,
  authorizedGroups,
  covers,
  describeAuthorized,
  grantDenials,
  groupsWithRight,
  interwikiSource,
  noAttachedAccount,
  type Performer,
} from './authority';
import { planChange, type ChangePlan, type ChangeRequest, type Step } from './change-plan';
import { describe, isConfidential, meets, unmet } from './conditions';
import type { EffectivePermissions } from './effective-permissions';
import type { Farm, Wiki } from './farm';
import { quote } from './input-error';
import { inForce, type Authority, type Instant, type UserFacts } from './model';
import { isTemporaryName } from './names';
import { reason, type AuthorizedGroup, type Reason } from './reasons';

/** A plan with its authority; null, with refusals, if there is none. */
export interface ChangeDecision extends ChangePlan {
  authority: Authority | null;
}

export interface Performers {
  /** Their account on the target's wiki. */
  local: Performer | null;
  /** Their account on the central wiki. */
  central: Performer | null;
  /** They may be told which attestations the target lacks. */
  readsAttestations?: boolean;
}

/** One way in which the performer might have authority. */
interface Route {
  authority: Authority;
  denials: Reason[];
  covers(step: Step): boolean;
  /** The wiki that gives the authority has no such group. */
  lacks?(group: string): boolean;
}

function routeOf(authority: Authority, performer: Performer, onSelf: boolean): Route {
  const changeable = performer.changeable ?? performer.permissions.changeable;
  return {
    authority,
    denials: [...grantDenials(performer), ...(performer.groupDenials ?? [])],
    covers: ({ kind, group }) => covers(changeable, kind, group, onSelf),
    lacks: (group) => authority === 'INTERWIKI' && !performer.permissions.wiki.policy.assignable.includes(group),
  };
}

/** The first route that covers every step decides; otherwise each step that none covers is refused. */
function chooseAuthority(
  plan: ChangePlan,
  routes: Route[],
  noAccount: Reason | null,
  whoCanTake: (step: Step) => AuthorizedGroup[],
): ChangeDecision {
  const open = routes.filter((route) => route.denials.length === 0);
  const chosen = open.find((route) => plan.needed.every((step) => route.covers(step)));
  if (chosen) return { ...plan, authority: plan.refusals.length === 0 ? chosen.authority : null };

  const refusals = [...plan.refusals];
  const uncovered = plan.needed.filter((step) => !open.some((route) => route.covers(step)));
  for (const step of uncovered.length > 0 ? uncovered : plan.needed) {
    const whoCan = whoCanTake(step);
    const mixed = reason('MIXED_AUTHORITY', 'No one authority of yours covers the whole request; split it.');
    const denial = routes.find((route) => route.covers(step))?.denials[0];
    const lacking = routes.find((route) => route.lacks?.(step.group));
    const usual = lacking
      ? `An interwiki change can use only the groups of the central wiki, which has no ${step.group}.`
      : 'None of your groups allows it.';
    const cause = uncovered.length === 0 ? mixed : (denial ?? noAccount ?? reason('NOT_PERMITTED', usual));
    const message = `You may not ${step.kind} ${step.group}. ${cause.message} ${describeAuthorized(whoCan)}`;
    refusals.push(reason(cause.code, message, { group: step.group, whoCan }));
  }
  if (refusals.length === 0) refusals.push(...(noAccount ? [noAccount] : routes.flatMap((route) => route.denials)));
  return { ...plan, refusals, authority: null };
}

function temporaryAccountDenial(name: string, group: string): Reason | null {
  return isTemporaryName(name)
    ? reason('TEMPORARY_ACCOUNT', `A temporary account cannot hold ${group}.`, { group })
    : null;
}

function unmetRequirements(target: EffectivePermissions, plan: ChangePlan, detailed: boolean): Reason[] {
  const { account, wiki } = target;
  if (!account) return [];
  const given = { ...target.conditionContext(account), assigned: plan.after.map(({ group }) => group) };
  return plan.steps.flatMap(({ kind, group }) => {
    const requires = wiki.policy.groups.get(group)?.requires;
    const missing = requires && (kind === 'add' || kind === 'prolong') ? unmet(requires, given) : [];
    if (!requires || missing.length === 0) return [];
    const detail = detailed || !isConfidential(requires) ? ` Missing: ${missing.map(describe).join('; ')}.` : '';
    const message = `${account.name} does not meet what ${group} requires: ${describe(requires)}.${detail}`;
    return reason('REQUIREMENT_NOT_MET', message, { group });
  });
}

function unmetByPerformer({ permissions }: Performer, { policy }: Wiki, plan: ChangePlan): Reason[] {
  const { account } = permissions;
  return plan.steps.flatMap(({ kind, group }) => {
    const condition = policy.groups.get(group)?.performerRequires;
    if (!account || !condition || kind === 'remove' || meets(condition, permissions.conditionContext(account)))
      return [];
    return reason('REQUIREMENT_NOT_MET', `Whoever gives ${group} must meet this: ${describe(condition)}.`, { group });
  });
}

export function planLocalChange(target: EffectivePermissions, request: ChangeRequest): ChangePlan {
  const { wiki } = target;
  const name = target.account?.name ?? '';
  return planChange(target.memberships, request, target.now, (group) => {
    const defined = wiki.policy.groups.get(group);
    if (!defined) return reason('UNKNOWN_GROUP', `${wiki.id} has no group ${quote(group)}.`, { group });
    if (defined.implicit) return reason('IMPLICIT_GROUP', `${group} is automatic, and cannot be assigned.`, { group });
    return temporaryAccountDenial(name, group);
  });
}

function localAuthority(
  { local, central }: Performers,
  target: EffectivePermissions,
  plan: ChangePlan,
): ChangeDecision {
  const { wiki } = target;
  const onSelf = local?.permissions.account?.name === (target.account?.name ?? '');
  const routes = local ? [routeOf('LOCAL', local, onSelf)] : [];
  if (
    central &&
    interwikiSource(wiki) &&
    actsBeyondItsWiki(central.permissions) &&
    central.permissions.has('userrights-interwiki')
  ) {
    routes.push(routeOf('INTERWIKI', central, false));
  }
  const noAccount = routes.length === 0 ? noAttachedAccount(wiki) : null;
  return chooseAuthority(plan, routes, noAccount, ({ kind, group }) => authorizedGroups(wiki, kind, group));
}

/** Whether a performer may decide on a change, whatever its groups require of the target. */
export function decideLocalAuthority(
  performers: Performers,
  target: EffectivePermissions,
  request: ChangeRequest,
): ChangeDecision {
  return withRequirements(performers, target, planLocalChange(target, request), []);
}

function withRequirements(
  performers: Performers,
  target: EffectivePermissions,
  plan: ChangePlan,
  unmetByTarget: Reason[],
): ChangeDecision {
  const decision = localAuthority(performers, target, plan);
  // Only someone with the authority learns whether the target qualifies.
  const by = decision.authority && (decision.authority === 'LOCAL' ? performers.local : performers.central);
  const refusals = by ? [...unmetByTarget, ...unmetByPerformer(by, target.wiki, decision)] : [];
  return refusals.length > 0 ? { ...decision, refusals, authority: null } : decision;
}

/** The one evaluator for local groups: real changes, dry runs and "who could" all ask it. */
export function decideLocalPlan(
  performers: Performers,
  target: EffectivePermissions,
  plan: ChangePlan,
): ChangeDecision {
  return withRequirements(
    performers,
    target,
    plan,
    unmetRequirements(target, plan, performers.readsAttestations ?? false),
  );
}

export function decideLocalChange(
  performers: Performers,
  target: EffectivePermissions,
  request: ChangeRequest,
): ChangeDecision {
  return decideLocalPlan(performers, target, planLocalChange(target, request));
}

export function planGlobalChange(farm: Farm, target: UserFacts, request: ChangeRequest, now: Instant): ChangePlan {
  const held = target.memberships.filter((membership) => inForce(membership, now));
  return planChange(held, request, now, (group) => {
    const defined = farm.globalGroups.get(group);
    if (!defined) return reason('UNKNOWN_GROUP', `There is no global group ${quote(group)}.`, { group });
    if (defined.document.automatic)
      return reason('IMPLICIT_GROUP', `${group} follows from other groups, and cannot be given or taken.`, { group });
    return temporaryAccountDenial(target.name, group);
  });
}

export function decideGlobalChange(
  central: Wiki,
  performer: Performer | null,
  target: UserFacts,
  request: ChangeRequest,
  now: Instant,
): ChangeDecision {
  const plan = planGlobalChange(central.farm, target, request, now);
  const right = 'globalgroupmembership';
  const isAttached = performer && actsBeyondItsWiki(performer.permissions);
  const routes: Route[] = isAttached
    ? [{ authority: 'GLOBAL', denials: grantDenials(performer), covers: () => performer.permissions.has(right) }]
    : [];
  return chooseAuthority(plan, routes, isAttached ? null : noAttachedAccount(central), () =>
    groupsWithRight(central, right),
  );
}
