// The two queues of accounts that sync has yet to come back to. Raw SQL: a pass adds thousands at a time.
import { COUNT, select, table } from '../engine/columns';
import { chosen } from '../lists/scope';
import {
  chunks,
  idTable,
  isIn,
  keyTable,
  limit,
  MAX_LIST_VALUES,
  orderedJoin,
  raw,
  sql,
  useIndex,
  type Db,
  type Sql,
} from '../engine/sql';
import { ActivityDueRow, HistoryDueRow } from './entities';
import type { Transaction } from '../engine/transaction';

/** An account that its wiki would not answer for waits until a pass queues it again. */
export const PRIORITY = { privileged: 0, other: 1, refused: 2 };

const insertNew = ({ dialect }: Db): Sql => raw(`INSERT ${dialect === 'sqlite' ? 'OR ' : ''}IGNORE INTO`);

export async function addHistoryDue(tx: Transaction, accountIds: readonly number[]): Promise<void> {
  if (accountIds.length === 0) return;
  await tx.run(
    sql`${insertNew(tx)} history_due (accountId, wiki)
      SELECT a.id, a.wiki FROM ${idTable(tx, accountIds)} ${orderedJoin(tx)} account a WHERE a.id = k.id`,
  );
}

export async function historyDueOf(db: Db, wiki: string, count: number): Promise<number[]> {
  const { accountId } = table(HistoryDueRow, 'd');
  const query = select({ accountId }).with(
    sql`FROM history_due d WHERE d.wiki = ${wiki} ORDER BY d.accountId ${limit(count)}`,
  );
  return (await db.all(query)).map((row) => row.accountId);
}

export async function wikisWithHistoryDue(db: Db): Promise<string[]> {
  const { wiki } = table(HistoryDueRow, 'd');
  return (await db.all(select({ wiki }).with(raw('FROM history_due d GROUP BY d.wiki')))).map((row) => row.wiki);
}

export async function addActivityDue(tx: Transaction, rows: readonly ActivityDueRow[]): Promise<void> {
  if (rows.length === 0) return;
  const keys = keyTable(
    tx,
    { id: 'number', wiki: 'text', priority: 'number' },
    rows.map(({ accountId, wiki, priority }) => [accountId, wiki, priority]),
  );
  await tx.run(sql`REPLACE INTO activity_due (accountId, wiki, priority) SELECT k.id, k.wiki, k.priority FROM ${keys}`);
}

/** Queues every holder of the wiki. */
export async function addAllActivityDue(tx: Transaction, wiki: string, privileged: readonly string[]): Promise<void> {
  await tx.run(
    sql`REPLACE INTO activity_due (accountId, wiki, priority)
      SELECT m.holderId, m.wiki, MIN(CASE WHEN ${isIn('m.groupName', privileged)} THEN ${PRIORITY.privileged} ELSE ${PRIORITY.other} END)
      FROM membership m WHERE m.wiki = ${wiki} AND m.isOpen = 1 GROUP BY m.holderId, m.wiki`,
  );
}

/** The next accounts of these wikis to ask about. They share one wiki and one priority. */
export async function nextActivityDue(db: Db, wikis: readonly string[], count: number): Promise<ActivityDueRow[]> {
  const rows = await db.all(
    select(table(ActivityDueRow, 'd')).with(
      sql`FROM activity_due d ${useIndex(db, 'activity_due_by_priority')} WHERE d.priority < ${PRIORITY.refused} AND ${chosen('d.wiki', [...wikis])}
        ORDER BY d.priority, d.wiki, d.accountId ${limit(count)}`,
    ),
  );
  return rows.filter(({ wiki, priority }) => wiki === rows[0]?.wiki && priority === rows[0].priority);
}

/** By wiki, how many holders' last activity is not known yet. */
export async function countActivityDue(db: Db): Promise<Map<string, number>> {
  const { wiki } = table(ActivityDueRow, 'd');
  const rows = await db.all(
    select({ wiki, count: COUNT }).with(raw('FROM activity_due d GROUP BY d.priority, d.wiki')),
  );
  return rows.reduce(
    (sums, row) => sums.set(row.wiki, row.count + (sums.get(row.wiki) ?? 0)),
    new Map<string, number>(),
  );
}

export async function removeDue(
  tx: Transaction,
  queue: 'history_due' | 'activity_due',
  accountIds: readonly number[],
): Promise<void> {
  for (const chunk of chunks(accountIds, MAX_LIST_VALUES))
    await tx.run(sql`DELETE FROM ${raw(queue)} WHERE ${isIn('accountId', chunk)}`);
}

/** For a statement in which `alias` is an account. */
export function isActivityDue(alias: string): Sql {
  return raw(`EXISTS (SELECT 1 FROM activity_due d WHERE d.accountId = ${alias}.id)`);
}
