import type Database from 'better-sqlite3';
import { LRUCache } from 'lru-cache';
import { DataSource, type DataSourceOptions } from 'typeorm';
import {
  asDb,
  MAX_CACHED_TEXT,
  type DbConnection,
  type Readers,
  type ReadSettings,
  type StatementCounter,
} from './connection';
import { storeError } from '../errors';
import { slowLane } from './slow-lane';
import type { Db, Query, Sql, Value } from './sql';
import { SqliteProcess } from './sqlite-process';

/** In KiB: what SQLite keeps of the file in memory. */
const READ_CACHE = 64 * 1024;
export const WRITE_CACHE = 32 * 1024;

interface Prepared {
  statement: Database.Statement;
  columns: string[];
  blank: Record<string, Value>;
}

/** Rows are fetched as arrays: the driver takes longer to name their columns than SQLite takes to find them. */
function prepare(database: Database.Database, text: string): Prepared {
  const statement = database.prepare(text);
  const columns = statement.reader
    ? statement
        .raw()
        .columns()
        .map(({ name }) => name)
    : [];
  return { statement, columns, blank: Object.fromEntries(columns.map((column) => [column, null])) };
}

export class SqliteConnection implements DbConnection {
  readonly dialect = 'sqlite';
  private readonly prepared = new LRUCache<string, Prepared>({ max: 200 });

  constructor(
    readonly database: Database.Database,
    private readonly counter: StatementCounter,
  ) {}

  private attempt<T>(text: string, run: (prepared: Prepared) => T): Promise<T> {
    this.counter.logQuery(text);
    try {
      let prepared = this.prepared.get(text);
      if (!prepared) {
        prepared = prepare(this.database, text);
        if (text.length <= MAX_CACHED_TEXT) this.prepared.set(text, prepared);
      }
      return Promise.resolve(run(prepared));
    } catch (error) {
      return Promise.reject(storeError(error));
    }
  }

  all<Row>({ text, values }: Query<Row>): Promise<Row[]> {
    return this.attempt(text, ({ statement, columns, blank }) =>
      (statement.all(values) as Value[][]).map((cells) => {
        const row = { ...blank };
        columns.forEach((column, index) => (row[column] = cells[index] ?? null));
        return row as Row;
      }),
    );
  }

  run({ text, values }: Sql): Promise<number> {
    return this.attempt(text, ({ statement }) => statement.run(values).changes);
  }

  insert(table: string, columns: string[], rows: Value[][]): Promise<void> {
    const text = `INSERT INTO ${table} (${columns.join(', ')}) VALUES (${columns.map(() => '?').join(', ')})`;
    return this.attempt(text, ({ statement }) => rows.forEach((row) => statement.run(row)));
  }
}

/** A data source has one SQLite connection, so readers have their own: the writer's would show uncommitted rows. */
export async function sqliteReaders(options: DataSourceOptions, { counter, limitMs }: ReadSettings): Promise<Readers> {
  async function open(setUp: string): Promise<[Db, DataSource]> {
    const source = await new DataSource(options).initialize();
    const database = (await source.createQueryRunner().connect()) as Database.Database;
    database.exec(setUp);
    return [asDb(new SqliteConnection(database, counter), source.manager), source];
  }
  const [db, source] = await open(`PRAGMA cache_size = -${READ_CACHE}`);
  const apart = new SqliteProcess(String(options.database), counter, limitMs);
  return {
    db: { ...db, slowLane: slowLane(apart, limitMs) },
    async snapshot(read) {
      const [own, ownSource] = await open('BEGIN').catch((error) => Promise.reject(storeError(error)));
      try {
        return await read(own);
      } finally {
        await ownSource.destroy();
      }
    },
    async close() {
      apart.close();
      await source.destroy();
    },
  };
}
