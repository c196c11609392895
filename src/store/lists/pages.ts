import type { Condition, Instant } from '../../policy/model';
import { compareNames } from '../../policy/names';
import { expression, POSITION, select } from '../engine/columns';
import { activeSince, canAct, conditionSql, holds } from './condition-sql';
import { isActivityDue } from '../connected/due';
import { DELETED, GLOBAL } from '../entities';
import {
  and,
  delimited,
  forLongRead,
  keyTable,
  limit,
  or,
  orderedJoin,
  raw,
  rowsByKey,
  selectEach,
  sql,
  unexpired,
  useIndex,
  type Db,
  type Sql,
} from '../engine/sql';

// Raw SQL throughout: one statement answers a page or a count for each of a thousand wikis.

/** How a group's members are found. */
export type Selection =
  | { kind: 'everyone' }
  | { kind: 'assigned'; group: string; at?: Instant }
  | { kind: 'promoted'; group: string; condition: Condition }
  | { kind: 'observed'; group: string };

/** A list of a wiki's accounts, or of global users where `wiki` is GLOBAL. */
export interface Listing {
  wiki: string;
  selection: Selection;
  withHidden: boolean;
  prefix?: string;
  /** Only those with a membership that expires: of the selected group, or of any. */
  expiring?: boolean;
  temporaryAccount?: boolean;
  activeSince?: Instant;
  /** With no known edit or logged action since. */
  inactiveSince?: Instant;
  /** Like `expiring`, and before this instant. */
  expiresBefore?: Instant;
  leastEdits?: number;
  /** By name if left out. */
  order?: { by: 'name' | 'lastActivity' | 'expiry' | 'editCount' | 'registration'; descending: boolean };
  locked?: boolean;
  /** Only accounts that are not blocked sitewide, nor locked or globally blocked on a wiki where that counts. */
  able?: { locksApply: boolean; globalBlocksApply: boolean };
}

export interface ListPage {
  listing: Listing;
  after: string | null;
  count: number;
  /** The most candidates to look at. */
  window?: number;
}

export interface Names {
  names: string[];
  /** Where a page that is not full ended with its window: the last name that it looked at. */
  endedAt?: string;
}

export function isKnownEmpty(page: Names | undefined): boolean {
  return page?.names.length === 0 && page.endedAt === undefined;
}

export function isPast({ selection }: Listing): boolean {
  return selection.kind === 'assigned' && selection.at !== undefined;
}

/** The filters on an account's or a user's own row. */
const PERSON_FILTERS = ['temporaryAccount', 'activeSince', 'inactiveSince', 'leastEdits', 'locked', 'able'] as const;

/** Whether a list of an assigned group needs each member's own row, beside the membership. */
export function readsHolders(listing: Listing): boolean {
  const needsRow = listing.order !== undefined || PERSON_FILTERS.some((filter) => listing[filter] !== undefined);
  return listing.selection.kind === 'assigned' && needsRow;
}

function heldAt(at: Instant): Sql {
  return sql`COALESCE(m.startedAt, 0) <= ${at} AND COALESCE(m.endedAt, m.expiresAt, ${at} + 1) > ${at}`;
}

/** The FROM and WHERE of a listing, and the alias that has its `name`. */
export function listingSql(db: Db, listing: Listing, now: Instant): { alias: Sql; body: Sql } {
  const { wiki, selection, prefix } = listing;
  const alias = raw(selection.kind === 'assigned' ? 'm' : 'a');
  const ofPerson: Record<(typeof PERSON_FILTERS)[number], Sql | false | undefined> = {
    temporaryAccount:
      listing.temporaryAccount !== undefined && sql`a.isTemporary = ${Number(listing.temporaryAccount)}`,
    activeSince: listing.activeSince !== undefined && activeSince('a', listing.activeSince),
    inactiveSince:
      listing.inactiveSince !== undefined &&
      sql`NOT ${or(activeSince('a', listing.inactiveSince), isActivityDue('a'))}`,
    leastEdits: listing.leastEdits !== undefined && sql`a.editCount >= ${listing.leastEdits}`,
    locked: listing.locked !== undefined && sql`a.locked = ${Number(listing.locked)}`,
    able:
      listing.able &&
      canAct(db, listing.able.locksApply ? and() : or(), listing.able.globalBlocksApply ? and() : or(), now),
  };
  const expires = (held: string): Sql | undefined | false =>
    listing.expiresBefore === undefined
      ? listing.expiring && raw(`${held}.expiresAt IS NOT NULL`)
      : sql`${raw(held)}.expiresAt <= ${listing.expiresBefore}`;
  const common = and(
    listing.withHidden ? sql`${alias}.hidden < ${raw(String(DELETED))}` : sql`${alias}.hidden = 0`,
    !!prefix && sql`${alias}.name >= ${prefix} AND ${alias}.name <= ${prefix + '\u{10ffff}'}`,
    // The names of temporary accounts are one range of the index.
    listing.temporaryAccount && sql`${alias}.name >= '~' AND ${alias}.name < ${'\x7f'}`,
    ...Object.values(ofPerson),
  );

  if (selection.kind === 'assigned') {
    const person = readsHolders(listing)
      ? `JOIN ${wiki === GLOBAL ? 'global_user' : 'account'} a ON a.id = m.holderId`
      : '';
    const when = selection.at === undefined ? sql`m.isOpen = 1 AND ${unexpired('m', now)}` : heldAt(selection.at);
    const where = and(when, common, expires('m'));
    const from = sql`membership m ${useIndex(db, 'membership_by_group')} ${raw(person)}`;
    return { alias, body: sql`FROM ${from} WHERE m.wiki = ${wiki} AND m.groupName = ${selection.group} AND ${where}` };
  }
  if (wiki === GLOBAL) return { alias, body: sql`FROM global_user a ${useIndex(db, 'user_by_name')} WHERE ${common}` };

  const expiry = expires('h');
  const assigned = selection.kind !== 'everyone' && holds(db, sql`h.groupName = ${selection.group}`, now);
  const member =
    selection.kind === 'promoted'
      ? and(raw('a.isTemporary = 0'), or(conditionSql(db, selection.condition, now), assigned))
      : selection.kind === 'observed' &&
        or(sql`INSTR(a.automaticGroups, ${delimited([selection.group])}) > 0`, assigned);
  const where = and(common, member, expiry && holds(db, expiry, now));
  return { alias, body: sql`FROM account a ${useIndex(db, 'account_by_wiki')} WHERE a.wiki = ${wiki} AND ${where}` };
}

/** The selection, where a listing is a whole assigned group: thousands of those go in one prepared statement. */
export function wholeGroup({
  selection,
  wiki: _wiki,
  withHidden: _hidden,
  ...filters
}: Listing): { group: string; at?: Instant } | null {
  return selection.kind === 'assigned' && Object.values(filters).every((filter) => filter === undefined)
    ? selection
    : null;
}

export const OF_GROUP = raw('m.wiki = k.wiki AND m.groupName = k.groupName AND m.hidden <= k.withHidden');

/** SQLite can limit each key's rows within one prepared statement. MariaDB has no LIMIT in such a subquery. */
async function keyedPages(db: Db, pages: readonly ListPage[], now: Instant): Promise<{ name: string }[][]> {
  if (pages.length === 0) return [];
  const keys = pages.map(({ listing, after }, position) => [
    position,
    listing.wiki,
    wholeGroup(listing)?.group ?? '',
    Number(listing.withHidden),
    after ?? '',
  ]);
  const columns = { position: 'number', wiki: 'text', groupName: 'text', withHidden: 'number', after: 'text' } as const;
  const rows = await db.all(
    select({ position: POSITION, name: expression<string>('n.value') }).with(
      sql`FROM ${keyTable(db, columns, keys)} CROSS JOIN json_each((
      SELECT json_group_array(name) FROM (SELECT m.name FROM membership m ${useIndex(db, 'membership_by_group')}
        WHERE ${OF_GROUP} AND m.isOpen = 1 AND ${unexpired('m', now)} AND m.name > k.after
        ORDER BY m.name ${limit(pages[0]?.count ?? 0)}))) n`,
    ),
  );
  return rowsByKey([...pages.keys()], rows, (row) => row.position);
}

/** Whether a page is one range of an index, with few rows to skip. */
export function isIndexRange(listing: Listing): boolean {
  const {
    selection,
    wiki: _wiki,
    withHidden: _hidden,
    prefix: _prefix,
    temporaryAccount: _temporary,
    ...filters
  } = listing;
  const indexed =
    selection.kind === 'everyone' || (selection.kind === 'assigned' && !isPast(listing) && !listing.temporaryAccount);
  return indexed && Object.values(filters).every((filter) => filter === undefined);
}

/** For each page with a window, the last of that many candidates. It goes into a cursor, so the caller must be able to see it. */
async function windowEnds(
  db: Db,
  pages: readonly ListPage[],
  now: Instant,
): Promise<Map<ListPage, string | undefined>> {
  const windowed = pages.filter(({ window }) => window);
  const selects = windowed.map(({ listing: { wiki, prefix, selection, withHidden }, after, window = 1 }) => {
    const all: Listing = {
      wiki,
      prefix,
      withHidden,
      selection: selection.kind === 'assigned' ? selection : { kind: 'everyone' },
    };
    const { alias, body } = listingSql(db, all, now);
    const name = expression<string>(sql`${alias}.name`);
    return select({ name }).with(
      sql`${body} AND ${name.sql} > ${after ?? ''} ORDER BY ${name.sql} LIMIT 1 OFFSET ${raw(String(window - 1))}`,
    );
  });
  const ends = await selectEach(forLongRead(db), selects);
  return new Map(windowed.map((page, index) => [page, ends[index]?.[0]?.name]));
}

/** The names on each page, in order. */
export async function listNames(db: Db, pages: readonly ListPage[], now: Instant): Promise<Names[]> {
  const isKeyed = ({ listing, count }: ListPage): boolean => {
    const whole = wholeGroup(listing);
    return db.dialect === 'sqlite' && whole !== null && whole.at === undefined && count === pages[0]?.count;
  };
  const keyed = pages.filter(isKeyed);
  const others = pages.filter((page) => !isKeyed(page));
  const ends = await windowEnds(db, others, now);
  const selects = others.map((page) => {
    const { alias, body } = listingSql(db, page.listing, now);
    const [name, end] = [expression<string>(sql`${alias}.name`), ends.get(page)];
    const range = and(sql`${name.sql} > ${page.after ?? ''}`, end !== undefined && sql`${name.sql} <= ${end}`);
    return select({ name }).with(sql`${body} AND ${range} ORDER BY ${name.sql} ${limit(page.count)}`);
  });
  const reader = others.every(({ listing }) => isIndexRange(listing)) ? db : forLongRead(db);
  const results = [...(await keyedPages(db, keyed, now)), ...(await selectEach(reader, selects))];
  const byPage = new Map([...keyed, ...others].map((page, index) => [page, results[index] ?? []]));
  return pages.map((page) => {
    const rows = byPage.get(page) ?? [];
    return {
      names: [...new Set(rows.map(({ name }) => name))].sort(compareNames),
      endedAt: rows.length < page.count ? ends.get(page) : undefined,
    };
  });
}

/** The wikis where an assigned group has no member who can act, or none who was active since an instant. */
export async function wikisWithoutMembers(
  db: Db,
  wikis: readonly Pick<Listing, 'wiki' | 'able'>[],
  group: string,
  since: Instant | undefined,
  now: Instant,
): Promise<string[]> {
  const keys = keyTable(
    db,
    { wiki: 'text', locksApply: 'number', globalBlocksApply: 'number' },
    wikis.map(({ wiki, able }) => [wiki, Number(able?.locksApply ?? true), Number(able?.globalBlocksApply ?? true)]),
  );
  const attends = and(
    canAct(
      db,
      raw('k.locksApply = 1'),
      wikis.some(({ able }) => able?.globalBlocksApply) ? raw('k.globalBlocksApply = 1') : or(),
      now,
    ),
    since !== undefined && or(activeSince('a', since), isActivityDue('a')),
  );
  const rows = await (since === undefined ? db : forLongRead(db)).all(
    select({ wiki: expression<string>('k.wiki') }).with(
      sql`FROM ${keys} WHERE (SELECT 1 FROM membership m ${useIndex(db, 'membership_by_group')}
      ${orderedJoin(db)} account a ON a.id = m.holderId
      WHERE m.wiki = k.wiki AND m.groupName = ${group} AND m.isOpen = 1 AND m.hidden = 0
        AND ${unexpired('m', now)} AND ${attends} LIMIT 1) IS NULL`,
    ),
  );
  return rows.map(({ wiki }) => wiki);
}
