import { createPool, type PoolConnection, type ResultSetHeader } from 'mysql2';
import { MOST_CACHED_TEXT, type DbConnection, type Readers, type StatementCounter } from './connection';
import { CONNECT_TIMEOUT_MS, type MysqlAddress } from './database-url';
import { storeError, StoreError } from './errors';
import { raw, type Sql, type Value } from './sql';

/** The client escapes values with backslashes, whatever mode the server was started in. */
export const SESSION_SETTINGS = "SET SESSION sql_mode = 'STRICT_ALL_TABLES', innodb_lock_wait_timeout = 1";
const READ_TIMEOUT_MS = 15_000;
const MOST_INSERT_CHARACTERS = 1_000_000;

export class MysqlConnection implements DbConnection {
  readonly dialect = 'mysql';

  constructor(
    private readonly connection: PoolConnection,
    private readonly counter: StatementCounter,
    private readonly timeout: number,
  ) {}

  private send<T>(text: string, values: Value[] | Value[][][], prepare: boolean): Promise<T> {
    this.counter.statements++;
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

  all<Row>({ text, values }: Sql): Promise<Row[]> {
    return this.send(text, values, text.length <= MOST_CACHED_TEXT);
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
      if (size < MOST_INSERT_CHARACTERS && index < rows.length - 1) continue;
      await this.send(`INSERT INTO ${table} (${columns.join(', ')}) VALUES ?`, [batch], false);
      [batch, size] = [[], 0];
    }
  }
}

export function mysqlReaders(
  { host, port, user, password, database, ssl }: MysqlAddress,
  counter: StatementCounter,
): Readers {
  const pool = createPool({
    host,
    port,
    user,
    password,
    database,
    ssl,
    charset: 'utf8mb4_bin',
    connectionLimit: 8,
    queueLimit: 10_000,
    connectTimeout: CONNECT_TIMEOUT_MS,
    maxPreparedStatements: 200,
    jsonStrings: true,
    trace: false,
  });
  // Queued ahead of the connection's first statement, which fails too if this does.
  pool.on('connection', (connection) => connection.query(SESSION_SETTINGS, (error) => error && connection.destroy()));

  async function borrow<T>(use: (connection: MysqlConnection) => Promise<T>): Promise<T> {
    const connection = await new Promise<PoolConnection>((resolve, reject) => {
      pool.getConnection((error, taken) => {
        if (!error) resolve(taken);
        else
          reject(
            error.code ? storeError(error) : new StoreError('DATABASE_UNAVAILABLE', 'No database connection is free.'),
          );
      });
    });
    try {
      return await use(new MysqlConnection(connection, counter, READ_TIMEOUT_MS));
    } finally {
      connection.release();
    }
  }

  return {
    db: { dialect: 'mysql', all: <Row>(statement: Sql) => borrow((connection) => connection.all<Row>(statement)) },
    snapshot: (read) =>
      borrow(async (connection) => {
        await connection.run(raw('SET TRANSACTION ISOLATION LEVEL REPEATABLE READ'));
        await connection.run(raw('START TRANSACTION WITH CONSISTENT SNAPSHOT, READ ONLY'));
        try {
          return await read(connection);
        } finally {
          await connection.run(raw('ROLLBACK'));
        }
      }),
    close: () => new Promise((resolve) => pool.end(() => resolve())),
  };
}
