import { MigrationExecutor, type DataSource, type QueryRunner } from 'typeorm';
import { StoreError } from '../errors';
import { MIGRATIONS } from '../migrations';
import { sessionSettings } from './mysql';
import { WRITE_CACHE } from './sqlite';

async function appliedMigrations(runner: QueryRunner): Promise<string[]> {
  if (!(await runner.hasTable('migrations'))) return [];
  return (await runner.manager.query<{ name: string }[]>('SELECT name FROM migrations')).map(({ name }) => name);
}

/** Brings the database up to date, one gateway at a time. One from a newer release is refused before any write. */
export async function migrate(source: DataSource, cluster: boolean): Promise<void> {
  const runner = source.createQueryRunner();
  const sqlite = source.options.type === 'better-sqlite3';
  try {
    if (cluster) await runner.query(sessionSettings(cluster));
    const applied = await appliedMigrations(runner);
    const unknown = applied.find((name) => !MIGRATIONS.some((migration) => migration.name === name));
    if (unknown !== undefined) {
      throw new StoreError(
        'DATABASE_TOO_NEW',
        `The database was written by a newer version of wikirights (migration ${unknown}). It was left untouched; upgrade wikirights.`,
      );
    }
    if (sqlite) {
      await runner.query('PRAGMA journal_mode = WAL');
      await runner.query('PRAGMA synchronous = FULL');
      await runner.query(`PRAGMA cache_size = -${WRITE_CACHE}`);
      // A sync writes the same index pages again and again, and each checkpoint copies only their last state.
      await runner.query('PRAGMA wal_autocheckpoint = 12000');
      await runner.query('PRAGMA journal_size_limit = 67108864');
    }
    if (applied.length === MIGRATIONS.length) return;

    const executor = new MigrationExecutor(source, runner);
    executor.transaction = 'none';
    if (sqlite) {
      await runner.query('BEGIN IMMEDIATE');
      await executor.executePendingMigrations().catch(async (error: unknown) => {
        await runner.query('ROLLBACK');
        throw error;
      });
      await runner.query('COMMIT');
    } else {
      const lock = "CONCAT('wikirights.', MD5(DATABASE()))";
      const [got] = await runner.manager.query<{ held: number | null }[]>(`SELECT GET_LOCK(${lock}, 1) AS held`);
      if (got?.held !== 1)
        throw new StoreError('DATABASE_BUSY', 'Another gateway is migrating the database; try again.');
      await executor.executePendingMigrations().finally(() => runner.query(`SELECT RELEASE_LOCK(${lock})`));
    }
  } finally {
    await runner.release();
  }
}
