import { SECOND, type Condition, type Instant } from '../policy/model';
import { and, or, raw, sql, unexpired, useIndex, type Db, type Sql } from './sql';

/** The account `a` holds an unexpired membership that passes `test`, on its alias `h`. */
export function holds(db: Db, test: Sql, now: Instant): Sql {
  return sql`(SELECT 1 FROM membership h ${useIndex(db, 'membership_by_holder')}
    WHERE h.holderId = a.id AND h.wiki = a.wiki AND h.isOpen = 1 AND ${test} AND ${unexpired('h', now)} LIMIT 1) IS NOT NULL`;
}

export function activeSince(alias: string, since: Instant): Sql {
  return sql`(COALESCE(${raw(alias)}.lastEditAt, -1) >= ${since} OR COALESCE(${raw(alias)}.lastActionAt, -1) >= ${since})`;
}

/** The account `a` is neither blocked sitewide nor, where `locksCount` holds, locked. */
export function canAct(db: Db, locksCount: Sql, now: Instant): Sql {
  return sql`NOT (${locksCount} AND COALESCE((SELECT g.locked FROM global_user g WHERE g.id = a.userId), 0) = 1)
    AND (SELECT 1 FROM block b ${useIndex(db, 'block_by_account')} WHERE b.accountId = a.id AND b.endedAt IS NULL
      AND ${unexpired('b', now)} AND JSON_EXTRACT(b.options, '$.partial.pages') IS NULL LIMIT 1) IS NULL`;
}

/** `meets`, as a test on the account `a`. A property test holds the two together. */
export function conditionSql(db: Db, condition: Condition, now: Instant): Sql {
  const each = (parts: Condition[]): Sql[] => parts.map((part) => conditionSql(db, part, now));
  if ('all' in condition) return and(...each(condition.all));
  if ('any' in condition) return or(...each(condition.any));
  if ('none' in condition) return sql`NOT (${or(...each(condition.none))})`;
  if ('editCount' in condition) return sql`a.editCount >= ${condition.editCount}`;
  if ('ageSeconds' in condition) return sql`COALESCE(a.registeredAt, 0) <= ${now - condition.ageSeconds * SECOND}`;
  if ('firstEditAgeSeconds' in condition)
    return sql`COALESCE(a.firstEditAt, ${now}) <= ${now - condition.firstEditAgeSeconds * SECOND}`;
  if ('inGroups' in condition)
    return and(...condition.inGroups.map((group) => holds(db, sql`h.groupName = ${group}`, now)));
  if ('emailConfirmed' in condition) return sql`a.emailConfirmed = ${Number(condition.emailConfirmed)}`;
  if ('viaTor' in condition) return condition.viaTor ? or() : and();
  const name = JSON.stringify(condition.attested);
  return or(
    sql`INSTR(COALESCE(a.attestations, ''), ${name}) > 0`,
    sql`INSTR(COALESCE((SELECT g.attestations FROM global_user g WHERE g.id = a.userId), ''), ${name}) > 0`,
  );
}
