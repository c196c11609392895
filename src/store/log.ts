import { stepsBetween } from '../policy/change-plan';
import type { Authority, Instant, Membership } from '../policy/model';
import { GLOBAL, LogRow } from './entities';
import type { HolderKey } from './memberships';
import { chosen, visible, type Scope } from './scope';
import { and, chunks, delimited, forLongRead, isIn, limit, or, raw, sql, type Db, type Sql } from './sql';
import type { Transaction } from './transaction';

export const LOG_KINDS = [
  'GROUPS',
  'GLOBAL_GROUPS',
  'AUTOPROMOTION',
  'EXPIRY',
  'RECONCILIATION',
  'BLOCK',
  'UNBLOCK',
  'AUTOBLOCK',
  'LOCK',
  'UNLOCK',
  'HIDE',
  'UNHIDE',
  'NEW_USER',
  'NEW_ACCOUNT',
  'RENAME',
  'ATTESTATION',
  'GLOBAL_GROUP_DEFINITION',
  'WIKI_SET',
  'WIKI',
  'POLICY',
  'IMPORT',
] as const;
export type LogKind = (typeof LOG_KINDS)[number];

/** Who, besides being able to read the wiki, may see an entry of a kind. */
const AUDIENCES: Partial<Record<LogKind, string>> = {
  HIDE: 'suppression',
  UNHIDE: 'suppression',
  ATTESTATION: 'attestation',
  AUTOBLOCK: 'operator',
  POLICY: 'operator',
  IMPORT: 'operator',
};

export function isPublic(kind: LogKind): boolean {
  return !(kind in AUDIENCES);
}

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
}

export interface LogRecord extends Pick<
  LogRow,
  'id' | 'at' | 'wiki' | 'loggedOn' | 'authority' | 'subject' | 'reason'
> {
  kind: LogKind;
  performer: string | null;
  target: string | null;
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

export async function appendLog(tx: Transaction, entries: readonly NewLogEntry[]): Promise<void> {
  const rows = entries.map(({ kind, wiki, authority, performer, target, details = {}, ...entry }) => ({
    at: entry.at ?? tx.now,
    kind,
    wiki,
    loggedOn: entry.loggedOn ?? wiki,
    audience: AUDIENCES[kind] ?? 'public',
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
  }));
  await tx.add(LogRow, rows);
}

const PERFORMER_HIDDEN = 'COALESCE(pa.hidden, 0) + COALESCE(pu.hidden, 0)';

/** The ids behind a name. Finding them first lets both planners use the log's indexes. */
async function named(db: Db, role: 'performer' | 'target', name: string): Promise<Sql> {
  const rows = await db.all<{ id: number; isUser: number }>(
    sql`SELECT id, 0 AS isUser FROM account WHERE name = ${name} UNION ALL SELECT id, 1 FROM global_user WHERE name = ${name}`,
  );
  const ids = (isUser: number): number[] => rows.filter((row) => row.isUser === isUser).map(({ id }) => id);
  return or(
    ...[0, 1].map((isUser) => ids(isUser).length > 0 && isIn(`l.${role}${isUser ? 'User' : 'Account'}Id`, ids(isUser))),
  );
}

async function select(
  db: Db,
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
    filter.wiki !== undefined && sql`(l.wiki = ${filter.wiki} OR l.loggedOn = ${filter.wiki})`,
    filter.kinds && isIn('l.kind', filter.kinds),
    filter.performer !== undefined && and(await named(db, 'performer', filter.performer), performerShown),
    filter.target !== undefined && (await named(db, 'target', filter.target)),
    filter.subject !== undefined && sql`l.subject = ${filter.subject}`,
    filter.group !== undefined && sql`INSTR(l.groupNames, ${delimited([filter.group])}) > 0`,
    filter.since !== undefined && sql`l.at >= ${filter.since}`,
    filter.until !== undefined && sql`l.at <= ${filter.until}`,
    position,
  );
  const rows = await db.all<Omit<LogRecord, 'details'> & { details: string }>(
    sql`SELECT l.id, l.at, l.kind, l.wiki, l.loggedOn, l.authority, l.subject, l.reason, l.details,
        CASE WHEN ${performerShown} THEN COALESCE(pa.name, pu.name) END AS performer, COALESCE(ta.name, tu.name) AS target
      FROM log_entry l
      LEFT JOIN account pa ON pa.id = l.performerAccountId LEFT JOIN global_user pu ON pu.id = l.performerUserId
      LEFT JOIN account ta ON ta.id = l.targetAccountId LEFT JOIN global_user tu ON tu.id = l.targetUserId
      WHERE ${where} ORDER BY ${raw(order)} ${limit(count)}`,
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
  return select(forLongRead(db), scope, filter, earlier, 'l.at DESC, l.id DESC', count);
}

/** The entries with ids in (after, upTo], in the order in which they were committed. */
export function followLog(db: Db, scope: Scope, filter: LogFilter, after: number, upTo: number): Promise<LogRecord[]> {
  return select(db, scope, filter, sql`l.id > ${after} AND l.id <= ${upTo}`, 'l.id', upTo - after);
}

export async function lastLogId(db: Db): Promise<number> {
  const [row] = await db.all<{ id: number | null }>(raw('SELECT MAX(id) AS id FROM log_entry'));
  return row?.id ?? 0;
}

/** Which of a connected wiki's log ids are already stored. */
export async function knownSourceIds(db: Db, loggedOn: string, ids: readonly number[]): Promise<Set<number>> {
  const known = new Set<number>();
  for (const batch of chunks(ids, 1000)) {
    const statement = sql`SELECT sourceId FROM log_entry WHERE loggedOn = ${loggedOn} AND ${isIn('sourceId', batch)}`;
    for (const { sourceId } of await db.all<{ sourceId: number }>(statement)) known.add(sourceId);
  }
  return known;
}

/** The logged changes of one holder's groups, in time order. */
export function groupChangesOf(db: Db, { wiki, id }: HolderKey): Promise<LogRow[]> {
  const column = wiki === GLOBAL ? 'targetUserId' : 'targetAccountId';
  const kinds: LogKind[] = ['GROUPS', 'GLOBAL_GROUPS', 'AUTOPROMOTION', 'RECONCILIATION'];
  // The expression keeps the planner off the index on `wiki`.
  const sameWiki = db.dialect === 'sqlite' ? sql`+wiki = ${wiki}` : sql`CONCAT(wiki) = ${wiki}`;
  return db.all(
    sql`SELECT * FROM log_entry WHERE ${raw(column)} = ${id} AND ${sameWiki} AND ${isIn('kind', kinds)} ORDER BY at, id`,
  );
}

/** Withdraws what a connected wiki has since hidden of an entry. */
export async function redactLogEntry(
  tx: Transaction,
  loggedOn: string,
  sourceId: number,
  hidden: { action: boolean; user: boolean; comment: boolean },
): Promise<void> {
  await tx.manager.update(
    LogRow,
    { loggedOn, sourceId },
    {
      ...(hidden.action && { audience: 'operator' }),
      ...(hidden.user && { performerAccountId: null, performerUserId: null }),
      ...(hidden.comment && { reason: '' }),
    },
  );
}

/** When each of a connected wiki's block log entries that we have copied was made. */
export async function copiedBlockTimes(db: Db, wiki: string): Promise<Instant[]> {
  const statement = sql`SELECT DISTINCT at FROM log_entry WHERE loggedOn = ${wiki} AND sourceId IS NOT NULL AND kind IN ('BLOCK', 'UNBLOCK')`;
  return (await db.all<{ at: Instant }>(statement)).map(({ at }) => at);
}
