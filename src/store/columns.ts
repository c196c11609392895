import { getMetadataArgsStorage } from 'typeorm';
import { join, Query, raw, sql, type Sql, type Value } from './sql';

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
  constructor(private readonly list: Sql) {}

  /** `rest` begins with FROM. */
  with(rest: Sql): Query<Row> {
    const { text, values } = sql`SELECT ${this.list} ${rest}`;
    return new Query(text, values);
  }
}

export type RowOf<List> = List extends SelectList<infer Row> ? Row : never;

export function select<Given extends Fields>(fields: Given): SelectList<{ [Key in keyof Given]: Given[Key]['type'] }> {
  const parts = Object.entries(fields).map(([name, column]) => sql`${column.sql} AS \`${raw(name)}\``);
  return new SelectList(join(parts, ', '));
}
