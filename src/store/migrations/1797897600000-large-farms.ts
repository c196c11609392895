import type { MigrationInterface, QueryRunner } from 'typeorm';

const TABLES: Record<string, string> = {
  history_due: 'accountId INTEGER PRIMARY KEY, wiki VARCHAR(64) NOT NULL',
  activity_due: 'accountId INTEGER PRIMARY KEY, wiki VARCHAR(64) NOT NULL, priority TINYINT NOT NULL',
  follower_lease: 'id INTEGER PRIMARY KEY, owner VARCHAR(64) NOT NULL, heldUntil BIGINT NOT NULL',
  request_budget: `id INTEGER PRIMARY KEY, spentUntil BIGINT NOT NULL, callersUntil BIGINT NOT NULL,
    pausedUntil BIGINT NOT NULL, slowedUntil BIGINT NOT NULL`,
};

const COLUMNS: Record<string, Record<string, string>> = {
  wiki: { loading: 'TINYINT NOT NULL DEFAULT 0', revision: 'BIGINT NOT NULL DEFAULT 0' },
  block: { remoteId: 'BIGINT' },
  sync_state: { pass: 'MEDIUMTEXT', logBasis: 'TEXT', logsReadAt: 'BIGINT', usersDueAt: 'BIGINT', doubtedAt: 'BIGINT' },
};

/** SQLite leaves the rows outside `where` out of the index, which spares managed wikis its cost. */
const INDEXES = [
  { table: 'wiki', name: 'wiki_by_revision', on: 'revision' },
  { table: 'account', name: 'account_by_remote_id', on: 'remoteId, wiki', where: 'remoteId IS NOT NULL' },
  { table: 'account', name: 'account_by_staleness', on: 'stale, wiki', where: 'stale = 1' },
  { table: 'global_user', name: 'user_by_remote_id', on: 'remoteId', where: 'remoteId IS NOT NULL' },
  { table: 'global_user', name: 'user_by_staleness', on: 'observedAt', where: 'observedAt = 0' },
  { table: 'history_due', name: 'history_due_by_wiki', on: 'wiki' },
  { table: 'activity_due', name: 'activity_due_by_priority', on: 'priority, wiki' },
];

/** TypeORM's own way reads the keys of every table on the server, which takes minutes on one that also holds a farm. */
async function has(runner: QueryRunner, table: string, what: 'COLUMNS' | 'INDEX', name: string): Promise<boolean> {
  const list = what === 'INDEX' ? 'index_list' : 'table_info';
  const text =
    runner.dataSource.options.type === 'mysql'
      ? `SHOW ${what} FROM ${table} WHERE ${what === 'INDEX' ? 'Key_name' : 'Field'} = '${name}'`
      : `SELECT 1 FROM pragma_${list}('${table}') WHERE name = '${name}'`;
  return (await runner.manager.query<unknown[]>(text)).length > 0;
}

/** MySQL cannot roll back DDL, so every statement here can be run again after a crash. */
export class LargeFarms1797897600000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    const mysql = runner.dataSource.options.type === 'mysql';
    const options = mysql ? 'ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin' : '';
    for (const [table, columns] of Object.entries(TABLES))
      await runner.query(`CREATE TABLE IF NOT EXISTS ${table} (${columns}) ${options}`);
    const insert = `INSERT ${mysql ? '' : 'OR '}IGNORE INTO`;
    await runner.query(`${insert} follower_lease VALUES (1, '', 0)`);
    await runner.query(`${insert} request_budget VALUES (1, 0, 0, 0, 0)`);
    // It held only the replies of a sync that was interrupted, which now starts again.
    await runner.query('DROP TABLE IF EXISTS sync_page');
    for (const [table, columns] of Object.entries(COLUMNS)) {
      for (const [name, type] of Object.entries(columns))
        if (!(await has(runner, table, 'COLUMNS', name)))
          await runner.query(`ALTER TABLE ${table} ADD COLUMN ${name} ${type}`);
    }
    for (const { table, name, on, where } of INDEXES) {
      const exists = await has(runner, table, 'INDEX', name);
      const partial = where && !mysql ? ` WHERE ${where}` : '';
      if (!exists) await runner.query(`CREATE INDEX ${name} ON ${table} (${on})${partial}`);
    }
  }

  down(): Promise<void> {
    return Promise.reject(new Error('To go back, restore an export with the older version.'));
  }
}
