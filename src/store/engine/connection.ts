import type { EntityManager, Logger } from 'typeorm';
import { rethrowAsStoreError } from '../errors';
import type { Db, RawDb, Sql, Value } from './sql';

/** Longer statements are batches that are unlikely to recur, and are not kept prepared. */
export const MAX_CACHED_TEXT = 4000;

/** Counts every statement. It is TypeORM's logger too, which is how it sees TypeORM's. It logs nothing. */
export class StatementCounter implements Logger {
  statements = 0;

  logQuery(_text: string): void {
    this.statements++;
  }

  logQueryError(): void {}
  logQuerySlow(): void {}
  logSchemaBuild(): void {}
  logMigration(): void {}
  log(): void {}
}

/** The driver's own connection under one of TypeORM's, for prepared statements. */
export interface DbConnection extends RawDb {
  /** Returns the number of rows matched. */
  run(statement: Sql): Promise<number>;
  insert(table: string, columns: string[], rows: Value[][]): Promise<void>;
}

export interface ReadSettings {
  counter: StatementCounter;
  /** How long one read may take. */
  limitMs: number;
  /** The database is a Galera cluster. */
  cluster: boolean;
}

/** The connections that see only what is committed. */
export interface Readers {
  db: Db;
  /** Reads the database as it stands at one instant. */
  snapshot<T>(read: (db: Db) => Promise<T>): Promise<T>;
  close(): Promise<void>;
}

export function asDb(connection: RawDb, manager: EntityManager): Db {
  return {
    dialect: connection.dialect,
    all: (query) => connection.all(query),
    orm: (work) => work(manager).catch(rethrowAsStoreError),
  };
}
