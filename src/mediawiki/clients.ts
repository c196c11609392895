import { LRUCache } from 'lru-cache';
import type { WikiDocument } from '../policy/farm';
import { Client, type RetryPolicy } from './api/client';
import { findApi } from './api/discovery';
import type { Api } from './api/replies';
import { ApiSource } from './api/source';
import { Transport, type Exchange } from './api/transport';
import { ApiWriter } from './api/writes';
import { Credential } from './credential';
import { WikiError, withWikiName } from './errors';
import type { WikiSource, WikiWriter } from './source';

export interface WikiClientSettings {
  /** The operator's e-mail address or page, for the User-Agent. */
  contact: string | null;
  /** By the name of their environment variable. */
  botPasswords: ReadonlyMap<string, string>;
  /** The same for `user:password` of a web server's basic authentication. */
  httpAuth: ReadonlyMap<string, string>;
  /** How long a request to a wiki may take while a caller waits. */
  timeoutMs: number;
  cacheSeconds: number;
  /** What has not been confirmed for this long is read again, or marked stale. */
  confirmSeconds: number;
}

export type Endpoint = Pick<WikiDocument, 'id' | 'api' | 'visibility' | 'reported'>;

export const BOT_PASSWORD_PREFIX = 'WIKIRIGHTS_BOT_PASSWORD_';
const CACHED_REPLIES = 20_000;
/** After a failure, callers are told at once for this long, instead of each waiting for the same time-out. */
const REST_MS = 5000;

export const HTTP_AUTH_PREFIX = 'WIKIRIGHTS_HTTP_AUTH_';

function variableOf(prefix: string, wikiId: string): string {
  return prefix + wikiId.toUpperCase().replace(/\W/g, '_');
}

export function botPasswordVariable(wikiId: string): string {
  return variableOf(BOT_PASSWORD_PREFIX, wikiId);
}

export function httpAuthVariable(wikiId: string): string {
  return variableOf(HTTP_AUTH_PREFIX, wikiId);
}

/** Names the wiki, and its own variable where a message asks for HTTP authentication. */
function named(wikiId: string, error: unknown): Error {
  if (error instanceof WikiError)
    error.message = error.message.replace('its variable for HTTP authentication', httpAuthVariable(wikiId));
  return withWikiName(wikiId, error) as Error;
}

/** This process's clients for connected wikis, and what they have looked up lately. */
export class WikiClients {
  private readonly transport: Transport;
  readonly cache: LRUCache<string, { value: unknown }>;
  private readonly readers = new LRUCache<string, Client>({ max: 5000 });
  private readonly failures = new LRUCache<string, WikiError>({ max: 5000, ttl: REST_MS });
  private readonly retryPolicy: Record<'sync' | 'aside' | 'caller' | 'write', RetryPolicy>;

  constructor(
    readonly settings: WikiClientSettings,
    version: string,
  ) {
    const { contact, timeoutMs, cacheSeconds } = settings;
    this.transport = new Transport(`wikirights/${version} (${contact ?? 'the operator gave no contact'})`);
    this.cache = new LRUCache({ max: CACHED_REPLIES, ttl: cacheSeconds * 1000 });
    this.retryPolicy = {
      sync: { timeout: timeoutMs * 10, retries: 5, waiting: 60_000, yieldsToLag: true },
      aside: { timeout: timeoutMs * 3, retries: 1, waiting: 2000, yieldsToLag: true },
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

  private httpAuthorization(id: string): string | null {
    const secret = this.settings.httpAuth.get(httpAuthVariable(id));
    return secret ? `Basic ${Buffer.from(secret).toString('base64')}` : null;
  }

  private botPassword(id: string): Credential | null {
    return Credential.botPassword(this.settings.botPasswords.get(botPasswordVariable(id)) ?? '');
  }

  /** A bot password narrows the rights that a wiki reports, so by default only a private wiki is read with one. */
  private client(
    { id, api, visibility }: Endpoint,
    purpose: keyof WikiClients['retryPolicy'],
    logIn = visibility === 'private',
  ): Client {
    const key = [id, api, logIn, purpose].join('\n');
    let client = this.readers.get(key);
    if (!client) {
      const credential = logIn ? this.botPassword(id) : null;
      client = new Client(this.transport, api ?? '', this.retryPolicy[purpose], credential, this.httpAuthorization(id));
      this.readers.set(key, client);
    }
    return client;
  }

  /** The address of the wiki's API, from any address of the wiki. */
  findApi(id: string, address: string): Promise<string> {
    const authorization = this.httpAuthorization(id);
    const get = (url: URL): Promise<Exchange> =>
      this.transport.exchange(url, { headers: authorization ? { authorization } : {} }, this.retryPolicy.sync.timeout);
    return findApi(get, address).catch((error: unknown) => Promise.reject(named(id, error)));
  }

  /** Reads a wiki as the gateway: for its own sync, as an aside in another wiki's, or around a change. */
  reader(wiki: Endpoint, purpose: 'sync' | 'aside' | 'write'): WikiSource {
    const apiOf = (client: Client): Api => ({
      authenticated: client.authenticated,
      query: (parameters) => client.query(parameters).catch((error: unknown) => Promise.reject(named(wiki.id, error))),
    });
    const privileged = this.botPassword(wiki.id) && apiOf(this.client(wiki, purpose, true));
    return new ApiSource(apiOf(this.client(wiki, purpose)), wiki.reported, privileged);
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
  writer({ id, api }: Endpoint, credential: Credential): WikiWriter {
    return new ApiWriter(
      new Client(this.transport, api ?? '', this.retryPolicy.write, credential, this.httpAuthorization(id)),
    );
  }
}
