import DataLoader from 'dataloader';
import type { Interval } from '../policy/history';
import type { Instant } from '../policy/model';
import {
  findAccountBlocks,
  findAddressBlocks,
  findUserBlocks,
  listBlocks,
  type AddressKey,
  type BlockPage,
  type BlockRecord,
} from '../store/blocks';
import type { SyncStateRow } from '../store/entities';
import { countListings, listNames, type Listing, type ListPage } from '../store/lists';
import { findIntervals, haveUnknownStarts, holderKey, type GroupKey, type HolderKey } from '../store/memberships';
import {
  accountKey,
  findAccounts,
  findAccountStubs,
  findUsers,
  type AccountKey,
  type AccountRecord,
  type AccountStub,
  type UserRecord,
} from '../store/people';
import type { SharedReads } from '../store/shared-reads';
import type { Db } from '../store/sql';
import { readSyncStates } from '../store/sync-state';

export type Loader<Key, Value> = DataLoader<Key, Value, string>;

export function loader<Key, Value>(
  batch: (keys: readonly Key[]) => Promise<(Value | Error)[]>,
  cacheKeyFn: (key: Key) => string = (key) => JSON.stringify(key),
): Loader<Key, Value> {
  return new DataLoader(batch, { cacheKeyFn });
}

/** One request's batched reads of the store, each made on first use. They know nothing of who asks. */
export class Loaders {
  private readonly made: Record<string, unknown> = {};

  constructor(
    private readonly db: Db,
    private readonly now: Instant,
    /** Null within a transaction. */
    private readonly shared: SharedReads | null,
  ) {}

  /** Anything that one request should make once. */
  once<T>(name: string, make: () => T): T {
    return (this.made[name] ??= make()) as T;
  }

  get accounts(): Loader<AccountKey, AccountRecord | null> {
    return this.once('accounts', () =>
      loader((keys) => this.shared?.accounts(keys) ?? findAccounts(this.db, keys), accountKey),
    );
  }

  get users(): Loader<string, UserRecord | null> {
    return this.once('users', () => loader((names: readonly string[]) => findUsers(this.db, names), String));
  }

  get stubs(): Loader<string, AccountStub[]> {
    return this.once('stubs', () => loader((names: readonly string[]) => findAccountStubs(this.db, names), String));
  }

  get intervals(): Loader<HolderKey, Interval[]> {
    return this.once('intervals', () => loader((holders) => findIntervals(this.db, holders), holderKey));
  }

  get accountBlocks(): Loader<number, BlockRecord[]> {
    return this.once('accountBlocks', () =>
      loader((ids: readonly number[]) => findAccountBlocks(this.db, ids, this.now), String),
    );
  }

  get userBlocks(): Loader<number, BlockRecord[]> {
    return this.once('userBlocks', () =>
      loader((ids: readonly number[]) => findUserBlocks(this.db, ids, this.now), String),
    );
  }

  get unknownStarts(): Loader<GroupKey & { at: Instant }, boolean> {
    return this.once('unknownStarts', () => loader((keys) => haveUnknownStarts(this.db, keys)));
  }

  get addressBlocks(): Loader<AddressKey, BlockRecord[]> {
    return this.once('addressBlocks', () =>
      loader(
        (keys) => findAddressBlocks(this.db, keys, this.now),
        ({ wiki, range }: AddressKey) => `${wiki} ${range.text}`,
      ),
    );
  }

  get blockPages(): Loader<BlockPage, BlockRecord[]> {
    return this.once('blockPages', () => loader((pages) => listBlocks(this.db, pages, this.now)));
  }

  get names(): Loader<ListPage, string[]> {
    return this.once('names', () => loader((pages) => listNames(this.db, pages, this.now)));
  }

  get counts(): Loader<Listing, number> {
    return this.once('counts', () => loader((listings) => countListings(this.db, listings, this.now)));
  }

  get syncStates(): Promise<Map<string, SyncStateRow>> {
    return this.once('syncStates', () => readSyncStates(this.db));
  }
}
