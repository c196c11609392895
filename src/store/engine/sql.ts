import type { EntityManager } from 'typeorm';

export type Value = string | number | null;
export type Dialect = 'sqlite' | 'mysql';

/** SQL text with its parameters. Only `raw` puts text into a statement; everything else is bound. */
export class Sql {
  constructor(
    readonly text: string,
    readonly values: Value[],
  ) {}
}

/** A SELECT, with the type of its rows. */
export class Query<Row> extends Sql {
  declare readonly row: Row;
}

/** A connection, or a pool of them. */
export interface RawDb {
  readonly dialect: Dialect;
  all<Row>(query: Query<Row>): Promise<Row[]>;
}

export interface SlowLane extends RawDb {
  /** The head of its queue. */
  readonly ahead: RawDb;
}

export interface Db extends RawDb {
  /** Runs statements one at a time, apart from all others and under a time limit. A transaction has none. */
  readonly slowLane?: SlowLane;
  /** Runs ordinary TypeORM calls on this connection. */
  orm<T>(work: (manager: EntityManager) => Promise<T>): Promise<T>;
}

/** For a statement that may walk a whole wiki: other requests are answered meanwhile. */
export function forLongRead(db: Db): RawDb {
  return db.slowLane ?? db;
}

/** For a statement that is long only on odd data, and that someone is waiting for: it goes ahead of the long ones. */
export function forUsuallyShortRead(db: Db): RawDb {
  return db.slowLane?.ahead ?? db;
}

/** How many rows a page may pass over before it ends short, with a cursor to go on from. */
export const SCAN_WINDOW = 10_000;

export function sql(strings: readonly string[], ...parts: (Value | Sql)[]): Sql {
  let text = strings[0] ?? '';
  const values: Value[] = [];
  parts.forEach((part, index) => {
    if (part instanceof Sql) for (const value of part.values) values.push(value);
    else values.push(part);
    text += (part instanceof Sql ? part.text : '?') + (strings[index + 1] ?? '');
  });
  return new Sql(text, values);
}

export function raw(text: string): Sql {
  return new Sql(text, []);
}

export function join(parts: readonly (Value | Sql)[], separator: string): Sql {
  return sql(['', ...parts.slice(1).map(() => separator)], ...parts);
}

type Clause = Sql | false | null | undefined;

export function and(...clauses: Clause[]): Sql {
  const present = clauses.filter((clause) => clause instanceof Sql);
  return present.length === 0 ? raw('1 = 1') : sql`(${join(present, ' AND ')})`;
}

export function or(...clauses: Clause[]): Sql {
  const present = clauses.filter((clause) => clause instanceof Sql);
  return present.length === 0 ? raw('1 = 0') : sql`(${join(present, ' OR ')})`;
}

/** Keeps a list of parameters well within what either database binds. */
export const MAX_LIST_VALUES = 500;

export function isIn(column: string, values: readonly Value[]): Sql {
  return values.length === 0 ? raw('1 = 0') : sql`${raw(column)} IN (${join(values, ', ')})`;
}

/** MySQL's protocol cannot bind a JavaScript number as a limit. */
export function limit(count: number): Sql {
  return raw(`LIMIT ${Math.trunc(count)}`);
}

/** `(a, b) < (x, y)` or the like, in the form from which each planner makes the narrowest range of an index. */
export function pairIs(
  db: Pick<Db, 'dialect'>,
  columns: readonly [string, string],
  comparison: '<' | '<=' | '>' | '>=',
  [x, y]: readonly [Value, Value],
): Sql {
  const [a, b, strictly] = [raw(columns[0]), raw(columns[1]), raw(comparison.charAt(0))];
  const second = sql`${b} ${raw(comparison)} ${y}`;
  return db.dialect === 'sqlite'
    ? sql`(${a} ${strictly}= ${x} AND (${a} ${strictly} ${x} OR ${second}))`
    : sql`(${a} ${strictly} ${x} OR (${a} = ${x} AND ${second}))`;
}

export function unexpired(alias: string, now: number): Sql {
  return sql`(${raw(alias)}.expiresAt IS NULL OR ${raw(alias)}.expiresAt > ${now})`;
}

/** A list in a text column, in a form that INSTR can search. A bar within a name is stored as a control character. */
export function delimited(names: readonly string[]): string {
  return `|${names.map((name) => name.replaceAll('|', '\x1f')).join('|')}|`;
}

export function undelimited(text: string | null): string[] {
  return (text ?? '')
    .split('|')
    .filter((name) => name !== '')
    .map((name) => name.replaceAll('\x1f', '|'));
}

/** Neither planner is reliable on freshly loaded tables, so statements that must not scan name their index. */
export function useIndex(db: Pick<Db, 'dialect'>, index: string): Sql {
  return raw(db.dialect === 'sqlite' ? `INDEXED BY ${index}` : `FORCE INDEX (${index})`);
}

/** A join that takes its tables in the order written. */
export function orderedJoin(db: Db): Sql {
  return raw(db.dialect === 'sqlite' ? 'CROSS JOIN' : 'STRAIGHT_JOIN');
}

/** A table `k` of any number of keys, bound as one parameter, so that one prepared statement serves every batch. */
export function keyTable(
  db: Db,
  columns: Record<string, 'text' | 'document' | 'number'>,
  rows: readonly Value[][],
): Sql {
  const entries = Object.entries(columns);
  if (db.dialect === 'sqlite') {
    const select = entries.map(([name], index) => `value ->> ${index} AS ${name}`).join(', ');
    return sql`(SELECT ${raw(select)} FROM json_each(${JSON.stringify(rows)})) k`;
  }
  const unicode = 'CHARACTER SET utf8mb4 COLLATE utf8mb4_bin';
  const types = { text: `VARCHAR(255) ${unicode}`, document: `MEDIUMTEXT ${unicode}`, number: 'BIGINT' };
  const definitions = entries.map(([name, type], index) => `${name} ${types[type]} PATH '$[${index}]'`).join(', ');
  return sql`JSON_TABLE(${JSON.stringify(rows)}, '$[*]' COLUMNS (${raw(definitions)})) k`;
}

const MAX_SQLITE_PARAMETERS = 30_000;
const MAX_MYSQL_TERMS = 10_000;
const MAX_SQLITE_TERMS = 400;

/** A table `k` of ids, in its column `id`. */
export function idTable(db: Db, ids: readonly number[]): Sql {
  return keyTable(
    db,
    { id: 'number' },
    ids.map((id) => [id]),
  );
}

/** An UPDATE of `name t` from a key table. `on` joins them by the primary key, and may narrow the rows. */
export function updateFrom(db: Db, name: string, keys: Sql, columns: readonly string[], on: string): Sql {
  const set = (prefix: string): Sql => raw(columns.map((column) => `${prefix}${column} = k.${column}`).join(', '));
  return db.dialect === 'sqlite'
    ? sql`UPDATE ${raw(name)} AS t SET ${set('')} FROM ${keys} WHERE ${raw(on)}`
    : sql`UPDATE ${keys} STRAIGHT_JOIN ${raw(name)} t FORCE INDEX (PRIMARY) ON ${raw(on)} SET ${set('t.')}`;
}

export function chunks<T>(items: readonly T[], size: number): T[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, index) =>
    items.slice(index * size, (index + 1) * size),
  );
}

/**
 * Runs many selects with the same columns as one statement, and returns the rows of each, in no certain order.
 * Each may have its own ORDER BY and LIMIT.
 */
export async function selectEach<Row>(db: RawDb, selects: readonly Query<Row>[]): Promise<Row[][]> {
  const results = selects.map((): Row[] => []);
  const widest = selects.reduce((most, select) => Math.max(most, select.values.length), 1);
  const wrap = (select: Sql): Sql => (db.dialect === 'sqlite' ? sql`SELECT * FROM (${select})` : sql`(${select})`);
  const terms = selects.map(({ text, values }, index) =>
    wrap(new Sql(text.replace('SELECT', `SELECT ${index} AS term,`), values)),
  );
  const size = db.dialect === 'sqlite' ? Math.ceil(MAX_SQLITE_PARAMETERS / widest) : MAX_MYSQL_TERMS;
  for (const batch of chunks(terms, size)) {
    const nested = db.dialect === 'sqlite' && batch.length > MAX_SQLITE_TERMS;
    const parts = nested ? chunks(batch, MAX_SQLITE_TERMS).map((part) => wrap(join(part, ' UNION ALL '))) : batch;
    const { text, values } = join(parts, ' UNION ALL ');
    for (const row of await db.all(new Query<Row & { term: number }>(text, values))) results[row.term]?.push(row);
  }
  return results;
}

/** The rows that belong to each key, in the order of the keys. */
export function rowsByKey<Row>(
  keys: readonly (string | number)[],
  rows: readonly Row[],
  keyOf: (row: Row) => string | number,
): Row[][] {
  const grouped = new Map(keys.map((key): [string | number, Row[]] => [key, []]));
  for (const row of rows) grouped.get(keyOf(row))?.push(row);
  return keys.map((key) => grouped.get(key) ?? []);
}
