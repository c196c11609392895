import { formatInstant } from './dates';
import { parseExpiry } from './expiry';
import { quote } from './input-error';
import type { Instant, Membership } from './model';
import { reason, type Reason } from './reasons';

export interface ChangeRequest {
  add: readonly { group: string; expiry?: string | null }[];
  remove: readonly string[];
  /** For deciding a request: it takes authority over every group that it names, even one that is already as asked. */
  inFull?: boolean;
}

export type StepKind = 'add' | 'prolong' | 'shorten' | 'remove';

export interface Step extends Membership {
  kind: StepKind;
}

/** What a request would do to a set of memberships, before anyone's authority is considered. */
export interface ChangePlan {
  steps: Step[];
  /** The steps that the performer must have authority for. */
  needed: Step[];
  after: Membership[];
  refusals: Reason[];
  warnings: Reason[];
}

export function byGroup(a: { group: string }, b: { group: string }): number {
  return a.group < b.group ? -1 : a.group > b.group ? 1 : 0;
}

/** Only what a membership is, from an interval or a step that has more. */
export function membershipOf({ group, expiresAt, expiryUnknown }: Membership): Membership {
  return expiryUnknown ? { group, expiresAt, expiryUnknown } : { group, expiresAt };
}

function sameExpiry(a: Membership, b: Membership): boolean {
  return a.expiresAt === b.expiresAt && a.expiryUnknown === b.expiryUnknown;
}

/** The steps that turn one set of memberships into another. */
export function stepsBetween(before: readonly Membership[], after: readonly Membership[]): Step[] {
  const steps = before
    .filter(({ group }) => !after.some((kept) => kept.group === group))
    .map(({ group }): Step => ({ kind: 'remove', group, expiresAt: null }));
  for (const membership of after) {
    const { group, expiresAt } = membership;
    const held = before.find((each) => each.group === group);
    if (held && sameExpiry(held, membership)) continue;
    const longer = held?.expiryUnknown ? expiresAt === null : (expiresAt ?? Infinity) > (held?.expiresAt ?? Infinity);
    steps.push({ ...membershipOf(membership), kind: !held ? 'add' : longer ? 'prolong' : 'shorten' });
  }
  return steps;
}

/** `denialOf` says why a group cannot be assigned here at all. */
export function planChange(
  held: readonly Membership[],
  request: ChangeRequest,
  now: Instant,
  denialOf: (group: string) => Reason | null,
): ChangePlan {
  const refusals: Reason[] = [];
  const warnings: Reason[] = [];
  const after = new Map(held.map((membership) => [membership.group, membershipOf(membership)]));
  const asked = new Map<string, Instant | null>();

  for (const { group, expiry } of request.add) {
    const denial = denialOf(group);
    const parsed = parseExpiry(expiry, now);
    if (denial) refusals.push(denial);
    else if (parsed.problem !== undefined)
      refusals.push(reason('INVALID_EXPIRY', `${group}: ${parsed.problem}`, { group }));
    else if (request.remove.includes(group) || (asked.has(group) && asked.get(group) !== parsed.at)) {
      refusals.push(reason('CONFLICTING_REQUEST', `The request asks two different things of ${group}.`, { group }));
    } else if (!asked.has(group)) {
      asked.set(group, parsed.at);
      const [current, wanted] = [after.get(group), { group, expiresAt: parsed.at }];
      if (current && sameExpiry(current, wanted))
        warnings.push(reason('ALREADY_SO', `${group} is already held, with that expiry.`, { group }));
      after.set(group, wanted);
    }
  }
  for (const group of new Set(request.remove)) {
    const denial = denialOf(group);
    if (denial) refusals.push(denial);
    else if (after.delete(group)) continue;
    else if (request.inFull) warnings.push(reason('ALREADY_SO', `${group} is no longer held.`, { group }));
    else refusals.push(reason('NOT_A_MEMBER', `${quote(group)} is not held, so it cannot be removed.`, { group }));
  }

  const memberships = [...after.values()].sort(byGroup);
  const steps = stepsBetween(held, memberships);
  const alreadySo = (request.inFull ? warnings : []).map(({ group = '' }): Step => ({
    kind: asked.has(group) ? 'add' : 'remove',
    group,
    expiresAt: null,
  }));
  // The membership may have been given, or made longer, while the request waited.
  for (const { kind, group } of request.inFull ? steps : []) {
    if (kind !== 'shorten') continue;
    const ends = held.find((each) => each.group === group)?.expiresAt;
    const until = ends ? `until ${formatInstant(ends)}` : 'with no known expiry';
    warnings.push(reason('SHORTENS_MEMBERSHIP', `${group} is held ${until}, and this ends it sooner.`, { group }));
  }
  return { steps, needed: [...steps, ...alreadySo], after: memberships, refusals, warnings };
}
