import { In } from 'typeorm';
import { stepsBetween } from '../../policy/change-plan';
import type { Authority, Instant, Membership } from '../../policy/model';
import { select, table, type ColumnsOf } from '../engine/columns';
import { GLOBAL, LogRow } from '../entities';
import { AUDIENCES, type LogKind } from './kinds';
import { holderKey, type HolderKey } from '../people/memberships';
import {
  chunks,
  delimited,
  forUsuallyShortRead,
  idTable,
  isIn,
  MAX_LIST_VALUES,
  orderedJoin,
  rowsByKey,
  sql,
  useIndex,
  type Db,
} from '../engine/sql';
import type { Transaction } from '../engine/transaction';
import { plainLine } from '../../policy/plain-text';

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

export const WITHDRAWN = 'withdrawn';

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
    reason: plainLine(entry.reason ?? ''),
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
  for (const chunk of chunks(ids, MAX_LIST_VALUES)) await tx.manager.update(LogRow, chunk, { audience: WITHDRAWN });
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

/** The kinds of which any entry has been copied from a wiki. */
export async function copiedKinds(db: Db, loggedOn: string): Promise<LogKind[]> {
  const { kind } = table(LogRow, 'l');
  const query = select({ kind }).with(
    sql`FROM log_entry l ${useIndex(db, 'log_by_source')} WHERE l.loggedOn = ${loggedOn} AND l.sourceId IS NOT NULL GROUP BY l.kind`,
  );
  return (await forUsuallyShortRead(db).all(query)).map((row) => row.kind);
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
