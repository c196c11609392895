import type { SetAside } from '../mediawiki/model';
import type { WikiSource } from '../mediawiki/source';
import type { Wiki } from '../policy/farm';
import type { Instant } from '../policy/model';
import { findAccounts, type AccountRecord } from '../store/people';
import { chunks, type Db } from '../store/sql';

/**
 * - `follow` reads what the logs and the recent changes point to.
 * - `confirm` also reads the policy and every stored account, which finds what no public log shows.
 * - `full` also reads the logs from their start.
 */
export type SyncDepth = 'follow' | 'confirm' | 'full';

export interface SyncContext {
  db: Db;
  wiki: Wiki;
  source: WikiSource;
  /** Any connected wiki, this one included. */
  sourceOf(this: void, wiki: Wiki): WikiSource;
  depth: SyncDepth;
  /** How far the logs had been read; null before the first sync. */
  readUpTo: Instant | null;
  fetchedAt: Instant;
  setAside: SetAside[];
  onStep(step: string): void;
}

export async function storedOf(
  { db, wiki }: SyncContext,
  names: Iterable<string>,
): Promise<Map<string, AccountRecord>> {
  const stored = new Map<string, AccountRecord>();
  for (const chunk of chunks([...new Set(names)], 2000)) {
    const found = await findAccounts(
      db,
      chunk.map((name) => ({ wiki: wiki.id, name })),
    );
    for (const account of found) if (account) stored.set(account.name, account);
  }
  return stored;
}
