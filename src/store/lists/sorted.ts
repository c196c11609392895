// Lists in another order than by name, and the figures that wikis are sorted by. Raw SQL: each reads all that it sorts.
import { LAST_INSTANT } from '../../policy/dates';
import type { Instant } from '../../policy/model';
import { compareNames } from '../../policy/names';
import { expression, POSITION, select } from '../engine/columns';
import { DELETED, GLOBAL } from '../entities';
import { listingSql, type Listing } from './pages';
import { visible, type Scope } from './scope';
import {
  and,
  forLongRead,
  forUsuallyShortRead,
  keyTable,
  limit,
  orderedJoin,
  raw,
  selectEach,
  sql,
  unexpired,
  useIndex,
  type Db,
  type Sql,
} from '../engine/sql';

export interface SortedPage {
  listing: Listing;
  after: [sortKey: number, name: string] | null;
  count: number;
}

export interface SortedName {
  name: string;
  sortKey: number;
}

/** What never expires sorts after all that does. */
export const NEVER = LAST_INSTANT + 1;

function lastActivity({ dialect }: Db, alias: string): Sql {
  return raw(
    `${dialect === 'sqlite' ? 'MAX' : 'GREATEST'}(COALESCE(${alias}.lastEditAt, 0), COALESCE(${alias}.lastActionAt, 0))`,
  );
}

function sortKeyOf(db: Db, scope: Scope, { wiki, order, selection }: Listing, now: Instant): Sql {
  switch (order?.by) {
    case 'lastActivity':
      if (wiki !== GLOBAL) return lastActivity(db, 'a');
      return sql`COALESCE((SELECT MAX(${lastActivity(db, 'e')}) FROM account e ${useIndex(db, 'account_by_name')}
        WHERE e.name = a.name AND e.userId = a.id AND ${visible(scope, 'e.wiki', 'e.hidden')}), 0)`;
    case 'editCount':
      return raw('a.editCount');
    case 'registration':
      return raw('COALESCE(a.registeredAt, 0)');
    case 'expiry': {
      const soonest = sql`(SELECT MIN(h.expiresAt) FROM membership h ${useIndex(db, 'membership_by_holder')}
        WHERE h.holderId = a.id AND h.wiki = a.wiki AND h.isOpen = 1 AND h.expiresAt > ${now})`;
      return sql`COALESCE(${selection.kind === 'assigned' ? raw('m.expiresAt') : soonest}, ${raw(String(NEVER))})`;
    }
    default:
      return raw('0');
  }
}

/** Those with the same key go by name, in the same direction. */
export async function listSorted(
  db: Db,
  scope: Scope,
  pages: readonly SortedPage[],
  now: Instant,
): Promise<SortedName[][]> {
  const selects = pages.map(({ listing, after, count }) => {
    const { alias, body } = listingSql(db, listing, now);
    const [key, name] = [sortKeyOf(db, scope, listing, now), sql`${alias}.name`];
    const [beyond, direction] = listing.order?.descending ? [raw('<'), raw('DESC')] : [raw('>'), raw('ASC')];
    const later = and(
      after && sql`(${key} ${beyond} ${after[0]} OR (${key} = ${after[0]} AND ${name} ${beyond} ${after[1]}))`,
    );
    return select({ name: expression<string>(name), sortKey: expression<number>(key) }).with(
      sql`${body} AND ${later} ORDER BY sortKey ${direction}, ${name} ${direction} ${limit(count)}`,
    );
  });
  return (await selectEach(forLongRead(db), selects)).map((rows, index) => {
    const sign = pages[index]?.listing.order?.descending ? -1 : 1;
    return rows
      .map(({ name, sortKey }) => ({ name, sortKey: Number(sortKey) }))
      .sort((a, b) => sign * (a.sortKey - b.sortKey || compareNames(a.name, b.name)));
  });
}

export interface HolderSummaryKey {
  wiki: string;
  /** Null for any assigned group. */
  group: string | null;
  withHidden: boolean;
}

export interface HolderSummary {
  count: number;
  lastActiveAt: Instant | null;
  nextExpiryAt: Instant | null;
}

export const NO_HOLDERS: HolderSummary = { count: 0, lastActiveAt: null, nextExpiryAt: null };

/** One statement for the keys that name a group, and one for the rest. */
export async function summariseHolders(
  db: Db,
  keys: readonly HolderSummaryKey[],
  now: Instant,
): Promise<HolderSummary[]> {
  const summaries = keys.map(() => NO_HOLDERS);
  for (const named of [true, false]) {
    const rows = keys.flatMap(({ wiki, group, withHidden }, position) =>
      (group !== null) === named ? [[position, wiki, group ?? '', Number(withHidden)]] : [],
    );
    if (rows.length === 0) continue;
    const wanted = keyTable(db, { position: 'number', wiki: 'text', groupName: 'text', withHidden: 'number' }, rows);
    const found = await forLongRead(db).all(
      select({
        position: POSITION,
        count: expression<number>('COUNT(DISTINCT m.holderId)'),
        lastActiveAt: expression<number>(sql`MAX(${lastActivity(db, 'a')})`),
        nextExpiryAt: expression<number | null>('MIN(m.expiresAt)'),
      }).with(
        sql`FROM ${wanted} ${orderedJoin(db)} membership m ${useIndex(db, 'membership_by_group')} ${orderedJoin(db)} account a
          WHERE m.wiki = k.wiki AND ${and(named && raw('m.groupName = k.groupName'))} AND m.isOpen = 1 AND m.hidden <= k.withHidden
            AND ${unexpired('m', now)} AND a.id = m.holderId GROUP BY k.position`,
      ),
    );
    for (const { position, count, lastActiveAt, nextExpiryAt } of found)
      summaries[position] = { count, lastActiveAt: Number(lastActiveAt) || null, nextExpiryAt };
  }
  return summaries;
}

/** The names that begin so of the accounts that the caller may see, on any wiki. */
export async function accountNamesFrom(
  db: Db,
  scope: Scope,
  prefix: string,
  after: string,
  count: number,
): Promise<string[]> {
  const rows = await forUsuallyShortRead(db).all(
    select({ name: expression<string>('a.name') }).with(
      sql`FROM account a ${useIndex(db, 'account_by_name')} WHERE a.name >= ${prefix} AND a.name <= ${`${prefix}\u{10ffff}`}
        AND a.name > ${after} AND a.hidden < ${DELETED} AND ${visible(scope, 'a.wiki', 'a.hidden')}
        GROUP BY a.name ORDER BY a.name ${limit(count)}`,
    ),
  );
  return rows.map(({ name }) => name);
}
