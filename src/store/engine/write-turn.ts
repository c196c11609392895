import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { DataSource } from 'typeorm';
import type { DbConnection } from './connection';
import { StoreError, WriteConflict } from '../errors';
import { raw, sql, type Sql } from './sql';

/** A gateway or a node that dies in its turn holds the others up for this long. */
const TURN_MS = 5000;
const RENEW_MS = 1000;
/** A gateway with a queue of writes gives the others a moment after this long. */
const STREAK_MS = 100;
const PAUSE_MS = 15;
/** The node's clock. A difference between nodes can end a turn early, and never lets two writes through. */
const NOW = raw('FLOOR(UNIX_TIMESTAMP(NOW(3)) * 1000)');

export async function isCluster(source: DataSource): Promise<boolean> {
  if (source.options.type !== 'mysql') return false;
  const [variable] = await source.query<{ Value: string }[]>("SHOW GLOBAL VARIABLES LIKE 'wsrep_on'");
  return variable?.Value === 'ON';
}

/**
 * The farm's write lock on a Galera cluster. A row lock holds only on its own node, and of two transactions that change
 * a row, the cluster fails the later one, so a long write would always lose to short ones. A gateway therefore takes a
 * turn first, in a statement of its own that is cheap to lose and repeat. Its transaction gives the turn back, and so
 * cannot commit once someone else has taken it.
 */
export class WriteTurns {
  private owner = '';
  private renewal?: NodeJS.Timeout;
  private renewing: Promise<unknown> = Promise.resolve();
  private streakBegan = 0;
  private endedAt = 0;

  /** `run` commits one statement, on another connection than the transaction's. */
  constructor(private readonly run: (statement: Sql) => Promise<number>) {}

  /** Throws DATABASE_BUSY while it is another's turn. */
  async take(): Promise<void> {
    if (performance.now() - this.endedAt < PAUSE_MS && performance.now() - this.streakBegan > STREAK_MS)
      await sleep(PAUSE_MS);
    if (performance.now() - this.endedAt >= PAUSE_MS - 1) this.streakBegan = performance.now();
    const owner = (this.owner ||= randomUUID());
    const hold = (where: Sql): Promise<number> =>
      this.run(sql`UPDATE write_turn SET owner = ${owner}, heldUntil = ${NOW} + ${TURN_MS} WHERE ${where}`);
    if ((await hold(sql`owner = ${owner} OR heldUntil < ${NOW}`)) === 0)
      throw new StoreError('DATABASE_BUSY', 'Another write is holding the database. Nothing was changed; try again.');
    clearInterval(this.renewal);
    this.renewal = setInterval(
      () => void (this.renewing = hold(sql`owner = ${owner}`).catch(() => undefined)),
      RENEW_MS,
    );
  }

  private async stopRenewing(): Promise<Sql> {
    clearInterval(this.renewal);
    await this.renewing;
    this.endedAt = performance.now();
    return sql`UPDATE write_turn SET owner = '', heldUntil = 0 WHERE owner = ${this.owner}`;
  }

  /** The last statement of a transaction that is to commit. */
  async giveBackWithin(connection: DbConnection): Promise<void> {
    if ((await connection.run(await this.stopRenewing())) === 0) throw new WriteConflict();
    this.endedAt = performance.now();
  }

  /** After a transaction that did not commit. If this fails, the turn runs out. */
  async giveBack(): Promise<void> {
    await this.run(await this.stopRenewing()).catch(() => undefined);
  }

  /** The next turn is a new one. */
  end(): void {
    this.owner = '';
    this.endedAt = performance.now();
  }
}
