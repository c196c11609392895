import { getMetadataArgsStorage } from 'typeorm';
import { join, Query, raw, sql, type RawDb, type Sql, type Value } from './sql';

export type EntityClass<Row> = new () => Row;

/** A column or an expression in a select list, with the type of its values. */
export class Column<T> {
  declare readonly type: T;

  constructor(readonly sql: Sql) {}
}

/** An entity's columns, without its relations. */
export type ColumnsOf<Row> = { [Key in keyof Row as Row[Key] extends Value ? Key : never]: Row[Key] };
type Fields = Record<string, Column<unknown>>;
type Table<Row, Missing> = { [Key in keyof ColumnsOf<Row>]: Column<ColumnsOf<Row>[Key] | Missing> };

/** An entity's columns under an alias, so that the compiler checks a raw statement's names and row type. */
export function table<Row>(entity: EntityClass<Row>, alias: string): Table<Row, never> {
  const columns = getMetadataArgsStorage()
    .filterColumns(entity)
    .map(({ propertyName }) => [propertyName, new Column(raw(`${alias}.${propertyName}`))]);
  return Object.fromEntries(columns) as Table<Row, never>;
}

/** The same for a table on the right of a LEFT JOIN, where any column can be null. */
export function leftJoined<Row>(entity: EntityClass<Row>, alias: string): Table<Row, null> {
  return table(entity, alias);
}

export function expression<T extends Value>(text: string | Sql): Column<T> {
  return new Column(typeof text === 'string' ? raw(text) : text);
}

export const COUNT = expression<number>('COUNT(*)');
/** In a key table: which key a row answers. */
export const POSITION = expression<number>('k.position');

/** A select list. Build it once where a statement is hot. */
export class SelectList<Row> {
  private readonly list: Sql;
  private readonly packed: Sql;
  private readonly names: string[];
  private readonly blank: Record<string, Value>;

  constructor(fields: Fields) {
    const entries = Object.entries(fields);
    this.names = Object.keys(fields);
    this.blank = Object.fromEntries(this.names.map((name) => [name, null]));
    this.list = join(
      entries.map(([name, column]) => sql`${column.sql} AS \`${raw(name)}\``),
      ', ',
    );
    this.packed = sql`json_group_array(json_array(${join(
      entries.map(([, column]) => column.sql),
      ', ',
    )})) AS cells`;
  }

  /** Many wide rows, in no order. SQLite's driver hands over one JSON text in two thirds of the time that their cells take. */
  async readWide(db: RawDb, rest: Sql): Promise<Row[]> {
    if (db.dialect !== 'sqlite') return db.all(this.with(rest));
    const { text, values } = sql`SELECT ${this.packed} ${rest}`;
    const [all] = await db.all(new Query<{ cells: string }>(text, values));
    const { names, blank } = this;
    return (JSON.parse(all?.cells ?? '[]') as Value[][]).map((cells) => {
      const row = { ...blank };
      cells.forEach((cell, index) => cell !== null && (row[names[index] ?? ''] = cell));
      return row as Row;
    });
  }

  /** `rest` begins with FROM. */
  with(rest: Sql): Query<Row> {
    const { text, values } = sql`SELECT ${this.list} ${rest}`;
    return new Query(text, values);
  }
}

export type RowOf<List> = List extends SelectList<infer Row> ? Row : never;

export function select<Given extends Fields>(fields: Given): SelectList<{ [Key in keyof Given]: Given[Key]['type'] }> {
  return new SelectList(fields);
}
