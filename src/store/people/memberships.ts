import { LessThanOrEqual } from 'typeorm';
import type { Step } from '../../policy/change-plan';
import type { Interval } from '../../policy/history';
import type { Authority, Instant } from '../../policy/model';
import { expression, POSITION, select, table } from '../engine/columns';
import { MembershipRow } from '../entities';
import { chosen } from '../lists/scope';
import {
  chunks,
  forLongRead,
  isIn,
  keyTable,
  MAX_LIST_VALUES,
  orderedJoin,
  rowsByKey,
  sql,
  unexpired,
  useIndex,
  type Db,
} from '../engine/sql';
import type { Transaction } from '../engine/transaction';

/** An account, or a user where `wiki` is GLOBAL. */
export interface Holder {
  wiki: string;
  id: number;
  name: string;
  hidden: boolean;
}

export type HolderKey = Pick<Holder, 'wiki' | 'id'>;

export function holderKey({ wiki, id }: HolderKey): string {
  return `${wiki}\n${id}`;
}

export function membershipRow(
  holder: Holder,
  { group, startedAt, expiresAt, endedAt, selfGrant, knownSince = null, expiryUnknown }: Interval,
): Omit<MembershipRow, 'id'> {
  const { wiki, id: holderId, name, hidden } = holder;
  const isOpen = Number(endedAt === null);
  return {
    wiki,
    holderId,
    name,
    hidden: Number(hidden),
    groupName: group,
    isOpen,
    startedAt,
    expiresAt,
    endedAt,
    selfGrant,
    knownSince,
    expiryUnknown: Number(!!expiryUnknown),
  };
}

export async function addMemberships(tx: Transaction, rows: Omit<MembershipRow, 'id'>[]): Promise<void> {
  await tx.add(MembershipRow, rows);
}

export async function closeMembership(
  tx: Transaction,
  { wiki, id }: HolderKey,
  groupName: string,
  endedAt: Instant,
): Promise<void> {
  await tx.manager.update(MembershipRow, { holderId: id, wiki, groupName, isOpen: 1 }, { isOpen: 0, endedAt });
}

/** A change of expiry closes one interval and opens the next, so that the past keeps the expiry it had. */
export async function applySteps(
  tx: Transaction,
  holder: Holder,
  steps: readonly Step[],
  selfGrant: Authority | null,
): Promise<void> {
  for (const { kind, group } of steps) if (kind !== 'add') await closeMembership(tx, holder, group, tx.now);
  const opened = steps.filter(({ kind }) => kind !== 'remove');
  await addMemberships(
    tx,
    opened.map((step) => membershipRow(holder, { ...step, startedAt: tx.now, endedAt: null, selfGrant })),
  );
}

export async function replaceIntervals(
  tx: Transaction,
  histories: readonly { holder: Holder; intervals: readonly Interval[] }[],
): Promise<void> {
  for (const wiki of new Set(histories.map(({ holder }) => holder.wiki))) {
    const ids = histories.flatMap(({ holder }) => (holder.wiki === wiki ? holder.id : []));
    // As an expression, the wiki cannot draw the planner to an index of all its memberships.
    for (const chunk of chunks(ids, MAX_LIST_VALUES))
      await tx.run(sql`DELETE FROM membership WHERE ${isIn('holderId', chunk)} AND ${chosen('wiki', [wiki])}`);
  }
  await addMemberships(
    tx,
    histories.flatMap(({ holder, intervals }) => intervals.map((interval) => membershipRow(holder, interval))),
  );
}

export const MEMBERSHIPS = select(table(MembershipRow, 'm'));

/** Every interval of each holder, open or closed. Raw SQL: one statement serves any number of holders. */
export async function findIntervals(db: Db, holders: readonly HolderKey[]): Promise<Interval[][]> {
  if (holders.length === 0) return [];
  const distinct = [...new Map(holders.map((holder) => [holderKey(holder), [holder.wiki, holder.id]])).values()];
  const rows = await db.all(
    MEMBERSHIPS.with(
      sql`FROM ${keyTable(db, { wiki: 'text', id: 'number' }, distinct)} ${orderedJoin(db)}
      membership m ${useIndex(db, 'membership_by_holder')} WHERE m.holderId = k.id AND m.wiki = k.wiki ORDER BY m.id`,
    ),
  );
  return rowsByKey(holders.map(holderKey), rows, ({ wiki, holderId }) => holderKey({ wiki, id: holderId })).map((own) =>
    own.map(({ groupName, startedAt, expiresAt, endedAt, selfGrant, knownSince, expiryUnknown }) => ({
      ...(expiryUnknown === 1 && { expiryUnknown: true as const }),
      group: groupName,
      knownSince,
      startedAt,
      expiresAt,
      endedAt,
      selfGrant,
    })),
  );
}

export type Lapsed = MembershipRow & { expiresAt: Instant; userId: number | null };

/** Open intervals whose expiry has passed, the earliest first. */
export async function findLapsed(db: Db, now: Instant, most: number): Promise<Lapsed[]> {
  const rows = await db.orm((manager) =>
    manager
      .createQueryBuilder(MembershipRow, 'm')
      .useIndex('membership_by_expiry')
      .leftJoinAndSelect('m.account', 'a', 'a.wiki = m.wiki')
      .where({ isOpen: 1, expiresAt: LessThanOrEqual(now) })
      .orderBy('m.expiresAt')
      .limit(most)
      .getMany(),
  );
  return rows.map((row) => ({ ...row, expiresAt: row.expiresAt ?? now, userId: row.account?.userId ?? null }));
}

export async function closeLapsed(tx: Transaction, lapsed: readonly Lapsed[]): Promise<void> {
  const ids = lapsed.map(({ id }) => id);
  for (const chunk of chunks(ids, MAX_LIST_VALUES))
    await tx.manager.update(MembershipRow, chunk, { isOpen: 0, endedAt: () => 'expiresAt' });
}

export interface GroupKey {
  wiki: string;
  group: string;
}

/** Which of the groups have a member now, hidden or not. Raw SQL: one statement serves every wiki. */
export function populatedGroups(db: Db, groups: readonly GroupKey[], now: Instant): Promise<GroupKey[]> {
  const keys = keyTable(
    db,
    { wiki: 'text', groupName: 'text' },
    groups.map(({ wiki, group }) => [wiki, group]),
  );
  return db.all(
    select({ wiki: expression<string>('k.wiki'), group: expression<string>('k.groupName') }).with(
      sql`FROM ${keys}
      WHERE (SELECT 1 FROM membership m ${useIndex(db, 'membership_by_group')}
        WHERE m.wiki = k.wiki AND m.groupName = k.groupName AND m.isOpen = 1 AND ${unexpired('m', now)} LIMIT 1) = 1`,
    ),
  );
}

/** Whether any membership of the group may have been held at the instant without that being known. */
export async function haveUnknownStarts(db: Db, keys: readonly (GroupKey & { at: Instant })[]): Promise<boolean[]> {
  const rows = keys.map(({ wiki, group, at }, position) => [position, wiki, group, at]);
  const wanted = keyTable(db, { position: 'number', wiki: 'text', groupName: 'text', at: 'number' }, rows);
  const found = await forLongRead(db).all(
    select({ position: POSITION })
      .with(sql`FROM ${wanted} WHERE (SELECT 1 FROM membership m ${useIndex(db, 'membership_by_group')}
      WHERE m.wiki = k.wiki AND m.groupName = k.groupName AND m.hidden = 0 AND m.knownSince > k.at LIMIT 1) = 1`),
  );
  return keys.map((_, index) => found.some(({ position }) => position === index));
}

/** The names of everyone who has ever held the group. */
export async function everHolders(db: Db, { wiki, group: groupName }: GroupKey): Promise<string[]> {
  const rows = await db.orm((manager) =>
    manager.find(MembershipRow, { select: { name: true }, where: { wiki, groupName } }),
  );
  return [...new Set(rows.map(({ name }) => name))];
}
