import { DAY, SECOND, type AccountFacts, type Condition, type Instant } from './model';

export interface ConditionContext {
  account: AccountFacts;
  /** Unexpired assigned groups. */
  assigned: readonly string[];
  now: Instant;
  viaTor: boolean;
}

/** As in MediaWiki, a registration that was never recorded is long ago, while a first edit that was not is now. */
function secondsSince(at: Instant | null, now: Instant): number {
  return (now - (at ?? 0)) / SECOND;
}

export function meets(condition: Condition, given: ConditionContext): boolean {
  const { account, now } = given;
  if ('all' in condition) return condition.all.every((part) => meets(part, given));
  if ('editCount' in condition) return account.editCount >= condition.editCount;
  if ('ageSeconds' in condition) return secondsSince(account.registeredAt, now) >= condition.ageSeconds;
  if ('any' in condition) return condition.any.some((part) => meets(part, given));
  if ('none' in condition) return !condition.none.some((part) => meets(part, given));
  if ('firstEditAgeSeconds' in condition)
    return secondsSince(account.firstEditAt ?? now, now) >= condition.firstEditAgeSeconds;
  if ('inGroups' in condition) return condition.inGroups.every((group) => given.assigned.includes(group));
  if ('emailConfirmed' in condition) return account.emailConfirmed === condition.emailConfirmed;
  if ('viaTor' in condition) return given.viaTor === condition.viaTor;
  return account.attestations.includes(condition.attested) || !!account.user?.attestations.includes(condition.attested);
}

function parts(condition: Condition): Condition[] | null {
  return 'all' in condition
    ? condition.all
    : 'any' in condition
      ? condition.any
      : 'none' in condition
        ? condition.none
        : null;
}

export function leaves(condition: Condition): Condition[] {
  return parts(condition)?.flatMap(leaves) ?? [condition];
}

/** The groups that its `inGroups` tests name. */
export function groupsNamed(condition: Condition): string[] {
  return leaves(condition).flatMap((leaf) => ('inGroups' in leaf ? leaf.inGroups : []));
}

/** How many tests and joins of tests it has. */
export function size(condition: Condition): number {
  const own = 'inGroups' in condition ? condition.inGroups.length : 0;
  return (parts(condition) ?? []).reduce((sum, part) => sum + size(part), 1 + own);
}

/** Whether judging the condition would tell something that is not public. */
export function isConfidential(condition: Condition): boolean {
  return leaves(condition).some((leaf) => 'attested' in leaf || 'emailConfirmed' in leaf);
}

function duration(seconds: number): string {
  const days = (seconds * SECOND) / DAY;
  return Number.isInteger(days) ? `${days} ${days === 1 ? 'day' : 'days'}` : `${seconds} seconds`;
}

export function describe(condition: Condition): string {
  const list = (items: Condition[], word: string): string =>
    items.map((item) => ('all' in item || 'any' in item ? `(${describe(item)})` : describe(item))).join(word);
  if ('all' in condition) return list(condition.all, ' and ') || 'always';
  if ('any' in condition) return list(condition.any, ' or ') || 'never';
  if ('none' in condition) return `not (${list(condition.none, ' or ')})`;
  if ('editCount' in condition) return `at least ${condition.editCount} edits`;
  if ('ageSeconds' in condition) return `registered for ${duration(condition.ageSeconds)}`;
  if ('firstEditAgeSeconds' in condition) return `${duration(condition.firstEditAgeSeconds)} since the first edit`;
  if ('inGroups' in condition) return `in ${condition.inGroups.join(' and ')}`;
  if ('emailConfirmed' in condition) return `${condition.emailConfirmed ? 'a' : 'no'} confirmed e-mail address`;
  if ('viaTor' in condition) return condition.viaTor ? 'through Tor' : 'not through Tor';
  return `attested ${condition.attested}`;
}

/** The parts of a condition that fail, for telling someone what is missing. */
export function unmet(condition: Condition, given: ConditionContext): Condition[] {
  if ('all' in condition) return condition.all.flatMap((part) => unmet(part, given));
  return meets(condition, given) ? [] : [condition];
}

export interface Shortfall {
  edits: number;
  seconds: number;
}

/** The edits and time still needed; null where editing and waiting are not enough. */
export function shortfall(condition: Condition, given: ConditionContext): Shortfall | null {
  const { account, now } = given;
  if (meets(condition, given)) return { edits: 0, seconds: 0 };
  if ('editCount' in condition) return { edits: condition.editCount - account.editCount, seconds: 0 };
  if ('ageSeconds' in condition) {
    return { edits: 0, seconds: condition.ageSeconds - secondsSince(account.registeredAt, now) };
  }
  if ('firstEditAgeSeconds' in condition) {
    return { edits: 0, seconds: condition.firstEditAgeSeconds - secondsSince(account.firstEditAt ?? now, now) };
  }
  if (!('all' in condition || 'any' in condition)) return null;

  const each = (parts(condition) ?? []).map((part) => shortfall(part, given));
  const reachable = each.filter((gap) => gap !== null);
  if ('any' in condition) return reachable.sort((a, b) => a.seconds - b.seconds || a.edits - b.edits)[0] ?? null;
  if (reachable.length < each.length) return null;
  return {
    edits: Math.max(...reachable.map((gap) => gap.edits)),
    seconds: Math.max(...reachable.map((gap) => gap.seconds)),
  };
}
