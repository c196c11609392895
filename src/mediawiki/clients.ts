import { LRUCache } from 'lru-cache';
import type { WikiDocument } from '../policy/farm';
import { Client, type RetryPolicy } from './api/client';
import type { Api } from './api/replies';
import { ApiSource } from './api/source';
import { Transport } from './api/transport';
import { ApiWriter } from './api/writes';
import { Credential } from './credential';
import { WikiError, withWikiName } from './errors';
import type { WikiSource, WikiWriter } from './source';

export interface WikiClientSettings {
  /** The operator's e-mail address or page, for the User-Agent. */
  contact: string | null;
  /** By the name of their environment variable. */
  botPasswords: ReadonlyMap<string, string>;
  /** How long a request to a wiki may take while a caller waits. */
  timeoutMs: number;
  cacheSeconds: number;
}

export type Endpoint = Pick<WikiDocument, 'id' | 'api' | 'visibility' | 'reported'>;

export const BOT_PASSWORD_PREFIX = 'WIKIRIGHTS_BOT_PASSWORD_';
const CACHED_REPLIES = 20_000;
/** After a failure, callers are told at once for this long, instead of each waiting for the same time-out. */
const REST_MS = 5000;

export function botPasswordVariable(wikiId: string): string {
  return BOT_PASSWORD_PREFIX + wikiId.toUpperCase().replace(/\W/g, '_');
}

/** This process's clients for connected wikis, and what they have looked up lately. */
export class WikiClients {
  private readonly transport: Transport;
  readonly cache: LRUCache<string, { value: unknown }>;
  private readonly readers = new LRUCache<string, Client>({ max: 5000 });
  private readonly failures = new LRUCache<string, WikiError>({ max: 5000, ttl: REST_MS });
  private readonly retryPolicy: Record<'sync' | 'caller' | 'write', RetryPolicy>;

  constructor(
    readonly settings: WikiClientSettings,
    version: string,
  ) {
    const { contact, timeoutMs, cacheSeconds } = settings;
    this.transport = new Transport(`wikirights/${version} (${contact ?? 'the operator gave no contact'})`);
    this.cache = new LRUCache({ max: CACHED_REPLIES, ttl: cacheSeconds * 1000 });
    this.retryPolicy = {
      sync: { timeout: timeoutMs * 10, retries: 5, waiting: 60_000 },
      write: { timeout: timeoutMs * 3, retries: 2, waiting: 6000 },
      caller: { timeout: timeoutMs, retries: 0, waiting: 0 },
    };
  }

  /** How many requests have been sent. */
  get requests(): number {
    return this.transport.requests;
  }

  get closed(): boolean {
    return this.transport.signal.aborted;
  }

  /** Abandons every request in flight. */
  close(): void {
    this.transport.close();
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

  /** Reads a wiki as the gateway, for a sync or around a change. */
  reader(wiki: Endpoint, purpose: 'sync' | 'write'): WikiSource {
    const client = this.client(wiki, purpose);
    const query: Api['query'] = (parameters) =>
      client.query(parameters).catch((error: unknown) => Promise.reject(withWikiName(wiki.id, error) as Error));
    return new ApiSource({ authenticated: client.authenticated, query }, wiki.reported);
  }

  /** Reads a wiki while a caller waits: with no retry, and no request after the deadline. */
  failFastReader(wiki: Endpoint, deadline: number): WikiSource {
    const client = this.client(wiki, 'caller');
    const query: Api['query'] = async (parameters) => {
      const recent = this.failures.get(wiki.id);
      if (recent) throw recent;
      if (Date.now() > deadline)
        throw new WikiError(
          'unavailable',
          'the look-ups for this request took too long; ask for fewer names at a time',
        );
      return client.query(parameters).catch((error: unknown) => {
        if (error instanceof WikiError && error.apiCode === null) this.failures.set(wiki.id, error);
        throw error;
      });
    };
    return new ApiSource({ authenticated: client.authenticated, query }, wiki.reported);
  }

  /** A session as the caller. It lives for one request, and nothing keeps it. */
  writer({ api }: Endpoint, credential: Credential): WikiWriter {
    return new ApiWriter(new Client(this.transport, api ?? '', this.retryPolicy.write, credential));
  }
}
