import type { Db, Sql, Value } from './sql';

/** Longer statements are batches that are unlikely to recur, and are not kept prepared. */
export const MOST_CACHED_TEXT = 4000;

export interface StatementCounter {
  statements: number;
}

export interface DbConnection extends Db {
  /** Returns the number of rows matched. */
  run(statement: Sql): Promise<number>;
  insert(table: string, columns: string[], rows: Value[][]): Promise<void>;
}

/** The connections that see only what is committed. */
export interface Readers {
  db: Db;
  /** Reads the database as it stands at one instant. */
  snapshot<T>(read: (db: Db) => Promise<T>): Promise<T>;
  close(): Promise<void>;
}
