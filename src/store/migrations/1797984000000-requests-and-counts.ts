import type { MigrationInterface, QueryRunner } from 'typeorm';

const TABLES: Record<string, string> = {
  group_request: `id INTEGER PRIMARY KEY, wiki VARCHAR(64) NOT NULL, state VARCHAR(16) NOT NULL,
    changes MEDIUMTEXT NOT NULL, groupNames MEDIUMTEXT NOT NULL, targetAccountId INTEGER, targetUserId INTEGER,
    requesterAccountId INTEGER, requesterUserId INTEGER, createdAt BIGINT NOT NULL, openedAt BIGINT, closedAt BIGINT,
    logId INTEGER, claimedUntil BIGINT`,
  request_comment: `id INTEGER PRIMARY KEY, requestId INTEGER NOT NULL, kind VARCHAR(16) NOT NULL,
    authorAccountId INTEGER, authorUserId INTEGER, at BIGINT NOT NULL, body TEXT NOT NULL, stance VARCHAR(16),
    superseded TINYINT NOT NULL, hidden TINYINT NOT NULL`,
  people_count: `wiki VARCHAR(64) NOT NULL PRIMARY KEY, named INTEGER NOT NULL, hiddenNamed INTEGER NOT NULL,
    temporaryAccounts INTEGER NOT NULL, hiddenTemporaryAccounts INTEGER NOT NULL`,
  write_turn: 'id INTEGER PRIMARY KEY, owner VARCHAR(64) NOT NULL, heldUntil BIGINT NOT NULL',
};

const COLUMNS = [
  ['token', 'origin', "VARCHAR(16) NOT NULL DEFAULT 'operator'"],
  ['token', 'rights', 'MEDIUMTEXT'],
  ['token', 'parentId', 'INTEGER'],
];

const INDEXES = [
  ['log_entry', 'log_by_logged_on', 'loggedOn, at'],
  ['token', 'token_by_user', 'userId'],
  ['token', 'token_by_account', 'accountId'],
  ['group_request', 'request_by_state', 'state, id'],
  ['group_request', 'request_by_wiki', 'wiki, id'],
  ['group_request', 'request_by_target_account', 'targetAccountId'],
  ['group_request', 'request_by_target_user', 'targetUserId'],
  ['group_request', 'request_by_requester_account', 'requesterAccountId'],
  ['group_request', 'request_by_requester_user', 'requesterUserId'],
  ['request_comment', 'comment_by_request', 'requestId, kind, id'],
  ['request_comment', 'comment_by_account', 'authorAccountId'],
  ['request_comment', 'comment_by_user', 'authorUserId'],
];

/** MySQL cannot roll back DDL, so every statement here can be run again after a crash. */
export class RequestsAndCounts1797984000000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    const mysql = runner.dataSource.options.type === 'mysql';
    const options = mysql ? 'ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin' : '';
    // SQLite migrates in one transaction, so there nothing is left from an earlier try.
    const unlessShown = async (show: string, statement: string): Promise<void> => {
      if (!mysql || (await runner.manager.query<unknown[]>(`SHOW ${show}`)).length === 0) await runner.query(statement);
    };
    for (const [table, columns] of Object.entries(TABLES)) {
      // MySQL makes a table's indexes much sooner with the table than after it.
      const keys = INDEXES.flatMap(([of, name, on]) => (mysql && of === table ? `, KEY ${name} (${on})` : []));
      await runner.query(`CREATE TABLE IF NOT EXISTS ${table} (${columns}${keys.join('')}) ${options}`);
    }
    for (const [table, name, type] of COLUMNS)
      await unlessShown(`COLUMNS FROM ${table} WHERE Field = '${name}'`, `ALTER TABLE ${table} ADD ${name} ${type}`);
    for (const [table, name, on] of INDEXES)
      await unlessShown(`INDEX FROM ${table} WHERE Key_name = '${name}'`, `CREATE INDEX ${name} ON ${table} (${on})`);
    await runner.query("REPLACE INTO write_turn VALUES (1, '', 0)");
    await runner.query(`REPLACE INTO people_count SELECT wiki,
      SUM(hidden = 0 AND isTemporary = 0), SUM(hidden <> 0 AND isTemporary = 0),
      SUM(hidden = 0 AND isTemporary = 1), SUM(hidden <> 0 AND isTemporary = 1) FROM account GROUP BY wiki`);
    await runner.query(`REPLACE INTO people_count
      SELECT '', COALESCE(SUM(hidden = 0), 0), COALESCE(SUM(hidden <> 0), 0), 0, 0 FROM global_user`);
  }

  down(): Promise<void> {
    return Promise.reject(new Error('To go back, restore an export with the older version.'));
  }
}
