// Finds the people of connected wikis by those wikis' own ids, and by how long ago they were read.
// Raw SQL: a pass runs these for thousands of people at a time.
import type { Instant } from '../../policy/model';
import { select, table, type RowOf } from '../engine/columns';
import { AccountRow, UserRow } from '../entities';
import { nameTable } from './records';
import { forUsuallyShortRead, idTable, limit, orderedJoin, sql, useIndex, type Db } from '../engine/sql';

const a = table(AccountRow, 'a');
const u = table(UserRow, 'u');

export async function accountsByRemoteId(db: Db, wiki: string, ids: readonly number[]): Promise<Map<number, number>> {
  if (ids.length === 0) return new Map();
  const rows = await db.all(
    select({ id: a.id, remoteId: a.remoteId }).with(
      sql`FROM ${idTable(db, ids)} ${orderedJoin(db)} account a ${useIndex(db, 'account_by_remote_id')} WHERE a.remoteId = k.id AND a.wiki = ${wiki}`,
    ),
  );
  return new Map(rows.map(({ id, remoteId }) => [remoteId ?? 0, id]));
}

export async function usersByRemoteId(db: Db, ids: readonly number[]): Promise<Map<number, number>> {
  if (ids.length === 0) return new Map();
  const rows = await db.all(
    select({ id: u.id, remoteId: u.remoteId }).with(
      sql`FROM ${idTable(db, ids)} ${orderedJoin(db)} global_user u ${useIndex(db, 'user_by_remote_id')} WHERE u.remoteId = k.id`,
    ),
  );
  return new Map(rows.map(({ id, remoteId }) => [remoteId ?? 0, id]));
}

const ACCOUNT_REFS = select({ id: a.id, name: a.name, userId: a.userId });
export type AccountRef = RowOf<typeof ACCOUNT_REFS>;

/** What a log entry needs to refer to each of these accounts. */
export async function findAccountRefs(
  db: Db,
  wiki: string,
  names: readonly string[],
): Promise<Map<string, AccountRef>> {
  if (names.length === 0) return new Map();
  const rows = await db.all(
    ACCOUNT_REFS.with(
      sql`FROM ${nameTable(db, names)} account a ${useIndex(db, 'account_by_name')} WHERE a.name = k.name AND a.wiki = ${wiki}`,
    ),
  );
  return new Map(rows.map((row) => [row.name, row]));
}

const USER_REFS = select({ id: u.id, name: u.name, locked: u.locked, observedAt: u.observedAt, remoteId: u.remoteId });
export type UserRef = RowOf<typeof USER_REFS>;

export async function findUserRefs(db: Db, names: readonly string[]): Promise<Map<string, UserRef>> {
  if (names.length === 0) return new Map();
  const rows = await db.all(
    USER_REFS.with(
      sql`FROM ${nameTable(db, names)} global_user u ${useIndex(db, 'user_by_name')} WHERE u.name = k.name`,
    ),
  );
  return new Map(rows.map((row) => [row.name, row]));
}

/** A wiki's stored accounts, in the order of their names. */
export async function storedAccountNames(db: Db, wiki: string, after: string, count: number): Promise<string[]> {
  const rows = await db.all(
    select({ name: a.name }).with(
      sql`FROM account a ${useIndex(db, 'account_by_wiki')} WHERE a.wiki = ${wiki} AND a.name > ${after} ORDER BY a.name ${limit(count)}`,
    ),
  );
  return rows.map(({ name }) => name);
}

/** In the order of their ids. */
export function staleAccounts(db: Db, wiki: string, afterId: number, count: number): Promise<AccountRef[]> {
  return db.all(
    ACCOUNT_REFS.with(
      sql`FROM account a ${useIndex(db, 'account_by_staleness')} WHERE a.stale = 1 AND a.wiki = ${wiki} AND a.id > ${afterId} ORDER BY a.id ${limit(count)}`,
    ),
  );
}

export async function wikisWithStaleAccounts(db: Db): Promise<Set<string>> {
  const rows = await db.all(
    select({ wiki: a.wiki }).with(
      sql`FROM account a ${useIndex(db, 'account_by_staleness')} WHERE a.stale = 1 GROUP BY a.wiki`,
    ),
  );
  return new Set(rows.map(({ wiki }) => wiki));
}

/** In the order of their ids. */
export function staleUsers(db: Db, afterId: number, count: number): Promise<UserRef[]> {
  return db.all(
    USER_REFS.with(
      sql`FROM global_user u ${useIndex(db, 'user_by_staleness')} WHERE u.observedAt = 0 AND u.id > ${afterId} ORDER BY u.id ${limit(count)}`,
    ),
  );
}

/** The users who hold a group on a connected wiki, and have not been read since an instant. `position` goes on from one. */
export function unreadHolders(
  db: Db,
  since: Instant,
  after: number,
  count: number,
): Promise<{ position: number; name: string }[]> {
  return forUsuallyShortRead(db).all(
    select({ position: u.id, name: u.name }).with(
      sql`FROM global_user u WHERE u.id > ${after} AND COALESCE(u.observedAt, -1) < ${since}
        AND (SELECT 1 FROM account a ${useIndex(db, 'account_by_name')} ${orderedJoin(db)} membership m ${useIndex(db, 'membership_by_holder')}
          WHERE a.name = u.name AND a.userId = u.id AND a.observation IS NOT NULL
            AND m.holderId = a.id AND m.wiki = a.wiki AND m.isOpen = 1 LIMIT 1) = 1
        ORDER BY u.id ${limit(count)}`,
    ),
  );
}
