import { LRUCache } from 'lru-cache';
import { Farm } from '../policy/farm';
import { InputError } from '../policy/input-error';
import { inForce } from '../policy/model';
import { readConfig, type StoredConfig } from '../store/config';
import type { Db } from '../store/sql';
import { Store } from '../store/store';
import type { Head, Transaction } from '../store/transaction';
import { Access } from './access';
import { ANONYMOUS, loadCaller, OPERATOR, sha256, type Caller } from './caller';
import { View, type GatewayServices } from './request-context';
import { Remote, type RemoteSettings } from './wiki-clients';

export interface LoadedFarm {
  farm: Farm;
  stored: StoredConfig;
}

/** Counted in accounts, since one caller can have a thousand. */
const CACHED_CALLER_ACCOUNTS = 50_000;

/** One process's hold on the farm. All that it caches is keyed by a revision that each request checks first. */
export class Gateway implements GatewayServices {
  private loaded: LoadedFarm | null = null;
  private loading: { revision: number; farm: Promise<LoadedFarm> } | null = null;
  private readonly callers = new LRUCache<string, { head: Head; caller: Caller }>({
    maxSize: CACHED_CALLER_ACCOUNTS,
    sizeCalculation: ({ caller }) => caller.accounts.size + 5,
  });

  private constructor(
    readonly store: Store,
    readonly remote: Remote,
  ) {}

  static async open(databaseUrl: string, remote: RemoteSettings): Promise<Gateway> {
    return new Gateway(await Store.open(databaseUrl), new Remote(remote));
  }

  async close(): Promise<void> {
    this.remote.transport.close();
    await this.store.close();
  }

  head(): Promise<Head> {
    return this.store.shared.head();
  }

  /** The farm as a request with this token sees it now. */
  async view(secret: string | null): Promise<View> {
    return this.viewAs(secret === null ? null : sha256(secret));
  }

  /** As `view`, by the token's hash. */
  async viewAs(hash: string | null): Promise<View> {
    const head = await this.head();
    return this.viewOf(head, hash === null ? ANONYMOUS : await this.authenticate(this.store.db, head, hash));
  }

  async operatorView(): Promise<View> {
    return this.viewOf(await this.head(), OPERATOR);
  }

  /** The farm and the caller as they stand under the write lock. Call it before writing anything. */
  async viewWithin(tx: Transaction, caller: Caller): Promise<View> {
    const loaded = this.loaded?.stored.revision === tx.head.configRevision ? this.loaded : await this.load(tx);
    const current = caller.token ? this.unexpired(await loadCaller(tx, caller.token.hash)) : caller;
    return new View(this, tx, tx.head, loaded.stored, new Access(loaded.farm, current, tx.now));
  }

  private async viewOf(head: Head, caller: Caller): Promise<View> {
    const { farm, stored } =
      this.loaded?.stored.revision === head.configRevision ? this.loaded : await this.reload(head.configRevision);
    return new View(this, this.store.db, head, stored, new Access(farm, caller, Math.max(Date.now(), head.writtenAt)));
  }

  private reload(revision: number): Promise<LoadedFarm> {
    if (this.loading?.revision !== revision) {
      const farm = this.store.snapshot((db) => this.load(db)).finally(() => (this.loading = null));
      this.loading = { revision, farm };
    }
    return this.loading.farm;
  }

  private async load(db: Db): Promise<LoadedFarm> {
    const stored = await readConfig(db);
    return (this.loaded = { stored, farm: new Farm(stored.config) });
  }

  private async authenticate(db: Db, head: Head, hash: string): Promise<Caller> {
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
      'The token is unknown, expired or revoked. Ask the operator for a new one.',
      'UNAUTHENTICATED',
    );
  }
}
