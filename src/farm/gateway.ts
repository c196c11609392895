import { LRUCache } from 'lru-cache';
import type { SharedBudget } from '../mediawiki/budget';
import { WikiClients, type WikiClientSettings } from '../mediawiki/clients';
import { Farm } from '../policy/farm';
import { InputError } from '../policy/input-error';
import { inForce } from '../policy/model';
import { hasGlobalBlocks } from '../store/blocks';
import { readConfig, type StoredConfig } from '../store/config';
import { readBudget, spendBudget } from '../store/connected/request-budget';
import type { Db } from '../store/engine/sql';
import { Store } from '../store/store';
import type { FarmRevision, Transaction } from '../store/engine/transaction';
import { Access } from './access';
import { ANONYMOUS, loadCaller, OPERATOR, sha256, type Caller } from './caller';
import { VERSION } from './package';
import { RequestContext, type GatewayServices } from './request-context';
import { RevisionCache } from './revision-cache';

export interface LoadedFarm {
  farm: Farm;
  stored: StoredConfig;
}

/** Counted in accounts, since one caller can have a thousand. */
const CACHED_CALLER_ACCOUNTS = 50_000;

const anyGlobalBlocks = new RevisionCache(hasGlobalBlocks);

/** One process's connection to the farm. Its caches are keyed by a revision that each request checks first. */
export class Gateway implements GatewayServices {
  private loaded: LoadedFarm | null = null;
  private loading: { revision: number; farm: Promise<LoadedFarm> } | null = null;
  private readonly callers = new LRUCache<string, { head: FarmRevision; caller: Caller }>({
    maxSize: CACHED_CALLER_ACCOUNTS,
    sizeCalculation: ({ caller }) => caller.accounts.size + 5,
  });

  private constructor(
    readonly store: Store,
    readonly wikiClients: WikiClients,
  ) {}

  static async open(databaseUrl: string, wikiClients: WikiClientSettings, statementSeconds?: number): Promise<Gateway> {
    const store = await Store.open(databaseUrl, statementSeconds);
    const budget: SharedBudget = {
      read: () => readBudget(store.db),
      spend: (...spent) => spendBudget(store, ...spent),
    };
    return new Gateway(store, new WikiClients(wikiClients, VERSION, budget));
  }

  async close(): Promise<void> {
    this.wikiClients.close();
    await this.wikiClients.release();
    await this.store.close();
  }

  head(): Promise<FarmRevision> {
    return this.store.shared.head();
  }

  /** The farm as a request with this token sees it now. */
  async context(secret: string | null): Promise<RequestContext> {
    return this.contextForHash(secret === null ? null : sha256(secret));
  }

  /** As `context`, by the token's hash. */
  async contextForHash(hash: string | null): Promise<RequestContext> {
    const head = await this.head();
    return this.createContext(head, hash === null ? ANONYMOUS : await this.authenticate(this.store.db, head, hash));
  }

  async operatorContext(): Promise<RequestContext> {
    return this.createContext(await this.head(), OPERATOR);
  }

  /** The farm and the caller as they stand under the write lock. Call it before writing anything. */
  async contextWithin(tx: Transaction, caller: Caller): Promise<RequestContext> {
    const loaded = this.loaded?.stored.revision === tx.head.configRevision ? this.loaded : await this.load(tx);
    const current = caller.token ? this.unexpired(await loadCaller(tx, caller.token.hash)) : caller;
    return new RequestContext(this, tx, tx.head, loaded.stored, new Access(loaded.farm, current, tx.now));
  }

  private async createContext(head: FarmRevision, caller: Caller): Promise<RequestContext> {
    const { farm, stored } =
      this.loaded?.stored.revision === head.configRevision ? this.loaded : await this.reload(head.configRevision);
    return new RequestContext(
      this,
      this.store.db,
      head,
      stored,
      new Access(farm, caller, Math.max(Date.now(), head.writtenAt)),
      await anyGlobalBlocks.get(this.store.db, head),
    );
  }

  private reload(revision: number): Promise<LoadedFarm> {
    if (this.loading?.revision !== revision) {
      const farm = this.store.snapshot((db) => this.load(db)).finally(() => (this.loading = null));
      this.loading = { revision, farm };
    }
    return this.loading.farm;
  }

  private async load(db: Db): Promise<LoadedFarm> {
    const stored = await readConfig(db, this.loaded?.stored);
    return (this.loaded = { stored, farm: new Farm(stored.config) });
  }

  private async authenticate(db: Db, head: FarmRevision, hash: string): Promise<Caller> {
    const cached = this.callers.get(hash);
    if (cached?.head.revision === head.revision && cached.head.writtenAt === head.writtenAt)
      return this.unexpired(cached.caller);
    const caller = this.unexpired(await loadCaller(db, hash));
    this.callers.set(hash, { head, caller });
    return caller;
  }

  private unexpired(caller: Caller | null): Caller {
    if (caller?.token && inForce(caller.token, Date.now())) return caller;
    throw new InputError(
      'The token is unknown, expired or revoked. Sign in again without it, or ask the operator for a new one.',
      'UNAUTHENTICATED',
    );
  }
}
