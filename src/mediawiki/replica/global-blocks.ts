import { parseRange } from '../../policy/address';
import { globalBlockTerms } from '../../policy/block-terms';
import { LAST_INSTANT } from '../../policy/dates';
import type { Instant } from '../../policy/model';
import { storedSpelling } from '../api/global-blocks';
import type { RemoteBlock } from '../model';
import { selectUsersBy } from './central';
import type { Database } from './database';
import type { Parameter } from './host';
import { hexRange, instantOf, optionalInstant, stampOf } from './values';

interface GlobalBlockRow {
  id: number;
  address: string;
  targetId: number;
  byId: number | null;
  reason: string;
  timestamp: string;
  expiry: string;
  anonOnly: number;
  createAccount: number;
  autoblock: number;
  email: number;
}

/** GlobalBlocking's table, which names people by their ids in CentralAuth's. Before 1.42 it has only addresses. */
export class GlobalBlockTable {
  constructor(
    private readonly db: Database,
    private readonly central: Database,
  ) {}

  private column(name: string, otherwise: number): string {
    return this.db.has(`globalblocks.${name}`) ? name : String(otherwise);
  }

  /** The newest first. An autoblock would link an account to an address, and is left out. */
  private rows(where: string, count: number | null, ...values: Parameter[]): Promise<GlobalBlockRow[]> {
    return this.db.select(
      `SELECT gb_id AS id, gb_address AS address, gb_by_central_id AS byId, gb_reason AS reason, gb_timestamp AS timestamp,
        gb_expiry AS expiry, gb_anon_only AS anonOnly, ${this.column('gb_target_central_id', 0)} AS targetId,
        ${this.column('gb_create_account', 1)} AS createAccount, ${this.column('gb_enable_autoblock', 0)} AS autoblock,
        ${this.column('gb_block_email', 0)} AS email
      FROM ${this.db.table('globalblocks')} WHERE ${where} AND gb_expiry > ? AND COALESCE(${this.column('gb_autoblock_parent_id', 0)}, 0) = 0
      ORDER BY gb_timestamp DESC, gb_id DESC ${count === null ? '' : `LIMIT ${count}`}`,
      ...values,
      stampOf(Date.now()),
    );
  }

  /** A block on a hidden user is left out. */
  private async blocks(rows: readonly GlobalBlockRow[]): Promise<RemoteBlock[]> {
    const ids = new Set(rows.flatMap(({ targetId, byId }) => [targetId, byId ?? 0]));
    const names = new Map((await selectUsersBy(this.central, 'gu_id', [...ids])).map(({ id, name }) => [id, name]));
    return rows.flatMap((row) => {
      const user = names.get(row.targetId) ?? null;
      const address = row.targetId === 0 ? (parseRange(row.address, 'any').range?.text ?? null) : null;
      if (user === null && address === null) return [];
      const flags = {
        anonOnly: row.anonOnly === 1,
        preventAccountCreation: row.createAccount === 1,
        preventEmail: row.email === 1,
        autoblock: row.autoblock === 1,
      };
      return {
        ...globalBlockTerms(flags, optionalInstant(row.expiry)),
        ...{ id: row.id, user, address, by: names.get(row.byId) ?? null, reason: row.reason },
        ...{ startedAt: instantOf(row.timestamp), automatic: false, global: true },
      };
    });
  }

  async on(targets: readonly string[]): Promise<RemoteBlock[]> {
    const names = this.db.has('globalblocks.gb_target_central_id') ? targets.filter((target) => !hexRange(target)) : [];
    const users = await selectUsersBy(this.central, 'gu_name', names);
    return this.blocks([
      ...(await this.rows(
        'gb_target_central_id IN (?)',
        null,
        users.flatMap(({ id }) => id ?? []),
      )),
      ...(await this.rows('gb_address IN (?)', null, targets.filter((target) => hexRange(target)).map(storedSpelling))),
    ]);
  }

  async byId(ids: readonly number[]): Promise<RemoteBlock[]> {
    return this.blocks(await this.rows('gb_id IN (?)', null, ids));
  }

  async covering(address: string): Promise<RemoteBlock[]> {
    const range = hexRange(address);
    const where = 'gb_range_start LIKE ? AND gb_range_start <= ? AND gb_range_end >= ?';
    return range ? this.blocks(await this.rows(where, null, range.bucket, range.start, range.end)) : [];
  }

  /** All those of the instant itself, and `count` earlier ones. */
  async before(at: Instant | null, count: number): Promise<RemoteBlock[]> {
    const tied = at === null ? [] : await this.blocks(await this.rows('gb_timestamp = ?', null, stampOf(at)));
    const earlier: RemoteBlock[] = [];
    let last: Pick<GlobalBlockRow, 'timestamp' | 'id'> | undefined = { timestamp: stampOf(at ?? LAST_INSTANT), id: 0 };
    while (last && earlier.length < count) {
      const where = 'gb_timestamp <= ? AND (gb_timestamp < ? OR gb_id < ?)';
      const rows: GlobalBlockRow[] = await this.rows(where, count, last.timestamp, last.timestamp, last.id);
      earlier.push(...(await this.blocks(rows)));
      last = rows[count - 1];
    }
    return [...tied, ...earlier];
  }
}
