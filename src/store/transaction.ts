import type { EntityManager } from 'typeorm';
import type { Instant } from '../policy/model';
import type { DbConnection } from './connection';
import { raw, sql, type Db, type Sql, type Value } from './sql';

export type EntityClass<Row> = new () => Row;

/** Where the farm stands. Every write moves `revision`. */
export interface FarmRevision {
  revision: number;
  configRevision: number;
  writtenAt: Instant;
}

const HEAD = raw('SELECT revision, configRevision, writtenAt FROM farm WHERE id = 1');

export async function readRevision(db: Db): Promise<FarmRevision> {
  const [head] = await db.all<FarmRevision>(HEAD);
  if (!head) throw new Error('The farm table has lost its row.');
  return head;
}

/** A write in progress. It holds the farm's lock, so nothing that it reads can change under it. */
export class Transaction implements Db {
  readonly dialect: Db['dialect'];
  /** Never before an earlier write's, even where gateways' clocks differ. */
  readonly now: Instant;
  discarded = false;
  private readonly lastIds = new Map<string, number>();

  constructor(
    readonly manager: EntityManager,
    private readonly connection: DbConnection,
    /** As it stood before this write. */
    readonly head: FarmRevision,
  ) {
    this.dialect = connection.dialect;
    this.now = Math.max(Date.now(), head.writtenAt);
  }

  all<Row>(statement: Sql): Promise<Row[]> {
    return this.connection.all(statement);
  }

  run(statement: Sql): Promise<number> {
    return this.connection.run(statement);
  }

  /** Rolls back at the end, instead of committing. */
  discard(): void {
    this.discarded = true;
  }

  /** A source of new ids for a table. */
  async ids(entity: EntityClass<{ id: number }>): Promise<() => number> {
    const { tableName } = this.manager.dataSource.getMetadata(entity);
    if (!this.lastIds.has(tableName)) {
      const [row] = await this.all<{ id: number | null }>(sql`SELECT MAX(id) AS id FROM ${raw(tableName)}`);
      if (!this.lastIds.has(tableName)) this.lastIds.set(tableName, row?.id ?? 0);
    }
    return () => {
      const id = (this.lastIds.get(tableName) ?? 0) + 1;
      this.lastIds.set(tableName, id);
      return id;
    };
  }

  /** Inserts any number of rows, without the cost of TypeORM's query builder. */
  async insert<Row extends object>(entity: EntityClass<Row>, rows: readonly Row[]): Promise<void> {
    if (rows.length === 0) return;
    const { tableName, columns } = this.manager.dataSource.getMetadata(entity);
    const names = columns.map((column) => column.propertyName);
    const values = rows.map((row) => names.map((name) => (row as Record<string, Value>)[name] ?? null));
    await this.connection.insert(tableName, names, values);
  }

  /** Gives the rows their ids and inserts them. */
  async add<Row extends { id: number }>(entity: EntityClass<Row>, rows: readonly Omit<Row, 'id'>[]): Promise<Row[]> {
    if (rows.length === 0) return [];
    const nextId = await this.ids(entity);
    const numbered = rows.map((row) => ({ ...row, id: nextId() }) as Row);
    await this.insert(entity, numbered);
    return numbered;
  }
}
