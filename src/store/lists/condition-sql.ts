import { SECOND, type Condition, type Instant } from '../../policy/model';
import { and, or, raw, sql, unexpired, useIndex, type Db, type Sql } from '../engine/sql';

/** The account `a` holds an unexpired membership that passes `test`, on its alias `h`. */
export function holds(db: Db, test: Sql, now: Instant): Sql {
  return sql`(SELECT 1 FROM membership h ${useIndex(db, 'membership_by_holder')}
    WHERE h.holderId = a.id AND h.wiki = a.wiki AND h.isOpen = 1 AND ${test} AND ${unexpired('h', now)} LIMIT 1) IS NOT NULL`;
}

export function activeSince(alias: string, since: Instant): Sql {
  return sql`(COALESCE(${raw(alias)}.lastEditAt, -1) >= ${since} OR COALESCE(${raw(alias)}.lastActionAt, -1) >= ${since})`;
}

/** The account `a` has a block in force; with `sitewideOnly`, one that is not partial. */
export function isBlocked(db: Db, sitewideOnly: boolean, now: Instant): Sql {
  const sitewide = and(sitewideOnly && raw("JSON_EXTRACT(b.options, '$.partial.pages') IS NULL"));
  return sql`(SELECT 1 FROM block b ${useIndex(db, 'block_by_account')}
    WHERE b.accountId = a.id AND b.endedAt IS NULL AND ${unexpired('b', now)} AND ${sitewide} LIMIT 1) IS NOT NULL`;
}

/** The user has a global block in force that the wiki has not turned off. */
export function isGloballyBlocked(db: Db, userId: string, wiki: string, now: Instant): Sql {
  const listed = db.dialect === 'sqlite' ? `'|' || ${wiki} || '|'` : `CONCAT('|', ${wiki}, '|')`;
  return sql`(SELECT 1 FROM block b ${useIndex(db, 'block_by_user')} WHERE b.userId = ${raw(userId)} AND b.endedAt IS NULL
    AND ${unexpired('b', now)} AND INSTR(COALESCE(b.exemptWikis, ''), ${raw(listed)}) = 0 LIMIT 1) IS NOT NULL`;
}

/** The account `a` is not blocked sitewide, nor locked or globally blocked on a wiki where that counts. */
export function canAct(db: Db, locksApply: Sql, globalBlocksApply: Sql, now: Instant): Sql {
  return sql`NOT ${or(
    raw('a.ownerHidden = 1'),
    and(locksApply, raw('COALESCE((SELECT g.locked FROM global_user g WHERE g.id = a.userId), 0) = 1')),
    isBlocked(db, true, now),
    and(globalBlocksApply, isGloballyBlocked(db, 'a.userId', 'a.wiki', now)),
  )}`;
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
