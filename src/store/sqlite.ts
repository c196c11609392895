import Database from 'better-sqlite3';
import { LRUCache } from 'lru-cache';
import { MOST_CACHED_TEXT, type DbConnection, type Readers, type StatementCounter } from './connection';
import { storeError } from './errors';
import type { Sql, Value } from './sql';
import { SqliteThread } from './sqlite-thread';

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
    this.counter.statements++;
    try {
      let prepared = this.prepared.get(text);
      if (!prepared) {
        prepared = prepare(this.database, text);
        if (text.length <= MOST_CACHED_TEXT) this.prepared.set(text, prepared);
      }
      return Promise.resolve(run(prepared));
    } catch (error) {
      return Promise.reject(storeError(error));
    }
  }

  all<Row>({ text, values }: Sql): Promise<Row[]> {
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

/** TypeORM has one SQLite connection, where reads would see uncommitted rows. These read through their own. */
export function sqliteReaders(path: string, counter: StatementCounter): Readers {
  const open = (): SqliteConnection => new SqliteConnection(new Database(path, { readonly: true }), counter);
  const shared = open();
  shared.database.pragma(`cache_size = -${READ_CACHE}`);
  const thread = new SqliteThread(path, counter);
  return {
    db: { dialect: 'sqlite', thread, all: (statement) => shared.all(statement) },
    async snapshot(read) {
      const own = open();
      try {
        own.database.exec('BEGIN');
        return await read(own);
      } finally {
        own.database.close();
      }
    },
    async close() {
      await thread.close();
      shared.database.close();
    },
  };
}
