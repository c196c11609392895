import type { Wiki } from '../../policy/farm';
import { isAtLeast } from '../version';
import type { Database } from './database';
import { stampOf } from './values';

/** MediaWiki's bits for what is hidden of a log entry, a revision or a recent change. */
export const DELETED = { action: 1, comment: 2, user: 4 };

/** A wiki's database, with what differs between versions. */
export class WikiTables {
  /** From 1.43, blocks are in `block` and `block_target`. Before that they are in `ipblocks`. */
  readonly hasBlockTargets: boolean;

  constructor(
    readonly db: Database,
    readonly wiki: Wiki,
  ) {
    this.hasBlockTargets = isAtLeast(wiki.document.reported?.generator, '1.43');
  }

  private anyBlock(userId: string, test: (column: (name: string) => string) => string): string {
    const { db } = this;
    const from = this.hasBlockTargets
      ? `${db.table('block_target')} xt JOIN ${db.table('block')} xb ON xb.bl_target = xt.bt_id WHERE xt.bt_user = ${userId}`
      : `${db.table('ipblocks')} xb WHERE xb.ipb_user = ${userId}`;
    return `(SELECT 1 FROM ${from} AND ${test((name) => `xb.${this.hasBlockTargets ? 'bl' : 'ipb'}_${name}`)} LIMIT 1) IS NOT NULL`;
  }

  /** No block hides the account. The views have no row in `user` for one that is hidden. */
  isShown(userId: string): string {
    return this.db.redacted ? 'TRUE' : `NOT ${this.anyBlock(userId, (column) => `${column('deleted')} = 1`)}`;
  }

  isBlocked(userId: string): string {
    return this.anyBlock(userId, (column) => `${column('expiry')} > '${stampOf(Date.now())}'`);
  }

  /** For `user_groups` under the alias `g`. */
  get unexpired(): string {
    return `(g.ug_expiry IS NULL OR g.ug_expiry >= '${stampOf(Date.now())}')`;
  }
}
