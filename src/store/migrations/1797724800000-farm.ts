import type { MigrationInterface, QueryRunner } from 'typeorm';

interface TableDefinition {
  columns: string;
  unique?: Record<string, string>;
  indexes?: Record<string, string>;
}

const TABLES: Record<string, TableDefinition> = {
  farm: {
    columns: `id INTEGER PRIMARY KEY, revision BIGINT NOT NULL, configRevision BIGINT NOT NULL,
      writtenAt BIGINT NOT NULL, centralWiki VARCHAR(64), sharedNames TINYINT NOT NULL`,
  },
  policy: { columns: 'name VARCHAR(255) PRIMARY KEY, document MEDIUMTEXT NOT NULL, changedAt BIGINT NOT NULL' },
  wiki: {
    columns: `id VARCHAR(64) PRIMARY KEY, url VARCHAR(1000), policy VARCHAR(255), visibility VARCHAR(16) NOT NULL,
      closed TINYINT NOT NULL, api VARCHAR(1000), reported MEDIUMTEXT, historySince BIGINT, changedAt BIGINT NOT NULL`,
  },
  wiki_set: { columns: 'name VARCHAR(255) PRIMARY KEY, document MEDIUMTEXT NOT NULL' },
  global_group: { columns: 'name VARCHAR(255) PRIMARY KEY, document MEDIUMTEXT NOT NULL' },
  global_user: {
    columns: `id INTEGER PRIMARY KEY, name VARCHAR(255) NOT NULL, locked TINYINT NOT NULL, hidden TINYINT NOT NULL,
      attestations TEXT, observedAt BIGINT`,
    unique: { user_by_name: 'name' },
  },
  account: {
    columns: `id INTEGER PRIMARY KEY, wiki VARCHAR(64) NOT NULL, name VARCHAR(255) NOT NULL, userId INTEGER,
      isTemporary TINYINT NOT NULL, hidden TINYINT NOT NULL, registeredAt BIGINT, firstEditAt BIGINT, lastEditAt BIGINT,
      lastActionAt BIGINT, editCount INTEGER NOT NULL, emailConfirmed TINYINT NOT NULL, attestations TEXT,
      observation TEXT, automaticGroups TEXT, stale TINYINT NOT NULL`,
    unique: { account_by_name: 'name, wiki' },
    indexes: { account_by_wiki: 'wiki, name, hidden, isTemporary' },
  },
  membership: {
    columns: `id INTEGER PRIMARY KEY, wiki VARCHAR(64) NOT NULL, holderId INTEGER NOT NULL, name VARCHAR(255) NOT NULL,
      hidden TINYINT NOT NULL, groupName VARCHAR(255) NOT NULL, isOpen TINYINT NOT NULL, startedAt BIGINT,
      expiresAt BIGINT, endedAt BIGINT, selfGrant VARCHAR(16)`,
    indexes: {
      membership_by_holder: 'holderId, wiki, isOpen, groupName, expiresAt',
      membership_by_group: 'wiki, groupName, isOpen, name, expiresAt, hidden',
      membership_by_expiry: 'isOpen, expiresAt',
    },
  },
  block: {
    columns: `id INTEGER PRIMARY KEY, wiki VARCHAR(64) NOT NULL, accountId INTEGER, address VARCHAR(64),
      rangeStart VARCHAR(33), rangeEnd VARCHAR(33), parentId INTEGER, byAccountId INTEGER, options MEDIUMTEXT NOT NULL,
      reason TEXT NOT NULL, startedAt BIGINT, expiresAt BIGINT, endedAt BIGINT`,
    indexes: {
      block_by_account: 'accountId',
      block_by_range: 'wiki, rangeStart, rangeEnd',
      block_by_wiki: 'wiki, id',
      block_by_parent: 'parentId',
    },
  },
  log_entry: {
    columns: `id INTEGER PRIMARY KEY, at BIGINT NOT NULL, kind VARCHAR(32) NOT NULL, wiki VARCHAR(64) NOT NULL,
      loggedOn VARCHAR(64) NOT NULL, audience VARCHAR(16) NOT NULL, authority VARCHAR(16), performerAccountId INTEGER,
      performerUserId INTEGER, targetAccountId INTEGER, targetUserId INTEGER, subject VARCHAR(255),
      groupNames TEXT NOT NULL, reason TEXT NOT NULL, details MEDIUMTEXT NOT NULL, sourceId BIGINT`,
    unique: { log_by_source: 'loggedOn, sourceId' },
    indexes: {
      log_by_time: 'at',
      log_by_wiki: 'wiki, at',
      log_by_performer_account: 'performerAccountId',
      log_by_performer_user: 'performerUserId',
      log_by_target_account: 'targetAccountId',
      log_by_target_user: 'targetUserId',
    },
  },
  token: {
    columns: `id INTEGER PRIMARY KEY, hash VARCHAR(64) NOT NULL, userId INTEGER, accountId INTEGER,
      label VARCHAR(255) NOT NULL, readOnly TINYINT NOT NULL, wikis MEDIUMTEXT, createdAt BIGINT NOT NULL,
      expiresAt BIGINT, revokedAt BIGINT`,
    unique: { token_by_hash: 'hash' },
  },
  receipt: {
    columns:
      'id VARCHAR(64) PRIMARY KEY, requestHash VARCHAR(64) NOT NULL, outcome MEDIUMTEXT NOT NULL, createdAt BIGINT NOT NULL',
    indexes: { receipt_by_age: 'createdAt' },
  },
  sync_state: {
    columns: `wiki VARCHAR(64) PRIMARY KEY, syncedAt BIGINT, reconciledAt BIGINT, attemptedAt BIGINT, error TEXT,
      readUpTo BIGINT, leaseOwner VARCHAR(64), leaseUntil BIGINT`,
  },
  sync_page: {
    columns: `wiki VARCHAR(64) NOT NULL, requestHash VARCHAR(64) NOT NULL, reply MEDIUMTEXT NOT NULL,
      fetchedAt BIGINT NOT NULL, PRIMARY KEY (wiki, requestHash)`,
  },
};

/** MySQL cannot roll back DDL, so every statement here can be run again after a crash. */
export class Farm1797724800000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    const mysql = runner.dataSource.options.type === 'mysql';
    for (const [table, { columns, unique = {}, indexes = {} }] of Object.entries(TABLES)) {
      const keys = [
        ...Object.entries(unique).map(([name, on]) => ({ kind: 'UNIQUE INDEX', name, on })),
        ...Object.entries(indexes).map(([name, on]) => ({ kind: 'INDEX', name, on })),
      ];
      if (mysql) {
        const body = [columns, ...keys.map(({ kind, name, on }) => `${kind} ${name} (${on})`)].join(', ');
        // The binary collation keeps "Tester", "TESTER" and "Tëster" apart.
        await runner.query(
          `CREATE TABLE IF NOT EXISTS ${table} (${body}) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin`,
        );
      } else {
        await runner.query(`CREATE TABLE IF NOT EXISTS ${table} (${columns})`);
        for (const { kind, name, on } of keys)
          await runner.query(`CREATE ${kind} IF NOT EXISTS ${name} ON ${table} (${on})`);
      }
    }
    await runner.query(`INSERT ${mysql ? '' : 'OR '}IGNORE INTO farm VALUES (1, 0, 0, 0, NULL, 0)`);
  }

  async down(runner: QueryRunner): Promise<void> {
    for (const table of Object.keys(TABLES)) await runner.query(`DROP TABLE IF EXISTS ${table}`);
  }
}
