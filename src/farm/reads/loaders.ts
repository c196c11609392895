import DataLoader from 'dataloader';
import type { Interval } from '../../policy/history';
import type { Instant } from '../../policy/model';
import { findBlocksById, listBlocks, type AddressKey, type BlockPage, type BlockRecord } from '../../store/blocks';
import { GLOBAL } from '../../store/entities';
import { countListings, rowsToCount, rowsToRead } from '../../store/lists/counts';
import { listNames, type Listing, type ListPage, type Names } from '../../store/lists/pages';
import { groupChangesOf, type GroupChangeRow } from '../../store/log/entries';
import {
  findIntervals,
  haveUnknownStarts,
  holderKey,
  type GroupKey,
  type HolderKey,
} from '../../store/people/memberships';
import {
  accountKey,
  findAccountsById,
  findAccountStubs,
  findUsers,
  findUsersById,
  type AccountKey,
  type AccountRecord,
  type AccountStub,
  type UserRecord,
} from '../../store/people/records';
import type { Scope } from '../../store/lists/scope';
import type { KeyedReads } from '../../store/engine/shared-reads';
import {
  listSorted,
  NO_HOLDERS,
  summariseHolders,
  type HolderSummary,
  type HolderSummaryKey,
  type SortedName,
  type SortedPage,
} from '../../store/lists/sorted';
import type { Db } from '../../store/engine/sql';
import { pacedLoader, type Loader, type Pacing, type ReadBatch } from './pacing';
import type { RowAllowance } from './row-allowance';

const jsonKey = (key: unknown): string => JSON.stringify(key);

/** One request's batched reads of the store, each made on first use. They know nothing of who asks. */
export class Loaders {
  /** Null where reads must not wait for a turn, as in a change. */
  pacing: Pacing | null = null;
  private readonly made: { -readonly [Name in keyof Loaders]?: Loaders[Name] } = {};
  private sortedNameLoader?: Loader<SortedPage, SortedName[]>;
  private readonly groupChangeLoaders: Partial<Record<'local' | 'global', Loader<HolderKey, GroupChangeRow[]>>> = {};

  constructor(
    private readonly db: Db,
    private readonly now: Instant,
    private readonly reads: KeyedReads,
    /** The wikis whose first sync is under way. Their lists and histories are empty until it ends. */
    private readonly loading: readonly string[],
    private readonly rows: RowAllowance,
  ) {}

  /** A new DataLoader for this request. `itemsOf` says how many people or rows a key can stand for. */
  loader<Key, Value>(
    read: ReadBatch<Key, Value>,
    cacheKeyFn: (key: Key) => string = jsonKey,
    itemsOf: (key: Key) => number = () => 1,
  ): Loader<Key, Value> {
    return this.pacing?.takesTurns
      ? pacedLoader(this.pacing, read, cacheKeyFn, itemsOf)
      : new DataLoader(read, { cacheKeyFn });
  }

  loaderById<Row extends { id: number }>(find: (ids: readonly number[]) => Promise<Row[]>): Loader<number, Row | null> {
    return this.loader(async (ids: readonly number[]) => {
      const byId = new Map((await find(ids)).map((row) => [row.id, row]));
      return ids.map((id) => byId.get(id) ?? null);
    }, String);
  }

  /** For keys that each ask for a page. */
  pageLoader<Page extends { count: number }, Value>(read: ReadBatch<Page, Value>): Loader<Page, Value> {
    return this.loader(read, jsonKey, ({ count }) => count);
  }

  private async unlessLoading<Key, Value>(
    keys: readonly Key[],
    wikiOf: (key: Key) => string,
    empty: () => Value,
    read: (keys: readonly Key[]) => Promise<Value[]>,
  ): Promise<Value[]> {
    if (this.loading.length === 0) return read(keys);
    const shown = keys.filter((key) => !this.loading.includes(wikiOf(key)));
    const values = shown.length === 0 ? [] : await read(shown);
    const byKey = new Map(shown.map((key, index) => [key, values[index]]));
    return keys.map((key) => byKey.get(key) ?? empty());
  }

  get accounts(): Loader<AccountKey, AccountRecord | null> {
    return (this.made.accounts ??= this.loader(this.reads.accounts, accountKey));
  }

  get users(): Loader<string, UserRecord | null> {
    return (this.made.users ??= this.loader((names: readonly string[]) => findUsers(this.db, names), String));
  }

  get stubs(): Loader<string, AccountStub[]> {
    return (this.made.stubs ??= this.loader((names: readonly string[]) => findAccountStubs(this.db, names), String));
  }

  get intervals(): Loader<HolderKey, Interval[]> {
    return (this.made.intervals ??= this.loader(
      (holders) =>
        this.unlessLoading(
          holders,
          ({ wiki }) => wiki,
          () => [],
          (shown) => findIntervals(this.db, shown),
        ),
      holderKey,
    ));
  }

  get accountBlocks(): Loader<number, BlockRecord[]> {
    return (this.made.accountBlocks ??= this.loader(
      (ids: readonly number[]) => this.reads.accountBlocks(ids, this.now),
      String,
    ));
  }

  get userBlocks(): Loader<number, BlockRecord[]> {
    return (this.made.userBlocks ??= this.loader(
      (ids: readonly number[]) => this.reads.userBlocks(ids, this.now),
      String,
    ));
  }

  get unknownStarts(): Loader<GroupKey & { at: Instant }, boolean> {
    return (this.made.unknownStarts ??= this.loader((keys) => haveUnknownStarts(this.db, keys)));
  }

  get addressBlocks(): Loader<AddressKey, BlockRecord[]> {
    return (this.made.addressBlocks ??= this.loader(
      (keys) => this.reads.addressBlocks(keys, this.now),
      ({ wiki, range }: AddressKey) => `${wiki} ${range.text}`,
    ));
  }

  get blockPages(): Loader<BlockPage, BlockRecord[]> {
    return (this.made.blockPages ??= this.pageLoader((pages) =>
      this.unlessLoading(
        pages,
        ({ wiki }) => wiki,
        () => [],
        (shown) => listBlocks(this.db, shown, this.now),
      ),
    ));
  }

  get names(): Loader<ListPage, Names> {
    return (this.made.names ??= this.pageLoader((pages) =>
      this.unlessLoading(
        pages,
        ({ listing }) => listing.wiki,
        (): Names => ({ names: [] }),
        async (shown) => listNames(this.db, await this.rows.windowed(shown), this.now),
      ),
    ));
  }

  /** One request has one scope. */
  sortedNames(scope: Scope): Loader<SortedPage, SortedName[]> {
    return (this.sortedNameLoader ??= this.pageLoader((pages) =>
      this.unlessLoading(
        pages,
        ({ listing }) => listing.wiki,
        () => [],
        async (shown) => {
          await this.rows.spend((sizes) => shown.reduce((sum, { listing }) => sum + rowsToRead(sizes, listing), 0));
          return listSorted(this.db, scope, shown, this.now);
        },
      ),
    ));
  }

  get holderSummaries(): Loader<HolderSummaryKey, HolderSummary> {
    return (this.made.holderSummaries ??= this.loader((keys) =>
      this.unlessLoading(
        keys,
        ({ wiki }) => wiki,
        () => NO_HOLDERS,
        async (shown) => {
          await this.rows.spend(
            (sizes) =>
              shown.reduce(
                (sum, { wiki, group }) => sum + sizes.memberships('open', [wiki], group === null ? undefined : [group]),
                0,
              ) * sizes.costOfJoin,
          );
          return summariseHolders(this.db, shown, this.now);
        },
      ),
    ));
  }

  get accountsById(): Loader<number, AccountRecord | null> {
    return (this.made.accountsById ??= this.loaderById((ids) => findAccountsById(this.db, ids)));
  }

  get usersById(): Loader<number, UserRecord | null> {
    return (this.made.usersById ??= this.loaderById((ids) => findUsersById(this.db, ids)));
  }

  get blocksById(): Loader<number, BlockRecord | null> {
    return (this.made.blocksById ??= this.loaderById((ids) => findBlocksById(this.db, ids, this.now)));
  }

  /** The logged changes of an account's groups, or of a user's global ones. */
  groupChanges(holder: HolderKey): Promise<GroupChangeRow[]> {
    const scope = holder.wiki === GLOBAL ? 'global' : 'local';
    return (this.groupChangeLoaders[scope] ??= this.loader(
      (holders) => groupChangesOf(this.db, holders),
      holderKey,
    )).load(holder);
  }

  get counts(): Loader<Listing, number> {
    return (this.made.counts ??= this.loader((listings) =>
      this.unlessLoading(
        listings,
        ({ wiki }) => wiki,
        () => 0,
        async (shown) => {
          const rows = rowsToCount(shown);
          if (rows) await this.rows.spend(rows);
          return countListings(this.db, shown, this.now);
        },
      ),
    ));
  }
}
