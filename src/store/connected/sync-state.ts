import { In, MoreThan } from 'typeorm';
import type { Instant } from '../../policy/model';
import { chunks, keyTable, MAX_LIST_VALUES, sql, updateFrom, type Db } from '../engine/sql';
import type { Store } from '../store';
import { FollowerLeaseRow, SyncStateRow } from './entities';
import type { Transaction } from '../engine/transaction';

export async function readSyncStates(db: Db): Promise<Map<string, SyncStateRow>> {
  return new Map((await db.orm((manager) => manager.find(SyncStateRow))).map((row) => [row.wiki, row]));
}

/** Takes or renews the right to sync a wiki. Returns null while another holds it. */
export async function takeLease(
  tx: Transaction,
  wiki: string,
  owner: string,
  duration: number,
): Promise<SyncStateRow | null> {
  const state = await tx.manager.findOneBy(SyncStateRow, { wiki });
  if (state?.leaseOwner && state.leaseOwner !== owner && (state.leaseUntil ?? 0) > tx.now) return null;
  await tx.manager.upsert(SyncStateRow, { wiki, leaseOwner: owner, leaseUntil: tx.now + duration }, ['wiki']);
  return tx.manager.findOneBy(SyncStateRow, { wiki });
}

/** Returns false, and changes nothing, if the lease has passed to another. */
export async function updateUnderLease(
  tx: Transaction,
  wiki: string,
  owner: string,
  changes: Partial<SyncStateRow>,
): Promise<boolean> {
  const { affected } = await tx.manager.update(SyncStateRow, { wiki, leaseOwner: owner }, changes);
  return affected === 1;
}

/** Makes wikis look as if they were last confirmed at `at`, so that their next sync confirms them. */
export async function bringConfirmationForward(tx: Transaction, wikis: readonly string[], at: Instant): Promise<void> {
  for (const chunk of chunks(wikis, MAX_LIST_VALUES)) {
    await tx.manager.update(SyncStateRow, { wiki: In(chunk), confirmedAt: MoreThan(at) }, { confirmedAt: at });
    await tx.manager.update(SyncStateRow, { wiki: In(chunk) }, { doubtedAt: tx.now });
  }
}

/** Whether `bringConfirmationForward` marked the wiki after `since`. A pass that began earlier may have missed that change. */
export function isDoubtedSince(tx: Transaction, wiki: string, since: Instant): Promise<boolean> {
  return tx.manager.existsBy(SyncStateRow, { wiki, doubtedAt: MoreThan(since) });
}

/** A look at a wiki that found nothing to store. */
export interface IdlePoll {
  wiki: string;
  at: Instant;
  readUpTo: Instant;
}

/** Leaves out a wiki that has been synced since, or is being synced. */
export async function recordIdlePolls(store: Store, polls: readonly IdlePoll[]): Promise<void> {
  const columns = { wiki: 'text', syncedAt: 'number', attemptedAt: 'number', readUpTo: 'number' } as const;
  const keys = keyTable(
    store.db,
    columns,
    polls.map(({ wiki, at, readUpTo }) => [wiki, at, at, readUpTo]),
  );
  const on = 't.wiki = k.wiki AND t.syncedAt < k.syncedAt AND COALESCE(t.leaseUntil, 0) < k.syncedAt';
  await store.writeUnlocked(updateFrom(store.db, 'sync_state', keys, ['syncedAt', 'attemptedAt', 'readUpTo'], on));
}

export function readFollowerLease(db: Db): Promise<FollowerLeaseRow> {
  return db.orm((manager) => manager.findOneByOrFail(FollowerLeaseRow, { id: 1 }));
}

/** Takes, renews or gives up the right to follow the farm. It changes nothing while another holds that. */
export async function holdFollowerLease(store: Store, owner: string, heldUntil: Instant): Promise<void> {
  await store.writeUnlocked(
    sql`UPDATE follower_lease SET owner = ${owner}, heldUntil = ${heldUntil} WHERE owner = ${owner} OR heldUntil < ${Date.now()}`,
  );
}

export async function setUsersDue(tx: Transaction, central: string): Promise<void> {
  await tx.manager.update(SyncStateRow, { wiki: central }, { usersDueAt: tx.now });
}
