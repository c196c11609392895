import {
  actsBeyondItsWiki,
  barsToGranting,
  covers,
  describeEmpowered,
  empowered,
  empoweredGlobally,
  interwikiSource,
  noSeat,
  type Seat,
} from './authority';
import { planChange, type ChangeRequest, type Plan, type Step } from './change-plan';
import { describe, isConfidential, unmet } from './conditions';
import type { Wiki } from './farm';
import { quote } from './input-error';
import { inForce, type Authority, type Instant, type UserFacts } from './model';
import { isTemporaryName } from './names';
import { reason, type Empowered, type Reason } from './reasons';
import type { Standing } from './effective-permissions';

/** A plan with its authority; null, with refusals, if there is none. */
export interface Verdict extends Plan {
  authority: Authority | null;
}

export interface Performer {
  /** Their account on the target's wiki. */
  local: Seat | null;
  /** Their account on the central wiki. */
  central: Seat | null;
  /** They may be told which attestations the target lacks. */
  readsAttestations?: boolean;
}

/** One way in which the performer might have authority. */
interface Route {
  authority: Authority;
  bars: Reason[];
  covers(step: Step): boolean;
}

function seatRoute(authority: Authority, seat: Seat, onSelf: boolean): Route {
  const changeable = seat.changeable ?? seat.standing.changeable;
  return {
    authority,
    bars: barsToGranting(seat),
    covers: ({ kind, group }) => covers(changeable, kind, group, onSelf),
  };
}

/** The first route that covers every step decides; otherwise each step that none covers is refused. */
function judge(plan: Plan, routes: Route[], unseated: Reason | null, whoCanTake: (step: Step) => Empowered[]): Verdict {
  const open = routes.filter((route) => route.bars.length === 0);
  const chosen = open.find((route) => plan.steps.every((step) => route.covers(step)));
  if (chosen) return { ...plan, authority: plan.refusals.length === 0 ? chosen.authority : null };

  const refusals = [...plan.refusals];
  const uncovered = plan.steps.filter((step) => !open.some((route) => route.covers(step)));
  for (const step of uncovered.length > 0 ? uncovered : plan.steps) {
    const whoCan = whoCanTake(step);
    const mixed = reason('MIXED_AUTHORITY', 'No one authority of yours covers the whole request; split it.');
    const barred = routes.find((route) => route.covers(step))?.bars[0];
    const cause =
      uncovered.length === 0
        ? mixed
        : (barred ?? unseated ?? reason('NOT_PERMITTED', 'None of your groups allows it.'));
    const message = `You may not ${step.kind} ${step.group}. ${cause.message} ${describeEmpowered(whoCan)}`;
    refusals.push(reason(cause.code, message, { group: step.group, whoCan }));
  }
  if (refusals.length === 0) refusals.push(...(unseated ? [unseated] : routes.flatMap((route) => route.bars)));
  return { ...plan, refusals, authority: null };
}

function temporaryObjection(name: string, group: string): Reason | null {
  return isTemporaryName(name)
    ? reason('TEMPORARY_ACCOUNT', `A temporary account cannot hold ${group}.`, { group })
    : null;
}

function unmetRequirements(target: Standing, plan: Plan, detailed: boolean): Reason[] {
  const { account, wiki } = target;
  if (!account) return [];
  const given = { ...target.circumstances(account), assigned: plan.after.map(({ group }) => group) };
  return plan.steps.flatMap(({ kind, group }) => {
    const requires = wiki.policy.groups.get(group)?.requires;
    const missing = requires && (kind === 'add' || kind === 'prolong') ? unmet(requires, given) : [];
    if (!requires || missing.length === 0) return [];
    const detail = detailed || !isConfidential(requires) ? ` Missing: ${missing.map(describe).join('; ')}.` : '';
    const message = `${account.name} does not meet what ${group} requires: ${describe(requires)}.${detail}`;
    return reason('REQUIREMENT_NOT_MET', message, { group });
  });
}

/** The one evaluator for local groups: real changes, dry runs and "who could" all ask it. */
export function decideLocalChange(performer: Performer, target: Standing, request: ChangeRequest): Verdict {
  const { wiki } = target;
  const name = target.account?.name ?? '';
  const plan = planChange(target.memberships, request, target.now, (group) => {
    const defined = wiki.policy.groups.get(group);
    if (!defined) return reason('UNKNOWN_GROUP', `${wiki.id} has no group ${quote(group)}.`, { group });
    if (defined.implicit) return reason('IMPLICIT_GROUP', `${group} is automatic, and cannot be assigned.`, { group });
    return temporaryObjection(name, group);
  });

  const { local, central } = performer;
  const onSelf = local?.standing.account?.name === name;
  const routes = local ? [seatRoute('LOCAL', local, onSelf)] : [];
  if (
    central &&
    interwikiSource(wiki) &&
    actsBeyondItsWiki(central.standing) &&
    central.standing.has('userrights-interwiki')
  ) {
    routes.push(seatRoute('INTERWIKI', central, false));
  }
  const unseated = routes.length === 0 ? noSeat(wiki) : null;
  const verdict = judge(plan, routes, unseated, ({ kind, group }) => empowered(wiki, kind, group));
  // Only someone with the authority learns whether the target qualifies.
  const refusals = verdict.authority ? unmetRequirements(target, plan, performer.readsAttestations ?? false) : [];
  return refusals.length > 0 ? { ...verdict, refusals, authority: null } : verdict;
}

export function decideGlobalChange(
  central: Wiki,
  seat: Seat | null,
  target: UserFacts,
  request: ChangeRequest,
  now: Instant,
): Verdict {
  const held = target.memberships.filter((membership) => inForce(membership, now));
  const plan = planChange(held, request, now, (group) =>
    central.farm.globalGroups.has(group)
      ? temporaryObjection(target.name, group)
      : reason('UNKNOWN_GROUP', `There is no global group ${quote(group)}.`, { group }),
  );
  const right = 'globalgroupmembership';
  const seated = seat && actsBeyondItsWiki(seat.standing);
  const routes: Route[] = seated
    ? [{ authority: 'GLOBAL', bars: barsToGranting(seat), covers: () => seat.standing.has(right) }]
    : [];
  return judge(plan, routes, seated ? null : noSeat(central), () => empoweredGlobally(central, right));
}
