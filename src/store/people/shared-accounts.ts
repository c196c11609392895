// Finds the wikis that share one table of users, as with $wgSharedDB. No API says so, but an account then has the same
// name, id and time of registration on each. Raw SQL: these join accounts with their namesakes.
import { COUNT, select, table } from '../engine/columns';
import { AccountRow } from '../entities';
import { idTable, limit, orderedJoin, raw, sql, useIndex, type Db } from '../engine/sql';

const b = table(AccountRow, 'b');
const IS_SAME_ACCOUNT = raw(
  'b.name = a.name AND b.wiki <> a.wiki AND b.remoteId = a.remoteId AND COALESCE(b.registeredAt, 0) = COALESCE(a.registeredAt, 0)',
);

/** Enough to tell a shared table of groups from people who hold the same group twice. */
const MEMBERSHIPS_COMPARED = 30;

/** The same accounts, as other wikis have them. */
export function findSameAccounts(db: Db, ids: readonly number[]): Promise<Pick<AccountRow, 'id' | 'wiki'>[]> {
  return db.all(
    select({ id: b.id, wiki: b.wiki }).with(
      sql`FROM ${idTable(db, ids)} ${orderedJoin(db)} account a ${orderedJoin(db)} account b ${useIndex(db, 'account_by_name')}
        WHERE a.id = k.id AND ${IS_SAME_ACCOUNT}`,
    ),
  );
}

/** The wikis on which the same accounts have most of this wiki's memberships. Some may differ until sync has caught up. */
export async function wikisSharingGroups(db: Db, wiki: string): Promise<string[]> {
  const sample = sql`(SELECT holderId, groupName FROM membership WHERE wiki = ${wiki} AND isOpen = 1 ${limit(MEMBERSHIPS_COMPARED)}) m`;
  const [compared] = await db.all(select({ count: COUNT }).with(sql`FROM ${sample}`));
  const matches = await db.all(
    select({ wiki: b.wiki, count: COUNT }).with(
      sql`FROM ${sample} ${orderedJoin(db)} account a ${orderedJoin(db)} account b ${useIndex(db, 'account_by_name')}
        ${orderedJoin(db)} membership n ${useIndex(db, 'membership_by_holder')}
        WHERE a.id = m.holderId AND ${IS_SAME_ACCOUNT}
          AND n.holderId = b.id AND n.wiki = b.wiki AND n.isOpen = 1 AND n.groupName = m.groupName
        GROUP BY b.wiki`,
    ),
  );
  return matches.flatMap((match) => (match.count * 2 > (compared?.count ?? 0) ? match.wiki : []));
}
