import { SECOND, type Condition } from '../../policy/model';
import { WikiError } from '../errors';
import type { Directory, PeopleQuery } from '../source';
import { IS_PUBLIC } from './central';
import type { Database } from './database';
import { ReplicaError, type Parameter } from './host';
import { stampOf } from './values';
import type { WikiTables } from './wiki-tables';

/** A piece of a WHERE, and the values of its placeholders. */
type Test = [text: string, ...values: Parameter[]];

function joined(tests: readonly Test[], word: 'AND' | 'OR'): Test {
  if (tests.length === 0) return [word === 'AND' ? 'TRUE' : 'FALSE'];
  return [`(${tests.map(([text]) => text).join(` ${word} `)})`, ...tests.flatMap(([, ...values]) => values)];
}

function negated([text, ...values]: Test): Test {
  return [`NOT (${text})`, ...values];
}

function directoryOver(
  db: Database,
  table: string,
  name: string,
  testsOf: (query: PeopleQuery) => Test[],
  knows: Directory['knows'],
): Directory {
  const where = (query: PeopleQuery, after: string): Test => {
    const prefix: Test[] = query.prefix
      ? [[`${name} >= ? AND ${name} <= ?`, query.prefix, `${query.prefix}\u{10ffff}`]]
      : [];
    return joined([[`${name} > ?`, after], ...prefix, ...testsOf(query)], 'AND');
  };
  const select = <Row>(list: string, [text, ...values]: Test, rest = ''): Promise<Row[]> =>
    db.select<Row>(`SELECT ${list} FROM ${table} WHERE ${text} ${rest}`, ...values).catch((error: unknown) => {
      throw error instanceof ReplicaError
        ? new WikiError('unavailable', `its replica could not list them: ${error.message}`)
        : (error as Error);
    });
  return {
    knows,
    names: async (query, after, count) =>
      (
        await select<{ name: string }>(
          `${name} AS name`,
          where(query, after ?? ''),
          `ORDER BY ${name} LIMIT ${Math.trunc(count)}`,
        )
      ).map((row) => row.name),
    count: async (query) => (await select<{ count: number }>('COUNT(*) AS count', where(query, '')))[0]?.count ?? 0,
  };
}

/** `predictable` says whether the policy's rules for automatic groups can be trusted. */
export function accountDirectory(tables: WikiTables, predictable: boolean): Directory {
  const { db, wiki } = tables;
  const holds = (test: string, ...values: Parameter[]): Test => [
    `EXISTS (SELECT 1 FROM ${db.table('user_groups')} g WHERE g.ug_user = u.user_id AND ${test} AND ${tables.unexpired})`,
    ...values,
  ];
  const ago = (seconds: number): string => stampOf(Math.max(0, Date.now() - seconds * SECOND));
  const isTemporary: Test = [db.has('user.user_is_temp') ? 'u.user_is_temp = 1' : 'FALSE'];

  function meeting(condition: Condition): Test {
    if ('all' in condition) return joined(condition.all.map(meeting), 'AND');
    if ('any' in condition) return joined(condition.any.map(meeting), 'OR');
    if ('none' in condition) return negated(joined(condition.none.map(meeting), 'OR'));
    if ('editCount' in condition) return ['COALESCE(u.user_editcount, 0) >= ?', condition.editCount];
    if ('ageSeconds' in condition) return ["COALESCE(u.user_registration, '') <= ?", ago(condition.ageSeconds)];
    if ('inGroups' in condition)
      return joined(
        condition.inGroups.map((group) => holds('g.ug_group = ?', group)),
        'AND',
      );
    if ('emailConfirmed' in condition)
      return [`u.user_email_authenticated IS ${condition.emailConfirmed ? 'NOT ' : ''}NULL`];
    if ('viaTor' in condition) return [condition.viaTor ? 'FALSE' : 'TRUE'];
    if ('attested' in condition) return ['FALSE'];
    if (condition.firstEditAgeSeconds <= 0) return ['TRUE'];
    return [
      `EXISTS (SELECT 1 FROM ${db.table('actor', 'actor_user')} a JOIN ${db.table('revision', 'revision_userindex')} r ON r.rev_actor = a.actor_id
        WHERE a.actor_user = u.user_id AND r.rev_timestamp <= ?)`,
      ago(condition.firstEditAgeSeconds),
    ];
  }

  const ruleOf = (group: string): Condition | null => wiki.policy.groups.get(group)?.autopromote ?? null;
  const member = (group: string): Test =>
    joined(
      [negated(isTemporary), joined([meeting(ruleOf(group) ?? { any: [] }), holds('g.ug_group = ?', group)], 'OR')],
      'AND',
    );
  const testsOf = ({ group, expiring, temporary }: PeopleQuery): Test[] => [
    [tables.isShown('u.user_id')],
    ...(group === undefined ? [] : [member(group)]),
    ...(expiring ? [holds('g.ug_expiry IS NOT NULL')] : []),
    ...(temporary === undefined ? [] : [temporary ? isTemporary : negated(isTemporary)]),
  ];
  return directoryOver(
    db,
    `${db.table('user')} u`,
    'u.user_name',
    testsOf,
    (group) => predictable && ruleOf(group) !== null,
  );
}

export function userDirectory(db: Database): Directory {
  const testsOf = ({ locked }: PeopleQuery): Test[] => [
    [IS_PUBLIC],
    ...(locked === undefined ? [] : [['u.gu_locked = ?', Number(locked)] as Test]),
  ];
  return directoryOver(db, `${db.table('globaluser')} u`, 'u.gu_name', testsOf, () => false);
}
