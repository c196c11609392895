// Counts of lists. Raw SQL throughout: one statement answers for each of a thousand wikis.
import type { Instant } from '../../policy/model';
import { COUNT, expression, POSITION, select } from '../engine/columns';
import { isPast, listingSql, OF_GROUP, wholeGroup, type Listing } from './pages';
import { countOf, readPeopleCounts } from '../people/counts';
import type { Sizes } from './sizes';
import {
  forLongRead,
  keyTable,
  orderedJoin,
  rowsByKey,
  selectEach,
  sql,
  unexpired,
  useIndex,
  type Db,
  type Value,
} from '../engine/sql';

type Counter = (db: Db, listings: readonly Listing[], now: Instant) => Promise<number[]>;

function isEveryone({
  selection,
  wiki: _wiki,
  withHidden: _hidden,
  temporaryAccount: _temporary,
  ...filters
}: Listing): boolean {
  return selection.kind === 'everyone' && Object.values(filters).every((filter) => filter === undefined);
}

const fromKeptCounts: Counter = async (db, listings) => {
  const kept = await readPeopleCounts(
    db,
    listings.map(({ wiki }) => wiki),
  );
  return listings.map(({ wiki, withHidden, temporaryAccount }) =>
    countOf(kept.get(wiki), withHidden, temporaryAccount),
  );
};

const GROUP_KEYS = { position: 'number', wiki: 'text', groupName: 'text', withHidden: 'number' } as const;
const groupKey = (listing: Listing): Value[] => [
  listing.wiki,
  wholeGroup(listing)?.group ?? '',
  Number(listing.withHidden),
];

const fromIndex: Counter = async (db, listings, now) => {
  const keys = keyTable(
    db,
    GROUP_KEYS,
    listings.map((listing, position) => [position, ...groupKey(listing)]),
  );
  const count = expression<number>(
    sql`(SELECT COUNT(*) FROM membership m ${useIndex(db, 'membership_by_group')} WHERE ${OF_GROUP} AND m.isOpen = 1 AND ${unexpired('m', now)})`,
  );
  const rows = await db.all(select({ position: POSITION, count }).with(sql`FROM ${keys}`));
  return rows.sort((a, b) => a.position - b.position).map((row) => row.count);
};

function distinctGroups(listings: readonly Listing[]): Listing[] {
  return [...new Map(listings.map((listing) => [JSON.stringify(groupKey(listing)), listing])).values()];
}

/** A group's history is read once, however many instants are asked about.  */
const fromHistory: Counter = async (db, listings) => {
  const groups = distinctGroups(listings);
  const keys = keyTable(
    db,
    GROUP_KEYS,
    groups.map((listing, position) => [position, ...groupKey(listing)]),
  );
  const rows = await forLongRead(db).all(
    select({
      position: POSITION,
      since: expression<number>('COALESCE(m.startedAt, 0)'),
      until: expression<number | null>('COALESCE(m.endedAt, m.expiresAt)'),
    }).with(sql`FROM ${keys} ${orderedJoin(db)} membership m ${useIndex(db, 'membership_by_group')} WHERE ${OF_GROUP}`),
  );
  const intervals = rowsByKey([...groups.keys()], rows, (row) => row.position);
  const byGroup = new Map(
    groups.map((listing, position) => [JSON.stringify(groupKey(listing)), intervals[position] ?? []]),
  );
  return listings.map((listing) => {
    const at = wholeGroup(listing)?.at ?? 0;
    let count = 0;
    for (const { since, until } of byGroup.get(JSON.stringify(groupKey(listing))) ?? [])
      if (since <= at && (until === null || until > at)) count++;
    return count;
  });
};

const byFiltering: Counter = async (db, listings, now) => {
  const selects = listings.map((listing) => select({ count: COUNT }).with(listingSql(db, listing, now).body));
  return (await selectEach(forLongRead(db), selects)).map(([row]) => row?.count ?? 0);
};

function counterFor(listing: Listing): Counter {
  if (wholeGroup(listing)) return isPast(listing) ? fromHistory : fromIndex;
  return isEveryone(listing) ? fromKeptCounts : byFiltering;
}

export async function countListings(db: Db, listings: readonly Listing[], now: Instant): Promise<number[]> {
  const counts = new Map<Listing, number | undefined>();
  for (const counter of new Set(listings.map(counterFor))) {
    const own = listings.filter((listing) => counterFor(listing) === counter);
    const counted = await counter(db, own, now);
    own.forEach((listing, index) => counts.set(listing, counted[index]));
  }
  return listings.map((listing) => counts.get(listing) ?? 0);
}

/** Sending a row to the gateway takes about this many times as long as looking at it. */
const COST_OF_FETCHING = 3;
/** A prefix leaves at most about this part of the names for each of its letters. */
const LEFT_BY_A_LETTER = 1 / 8;

/** The rows that reading the whole of a listing walks. */
export function rowsToRead(sizes: Sizes, listing: Listing): number {
  const share = isPast(listing) ? 1 : LEFT_BY_A_LETTER ** Math.min(2, listing.prefix?.length ?? 0);
  return sizes.candidates(listing) * share * sizes.costOfCandidate(listing);
}

/** The rows that counting these walks. Null if none of them needs more than an index. */
export function rowsToCount(listings: readonly Listing[]): ((sizes: Sizes) => number) | null {
  const past = distinctGroups(listings.filter((listing) => counterFor(listing) === fromHistory));
  const filtered = listings.filter((listing) => counterFor(listing) === byFiltering);
  const sum = (sizes: Sizes, some: Listing[]): number =>
    some.reduce((rows, listing) => rows + rowsToRead(sizes, listing), 0);
  return past.length + filtered.length === 0
    ? null
    : (sizes) => COST_OF_FETCHING * sum(sizes, past) + sum(sizes, filtered);
}
