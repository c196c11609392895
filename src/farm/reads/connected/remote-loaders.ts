import PQueue from 'p-queue';
import type { WikiClients } from '../../../mediawiki/clients';
import { withWikiName } from '../../../mediawiki/errors';
import type { RemoteBlock } from '../../../mediawiki/model';
import { REQUESTS_PER_WIKI, type WikiSource } from '../../../mediawiki/source';
import type { Wiki } from '../../../policy/farm';
import type { Loaders } from '../loaders';
import type { LookupAllowance } from './lookup-allowance';
import type { Loader } from '../pacing';

export interface RemoteKey {
  wiki: Wiki;
  name: string;
}

export const remoteKeyText = ({ wiki, name }: RemoteKey): string => `${wiki.id}\n${name}`;

/** Where CentralAuth answers for one user at a time, a request asks about at most this many, with at most half its look-ups. */
const MAX_SINGLE_USERS = 100;

/** Asking a replica again is cheap, and its lag already adds to an answer's age. */
const REPLICA_CACHE_MS = 1000;

const MESSAGES_KEPT_MS = 3_600_000;

type Ask<T> = (source: WikiSource, names: string[], wiki: Wiki) => Promise<T[]>;

function singly<T>(ask: (source: WikiSource, name: string) => Promise<T>): Ask<T> {
  return (source, names) =>
    new PQueue({ concurrency: REQUESTS_PER_WIKI }).addAll(names.map((name) => () => ask(source, name)));
}

function byName<T>(ask: (source: WikiSource, names: string[]) => Promise<Map<string, T>>): Ask<T | null> {
  return async (source, names) => {
    const found = await ask(source, names);
    return names.map((name) => found.get(name) ?? null);
  };
}

function byTarget(ask: (source: WikiSource, names: string[]) => Promise<RemoteBlock[]>): Ask<RemoteBlock[]> {
  return async (source, names) => {
    const blocks = await ask(source, names);
    return names.map((name) => blocks.filter(({ user }) => user === name));
  };
}

function byId<T extends { id: number | null }>(
  ask: (source: WikiSource, ids: number[]) => Promise<Iterable<T>>,
): Ask<T | null> {
  return byName(
    async (source, ids) => new Map([...(await ask(source, ids.map(Number)))].map((item) => [String(item.id), item])),
  );
}

/** One request's batched reads of connected wikis. Replies are cached until they age, or anything is written. */
export class RemoteLoaders {
  readonly accounts = this.cached(
    'account',
    byName((source, names) => source.accounts(names)),
  );
  readonly pages = this.cached(
    'page',
    byName((source, titles) => source.pages(titles)),
  );
  readonly blocks = this.cached(
    'blocks',
    byTarget((source, names) => source.blocksOn(names)),
  );
  readonly globalBlocks = this.cached(
    'global blocks',
    byTarget((source, names) => source.globalBlocksOn(names)),
  );
  readonly coveringBlocks = this.cached(
    'address',
    singly((source, address) => source.blocksCovering(address)),
  );
  readonly coveringGlobalBlocks = this.cached(
    'global address',
    singly((source, address) => source.globalBlocksCovering(address)),
  );
  // For these loaders, `RemoteKey.name` is the wiki's numeric id as a string.
  readonly accountsById = this.cached(
    'account id',
    byId(async (source, ids) => (await source.accountsById(ids)).values()),
  );
  readonly blocksById = this.cached(
    'block id',
    byId((source, ids) => source.blocksById(ids)),
  );
  readonly globalBlocksById = this.cached(
    'global block id',
    byId((source, ids) => source.globalBlocksById(ids)),
  );
  readonly usersById = this.cached(
    'user id',
    singly((source, id) => source.globalUserById(Number(id))),
  );
  /** With the wikis where they have accounts. */
  readonly users = this.cached(
    'user',
    singly((source, name) => source.globalUser(name)),
  );
  /** Without those wikis, and so in batches where that is possible. Undefined for a user who was not asked about. */
  readonly userStates = this.cached('user state', async (source, names) => {
    const asked = (await source.batchSizes()).users > 1 ? names : names.slice(0, this.singleUsersLeft);
    this.singleUsersLeft = Math.max(0, this.singleUsersLeft - asked.length);
    const found = await source.globalUsers(asked);
    return names.map((name) => found.get(name));
  });
  private singleUsersLeft: number;
  private readonly messages = new Map<string, Loader<RemoteKey, string | null>>();

  constructor(
    private readonly wikiClients: WikiClients,
    private readonly loaders: Loaders,
    private readonly revision: number,
    private readonly allowance: LookupAllowance,
  ) {
    this.singleUsersLeft = Math.min(MAX_SINGLE_USERS, Math.floor(allowance.terms.requests / 2));
  }

  source(wiki: Wiki): WikiSource {
    return this.wikiClients.failFastReader(wiki, () => this.allowance.spend(wiki));
  }

  /** A message in a language; null if the wiki has none. */
  message(wiki: Wiki, key: string, language: string): Promise<string | null> {
    let messages = this.messages.get(language);
    if (!messages) {
      const ask = byName((source, keys) => source.messages(keys, language));
      this.messages.set(language, (messages = this.cached(`message ${language}`, ask, MESSAGES_KEPT_MS)));
    }
    return messages.load({ wiki, name: key });
  }

  /**
   * A loader that asks each wiki for what the cache lacks. A wiki that fails, fails only its own keys.
   * `keptMs` is for what no write changes.
   */
  private cached<T>(kind: string, ask: Ask<T>, keptMs?: number): Loader<RemoteKey, T> {
    const cacheKey = (key: RemoteKey): string => `${kind}\n${keptMs ? '' : this.revision}\n${remoteKeyText(key)}`;
    return this.loaders.loader(async (keys: readonly RemoteKey[]) => {
      const { cache } = this.wikiClients;
      const answers = new Map<RemoteKey, T | Error>();
      const missing = new Map<Wiki, RemoteKey[]>();
      for (const key of keys) {
        const hit = cache.get(cacheKey(key));
        if (hit) answers.set(key, hit.value as T);
        else (missing.get(key.wiki) ?? missing.set(key.wiki, []).get(key.wiki))?.push(key);
      }
      await Promise.all(
        [...missing].map(async ([wiki, own]) => {
          const values = await ask(
            this.source(wiki),
            own.map(({ name }) => name),
            wiki,
          ).catch((error: unknown) => withWikiName(wiki.id, error) as Error);
          const lifetime = {
            ttl: keptMs ?? (kind !== 'page' && this.wikiClients.usesReplica(wiki) ? REPLICA_CACHE_MS : undefined),
          };
          own.forEach((key, index) => {
            const value = values instanceof Error ? values : (values[index] as T);
            answers.set(key, value);
            if (!(value instanceof Error) && value !== undefined) cache.set(cacheKey(key), { value }, lifetime);
          });
        }),
      );
      return keys.map((key) => answers.get(key) as T | Error);
    }, remoteKeyText);
  }
}
