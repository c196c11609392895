import { In } from 'typeorm';
import { stepsBetween } from '../policy/change-plan';
import type { Authority, Instant, Membership } from '../policy/model';
import { expression, select, table, type ColumnsOf, type EntityClass } from './columns';
import { AccountRow, GLOBAL, LogRow, UserRow } from './entities';
import { AUDIENCES, type LogKind } from './log-kinds';
import { holderKey, type HolderKey } from './memberships';
import { chosen, visible, type Scope } from './scope';
import {
  and,
  chunks,
  delimited,
  forLongRead,
  idTable,
  isIn,
  limit,
  MOST_LIST_VALUES,
  or,
  orderedJoin,
  raw,
  rowsByKey,
  sql,
  useIndex,
  type Db,
  type RawDb,
  type Sql,
} from './sql';
import type { Transaction } from './transaction';

export interface LogDetails {
  /** All of the target's memberships around a change of groups. An expiry lists only the one that lapsed. */
  before?: Membership[];
  after?: Membership[];
  [fact: string]: unknown;
}

/** An account, a global user, or both. */
export interface PersonIds {
  accountId: number | null;
  userId: number | null;
}

export interface NewLogEntry {
  kind: LogKind;
  wiki: string;
  /** Where it differs from `wiki`: the central wiki, for an interwiki or a global change. */
  loggedOn?: string;
  at?: Instant;
  authority: Authority | null;
  performer?: PersonIds | null;
  target?: PersonIds | null;
  subject?: string;
  groups?: string[];
  reason?: string;
  details?: LogDetails;
  sourceId?: number;
  hiddenParts?: number;
  /** It keeps its place in the log, and is shown to nobody. */
  withdrawn?: boolean;
}

const WITHDRAWN = 'withdrawn';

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

function logRow(entry: NewLogEntry, now: Instant): Omit<ColumnsOf<LogRow>, 'id'> {
  const { kind, wiki, authority, performer, target, details = {} } = entry;
  return {
    at: entry.at ?? now,
    kind,
    wiki,
    loggedOn: entry.loggedOn ?? wiki,
    audience: entry.withdrawn ? WITHDRAWN : (AUDIENCES[kind] ?? 'public'),
    authority,
    performerAccountId: performer?.accountId ?? null,
    performerUserId: performer?.userId ?? null,
    targetAccountId: target?.accountId ?? null,
    targetUserId: target?.userId ?? null,
    subject: entry.subject ?? null,
    groupNames: delimited(
      entry.groups ?? stepsBetween(details.before ?? [], details.after ?? []).map(({ group }) => group),
    ),
    reason: entry.reason ?? '',
    details: JSON.stringify(details),
    sourceId: entry.sourceId ?? null,
    hiddenParts: entry.hiddenParts ?? 0,
  };
}

export function appendLog(tx: Transaction, entries: readonly NewLogEntry[]): Promise<{ id: number }[]> {
  return tx.add(
    LogRow,
    entries.map((entry) => logRow(entry, tx.now)),
  );
}

/** For an entry that its wiki has since hidden, or shown again. It keeps its place in the log. */
export async function replaceLogEntry(tx: Transaction, id: number, entry: NewLogEntry): Promise<void> {
  await tx.manager.update(LogRow, id, logRow(entry, tx.now));
}

/** For reconciliations that later entries have explained. */
export async function withdrawLogEntries(tx: Transaction, ids: readonly number[]): Promise<void> {
  for (const chunk of chunks(ids, MOST_LIST_VALUES)) await tx.manager.update(LogRow, chunk, { audience: WITHDRAWN });
}

const PERFORMER_HIDDEN = 'COALESCE(pa.hidden, 0) + COALESCE(pu.hidden, 0)';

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

/** Raw SQL: a page may sort a whole wiki's log, so on SQLite `reader` is the second thread, where TypeORM is not. */
async function selectEntries(
  db: Db,
  reader: RawDb,
  scope: Scope,
  filter: LogFilter,
  position: Sql | null,
  order: string,
  count: number,
): Promise<LogRecord[]> {
  const performerShown = visible(scope, 'l.loggedOn', PERFORMER_HIDDEN);
  const ofCaller = or(
    scope.userId !== null && sql`l.targetUserId = ${scope.userId}`,
    scope.accountId !== null && sql`l.targetAccountId = ${scope.accountId}`,
  );
  const where = and(
    visible(scope, 'l.wiki', 'COALESCE(ta.hidden, tu.hidden, 0)'),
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
    position,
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
  const rows = await reader.all(
    entries.with(sql`FROM log_entry l
      LEFT JOIN account pa ON pa.id = l.performerAccountId LEFT JOIN global_user pu ON pu.id = l.performerUserId
      LEFT JOIN account ta ON ta.id = l.targetAccountId LEFT JOIN global_user tu ON tu.id = l.targetUserId
      WHERE ${where} ORDER BY ${raw(order)} ${limit(count)}`),
  );
  return rows.map((row) => ({ ...row, details: JSON.parse(row.details) as LogDetails }));
}

/** The newest first, by when it happened. */
export function listLog(
  db: Db,
  scope: Scope,
  filter: LogFilter,
  before: [at: Instant, id: number] | null,
  count: number,
): Promise<LogRecord[]> {
  const earlier = before && sql`l.at <= ${before[0]} AND (l.at < ${before[0]} OR l.id < ${before[1]})`;
  return selectEntries(db, forLongRead(db), scope, filter, earlier, 'l.at DESC, l.id DESC', count);
}

/** The entries with ids in (after, upTo], in the order in which they were committed. */
export function followLog(db: Db, scope: Scope, filter: LogFilter, after: number, upTo: number): Promise<LogRecord[]> {
  return selectEntries(db, db, scope, filter, sql`l.id > ${after} AND l.id <= ${upTo}`, 'l.id', upTo - after);
}

export async function findLogEntries(db: Db, scope: Scope, ids: readonly number[]): Promise<LogRecord[]> {
  const found: LogRecord[] = [];
  for (const chunk of chunks(ids, 10 * MOST_LIST_VALUES))
    found.push(...(await selectEntries(db, db, scope, {}, isIn('l.id', chunk), 'l.id', chunk.length)));
  return found;
}

export async function lastLogId(db: Db): Promise<number> {
  return (await db.orm((manager) => manager.maximum(LogRow, 'id'))) ?? 0;
}

export type CopiedEntry = Pick<
  LogRow,
  'id' | 'at' | 'kind' | 'wiki' | 'hiddenParts' | 'targetAccountId' | 'targetUserId'
>;

/** Our copies of a connected wiki's entries, by that wiki's ids. */
export async function findCopies(db: Db, loggedOn: string, ids: readonly number[]): Promise<Map<number, CopiedEntry>> {
  if (ids.length === 0) return new Map();
  const { id, at, kind, wiki, hiddenParts, targetAccountId, targetUserId, sourceId } = table(LogRow, 'l');
  // Raw SQL: a pass asks about thousands at a time.
  const rows = await db.all(
    select({ id, at, kind, wiki, hiddenParts, targetAccountId, targetUserId, sourceId }).with(
      sql`FROM ${idTable(db, ids)} ${orderedJoin(db)} log_entry l ${useIndex(db, 'log_by_source')}
        WHERE l.loggedOn = ${loggedOn} AND l.sourceId = k.id`,
    ),
  );
  return new Map(rows.map((row) => [row.sourceId ?? 0, row]));
}

const GROUP_CHANGES: LogKind[] = ['GROUPS', 'GLOBAL_GROUPS', 'AUTOPROMOTION', 'RECONCILIATION'];
const IN_ORDER = { at: 'ASC', id: 'ASC' } as const;

/** Every entry about one account or user, in time order. The caller filters: SQL that did could pick a worse index. */
export function entriesAbout(db: Db, { wiki, id }: HolderKey): Promise<LogRow[]> {
  const where = wiki === GLOBAL ? { targetUserId: id } : { targetAccountId: id };
  return db.orm((manager) => manager.find(LogRow, { where, order: IN_ORDER }));
}

export type GroupChangeRow = Pick<LogRow, 'id' | 'loggedOn' | 'at' | 'kind' | 'authority' | 'details'>;

/** The logged changes of each holder's groups, in time order. They are all accounts, or all users. */
export async function groupChangesOf(db: Db, holders: readonly HolderKey[]): Promise<GroupChangeRow[][]> {
  if (holders.length === 0) return [];
  const l = table(LogRow, 'l');
  const { id, loggedOn, at, kind, authority, details, wiki } = l;
  const [holderId, index] =
    holders[0]?.wiki === GLOBAL ? [l.targetUserId, 'log_by_target_user'] : [l.targetAccountId, 'log_by_target_account'];
  const keys = idTable(db, [...new Set(holders.map((holder) => holder.id))]);
  // Raw SQL: a pass asks about hundreds of holders at a time.
  const rows = await db.all(
    select({ id, loggedOn, at, kind, authority, details, wiki, holderId }).with(
      sql`FROM ${keys} ${orderedJoin(db)} log_entry l ${useIndex(db, index)}
        WHERE ${holderId.sql} = k.id AND ${isIn('l.kind', GROUP_CHANGES)} AND l.audience <> ${WITHDRAWN}`,
    ),
  );
  return rowsByKey(holders.map(holderKey), rows, (row) => holderKey({ wiki: row.wiki, id: row.holderId ?? 0 })).map(
    (own) => own.sort((a, b) => a.at - b.at || a.id - b.id),
  );
}

/** In time order; with `subjects`, only those about these addresses, groups or sets. */
export function entriesOfKind(db: Db, kind: LogKind, subjects?: readonly string[]): Promise<LogRow[]> {
  const where = { kind, ...(subjects && { subject: In([...subjects]) }) };
  return db.orm((manager) => manager.find(LogRow, { where, order: IN_ORDER }));
}
