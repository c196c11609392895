import { In } from 'typeorm';
import type { Instant } from '../policy/model';
import { AccountRow, MembershipRow, UserRow } from './entities';
import { chunks, MOST_LIST_VALUES, type Db } from './sql';

// Finds the people of connected wikis by those wikis' own ids, and by how long ago they were read.

export async function accountsByRemoteId(db: Db, wiki: string, ids: readonly number[]): Promise<Map<number, number>> {
  const found = new Map<number, number>();
  for (const chunk of chunks(ids, MOST_LIST_VALUES)) {
    const where = { wiki, remoteId: In(chunk) };
    for (const row of await db.orm((manager) =>
      manager.find(AccountRow, { select: { id: true, remoteId: true }, where }),
    ))
      found.set(row.remoteId ?? 0, row.id);
  }
  return found;
}

export async function usersByRemoteId(db: Db, ids: readonly number[]): Promise<Map<number, number>> {
  const found = new Map<number, number>();
  for (const chunk of chunks(ids, MOST_LIST_VALUES)) {
    const where = { remoteId: In(chunk) };
    for (const row of await db.orm((manager) => manager.find(UserRow, { select: { id: true, remoteId: true }, where })))
      found.set(row.remoteId ?? 0, row.id);
  }
  return found;
}

export async function staleUserNames(db: Db): Promise<string[]> {
  const rows = await db.orm((manager) => manager.find(UserRow, { select: { name: true }, where: { observedAt: 0 } }));
  return rows.map(({ name }) => name);
}

/** The users who hold a group on a connected wiki, and have not been read since an instant. */
export async function unreadHolderNames(db: Db, since: Instant): Promise<string[]> {
  const rows = await db.orm((manager) =>
    manager
      .createQueryBuilder(UserRow, 'u')
      .select('DISTINCT u.name', 'name')
      .innerJoin(AccountRow, 'a', 'a.name = u.name AND a.userId = u.id AND a.observation IS NOT NULL')
      .innerJoin(MembershipRow, 'm', 'm.holderId = a.id AND m.wiki = a.wiki AND m.isOpen = 1')
      .where('u.observedAt IS NULL OR u.observedAt < :since', { since })
      .getRawMany<{ name: string }>(),
  );
  return rows.map(({ name }) => name);
}
