import type { MigrationInterface, QueryRunner } from 'typeorm';

/** MySQL cannot roll back DDL, so this can be run again after a crash. */
export class ApprovalClaims1798070400000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    const mysql = runner.dataSource.options.type === 'mysql';
    const shown = mysql
      ? await runner.manager.query<unknown[]>("SHOW COLUMNS FROM group_request WHERE Field = 'claim'")
      : [];
    if (shown.length === 0) await runner.query('ALTER TABLE group_request ADD claim MEDIUMTEXT');
  }

  down(): Promise<void> {
    return Promise.reject(new Error('To go back, restore an export with the older version.'));
  }
}
