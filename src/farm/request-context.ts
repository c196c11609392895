import type { WikiClients } from '../mediawiki/clients';
import type { Farm, Wiki } from '../policy/farm';
import { inForce, SECOND, type Instant } from '../policy/model';
import { parseName } from '../policy/names';
import type { StoredConfig } from '../store/config';
import { countActivityDue } from '../store/connected/due';
import type { UserRecord } from '../store/people/records';
import { ownReads } from '../store/engine/shared-reads';
import type { Sizes } from '../store/lists/sizes';
import type { Db } from '../store/engine/sql';
import type { Store } from '../store/store';
import type { SyncStateRow } from '../store/connected/entities';
import { readSyncStates } from '../store/connected/sync-state';
import type { FarmRevision, Transaction } from '../store/engine/transaction';
import type { Access } from './access';
import type { Account } from './account';
import type { Caller } from './caller';
import { ListLookups } from './reads/lists';
import { Loaders } from './reads/loaders';
import { LookupAllowance, UNLIMITED_LOOKUPS } from './reads/connected/lookup-allowance';
import type { Pacing } from './reads/pacing';
import { RemoteLoaders } from './reads/connected/remote-loaders';
import { RevisionCache } from './revision-cache';
import { RowAllowance } from './reads/row-allowance';
import { SyncStatus } from './reads/connected/sync-status';
import { ConnectedGlobalBlockReader } from './reads/connected/global-block-reader';
import { remoteIdsOf } from './reads/connected/remote-ids';
import { ConnectedUserReader } from './reads/connected/user-reader';
import { ConnectedWikiReader } from './reads/connected/wiki-reader';
import { ManagedGlobalBlockReader, ManagedUserReader, ManagedWikiReader } from './reads/managed';
import type { GlobalBlockReader, UserReader, WikiReader } from './reads/readers';

/** What a request needs of the gateway that serves it. */
export interface GatewayServices {
  readonly store: Store;
  readonly wikiClients: WikiClients;
  head(): Promise<FarmRevision>;
  contextForHash(hash: string | null): Promise<RequestContext>;
  contextWithin(tx: Transaction, caller: Caller): Promise<RequestContext>;
}

const syncStates = new RevisionCache(readSyncStates);
const activityDue = new RevisionCache(countActivityDue);

/** The farm as one caller sees it in one request. Every account and user in an answer has come through here. */
export class RequestContext {
  readonly farm: Farm;
  readonly now: Instant;
  readonly loaders: Loaders;
  readonly rows: RowAllowance;
  /** The server narrows these once it knows who asks, and what the query costs. */
  lookupTerms = UNLIMITED_LOOKUPS;
  /** Each is made on first use, since most requests need few of them. */
  private readonly made: {
    sizes?: Promise<Sizes>;
    users?: UserReader;
    lists?: ListLookups;
    remote?: RemoteLoaders;
    syncStatus?: Promise<SyncStatus>;
  } = {};
  private readonly readers = new Map<Wiki, WikiReader>();
  private globalBlockReaders?: Map<Wiki | null, GlobalBlockReader>;

  constructor(
    readonly gateway: GatewayServices,
    readonly db: Db,
    readonly head: FarmRevision,
    readonly stored: StoredConfig,
    readonly access: Access,
    /** False only if the store is known to hold no global block. */
    readonly mayHaveGlobalBlocks = true,
  ) {
    this.farm = access.farm;
    this.now = access.now;
    const { store } = gateway;
    const sizes = async (): Promise<Sizes> => (await store.sizes.get(head.revision)).of(access.scope.readable);
    this.rows = new RowAllowance(this.isInTransaction ? null : () => (this.made.sizes ??= sizes()));
    const reads = this.isInTransaction ? ownReads(db) : store.shared;
    this.loaders = new Loaders(db, this.now, reads, this.farm.loading, this.rows);
  }

  get isInTransaction(): boolean {
    return this.db !== this.gateway.store.db;
  }

  /** The same context with empty loaders, for reading after a write in the same transaction. */
  withNewLoaders(): RequestContext {
    const { gateway, db, head, stored, access, mayHaveGlobalBlocks } = this;
    return this.passTermsTo(new RequestContext(gateway, db, head, stored, access, mayHaveGlobalBlocks));
  }

  /** Makes this context's reads take turns. Contexts that are made from it do not inherit that. */
  pacedBy(pacing: Pacing | undefined): this {
    this.loaders.pacing = pacing ?? null;
    this.rows.pacing = pacing ?? null;
    return this;
  }

  private passTermsTo(context: RequestContext): RequestContext {
    context.lookupTerms = this.lookupTerms;
    context.rows.terms = this.rows.terms;
    return context;
  }

  /** The farm as it stands now, for the same caller. */
  async refreshed(): Promise<RequestContext> {
    return this.passTermsTo(await this.gateway.contextForHash(this.access.caller.token?.hash ?? null));
  }

  /** Nothing has been written since this context was made, and its token has not expired. */
  async isCurrent(): Promise<boolean> {
    return this.isCurrentAt((await this.gateway.head()).revision);
  }

  isCurrentAt(revision: number): boolean {
    const { token } = this.access.caller;
    return revision === this.head.revision && (!token || inForce(token, Date.now()));
  }

  /** This and the next two pick the readers. Whether a wiki is connected is decided here, and never in a query. */
  reader(wiki: Wiki): WikiReader {
    let reader = this.readers.get(wiki);
    if (!reader) {
      reader = wiki.connected ? new ConnectedWikiReader(this, wiki) : new ManagedWikiReader(this, wiki);
      this.readers.set(wiki, reader);
    }
    return reader;
  }

  get users(): UserReader {
    const Reader = this.farm.connected.length > 0 ? ConnectedUserReader : ManagedUserReader;
    return (this.made.users ??= new Reader(this, remoteIdsOf(this, null)));
  }

  /** For the global blocks as one wiki has them, or with no wiki as the farm has. */
  globalBlocks(wiki: Wiki | null): GlobalBlockReader {
    const source = this.farm.globalBlockSource(wiki);
    let reader = this.globalBlockReaders?.get(source);
    if (!reader) {
      reader = source ? new ConnectedGlobalBlockReader(this, source) : new ManagedGlobalBlockReader(this);
      (this.globalBlockReaders ??= new Map()).set(source, reader);
    }
    return reader;
  }

  get lists(): ListLookups {
    return (this.made.lists ??= new ListLookups(this));
  }

  /** For the connected readers: this request's look-ups on wikis. Their time allowance starts at the first use. */
  get remote(): RemoteLoaders {
    const { wikiClients } = this.gateway;
    return (this.made.remote ??= new RemoteLoaders(
      wikiClients,
      this.loaders,
      this.head.revision,
      new LookupAllowance(wikiClients, this.lookupTerms),
    ));
  }

  private async readSyncStatus(): Promise<SyncStatus> {
    const { wikiClients } = this.gateway;
    const { confirmSeconds, replicas } = wikiClients.settings;
    const states =
      this.farm.connected.length > 0 ? await syncStates.get(this.db, this.head) : new Map<string, SyncStateRow>();
    const replicaLagMs = (wiki: Wiki): number => (wikiClients.usesReplica(wiki) ? replicas.maxLagMs : 0);
    return new SyncStatus(states, confirmSeconds * SECOND, this.now, replicaLagMs);
  }

  get syncStatus(): Promise<SyncStatus> {
    return (this.made.syncStatus ??= this.readSyncStatus());
  }

  /** By wiki, how many group holders' last activity is not known yet. */
  get activityDue(): Promise<Map<string, number>> {
    return this.farm.connected.length > 0
      ? activityDue.get(this.db, this.head)
      : Promise.resolve(new Map<string, number>());
  }

  /** An account, whether or not the caller may see it. */
  anyAccount(wiki: Wiki, name: string): Promise<Account | null> {
    return this.reader(wiki).account(name);
  }

  /** By its exact name. */
  async account(wiki: Wiki, name: string): Promise<Account | null> {
    const account = await this.anyAccount(wiki, name);
    return account && this.access.seesAccount(wiki, account.record) ? account : null;
  }

  /** By its name as typed. A connected wiki may hold an old name that is not in normal form, so that is tried first. */
  async typedAccount(wiki: Wiki, typed: string): Promise<Account | null> {
    const { name } = parseName(typed);
    if (name !== typed && (await this.reader(wiki).hasOddName(typed))) return this.account(wiki, typed);
    return name === undefined ? null : this.account(wiki, name);
  }

  async user(name: string): Promise<UserRecord | null> {
    const user = await this.users.user(name);
    return user && this.access.seesUser(user) ? user : null;
  }

  /** Whether a stored name is still shown by its wiki, or with no wiki by CentralAuth. Either can hide one with no public entry. */
  async stillShows(wiki: Wiki | null, name: string): Promise<boolean> {
    if (wiki) return this.reader(wiki).stillShows(name);
    const user = this.farm.centralAuthWiki && (await this.loaders.users.load(name));
    return !user || (await this.users.stillShown(user)) !== null;
  }

  async typedUser(typed: string): Promise<UserRecord | null> {
    const { name } = parseName(typed);
    return name === undefined ? null : this.user(name);
  }
}
