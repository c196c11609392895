import { LRUCache } from 'lru-cache';
import { Client, type RetryPolicy } from '../mediawiki/client';
import { Credential } from '../mediawiki/credential';
import { WikiError } from '../mediawiki/errors';
import type { Api } from '../mediawiki/replies';
import { Transport } from '../mediawiki/transport';
import type { WikiDocument } from '../policy/farm';
import { VERSION } from './package';

export interface WikiClientSettings {
  /** The operator's e-mail address or page, for the User-Agent. */
  contact: string | null;
  /** By the name of their environment variable. */
  botPasswords: ReadonlyMap<string, string>;
  /** How long a request to a wiki may take while a caller waits. */
  timeoutMs: number;
  cacheSeconds: number;
}

export type Endpoint = Pick<WikiDocument, 'id' | 'api' | 'visibility'>;

export const BOT_PASSWORD_PREFIX = 'WIKIRIGHTS_BOT_PASSWORD_';
const CACHED_REPLIES = 20_000;
/** After a failure, callers are told at once for this long, instead of each waiting for the same time-out. */
const REST_MS = 5000;

export function botPasswordVariable(wikiId: string): string {
  return BOT_PASSWORD_PREFIX + wikiId.toUpperCase().replace(/\W/g, '_');
}

/** Puts the wiki's name in front of what went wrong. */
export function withWikiName(wikiId: string, error: unknown): unknown {
  if (!(error instanceof WikiError) || error.message.startsWith(`${wikiId}: `)) return error;
  return new WikiError(error.fault, `${wikiId}: ${error.message.replace(/\.?$/, '.')}`, error.apiCode);
}

/** This process's clients for connected wikis, and what they have looked up lately. */
export class WikiClients {
  readonly transport: Transport;
  readonly cache: LRUCache<string, { value: unknown }>;
  private readonly readers = new LRUCache<string, Client>({ max: 5000 });
  private readonly failures = new LRUCache<string, WikiError>({ max: 5000, ttl: REST_MS });
  private readonly retryPolicy: Record<'sync' | 'caller' | 'write', RetryPolicy>;

  constructor(readonly settings: WikiClientSettings) {
    const { contact, timeoutMs, cacheSeconds } = settings;
    this.transport = new Transport(`wikirights/${VERSION} (${contact ?? 'the operator gave no contact'})`);
    this.cache = new LRUCache({ max: CACHED_REPLIES, ttl: cacheSeconds * 1000 });
    this.retryPolicy = {
      sync: { timeout: timeoutMs * 10, retries: 5, waiting: 60_000 },
      write: { timeout: timeoutMs * 3, retries: 2, waiting: 6000 },
      caller: { timeout: timeoutMs, retries: 0, waiting: 0 },
    };
  }

  /** A bot password narrows the rights that a wiki reports, so only a private wiki is read with one. */
  private client({ id, api, visibility }: Endpoint, purpose: keyof WikiClients['retryPolicy']): Client {
    const key = [id, api, visibility, purpose].join('\n');
    let client = this.readers.get(key);
    if (!client) {
      const credential =
        visibility === 'private'
          ? Credential.botPassword(this.settings.botPasswords.get(botPasswordVariable(id)) ?? '')
          : null;
      this.readers.set(key, (client = new Client(this.transport, api ?? '', this.retryPolicy[purpose], credential)));
    }
    return client;
  }

  /** The gateway's own way to read a wiki. It has no way to write. */
  reader(wiki: Endpoint, purpose: 'sync' | 'write'): Api {
    const client = this.client(wiki, purpose);
    return {
      authenticated: client.authenticated,
      query: (parameters) =>
        client.query(parameters).catch((error: unknown) => Promise.reject(withWikiName(wiki.id, error) as Error)),
    };
  }

  /** A reader for while a caller waits: it fails fast, and asks nothing after the deadline. */
  failFastReader(wiki: Endpoint, deadline: number): Api {
    const client = this.client(wiki, 'caller');
    return {
      authenticated: client.authenticated,
      query: async (parameters) => {
        const recent = this.failures.get(wiki.id);
        if (recent) throw recent;
        if (Date.now() > deadline)
          throw new WikiError(
            'unavailable',
            'the look-ups for this request took too long; ask for fewer names at a time',
          );
        return client.query(parameters).catch((error: unknown) => {
          if (error instanceof WikiError && error.fault !== 'refused') this.failures.set(wiki.id, error);
          throw error;
        });
      },
    };
  }

  /** A session as the caller. It lives for one request, and nothing keeps it. */
  asCaller({ api }: Endpoint, credential: Credential): Client {
    return new Client(this.transport, api ?? '', this.retryPolicy.write, credential);
  }
}
