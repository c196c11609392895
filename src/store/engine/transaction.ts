import { setImmediate } from 'node:timers/promises';
import type { EntityManager } from 'typeorm';
import type { Instant } from '../../policy/model';
import { select, table, type EntityClass } from './columns';
import type { DbConnection } from './connection';
import { AccountRow, FarmRow, UserRow } from '../entities';
import { CountChanges, type Counted } from '../people/counts';
import {
  chunks,
  keyTable,
  MAX_LIST_VALUES,
  raw,
  updateFrom,
  type Db,
  type Query,
  type RawDb,
  type Sql,
  type Value,
} from './sql';

/** The farm's revision. Every write moves `revision`. */
export interface FarmRevision {
  revision: number;
  configRevision: number;
  writtenAt: Instant;
}

const { revision, configRevision, writtenAt } = table(FarmRow, 'f');
// Raw SQL: every request runs it.
const REVISION = select({ revision, configRevision, writtenAt }).with(raw('FROM farm f WHERE f.id = 1'));
/** Above this, the query builder takes several times as long as the database, so rows go straight to the driver. */
const MAX_BUILT_ROWS = 10;

const MAX_UNINTERRUPTED_MS = 2;

const PEOPLE: EntityClass<object>[] = [AccountRow, UserRow];

export async function readRevision(db: RawDb): Promise<FarmRevision> {
  const [head] = await db.all(REVISION);
  if (!head) throw new Error('The farm table has lost its row.');
  return head;
}

/** A write in progress. It holds the farm's lock, so nothing that it reads can change under it. */
export class Transaction implements Db {
  readonly dialect: Db['dialect'];
  /** Never before an earlier write's, even where gateways' clocks differ. */
  readonly now: Instant;
  discarded = false;
  readonly counts = new CountChanges();
  private readonly lastIds = new Map<string, number>();
  private lastYieldAt = performance.now();

  constructor(
    readonly manager: EntityManager,
    private readonly connection: DbConnection,
    /** As it stood before this write. */
    readonly head: FarmRevision,
  ) {
    this.dialect = connection.dialect;
    this.now = Math.max(Date.now(), head.writtenAt);
  }

  all<Row>(query: Query<Row>): Promise<Row[]> {
    return this.connection.all(query);
  }

  orm<T>(work: (manager: EntityManager) => Promise<T>): Promise<T> {
    return work(this.manager);
  }

  run(statement: Sql): Promise<number> {
    return this.connection.run(statement);
  }

  /** For between the items of a long change. SQLite's driver blocks, so the process would answer nobody until the commit. */
  async letReadsRun(): Promise<void> {
    if (performance.now() - this.lastYieldAt < MAX_UNINTERRUPTED_MS) return;
    await setImmediate();
    this.lastYieldAt = performance.now();
  }

  /** Rolls back at the end, instead of committing. */
  discard(): void {
    this.discarded = true;
  }

  /** A source of new ids for a table. They are handed out under the write lock, so the log's have no gaps. */
  async ids(entity: EntityClass<{ id: number }>): Promise<() => number> {
    const { tableName } = this.manager.dataSource.getMetadata(entity);
    if (!this.lastIds.has(tableName)) {
      const last = await this.manager.maximum(entity, 'id');
      if (!this.lastIds.has(tableName)) this.lastIds.set(tableName, last ?? 0);
    }
    return () => {
      const id = (this.lastIds.get(tableName) ?? 0) + 1;
      this.lastIds.set(tableName, id);
      return id;
    };
  }

  async insert<Row extends object>(entity: EntityClass<Row>, rows: readonly Row[]): Promise<void> {
    if (rows.length === 0) return;
    if (PEOPLE.includes(entity)) for (const row of rows) this.counts.add(row as Counted, 1);
    if (rows.length <= MAX_BUILT_ROWS) {
      const builder = this.manager.createQueryBuilder().insert().into<object>(entity);
      await builder
        .values([...rows])
        .updateEntity(false)
        .execute();
      return;
    }
    const { tableName, columns } = this.manager.dataSource.getMetadata(entity);
    const names = columns.map((column) => column.propertyName);
    const values = rows.map((row) => names.map((name) => (row as Record<string, Value>)[name] ?? null));
    await this.connection.insert(tableName, names, values);
  }

  /** Sets the same columns of many rows, each to its own values. */
  async updateEach<Row extends { id: number }>(
    entity: EntityClass<Row>,
    rows: readonly (Partial<Row> & { id: number })[],
  ): Promise<void> {
    const metadata = this.manager.dataSource.getMetadata(entity);
    const names = Object.keys(rows[0] ?? {});
    const typeOf = (name: string): 'document' | 'number' =>
      /text|varchar/.test(String(metadata.findColumnWithPropertyName(name)?.type)) ? 'document' : 'number';
    const types = Object.fromEntries(names.map((name) => [name, typeOf(name)]));
    const changed = names.filter((name) => name !== 'id');
    for (const chunk of chunks(rows, MAX_LIST_VALUES)) {
      const values = chunk.map((row) => names.map((name) => (row as Record<string, Value>)[name] ?? null));
      await this.run(updateFrom(this, metadata.tableName, keyTable(this, types, values), changed, 't.id = k.id'));
    }
  }

  /** Gives the rows their ids and inserts them. */
  async add<Row extends { id: number }>(entity: EntityClass<Row>, rows: readonly Omit<Row, 'id'>[]): Promise<Row[]> {
    if (rows.length === 0) return [];
    const nextId = await this.ids(entity);
    const numbered = rows.map((row) => Object.assign({ id: nextId() }, row) as Row);
    await this.insert(entity, numbered);
    return numbered;
  }
}
