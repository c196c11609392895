import { membershipOf, stepsBetween } from './change-plan';
import { inForce, sortedUnique, type Authority, type Instant, type Membership } from './model';

/** A period in which a group was held with one expiry. */
export interface Interval extends Membership {
  /** Null where it began before the record does. */
  startedAt: Instant | null;
  /** Set where no log entry says when it began: the instant from which it is known to have been held. */
  knownSince?: Instant | null;
  endedAt: Instant | null;
  /** The authority used, where the holder gave the group to themselves. */
  selfGrant: Authority | null;
}

export interface RecordedChange {
  at: Instant;
  before: Membership[];
  after: Membership[];
  selfGrant: Authority | null;
  /** Sync found the change at this time. When it was made is not known. */
  found?: boolean;
}

/** When the interval ended or will end; null if it has no end. */
export function endOf(interval: Interval): Instant | null {
  return interval.endedAt ?? interval.expiresAt;
}

export function heldAt(intervals: readonly Interval[], at: Instant): Membership[] {
  return intervals
    .filter((interval) => (interval.startedAt ?? 0) <= at && (endOf(interval) ?? Infinity) > at)
    .map(membershipOf);
}

/** Joins the intervals of one holder that a change of expiry split. */
export function tenures<T extends Interval>(intervals: readonly T[]): T[] {
  const joined: T[] = [];
  for (const next of intervals.toSorted((a, b) => (a.startedAt ?? 0) - (b.startedAt ?? 0))) {
    const last = joined.findLast(({ group }) => group === next.group);
    if (last && last.endedAt !== null && last.endedAt === next.startedAt) {
      Object.assign(last, { endedAt: next.endedAt, expiresAt: next.expiresAt, expiryUnknown: next.expiryUnknown });
    } else joined.push({ ...next });
  }
  return joined;
}

/** The groups that may or may not have been held at an instant, because their start is not known. */
export function uncertainAt(intervals: readonly Interval[], at: Instant): string[] {
  return sortedUnique(intervals.filter(({ knownSince }) => (knownSince ?? 0) > at).map(({ group }) => group));
}

/**
 * The intervals that follow from a log in time order, and from `initial`, which was held by `knownSince`.
 * Those left open may have expired since.
 */
export function replay(
  initial: readonly Membership[],
  changes: readonly RecordedChange[],
  knownSince: Instant | null = null,
): Interval[] {
  const intervals: Interval[] = [];
  let open: Interval[] = [];
  const begin = (
    held: Membership,
    startedAt: Instant | null,
    since: Instant | null,
    selfGrant: Authority | null,
  ): void => {
    const interval = Object.assign(membershipOf(held), { startedAt, knownSince: since, endedAt: null, selfGrant });
    intervals.push(interval);
    open.push(interval);
  };
  for (const held of initial) begin(held, null, knownSince, null);
  for (const { at, before, after, selfGrant, found } of changes) {
    for (const interval of open)
      if (interval.endedAt === null && !inForce(interval, at)) interval.endedAt = interval.expiresAt;
    open = open.filter(({ endedAt }) => endedAt === null);
    // The entry shows a group that no earlier one gave: that entry is hidden, or says nothing.
    for (const held of before)
      if (inForce(held, at) && !open.some(({ group }) => group === held.group)) begin(held, at, at, null);
    const wanted = after.filter((membership) => inForce(membership, at));
    for (const step of stepsBetween(open, wanted)) {
      for (const interval of open) if (interval.group === step.group) interval.endedAt ??= at;
      if (step.kind !== 'remove') begin(step, at, found && step.kind === 'add' ? at : null, selfGrant);
    }
  }
  return intervals;
}
