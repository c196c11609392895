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
import { Account } from './account';
import { BlockLookups } from './reads/blocks';
import type { Caller } from './caller';
import { ListLookups } from './reads/lists';
import { Loaders } from './reads/loaders';
import { LookupAllowance, UNLIMITED_LOOKUPS } from './reads/connected/lookup-allowance';
import type { Pacing } from './reads/pacing';
import { RemoteLoaders } from './reads/connected/remote-loaders';
import type { RevisionCache } from './revision-cache';
import { RowAllowance } from './reads/row-allowance';
import { SyncStatus } from './reads/connected/sync-status';
import { WikiLookups } from './reads/connected/people';

/** What a request needs of the gateway that serves it. */
export interface GatewayServices {
  readonly store: Store;
  readonly wikiClients: WikiClients;
  readonly revisionCache: RevisionCache;
  head(): Promise<FarmRevision>;
  contextForHash(hash: string | null): Promise<RequestContext>;
  contextWithin(tx: Transaction, caller: Caller): Promise<RequestContext>;
}

/** The farm as one caller sees it in one request. Every account and user in an answer has come through here. */
export class RequestContext {
  readonly farm: Farm;
  readonly now: Instant;
  readonly loaders: Loaders;
  readonly rows: RowAllowance;
  /** The server narrows these once it knows who asks, and what the query costs. */
  lookupTerms = UNLIMITED_LOOKUPS;

  constructor(
    readonly gateway: GatewayServices,
    readonly db: Db,
    readonly head: FarmRevision,
    readonly stored: StoredConfig,
    readonly access: Access,
    /** False only where that is known. */
    readonly mayHaveGlobalBlocks = true,
  ) {
    this.farm = access.farm;
    this.now = access.now;
    const { store } = gateway;
    const sizes = async (): Promise<Sizes> => (await store.sizes.get(head.revision)).of(access.scope.readable);
    this.rows = new RowAllowance(db === store.db ? () => this.loaders.once('sizes', sizes) : null);
    const reads = db === store.db ? store.shared : ownReads(db);
    this.loaders = new Loaders(db, this.now, reads, this.farm.loading, this.rows);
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

  get lookups(): WikiLookups {
    return this.loaders.once('lookups', () => {
      const { wikiClients, store } = this.gateway;
      const remote = (): RemoteLoaders =>
        new RemoteLoaders(
          wikiClients,
          this.loaders,
          this.head.revision,
          new LookupAllowance(wikiClients, this.lookupTerms),
        );
      return new WikiLookups(
        remote,
        this.farm,
        this.loaders,
        this.syncStatus,
        this.now,
        this.db === store.db ? store : null,
      );
    });
  }

  private syncStates(): Promise<Map<string, SyncStateRow>> {
    const { db, gateway, head } = this;
    return db === gateway.store.db
      ? gateway.revisionCache.get('syncStates', head, () => readSyncStates(db))
      : readSyncStates(db);
  }

  get syncStatus(): Promise<SyncStatus> {
    return this.loaders.once('syncStatus', async () => {
      const states = this.farm.connected.length > 0 ? await this.syncStates() : new Map<string, SyncStateRow>();
      return new SyncStatus(states, this.gateway.wikiClients.settings.confirmSeconds * SECOND, this.now);
    });
  }

  /** By wiki, how many group holders' last activity is not known yet. */
  get activityDue(): Promise<Map<string, number>> {
    const { db, gateway, head } = this;
    if (this.farm.connected.length === 0) return Promise.resolve(new Map<string, number>());
    return db === gateway.store.db
      ? gateway.revisionCache.get('activityDue', head, () => countActivityDue(db))
      : countActivityDue(db);
  }

  get lists(): ListLookups {
    return this.loaders.once(
      'lists',
      () => new ListLookups(this.farm, this.loaders, (wiki) => this.lookups.remote.source(wiki)),
    );
  }

  get blocks(): BlockLookups {
    return this.loaders.once(
      'blocks',
      () => new BlockLookups(this.db, this.loaders, () => this.lookups.remote, this.mayHaveGlobalBlocks),
    );
  }

  /** An account, whether or not the caller may see it. */
  anyAccount(wiki: Wiki, name: string): Promise<Account | null> {
    if (wiki.connected) return this.lookups.accounts.load({ wiki, name });
    return this.loaders.accounts
      .load({ wiki: wiki.id, name })
      .then((record) => record && new Account(wiki, record, this.now));
  }

  /** By its exact name. */
  async account(wiki: Wiki, name: string): Promise<Account | null> {
    const account = await this.anyAccount(wiki, name);
    return account && this.access.seesAccount(wiki, account.record) ? account : null;
  }

  /** Whether sync has found an account on a connected wiki under exactly this name, which is not in normal form. */
  async storesOddName(wiki: Wiki, typed: string): Promise<boolean> {
    if (!wiki.connected || !/^[^#\p{Cs}]{1,255}(?<!\s)$/u.test(typed)) return false;
    return (await this.loaders.accounts.load({ wiki: wiki.id, name: typed })) !== null;
  }

  /** By its name as typed. A connected wiki may hold an old name that is not in normal form, so that is tried first. */
  async typedAccount(wiki: Wiki, typed: string): Promise<Account | null> {
    const { name } = parseName(typed);
    if (name !== typed && (await this.storesOddName(wiki, typed))) return this.account(wiki, typed);
    return name === undefined ? null : this.account(wiki, name);
  }

  /** A user, whether or not the caller may see them. */
  anyUser(name: string): Promise<UserRecord | null> {
    return this.farm.connected.length > 0 ? this.lookups.user(name) : this.loaders.users.load(name);
  }

  async user(name: string): Promise<UserRecord | null> {
    const user = await this.anyUser(name);
    return user && this.access.seesUser(user) ? user : null;
  }

  async typedUser(typed: string): Promise<UserRecord | null> {
    const { name } = parseName(typed);
    return name === undefined ? null : this.user(name);
  }
}
