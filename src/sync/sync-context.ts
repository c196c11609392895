import { OPERATOR } from '../farm/caller';
import type { Gateway } from '../farm/gateway';
import type { Pass } from '../farm/reads/connected/pass';
import type { RequestContext } from '../farm/request-context';
import { WikiError } from '../mediawiki/errors';
import type { SetAside } from '../mediawiki/model';
import type { WikiSource } from '../mediawiki/source';
import type { Wiki } from '../policy/farm';
import { findAccounts, type AccountRecord } from '../store/people/records';
import { chunks, type Db } from '../store/engine/sql';
import type { SyncStateRow } from '../store/connected/entities';
import { updateUnderLease } from '../store/connected/sync-state';
import type { Transaction } from '../store/engine/transaction';

export interface SyncContext {
  gateway: Gateway;
  db: Db;
  /** The wiki's configuration, which `storeStep` keeps current. */
  wiki: Wiki;
  source: WikiSource;
  /** The source for any connected wiki, including the one being synced. */
  sourceOf(this: void, wiki: Wiki): WikiSource;
  /** Who holds the wiki's lease. */
  owner: string;
  /** The wiki's row of `sync_state`, which `saveState` keeps current. */
  state: SyncStateRow;
  pass: Pass | null;
  /** The items that could not be read, and were skipped so that the rest could be stored. */
  setAside: SetAside[];
  accountsRead: number;
  /** Since the last `beginPass`, following has met a log entry that hides what changed. Only a pass can find that. */
  foundHiddenChange: boolean;
  onStep(step: string): void;
}

export const LEASE_MS = 15_000;

/** The lease has passed to another gateway, or the wiki has moved. */
export class LeaseLost extends Error {}

/** If more items than this cannot be read, the wiki itself is at fault, and the round fails. */
export const MAX_SET_ASIDE = 20;

export function distinctItems(items: readonly SetAside[]): SetAside[] {
  return [...new Map(items.map((item) => [`${item.kind} ${item.name}`, item])).values()];
}

export function requireFewSetAside({ setAside }: SyncContext): void {
  const items = distinctItems(setAside);
  if (items.length > MAX_SET_ASIDE)
    throw new WikiError('garbled', `${items.length} items could not be read. The first: ${items[0]?.cause}`);
}

/** Updates the wiki's `sync_state`. If the lease is lost, it throws, which rolls the transaction back. */
export async function saveState(tx: Transaction, sync: SyncContext, changes: Partial<SyncStateRow>): Promise<void> {
  if (!(await updateUnderLease(tx, sync.wiki.id, sync.owner, { ...changes, leaseUntil: tx.now + LEASE_MS })))
    throw new LeaseLost();
  Object.assign(sync.state, changes);
}

/** Runs `work` and saves the pass's position in one transaction. `writeInBackground` gives way to other writes. */
export function storeStep<T>(
  sync: SyncContext,
  write: 'write' | 'writeInBackground',
  work: (tx: Transaction, locked: RequestContext) => Promise<T>,
): Promise<T> {
  const { gateway } = sync;
  requireFewSetAside(sync);
  return gateway.store[write](async (tx) => {
    if (gateway.wikiClients.closed) throw new WikiError('unavailable', 'the gateway is stopping');
    const locked = await gateway.contextWithin(tx, OPERATOR);
    const current = locked.farm.wikis.get(sync.wiki.id);
    if (!current || current.document.api !== sync.wiki.document.api) throw new LeaseLost();
    sync.wiki = current;
    const result = await work(tx, locked);
    await saveState(tx, sync, {
      pass: sync.pass && JSON.stringify({ ...sync.pass, setAside: distinctItems(sync.setAside) }),
    });
    return result;
  });
}

export async function storedAccountsByName(
  { db, wiki }: Pick<SyncContext, 'db' | 'wiki'>,
  names: Iterable<string>,
): Promise<Map<string, AccountRecord>> {
  const stored = new Map<string, AccountRecord>();
  for (const chunk of chunks([...new Set(names)], 2000)) {
    const keys = chunk.map((name) => ({ wiki: wiki.id, name }));
    for (const account of await findAccounts(db, keys)) if (account) stored.set(account.name, account);
  }
  return stored;
}
