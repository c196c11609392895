import { In, MoreThan } from 'typeorm';
import type { Instant } from '../policy/model';
import { SyncPageRow, SyncStateRow } from './entities';
import { chunks, MOST_LIST_VALUES, type Db } from './sql';
import type { Transaction } from './transaction';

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
  for (const chunk of chunks(wikis, MOST_LIST_VALUES))
    await tx.manager.update(SyncStateRow, { wiki: In(chunk), confirmedAt: MoreThan(at) }, { confirmedAt: at });
}

/** When the oldest kept reply of an unfinished sync was fetched. */
export function journalStart(db: Db, wiki: string): Promise<Instant | null> {
  return db.orm((manager) => manager.minimum(SyncPageRow, 'fetchedAt', { wiki }));
}

export async function findJournalPage(db: Db, wiki: string, requestHash: string): Promise<string | null> {
  return (await db.orm((manager) => manager.findOneBy(SyncPageRow, { wiki, requestHash })))?.reply ?? null;
}

export async function addJournalPages(tx: Transaction, pages: SyncPageRow[]): Promise<void> {
  await tx.manager.upsert(SyncPageRow, pages, ['wiki', 'requestHash']);
}

export async function clearJournal(tx: Transaction, wiki: string): Promise<void> {
  await tx.manager.delete(SyncPageRow, { wiki });
}
