import PQueue from 'p-queue';
import type { WikiClients } from '../mediawiki/clients';
import { WikiError, withWikiName } from '../mediawiki/errors';
import type { RemoteAccount, RemoteBlock, RemoteUser } from '../mediawiki/model';
import { REQUESTS_PER_WIKI, type WikiSource } from '../mediawiki/source';
import type { AddressRange } from '../policy/address';
import type { Farm, Wiki } from '../policy/farm';
import { inForce, type Instant } from '../policy/model';
import type { BlockRecord } from '../store/blocks';
import type { UserRecord } from '../store/people';
import { Account } from './account';
import { loader, type Loader, type Loaders } from './loaders';
import { observedBlock, observedRecord, unstoredUser } from './observed';

interface Key {
  wiki: Wiki;
  name: string;
}

const keyText = ({ wiki, name }: Key): string => `${wiki.id}\n${name}`;
/** All of one request's look-ups share this many time-outs. */
const TIMEOUTS_PER_REQUEST = 3;

/** One request's look-ups of what is not synced. Replies are cached until they age, or anything is written. */
export class WikiLookups {
  readonly accounts = loader((keys: readonly Key[]) => this.loadAccounts(keys), keyText);
  readonly accountBlocks: Loader<Key, BlockRecord[]>;
  private readonly remoteAccounts: Loader<Key, RemoteAccount | null>;
  private readonly remoteUsers: Loader<Key, RemoteUser | null>;
  private readonly coveringBlocks: Loader<Key, RemoteBlock[]>;
  private readonly deadline: number;

  constructor(
    private readonly wikiClients: WikiClients,
    private readonly farm: Farm,
    private readonly loaders: Loaders,
    private readonly revision: number,
    private readonly now: Instant,
  ) {
    this.deadline = Date.now() + wikiClients.settings.timeoutMs * TIMEOUTS_PER_REQUEST;
    this.remoteAccounts = this.cached('account', async (source, names) => {
      const found = await source.accounts(names);
      return names.map((name) => found.get(name) ?? null);
    });
    this.accountBlocks = this.cached('blocks', async (source, names, wiki) => {
      const blocks = await source.blocksOn(names);
      return names.map((name) => blocks.filter(({ user }) => user === name).map((block) => observedBlock(wiki, block)));
    });
    const singly =
      <T>(ask: (source: WikiSource, name: string) => Promise<T>) =>
      (source: WikiSource, names: string[]): Promise<T[]> =>
        new PQueue({ concurrency: REQUESTS_PER_WIKI }).addAll(names.map((name) => () => ask(source, name)));
    this.remoteUsers = this.cached(
      'user',
      singly((source, name) => source.globalUser(name)),
    );
    this.coveringBlocks = this.cached(
      'address',
      singly((source, address) => source.blocksCovering(address)),
    );
  }

  /** A loader that asks each wiki for what the cache lacks. A wiki that fails, fails only its own keys. */
  private cached<T>(
    kind: string,
    ask: (source: WikiSource, names: string[], wiki: Wiki) => Promise<T[]>,
  ): Loader<Key, T> {
    const { wikiClients } = this;
    const cacheKey = (key: Key): string => `${kind}\n${this.revision}\n${keyText(key)}`;
    return loader(async (keys: readonly Key[]) => {
      const answers = new Map<Key, T | Error>();
      const missing = new Map<Wiki, Key[]>();
      for (const key of keys) {
        const hit = wikiClients.cache.get(cacheKey(key));
        if (hit) answers.set(key, hit.value as T);
        else (missing.get(key.wiki) ?? missing.set(key.wiki, []).get(key.wiki))?.push(key);
      }
      await Promise.all(
        [...missing].map(async ([wiki, own]) => {
          const values = await ask(
            wikiClients.failFastReader(wiki.document, this.deadline),
            own.map(({ name }) => name),
            wiki,
          ).catch((error: unknown) => withWikiName(wiki.id, error) as Error);
          own.forEach((key, index) => {
            answers.set(key, values instanceof Error ? values : (values[index] as T));
            if (!(values instanceof Error)) wikiClients.cache.set(cacheKey(key), { value: values[index] });
          });
        }),
      );
      return keys.map((key) => answers.get(key) as T | Error);
    }, keyText);
  }

  /** Group holders come from the store. Anyone else is looked up, with the stored record as a fallback if the wiki is down. */
  private loadAccounts(keys: readonly Key[]): Promise<(Account | null | Error)[]> {
    const { loaders, now } = this;
    const load = async (key: Key): Promise<Account | null> => {
      const { wiki, name } = key;
      const record = await loaders.accounts.load({ wiki: wiki.id, name });
      const stored = record && new Account(wiki, record, now);
      if (
        stored &&
        record.observation &&
        !record.stale &&
        !stored.permissions.outdated &&
        stored.permissions.assigned.length > 0
      )
        return stored;
      const [remote, user] = await Promise.all([
        this.remoteAccounts
          .load(key)
          .catch((error: unknown) =>
            stored && error instanceof WikiError ? undefined : Promise.reject(error as Error),
          ),
        loaders.users.load(name),
      ]);
      if (remote === undefined || (remote === null && record?.hidden)) return stored;
      return remote && new Account(wiki, observedRecord(wiki, remote, record, user, now), now, remote.blocked);
    };
    return Promise.all(keys.map((key) => load(key).catch((error: Error) => error)));
  }

  async user(name: string): Promise<UserRecord | null> {
    const { farm, loaders, now } = this;
    const stored = await loaders.users.load(name);
    const wiki = farm.centralAuthWiki;
    if (stored && (!wiki || (stored.observedAt !== 0 && stored.memberships.some((held) => inForce(held, now)))))
      return stored;
    if (!wiki) return farm.config.sharedNames ? this.sharedUser(name) : null;
    try {
      const remote = await this.remoteUsers.load({ wiki, name });
      if (!remote) return stored?.hidden ? stored : null;
      const memberships = stored?.memberships.filter(({ group }) => remote.groups.includes(group)) ?? [];
      return { ...(stored ?? unstoredUser(name)), memberships, hidden: false, locked: remote.locked };
    } catch (error) {
      if (stored) return stored;
      throw error;
    }
  }

  /** Where names are shared, a user exists if any public wiki has the name. */
  private async sharedUser(name: string): Promise<UserRecord | null> {
    const wikis = this.farm.connected.filter(({ centralLogin }) => centralLogin);
    const answers = await this.accounts.loadMany(wikis.map((wiki) => ({ wiki, name })));
    if (answers.some((answer) => answer instanceof Account && answer.user && !answer.record.hidden))
      return unstoredUser(name);
    const failure = answers.find((answer) => answer instanceof Error);
    if (failure) throw failure;
    return null;
  }

  /** The connected wikis where CentralAuth says that the user has an account; null without CentralAuth. */
  async attachedWikis(name: string): Promise<Wiki[] | null> {
    const { centralAuthWiki: wiki, connected } = this.farm;
    if (!wiki) return null;
    const ids = (await this.remoteUsers.load({ wiki, name }))?.wikis ?? [];
    return connected.filter(({ document }) => ids.includes(document.reported?.wikiId ?? ''));
  }

  async addressBlocks(wiki: Wiki, range: AddressRange): Promise<BlockRecord[]> {
    return (await this.coveringBlocks.load({ wiki, name: range.text })).map((block) => observedBlock(wiki, block));
  }
}
