import { stepsBetween } from './change-plan';
import { inForce, type Authority, type Instant, type Membership } from './model';

/** A period in which a group was held with one expiry. */
export interface Interval extends Membership {
  /** Null where it began before the record does. */
  startedAt: Instant | null;
  endedAt: Instant | null;
  /** The authority used, where the holder gave the group to themselves. */
  selfGrant: Authority | null;
}

export interface RecordedChange {
  at: Instant;
  before: Membership[];
  after: Membership[];
  selfGrant: Authority | null;
}

/** When the interval ended or will end; null if it has no end. */
export function endOf(interval: Interval): Instant | null {
  return interval.endedAt ?? interval.expiresAt;
}

export function heldAt(intervals: readonly Interval[], at: Instant): Membership[] {
  return intervals
    .filter((interval) => (interval.startedAt ?? 0) <= at && (endOf(interval) ?? Infinity) > at)
    .map(({ group, expiresAt }) => ({ group, expiresAt }));
}

/** Joins the intervals of one holder that a change of expiry split. */
export function tenures<T extends Interval>(intervals: readonly T[]): T[] {
  const joined: T[] = [];
  for (const next of intervals.toSorted((a, b) => (a.startedAt ?? 0) - (b.startedAt ?? 0))) {
    const last = joined.findLast(({ group }) => group === next.group);
    if (last && last.endedAt !== null && last.endedAt === next.startedAt) {
      Object.assign(last, { endedAt: next.endedAt, expiresAt: next.expiresAt });
    } else joined.push({ ...next });
  }
  return joined;
}

/** The intervals that follow from `initial` and a log in time order. Those left open may have expired since. */
export function replay(initial: readonly Membership[], changes: readonly RecordedChange[]): Interval[] {
  const intervals: Interval[] = initial.map(({ group, expiresAt }) => ({
    group,
    expiresAt,
    startedAt: null,
    endedAt: null,
    selfGrant: null,
  }));
  for (const { at, after, selfGrant } of changes) {
    for (const interval of intervals) {
      if (interval.endedAt === null && !inForce(interval, at)) interval.endedAt = interval.expiresAt;
    }
    const open = intervals.filter(({ endedAt }) => endedAt === null);
    const wanted = after.filter((membership) => inForce(membership, at));
    for (const { kind, group, expiresAt } of stepsBetween(open, wanted)) {
      for (const interval of open) if (interval.group === group) interval.endedAt = at;
      if (kind !== 'remove') intervals.push({ group, expiresAt, startedAt: at, endedAt: null, selfGrant });
    }
  }
  return intervals;
}
