import { setImmediate, setTimeout as sleep } from 'node:timers/promises';
import type Database from 'better-sqlite3';
import type { PoolConnection } from 'mysql2';
import PQueue from 'p-queue';
import { DataSource } from 'typeorm';
import { StatementCounter, type DbConnection, type Readers } from './engine/connection';
import {
  dataSourceOptions,
  parseDatabaseUrl,
  STATEMENT_SECONDS,
  WRITE_STATEMENT_TIMEOUT_MS,
} from './engine/database-url';
import { FarmRow } from './entities';
import { rethrowAsStoreError, storeError, StoreError, WriteConflict } from './errors';
import { migrate } from './engine/migrate';
import { MysqlConnection, mysqlReaders, sessionSettings } from './engine/mysql';
import { SharedReads } from './engine/shared-reads';
import { SizeCache } from './lists/sizes';
import { raw, type Db, type Sql } from './engine/sql';
import { SqliteConnection, sqliteReaders } from './engine/sqlite';
import { readRevision, Transaction } from './engine/transaction';
import { isCluster, WriteTurns } from './engine/write-turn';

/** How long a write waits for its turn. */
const WRITE_WAIT_MS = 30_000;

/** Longer than another process waits between its tries for SQLite's lock. */
const GIVE_WAY_MS = 15;

async function whenFree<T>(deadline: number, attempt: () => Promise<T>): Promise<T> {
  for (;;) {
    try {
      return await attempt();
    } catch (thrown) {
      const error = storeError(thrown);
      if (error.code !== 'DATABASE_BUSY' || Date.now() > deadline) throw error;
      await sleep(2 + Math.random() * 10);
    }
  }
}

async function despiteConflicts<T>(write: () => Promise<T>): Promise<T> {
  for (const deadline = Date.now() + WRITE_WAIT_MS; ;) {
    try {
      return await write();
    } catch (error) {
      if (!(error instanceof WriteConflict) || Date.now() > deadline) throw error;
    }
  }
}

/** The database: any number of reads at once, and one write at a time across all gateways. */
export class Store {
  readonly db: Db;
  readonly shared: SharedReads;
  readonly sizes: SizeCache;
  readonly snapshot: Readers['snapshot'];
  private readonly queue = new PQueue({ concurrency: 1 });
  private readonly background = new PQueue({ concurrency: 1 });
  private readonly unlocked = new PQueue({ concurrency: 1 });
  /** Null unless the database is a Galera cluster. */
  private readonly turns: WriteTurns | null;
  private sqliteWriter?: SqliteConnection;
  /** It waits for the disk at each commit. */
  private sqliteIsDurable = true;

  private constructor(
    readonly source: DataSource,
    private readonly readers: Readers,

    readonly counter: StatementCounter,
    cluster: boolean,
  ) {
    this.turns = cluster ? new WriteTurns((statement) => this.runAlone(statement)) : null;
    this.sizes = new SizeCache(readers.db);
    this.db = readers.db;
    this.shared = new SharedReads(readers.db);
    this.snapshot = (read) => readers.snapshot(read);
  }

  static async open(url: string, statementSeconds = STATEMENT_SECONDS): Promise<Store> {
    const address = parseDatabaseUrl(url);
    const counter = new StatementCounter();
    const source = new DataSource(dataSourceOptions(address, 'write', counter));
    const openReaders = address.dialect === 'sqlite' ? sqliteReaders : mysqlReaders;
    try {
      return await whenFree(Date.now() + WRITE_WAIT_MS, async () => {
        if (!source.isInitialized) await source.initialize();
        const cluster = await isCluster(source);
        await migrate(source, cluster);
        const readers = await openReaders(dataSourceOptions(address, 'read', counter), {
          counter,
          cluster,
          limitMs: statementSeconds * 1000,
        });
        return new Store(source, readers, counter, cluster);
      });
    } catch (error) {
      if (source.isInitialized) await source.destroy();
      throw error;
    }
  }

  /** Locks and bumps the farm's revision, then runs `work`. Nothing is kept if it throws or discards. */
  write<T>(work: (tx: Transaction) => Promise<T>): Promise<T> {
    return this.transact(work, true, true);
  }

  /** The same for work that keeps nothing outside its transaction, and so can be run again if a cluster turns it down. */
  writeRepeatably<T>(work: (tx: Transaction) => Promise<T>): Promise<T> {
    return despiteConflicts(() => this.write(work));
  }

  /**
   * One step of a long job that stores its own progress, and so can lose its last steps to a power cut.
   * Other writes go first, and other processes get their turn after a slow step.
   */
  writeInBackground<T>(work: (tx: Transaction) => Promise<T>): Promise<T> {
    return this.background.add(async () => {
      const began = performance.now();
      const result = await this.transact(work, true, false);
      await (performance.now() - began > 10 * GIVE_WAY_MS ? sleep(GIVE_WAY_MS) : setImmediate());
      return result;
    });
  }

  /** One statement that commits by itself, without the farm's lock. Returns the rows matched. */
  writeUnlocked(statement: Sql): Promise<number> {
    // SQLite has one connection for writing. Its place in the queue is given up between tries.
    const queue = this.db.dialect === 'sqlite' ? this.queue : this.unlocked;
    return whenFree(Date.now() + WRITE_WAIT_MS, () => queue.add(() => this.runAlone(statement), { priority: 1 }));
  }

  private async runAlone(statement: Sql): Promise<number> {
    const runner = this.source.createQueryRunner();
    try {
      const driver: unknown = await runner.connect().catch((error) => Promise.reject(storeError(error)));
      return await (await this.connectionOf(driver)).run(statement);
    } finally {
      await runner.release();
    }
  }

  /** A repeatable write that changes no answer, such as taking a lease, and so leaves the revision and every cache alone. */
  writeWithoutRevision<T>(work: (tx: Transaction) => Promise<T>): Promise<T> {
    return despiteConflicts(() => this.transact(work, false, false));
  }

  async close(): Promise<void> {
    for (const queue of [this.background, this.queue, this.unlocked]) await queue.onIdle();
    await this.readers.close();
    await this.source.destroy().catch(() => undefined);
  }

  private transact<T>(work: (tx: Transaction) => Promise<T>, bump: boolean, durable: boolean): Promise<T> {
    const deadline = Date.now() + WRITE_WAIT_MS;
    return this.queue.add(async () => {
      const runner = this.source.createQueryRunner();
      let connection: DbConnection | undefined;
      let committed = false;
      try {
        connection = await whenFree(deadline, async () => this.begin(await runner.connect(), durable));
        const tx = new Transaction(runner.manager, connection, await readRevision(connection));
        if (bump) await tx.manager.update(FarmRow, 1, { revision: tx.head.revision + 1, writtenAt: tx.now });
        const result = await work(tx);
        if (!tx.discarded) await this.commit(tx, connection);
        committed = !tx.discarded;
        return result;
      } catch (error) {
        return rethrowAsStoreError(error);
      } finally {
        // If this fails, the connection is gone, and the transaction with it.
        if (!committed) await connection?.run(raw('ROLLBACK')).catch(() => undefined);
        await runner.release();
        if (!committed) await this.turns?.giveBack();
        this.turns?.end();
      }
    });
  }

  private async commit(tx: Transaction, connection: DbConnection): Promise<void> {
    await tx.counts.store(tx.manager);
    if (this.turns) {
      // The savepoint is gone if the cluster has rolled the transaction back, and what ran since then must not commit.
      await connection.run(raw('RELEASE SAVEPOINT whole')).catch((error: StoreError) => {
        throw error.code === 'DATABASE_FAILED' ? new WriteConflict() : error;
      });
      await this.turns.giveBackWithin(connection);
    }
    await connection.run(raw('COMMIT')).catch((error: StoreError) => {
      if (error instanceof WriteConflict) throw error;
      throw new StoreError(error.code, `${error.message} The change may or may not have been stored; read it back.`);
    });
  }

  private async connectionOf(driver: unknown): Promise<DbConnection> {
    if (this.db.dialect === 'sqlite')
      return (this.sqliteWriter ??= new SqliteConnection(driver as Database.Database, this.counter));
    const connection = new MysqlConnection(driver as PoolConnection, this.counter, WRITE_STATEMENT_TIMEOUT_MS);
    // Going back to autocommit would commit whatever ran on the connection after a transaction was abandoned.
    if (this.turns) await connection.run(raw('ROLLBACK'));
    await connection.run(raw(sessionSettings(this.turns !== null)));
    return connection;
  }

  private async begin(driver: unknown, durable: boolean): Promise<DbConnection> {
    const connection = await this.connectionOf(driver);
    if (connection.dialect === 'sqlite') {
      if (durable !== this.sqliteIsDurable)
        this.sqliteWriter?.database.pragma(`synchronous = ${durable ? 'FULL' : 'NORMAL'}`);
      this.sqliteIsDurable = durable;
      await connection.run(raw('BEGIN IMMEDIATE'));
      return connection;
    }
    await this.turns?.take();
    if (this.turns) await connection.run(raw('SET SESSION autocommit = 0'));
    await connection.run(raw('START TRANSACTION'));
    // The snapshot is taken at the first plain read, so it holds all that was committed before the lock.
    await connection.run(raw('SELECT id FROM farm WHERE id = 1 FOR UPDATE'));
    if (this.turns) await connection.run(raw('SAVEPOINT whole'));
    return connection;
  }
}
