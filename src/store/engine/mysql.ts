import type { Pool, PoolConnection, ResultSetHeader } from 'mysql2';
import { DataSource, type DataSourceOptions } from 'typeorm';
import {
  asDb,
  MAX_CACHED_TEXT,
  type DbConnection,
  type Readers,
  type ReadSettings,
  type StatementCounter,
} from './connection';
import { storeError, StoreError } from '../errors';
import { slowLane } from './slow-lane';
import { raw, type Db, type Query, type Sql, type Value } from './sql';

/** Newer MariaDB refuses to update a row that has changed since the transaction began, as a lease or a turn does. */
const NO_SNAPSHOT_CHECK = '/*M!110402 , innodb_snapshot_isolation = OFF */';

/**
 * The client escapes values with backslashes, whatever mode the server was started in. On a cluster, a statement first
 * waits for its node to apply all that any node has committed.
 */
export function sessionSettings(cluster: boolean): string {
  return `SET SESSION sql_mode = 'STRICT_ALL_TABLES', innodb_lock_wait_timeout = 1, autocommit = 1 ${NO_SNAPSHOT_CHECK}${cluster ? ', wsrep_sync_wait = 7' : ''}`;
}

/** The server stops a statement before the client gives up on it. */
const GRACE_MS = 2000;

/** Each server takes the other's setting for a comment. */
function timeLimit(limitMs: number): string {
  return `/*M! , max_statement_time = ${limitMs / 1000} */ /*!80000 , max_execution_time = ${limitMs} */`;
}

const MAX_INSERT_CHARACTERS = 1_000_000;

export class MysqlConnection implements DbConnection {
  readonly dialect = 'mysql';

  constructor(
    private readonly connection: PoolConnection,
    private readonly counter: StatementCounter,
    private readonly timeout: number,
  ) {}

  private send<T>(text: string, values: Value[] | Value[][][], prepare: boolean): Promise<T> {
    this.counter.logQuery(text);
    return new Promise((resolve, reject) => {
      const done = (error: unknown, result: unknown): void => {
        if (!error) return resolve(result as T);
        const failure = storeError(error);
        if (failure.code === 'DATABASE_UNAVAILABLE') this.connection.destroy();
        reject(failure);
      };
      const statement = { sql: text, timeout: this.timeout };
      if (prepare) this.connection.execute(statement, values, done);
      else this.connection.query(statement, values, done);
    });
  }

  all<Row>({ text, values }: Query<Row>): Promise<Row[]> {
    return this.send(text, values, text.length <= MAX_CACHED_TEXT);
  }

  async run({ text, values }: Sql): Promise<number> {
    return (await this.send<ResultSetHeader>(text, values, false)).affectedRows;
  }

  async insert(table: string, columns: string[], rows: Value[][]): Promise<void> {
    let batch: Value[][] = [];
    let size = 0;
    for (const [index, row] of rows.entries()) {
      batch.push(row);
      for (const value of row) size += typeof value === 'string' ? value.length : 14;
      if (size < MAX_INSERT_CHARACTERS && index < rows.length - 1) continue;
      await this.send(`INSERT INTO ${table} (${columns.join(', ')}) VALUES ?`, [batch], false);
      [batch, size] = [[], 0];
    }
  }
}

function noConnection(error: unknown): StoreError {
  return (error as { code?: string }).code
    ? storeError(error)
    : new StoreError('DATABASE_UNAVAILABLE', 'No database connection is free.');
}

export async function mysqlReaders(
  options: DataSourceOptions,
  { counter, limitMs, cluster }: ReadSettings,
): Promise<Readers> {
  const source = await new DataSource(options).initialize();
  const { pool } = source.driver as unknown as { pool: Pool };
  const configured = new WeakSet<PoolConnection>();

  function wrap(connection: PoolConnection): MysqlConnection {
    // Queued ahead of the connection's first statement, which fails too if this does.
    if (!configured.has(connection))
      connection.query(`${sessionSettings(cluster)} ${timeLimit(limitMs)}`, (error) => error && connection.destroy());
    configured.add(connection);
    return new MysqlConnection(connection, counter, limitMs + GRACE_MS);
  }

  /** A prepared statement needs only a connection of the pool, and a query runner would cost more than it does. */
  async function all<Row>(query: Query<Row>): Promise<Row[]> {
    const connection = await new Promise<PoolConnection>((resolve, reject) =>
      pool.getConnection((error, taken) => (error ? reject(noConnection(error)) : resolve(taken))),
    );
    try {
      return await wrap(connection).all(query);
    } finally {
      connection.release();
    }
  }

  async function borrow<T>(use: (db: Db, connection: MysqlConnection) => Promise<T>): Promise<T> {
    const runner = source.createQueryRunner();
    try {
      const connection = wrap(
        (await runner.connect().catch((error) => Promise.reject(noConnection(error)))) as PoolConnection,
      );
      return await use(asDb(connection, runner.manager), connection);
    } finally {
      await runner.release();
    }
  }

  return {
    db: {
      dialect: 'mysql',
      all,
      slowLane: slowLane({ dialect: 'mysql', all }, limitMs),
      orm: (work) => borrow((db) => db.orm(work)),
    },
    snapshot: (read) =>
      borrow(async (db, connection) => {
        await connection.run(raw('SET TRANSACTION ISOLATION LEVEL REPEATABLE READ'));
        await connection.run(raw('START TRANSACTION WITH CONSISTENT SNAPSHOT, READ ONLY'));
        try {
          return await read(db);
        } finally {
          await connection.run(raw('ROLLBACK'));
        }
      }),
    close: () => source.destroy().catch(() => undefined),
  };
}
