import { GLOBAL } from '../store/entities';
import { appendLog } from '../store/log/entries';
import { closeLapsed, findLapsed } from '../store/people/memberships';
import type { Store } from '../store/store';
import type { Transaction } from '../store/engine/transaction';

const BATCH = 2000;

/**
 * Closes and logs the memberships whose expiry has passed. They stopped counting at that instant regardless:
 * this keeps the record. Every write of memberships runs it first, so that the log is in the order of events.
 */
export async function expireMemberships(tx: Transaction): Promise<void> {
  for (let lapsed; (lapsed = await findLapsed(tx, tx.now, BATCH)).length > 0;) {
    await closeLapsed(tx, lapsed);
    await appendLog(
      tx,
      lapsed.map(({ wiki, holderId, userId, groupName, expiresAt }) => ({
        kind: 'EXPIRY',
        wiki,
        at: expiresAt,
        authority: 'AUTOMATIC',
        target: wiki === GLOBAL ? { accountId: null, userId: holderId } : { accountId: holderId, userId },
        details: { before: [{ group: groupName, expiresAt }], after: [] },
      })),
    );
  }
}

/** Takes the write lock only if something has lapsed. */
export async function sweepExpired(store: Store): Promise<void> {
  if ((await findLapsed(store.db, Date.now(), 1)).length > 0) await store.writeRepeatably(expireMemberships);
}
