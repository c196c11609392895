import type { WikiClients } from '../mediawiki/clients';
import type { AddressRange } from '../policy/address';
import type { Farm, Wiki } from '../policy/farm';
import { inForce, type Instant } from '../policy/model';
import { parseName } from '../policy/names';
import type { BlockRecord } from '../store/blocks';
import type { StoredConfig } from '../store/config';
import type { UserRecord } from '../store/people';
import type { Db } from '../store/sql';
import type { Store } from '../store/store';
import type { FarmRevision, Transaction } from '../store/transaction';
import type { Access } from './access';
import { Account } from './account';
import type { Caller } from './caller';
import { Loaders } from './loaders';
import { WikiLookups } from './wiki-lookups';

/** What a request needs of the gateway that serves it. */
export interface GatewayServices {
  readonly store: Store;
  readonly wikiClients: WikiClients;
  head(): Promise<FarmRevision>;
  contextForHash(hash: string | null): Promise<RequestContext>;
  contextWithin(tx: Transaction, caller: Caller): Promise<RequestContext>;
}

/** The farm as one caller sees it in one request. Every account and user in an answer has come through here. */
export class RequestContext {
  readonly farm: Farm;
  readonly now: Instant;
  readonly loaders: Loaders;

  constructor(
    readonly gateway: GatewayServices,
    readonly db: Db,
    readonly head: FarmRevision,
    readonly stored: StoredConfig,
    readonly access: Access,
  ) {
    this.farm = access.farm;
    this.now = access.now;
    this.loaders = new Loaders(db, this.now, db === gateway.store.db ? gateway.store.shared : null);
  }

  /** The same context with empty loaders, for reading after a write in the same transaction. */
  withNewLoaders(): RequestContext {
    return new RequestContext(this.gateway, this.db, this.head, this.stored, this.access);
  }

  /** The farm as it stands now, for the same caller. */
  refreshed(): Promise<RequestContext> {
    return this.gateway.contextForHash(this.access.caller.token?.hash ?? null);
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
    return this.loaders.once(
      'lookups',
      () => new WikiLookups(this.gateway.wikiClients, this.farm, this.loaders, this.head.revision, this.now),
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

  /** By its name as typed. A connected wiki may hold an old name that is not in normal form, so that is tried first. */
  async typedAccount(wiki: Wiki, typed: string): Promise<Account | null> {
    const { name } = parseName(typed);
    if (wiki.connected && name !== typed && /^\P{Cs}{1,255}(?<!\s)$/u.test(typed)) {
      if (await this.loaders.accounts.load({ wiki: wiki.id, name: typed })) return this.account(wiki, typed);
    }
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

  async blocksOn({ wiki, record, reportedBlocked }: Account): Promise<BlockRecord[]> {
    if (reportedBlocked === undefined) return this.loaders.accountBlocks.load(record.id);
    return reportedBlocked ? this.lookups.accountBlocks.load({ wiki, name: record.name }) : [];
  }

  blocksCovering(wiki: Wiki, range: AddressRange): Promise<BlockRecord[]> {
    return wiki.connected
      ? this.lookups.addressBlocks(wiki, range)
      : this.loaders.addressBlocks.load({ wiki: wiki.id, range });
  }
}
