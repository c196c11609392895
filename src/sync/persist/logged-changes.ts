import { membershipOf, stepsBetween } from '../../policy/change-plan';
import type { RecordedChange } from '../../policy/history';
import { inForce, SECOND, sortedUnique, type Instant, type Membership } from '../../policy/model';
import type { LogRow } from '../../store/entities';
import { entriesOfKind, type GroupChangeRow, type LogDetails } from '../../store/log/entries';
import type { Db } from '../../store/engine/sql';

export interface GroupRename {
  at: Instant;
  from: string;
  to: string;
}

/** A change of groups as it is stored in the log. */
export interface LoggedChange extends RecordedChange, Pick<LogRow, 'id' | 'loggedOn' | 'kind'> {}

/** With more entries than this in one second, trying every order costs too much, so the stored order is used. */
const MAX_TIED = 8;

/** A reconciliation is dated at the start of its sync, so the change that it found can be up to this much later. */
const FOUND_WITHIN_MS = 120_000;

/** Wikis date their entries to the second. */
const secondOf = (at: Instant): Instant => at - (at % SECOND);

/** The renames of global groups. Members get no log entry for one, so their history has to apply it. */
export async function globalGroupRenames(db: Db): Promise<GroupRename[]> {
  return (await entriesOfKind(db, 'GLOBAL_GROUP_DEFINITION')).flatMap(({ at, subject, details }) => {
    const { renamedFrom } = JSON.parse(details) as LogDetails;
    return typeof renamedFrom === 'string' && subject !== null ? { at, from: renamedFrom, to: subject } : [];
  });
}

export function underPresentNames(
  held: readonly Membership[],
  since: Instant,
  renames: readonly GroupRename[],
): Membership[] {
  if (renames.length === 0) return [...held];
  const present = (group: string): string =>
    renames.reduce((name, { at, from, to }) => (at >= secondOf(since) && name === from ? to : name), group);
  return held.map((membership) => ({ ...membership, group: present(membership.group) }));
}

/** Sync can see a renamed group's members before the rename's entry, and log a false change of group. This undoes that. */
function underNamesFound(
  before: Membership[],
  after: readonly Membership[],
  renames: readonly GroupRename[],
): Membership[] {
  const has = (held: readonly Membership[], name: string): boolean => held.some(({ group }) => group === name);
  return before.map((held) => {
    const rename = renames.find(({ from, to }) => from === held.group && has(after, to) && !has(before, to));
    return rename && !has(after, held.group) ? { ...held, group: rename.to } : held;
  });
}

const groupsKey = (held: readonly { group: string }[]): string =>
  sortedUnique(held.map(({ group }) => group)).join('|');

function beginsAt({ before, at }: LoggedChange, held: readonly Membership[]): boolean {
  const live = (side: readonly Membership[]): Membership[] => side.filter((each) => inForce(each, at));
  return stepsBetween(live(held), live(before)).length === 0;
}

/** The orders of one second's entries in which each begins where the last ended, and each wiki's keep their order. */
function* chains(from: Membership[] | undefined, rest: readonly LoggedChange[]): Generator<LoggedChange[]> {
  if (rest.length === 0) yield [];
  for (const next of rest) {
    if (rest.find(({ loggedOn }) => loggedOn === next.loggedOn) !== next) continue;
    if (from && !beginsAt(next, from)) continue;
    for (const tail of chains(
      next.after,
      rest.filter((other) => other !== next),
    ))
      yield [next, ...tail];
  }
}

/** Two wikis can each log a change in the same second. Each entry's `before` and `after` tell the order. */
function inOrder(changes: readonly LoggedChange[], last: readonly { group: string }[] | null): LoggedChange[] {
  const ordered: LoggedChange[] = [];
  for (let start = 0, end = 0; start < changes.length; start = end) {
    while (end < changes.length && changes[end]?.at === changes[start]?.at) end++;
    const tied = changes.slice(start, end);
    const goal = changes[end]?.before ?? last;
    const orders = tied.length > 1 && tied.length <= MAX_TIED ? [...chains(ordered.at(-1)?.after, tied)] : [];
    ordered.push(
      ...(orders.find((order) => goal && groupsKey(order.at(-1)?.after ?? []) === groupsKey(goal)) ??
        orders[0] ??
        tied),
    );
  }
  return ordered;
}

/** The part of the reconciliation `found` that `held` does not account for. Null if log entries explain all of it. */
function stillUnexplained(found: LoggedChange, held: Membership[]): LoggedChange | null {
  const before = held.filter((each) => inForce(each, found.at));
  const steps = stepsBetween(found.before, found.after).filter(
    ({ group, expiryUnknown }) => !expiryUnknown || !before.some((each) => each.group === group),
  );
  const after = [
    ...before.filter(({ group }) => !steps.some((step) => step.group === group)),
    ...steps.filter(({ kind }) => kind !== 'remove').map(membershipOf),
  ];
  return stepsBetween(before, after).length === 0 ? null : { ...found, before, after };
}

/** Whether entries that chain on from `held`, within `FOUND_WITHIN_MS`, explain the reconciliation `found`. */
function isExplained(found: LoggedChange, held: Membership[], following: readonly LoggedChange[]): boolean {
  const [next, ...rest] = following;
  if (!stillUnexplained(found, held)) return true;
  return (
    !!next && next.at <= found.at + FOUND_WITHIN_MS && beginsAt(next, held) && isExplained(found, next.after, rest)
  );
}

/** MediaWiki 1.39 logs an autopromotion without the expiries of the groups already held. */
function withEarlierExpiries(change: LoggedChange, earlier: readonly Membership[] = []): LoggedChange {
  if (change.kind !== 'AUTOPROMOTION') return change;
  const kept = earlier.filter(({ group }) => change.before.some((held) => held.group === group));
  return { ...change, after: change.after.map((held) => kept.find(({ group }) => group === held.group) ?? held) };
}

/** One holder's changes in the order in which they were made, and the reconciliations that they now explain. */
export function loggedChanges(
  rows: readonly GroupChangeRow[],
  last: readonly { group: string }[] | null,
  renames: readonly GroupRename[],
): { changes: LoggedChange[]; explained: number[] } {
  const explained: number[] = [];
  const read = rows.flatMap(({ id, loggedOn, at, kind, authority, details }): LoggedChange[] => {
    const { before, after, selfGrant } = JSON.parse(details) as LogDetails;
    if (!before || !after) return [];
    const earlier = kind === 'RECONCILIATION' ? underNamesFound(before, after, renames) : before;
    const sides = { before: underPresentNames(earlier, at, renames), after: underPresentNames(after, at, renames) };
    return [
      { id, loggedOn, kind, at, ...sides, selfGrant: selfGrant ? authority : null, found: kind === 'RECONCILIATION' },
    ];
  });
  const pending = inOrder(
    read.filter(({ found }) => !found),
    last,
  );
  const changes: LoggedChange[] = [];
  const takeUntil = (end: Instant): void => {
    for (let next; (next = pending[0]) && next.at < end; pending.shift())
      changes.push(withEarlierExpiries(next, changes.at(-1)?.after));
  };
  for (const found of read.filter((change) => change.found)) {
    takeUntil(secondOf(found.at));
    const held = changes.at(-1)?.after ?? (pending[0] && pending[0].at <= found.at ? pending[0].before : found.before);
    if (isExplained(found, held, pending)) {
      explained.push(found.id);
      continue;
    }
    // Among entries in the same second as `found`, one that begins with `found.after` came after it.
    while (pending[0] && pending[0].at <= found.at && !beginsAt(pending[0], found.after))
      changes.push(...pending.splice(0, 1));
    const left = stillUnexplained(found, changes.at(-1)?.after ?? found.before);
    if (left) changes.push({ ...left, at: Math.min(left.at, pending[0]?.at ?? Infinity) });
    else explained.push(found.id);
  }
  takeUntil(Infinity);
  return { changes, explained };
}
