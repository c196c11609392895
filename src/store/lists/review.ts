import type { Authority, Condition, Instant } from '../../policy/model';
import { COUNT, select, table } from '../engine/columns';
import { activeSince, conditionSql, isBlocked, isGloballyBlocked } from './condition-sql';
import { isActivityDue } from '../connected/due';
import { MembershipRow } from '../entities';
import { MEMBERSHIPS } from '../people/memberships';
import { visible, type Scope } from './scope';
import type { Sizes } from './sizes';
import {
  and,
  forLongRead,
  isIn,
  limit,
  or,
  pairIs,
  raw,
  sql,
  unexpired,
  useIndex,
  type Db,
  type Sql,
} from '../engine/sql';

// Raw SQL throughout: these read the whole farm, so they run in the slow lane, where TypeORM is not.

export interface Requirement {
  wikis: string[];
  group: string;
  condition: Condition;
}

export type Concern =
  | { kind: 'inactive'; since: Instant }
  | { kind: 'expiring'; before: Instant }
  | { kind: 'unqualified'; requirements: Requirement[] }
  | { kind: 'blockedOrLocked'; centralLoginWikis: string[]; globalBlockWikis: string[] }
  | { kind: 'selfGranted'; authority?: Authority };

export interface MembershipFilter {
  concern: Concern;
  groups?: string[];
  wikis?: string[];
}

/** The sort key of a membership: its expiry in a list of expiring ones, then its wiki, name and group. */
export type MembershipPosition = [expiresAt: number, wiki: string, name: string, group: string];

function concernSql(db: Db, concern: Concern, now: Instant): Sql {
  switch (concern.kind) {
    case 'expiring':
      return sql`m.expiresAt <= ${concern.before}`;
    case 'selfGranted':
      return concern.authority ? sql`m.selfGrant = ${concern.authority}` : raw('m.selfGrant IS NOT NULL');
    case 'inactive':
      return or(
        sql`m.wiki <> '' AND NOT ${activeSince('a', concern.since)} AND NOT ${isActivityDue('a')}`,
        sql`m.wiki = '' AND (SELECT 1 FROM account e ${useIndex(db, 'account_by_name')}
          WHERE e.name = m.name AND e.userId = m.holderId AND ${or(activeSince('e', concern.since), isActivityDue('e'))} LIMIT 1) IS NULL`,
      );
    case 'blockedOrLocked':
      return or(
        sql`u.locked = 1 AND ${isIn('m.wiki', ['', ...concern.centralLoginWikis])}`,
        raw('a.ownerHidden = 1'),
        isBlocked(db, false, now),
        and(isIn('m.wiki', ['', ...concern.globalBlockWikis]), isGloballyBlocked(db, 'u.id', 'm.wiki', now)),
      );
    case 'unqualified':
      return or(
        ...concern.requirements.map(({ wikis, group, condition }) =>
          and(sql`m.groupName = ${group}`, isIn('m.wiki', wikis), sql`NOT (${conditionSql(db, condition, now)})`),
        ),
      );
  }
}

function reviewedMemberships(db: Db, scope: Scope, { concern, groups, wikis }: MembershipFilter, now: Instant): Sql {
  const where = and(
    visible(scope, 'm.wiki', 'm.hidden'),
    groups && isIn('m.groupName', groups),
    wikis && isIn('m.wiki', wikis),
    concernSql(db, concern, now),
  );
  return sql`FROM membership m
    LEFT JOIN account a ON a.id = m.holderId AND a.wiki = m.wiki
    LEFT JOIN global_user u ON u.id = CASE WHEN m.wiki = '' THEN m.holderId ELSE a.userId END
    WHERE m.isOpen = 1 AND ${unexpired('m', now)} AND ${where}`;
}

/** The rows that a list or its count walks: those that it is about, and at a tenth of that cost the others, which it passes. */
export function rowsToReview(sizes: Sizes, { concern, wikis, groups }: MembershipFilter): number {
  const which = concern.kind === 'expiring' ? 'temporary' : 'open';
  const named =
    concern.kind === 'unqualified'
      ? concern.requirements.map(({ group }) => group).filter((group) => groups?.includes(group) ?? true)
      : groups;
  return sizes.memberships(which, wikis, named) * sizes.costOfJoin + sizes.memberships(which) / 10;
}

export function membershipPosition({ concern }: MembershipFilter, row: MembershipRow): MembershipPosition {
  return [concern.kind === 'expiring' ? (row.expiresAt ?? 0) : 0, row.wiki, row.name, row.groupName];
}

/** Current memberships across the farm, local and global, that match a review's filter. */
export function listMemberships(
  db: Db,
  scope: Scope,
  filter: MembershipFilter,
  after: MembershipPosition | null,
  count: number,
  now: Instant,
): Promise<MembershipRow[]> {
  const byExpiry = filter.concern.kind === 'expiring';
  const order = raw(`${byExpiry ? 'm.expiresAt, ' : ''}m.wiki, m.name, m.groupName`);
  const rest = after && sql`${after[1]}, ${after[2]}, ${after[3]}`;
  const later = and(
    after && rest && (byExpiry ? sql`(${order}) > (${after[0]}, ${rest})` : sql`(${order}) > (${rest})`),
  );
  return forLongRead(db).all(
    MEMBERSHIPS.with(
      sql`${reviewedMemberships(db, scope, filter, now)} AND ${later} ORDER BY ${order} ${limit(count)}`,
    ),
  );
}

export async function countMemberships(db: Db, scope: Scope, filter: MembershipFilter, now: Instant): Promise<number> {
  const [row] = await forLongRead(db).all(select({ count: COUNT }).with(reviewedMemberships(db, scope, filter, now)));
  return row?.count ?? 0;
}

export interface GroupCount {
  wiki: string;
  groupName: string;
  count: number;
}

/** Members by wiki and assigned group, leaving out the empty ones. */
export function countByGroup(
  db: Db,
  scope: Scope,
  filter: Omit<MembershipFilter, 'concern'>,
  after: [string, string] | null,
  count: number,
  now: Instant,
): Promise<GroupCount[]> {
  const where = and(
    visible(scope, 'm.wiki', 'm.hidden'),
    filter.groups && isIn('m.groupName', filter.groups),
    filter.wikis && isIn('m.wiki', filter.wikis),
    after && pairIs(db, ['m.wiki', 'm.groupName'], '>', after),
  );
  const { wiki, groupName } = table(MembershipRow, 'm');
  return forLongRead(db).all(
    select({ wiki, groupName, count: COUNT }).with(
      sql`FROM membership m ${useIndex(db, 'membership_by_group')}
      WHERE m.isOpen = 1 AND ${unexpired('m', now)} AND ${where}
      GROUP BY m.wiki, m.groupName ORDER BY m.wiki, m.groupName ${limit(count)}`,
    ),
  );
}
