import type { MigrationInterface, QueryRunner } from 'typeorm';

const COLUMNS: Record<string, Record<string, string>> = {
  farm: { discovery: 'TEXT' },
  wiki: { listing: 'VARCHAR(16)' },
  global_user: { remoteId: 'BIGINT' },
  account: { remoteId: 'BIGINT', ownerHidden: 'TINYINT NOT NULL DEFAULT 0' },
  membership: { knownSince: 'BIGINT', expiryUnknown: 'TINYINT NOT NULL DEFAULT 0' },
  block: { userId: 'INTEGER', exemptWikis: 'MEDIUMTEXT' },
  log_entry: { hiddenParts: 'TINYINT NOT NULL DEFAULT 0' },
  sync_state: { confirmedAt: 'BIGINT', setAside: 'TEXT' },
};
const LOGIN_ATTEMPT =
  'id INTEGER PRIMARY KEY, nameHash VARCHAR(64) NOT NULL, callerHash VARCHAR(64) NOT NULL, at BIGINT NOT NULL';
const INDEXES = [
  { table: 'block', name: 'block_by_user', on: 'userId' },
  { table: 'log_entry', name: 'log_by_kind', on: 'kind, at' },
  { table: 'login_attempt', name: 'login_by_name', on: 'nameHash' },
];

/** MySQL cannot roll back DDL, so every statement here can be run again after a crash. */
export class RealWikis1797811200000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    const mysql = runner.dataSource.options.type === 'mysql';
    const options = mysql ? 'ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin' : '';
    await runner.query(`CREATE TABLE IF NOT EXISTS login_attempt (${LOGIN_ATTEMPT}) ${options}`);
    for (const [table, columns] of Object.entries(COLUMNS)) {
      for (const [name, type] of Object.entries(columns))
        if (!(await runner.hasColumn(table, name)))
          await runner.query(`ALTER TABLE ${table} ADD COLUMN ${name} ${type}`);
    }
    for (const { table, name, on } of INDEXES) {
      const exists = (await runner.getTable(table))?.indices.some((index) => index.name === name);
      if (!exists) await runner.query(`CREATE INDEX ${name} ON ${table} (${on})`);
    }
  }

  down(): Promise<void> {
    return Promise.reject(new Error('To go back, restore an export with the older version.'));
  }
}
