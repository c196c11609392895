// The log as a caller may see it.
import type { Instant } from '../../policy/model';
import { expression, select, table, type EntityClass } from '../engine/columns';
import { AccountRow, HIDDEN_GLOBALLY, HIDDEN_LOCALLY, LogRow, UserRow } from '../entities';
import { lastLogId, type LogDetails } from './entries';
import type { LogKind } from './kinds';
import { chosen, visible, type Scope } from '../lists/scope';
import {
  and,
  chunks,
  delimited,
  forLongRead,
  forUsuallyShortRead,
  isIn,
  limit,
  MAX_LIST_VALUES,
  or,
  pairIs,
  raw,
  SCAN_WINDOW,
  selectEach,
  sql,
  useIndex,
  type Db,
  type Query,
  type Sql,
} from '../engine/sql';

export interface LogRecord extends Pick<
  LogRow,
  'id' | 'at' | 'wiki' | 'loggedOn' | 'authority' | 'subject' | 'reason' | 'sourceId' | 'hiddenParts'
> {
  kind: LogKind;
  performer: string | null;
  /** The wiki of the performer's account, if they may be seen. */
  performerWiki: string | null;
  target: string | null;
  /** Those of the target that exist. */
  targetAccountId: number | null;
  targetUserId: number | null;
  details: LogDetails;
}

export interface LogFilter {
  wiki?: string;
  kinds?: LogKind[];
  performer?: string;
  target?: string;
  /** The target as typed, for targets that are not people. */
  subject?: string;
  group?: string;
  since?: Instant;
  until?: Instant;
}

/** A deleted account's name stays in the log. */
const HIDING_BITS = HIDDEN_LOCALLY | HIDDEN_GLOBALLY;
const PERFORMER_HIDDEN = `(COALESCE(pa.hidden, 0) & ${HIDING_BITS}) + COALESCE(pu.hidden, 0)`;
const TARGET_HIDDEN = `(COALESCE(ta.hidden, tu.hidden, 0) & ${HIDING_BITS})`;

/** Rows whose `<role>AccountId` or `<role>UserId` has this name. Finding the ids first lets both planners use those indexes. */
export async function named(db: Db, role: string, name: string): Promise<Sql> {
  const idsIn = (entity: EntityClass<{ id: number; name: string }>): Promise<{ id: number }[]> =>
    db.orm((manager) => manager.find(entity, { select: { id: true }, where: { name } }));
  const among = (column: string, rows: { id: number }[]): Sql | false =>
    rows.length > 0 &&
    isIn(
      role + column,
      rows.map(({ id }) => id),
    );
  return or(among('AccountId', await idsIn(AccountRow)), among('UserId', await idsIn(UserRow)));
}

/** Makes statements for the entries that pass a filter. Raw SQL: some run in the slow lane, where TypeORM is not. */
async function entriesPassing(
  db: Db,
  scope: Scope,
  filter: LogFilter,
): Promise<(position: Sql, order: string, count: number, index?: Sql) => Query<EntryRow>> {
  const performerShown = visible(scope, 'l.loggedOn', PERFORMER_HIDDEN);
  const ofCaller = or(
    scope.userId !== null && sql`l.targetUserId = ${scope.userId}`,
    scope.accountId !== null && sql`l.targetAccountId = ${scope.accountId}`,
  );
  const where = and(
    visible(scope, 'l.wiki', TARGET_HIDDEN),
    or(
      raw("l.audience = 'public'"),
      sql`l.audience = 'suppression' AND ${chosen('l.wiki', scope.hidden)}`,
      sql`l.audience = 'attestation' AND ${or(chosen('l.wiki', scope.attestations), ofCaller)}`,
      scope.operator && raw("l.audience = 'operator'"),
    ),
    scope.loading.length > 0 && sql`NOT ${chosen('l.loggedOn', scope.loading)}`,
    filter.wiki !== undefined && sql`(l.wiki = ${filter.wiki} OR l.loggedOn = ${filter.wiki})`,
    // With a person to look for, the expression keeps the planner on that person's index.
    filter.kinds &&
      isIn((filter.performer ?? filter.target) === undefined ? 'l.kind' : "COALESCE(l.kind, '')", filter.kinds),
    filter.performer !== undefined && and(await named(db, 'l.performer', filter.performer), performerShown),
    filter.target !== undefined && (await named(db, 'l.target', filter.target)),
    filter.subject !== undefined && sql`l.subject = ${filter.subject}`,
    filter.group !== undefined && sql`INSTR(l.groupNames, ${delimited([filter.group])}) > 0`,
    filter.since !== undefined && sql`l.at >= ${filter.since}`,
    filter.until !== undefined && sql`l.at <= ${filter.until}`,
  );
  const { id, at, kind, wiki, loggedOn, authority, subject, reason, details, sourceId, hiddenParts } = table(
    LogRow,
    'l',
  );
  const entries = select({
    ...{ id, at, kind, wiki, loggedOn, authority, subject, reason, details, sourceId, hiddenParts },
    performer: expression<string | null>(sql`CASE WHEN ${performerShown} THEN COALESCE(pa.name, pu.name) END`),
    performerWiki: expression<string | null>(sql`CASE WHEN ${performerShown} THEN pa.wiki END`),
    target: expression<string | null>('COALESCE(ta.name, tu.name)'),
    targetAccountId: expression<number | null>('ta.id'),
    targetUserId: expression<number | null>('tu.id'),
  });
  return (position, order, count, index = raw('')) =>
    entries.with(sql`FROM log_entry l ${index}
      LEFT JOIN account pa ON pa.id = l.performerAccountId LEFT JOIN global_user pu ON pu.id = l.performerUserId
      LEFT JOIN account ta ON ta.id = l.targetAccountId LEFT JOIN global_user tu ON tu.id = l.targetUserId
      WHERE ${where} AND ${position} ORDER BY ${raw(order)} ${limit(count)}`);
}

type EntryRow = Omit<LogRecord, 'details'> & { details: string };

function logRecord(row: EntryRow): LogRecord {
  return { ...row, details: JSON.parse(row.details) as LogDetails };
}

export type LogPosition = [at: Instant, id: number];

const PLACE = ['l.at', 'l.id'] as const;
const NEWEST_FIRST = 'l.at DESC, l.id DESC';
const newestFirst = (a: Pick<LogRow, 'at' | 'id'>, b: Pick<LogRow, 'at' | 'id'>): number => b.at - a.at || b.id - a.id;

interface Range {
  index: Sql;
  where: Sql;
}

/** The ranges of indexes that hold a filter's entries in order of time, and whether it passes few of those. */
function rangesOf(db: Db, { wiki, kinds, group, subject }: LogFilter): { ranges: Range[]; sparse: boolean } {
  const range = (index: string, where: Sql): Range => ({ index: useIndex(db, index), where });
  const ranges =
    wiki !== undefined
      ? [range('log_by_wiki', sql`l.wiki = ${wiki}`), range('log_by_logged_on', sql`l.loggedOn = ${wiki}`)]
      : [...new Set(kinds)].map((kind) => range('log_by_kind', sql`l.kind = ${kind}`));
  const sparse = group !== undefined || subject !== undefined || (wiki !== undefined && kinds !== undefined);
  return { ranges: ranges.length > 0 ? ranges : [range('log_by_time', and())], sparse };
}

/** The entry at which a window ends. It goes into a cursor, so it is the first from there on that the caller may see. */
async function windowEnd(db: Db, scope: Scope, ranges: Range[], earlier: Sql): Promise<EntryRow | undefined> {
  const { at, id } = table(LogRow, 'l');
  const lastOfWindow = raw(`${NEWEST_FIRST} LIMIT 1 OFFSET ${SCAN_WINDOW - 1}`);
  const edges = ranges.map(({ index, where }) =>
    select({ at, id }).with(sql`FROM log_entry l ${index} WHERE ${where} AND ${earlier} ORDER BY ${lastOfWindow}`),
  );
  const [edge] = (await selectEach(forLongRead(db), edges)).flat().sort(newestFirst);
  if (!edge) return undefined;
  const shown = await entriesPassing(db, scope, {});
  const fromEdge = pairIs(db, PLACE, '<=', [edge.at, edge.id]);
  const ends = ranges.map(({ index, where }) => shown(and(where, earlier, fromEdge), NEWEST_FIRST, 1, index));
  return (await selectEach(forLongRead(db), ends)).flat().sort(newestFirst)[0];
}

/** About how many entries a page passes over to find its own. */
export async function entriesScanned(db: Db, filter: LogFilter): Promise<number> {
  const windowed = (filter.performer ?? filter.target) === undefined && rangesOf(db, filter).sparse;
  return windowed ? Math.min(SCAN_WINDOW, await lastLogId(db)) : 0;
}

/** The newest first, by when it happened. Where few entries pass, a page that is not full ends with a window, at `endedAt`. */
export async function listLog(
  db: Db,
  scope: Scope,
  filter: LogFilter,
  before: LogPosition | null,
  count: number,
): Promise<{ entries: LogRecord[]; endedAt?: LogPosition }> {
  if (filter.kinds?.length === 0) return { entries: [] };
  const statement = await entriesPassing(db, scope, filter);
  const earlier = and(
    before && pairIs(db, PLACE, '<', before),
    filter.since !== undefined && sql`l.at >= ${filter.since}`,
    filter.until !== undefined && sql`l.at <= ${filter.until}`,
  );
  // One person's entries come from that person's index, and are sorted.
  if ((filter.performer ?? filter.target) !== undefined)
    return { entries: (await forUsuallyShortRead(db).all(statement(earlier, NEWEST_FIRST, count))).map(logRecord) };

  const { ranges, sparse } = rangesOf(db, filter);
  const reader = sparse ? forLongRead(db) : db;
  const end = sparse ? await windowEnd(db, scope, ranges, earlier) : undefined;
  const within = and(earlier, end && pairIs(db, PLACE, '>=', [end.at, end.id]));
  const found = await selectEach(
    reader,
    ranges.map(({ index, where }) => statement(and(where, within), NEWEST_FIRST, count, index)),
  );
  const entries = [...new Map(found.flat().map((row) => [row.id, row])).values()]
    .sort(newestFirst)
    .slice(0, count)
    .map(logRecord);
  return { entries, endedAt: end && entries.length < count ? [end.at, end.id] : undefined };
}

/** The entries with ids in (after, upTo], in the order in which they were committed. */
export async function followLog(
  db: Db,
  scope: Scope,
  filter: LogFilter,
  after: number,
  upTo: number,
): Promise<LogRecord[]> {
  const statement = await entriesPassing(db, scope, filter);
  return (await db.all(statement(sql`l.id > ${after} AND l.id <= ${upTo}`, 'l.id', upTo - after))).map(logRecord);
}

export async function findLogEntries(db: Db, scope: Scope, ids: readonly number[]): Promise<LogRecord[]> {
  const statement = await entriesPassing(db, scope, {});
  const found: EntryRow[] = [];
  for (const chunk of chunks(ids, 10 * MAX_LIST_VALUES))
    found.push(...(await db.all(statement(isIn('l.id', chunk), 'l.id', chunk.length))));
  return found.map(logRecord);
}
