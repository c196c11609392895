import Database from 'better-sqlite3';
import { LRUCache } from 'lru-cache';
import { MOST_CACHED_TEXT, type Connection, type Readers, type Tally } from './connection';
import { storeError } from './errors';
import type { Sql, Value } from './sql';

export class SqliteConnection implements Connection {
  readonly dialect = 'sqlite';
  private readonly prepared = new LRUCache<string, Database.Statement>({ max: 200 });

  constructor(
    readonly database: Database.Database,
    private readonly tally: Tally,
  ) {}

  private attempt<T>(text: string, run: (statement: Database.Statement) => T): Promise<T> {
    this.tally.statements++;
    try {
      let statement = this.prepared.get(text);
      if (!statement) {
        statement = this.database.prepare(text);
        if (text.length <= MOST_CACHED_TEXT) this.prepared.set(text, statement);
      }
      return Promise.resolve(run(statement));
    } catch (error) {
      return Promise.reject(storeError(error));
    }
  }

  all<Row>({ text, values }: Sql): Promise<Row[]> {
    return this.attempt(text, (statement) => statement.all(values) as Row[]);
  }

  run({ text, values }: Sql): Promise<number> {
    return this.attempt(text, (statement) => statement.run(values).changes);
  }

  insert(table: string, columns: string[], rows: Value[][]): Promise<void> {
    const text = `INSERT INTO ${table} (${columns.join(', ')}) VALUES (${columns.map(() => '?').join(', ')})`;
    return this.attempt(text, (statement) => rows.forEach((row) => statement.run(row)));
  }
}

/** TypeORM has one SQLite connection, where reads would see uncommitted rows. These read through their own. */
export function sqliteReaders(path: string, tally: Tally): Readers {
  const open = (): SqliteConnection => new SqliteConnection(new Database(path, { readonly: true }), tally);
  const shared = open();
  return {
    db: shared,
    async snapshot(read) {
      const own = open();
      try {
        own.database.exec('BEGIN');
        return await read(own);
      } finally {
        own.database.close();
      }
    },
    close() {
      shared.database.close();
      return Promise.resolve();
    },
  };
}
