import { LRUCache } from 'lru-cache';
import type { Wiki, WikiDocument } from '../policy/farm';
import type { Instant } from '../policy/model';
import { expectedWikiId } from '../policy/wiki-identity';
import { Client, type RetryPolicy } from './api/client';
import { findApi } from './api/discovery';
import { redirectTarget } from './api/exchange';
import { checkingIdentity } from './api/identity';
import { oauthEndpoint, readAccessGrant, type AccessGrant, type CodeGrant } from './api/oauth';
import type { Api } from './api/replies';
import { ApiSource, type Readers } from './api/source';
import { Transport, type Exchange } from './api/transport';
import { refusingRevealingRights, VisitorLogs } from './api/visitor-view';
import { ApiWriter } from './api/writes';
import { Budget, type SharedBudget } from './budget';
import { upTo } from './cache-size';
import { Credential } from './credential';
import { unlessDown, WikiError, withWikiName } from './errors';
import type { SetAside } from './model';
import type { ProxySettings } from './proxy-settings';
import { REPLICA_URL_PREFIX, type ReplicaSettings } from './replica-settings';
import type { Priority } from './replica/host';
import { Replicas } from './replica/replicas';
import { ReplicaSource } from './replica/source';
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
  /** Requests a minute for the whole farm; null for the default. */
  budget: number | null;
  /** For reading public wikis under higher limits. */
  reader: Credential | null;
  proxies: ProxySettings;
  replicas: ReplicaSettings;
  signIn: SignInSettings;
}

export interface SignInSettings {
  /** Null for the central wiki. */
  wiki: string | null;
  /** How long a sign-in's token lasts. */
  seconds: number;
  /** The console's OAuth 2 client on that wiki. A secret is needed only if it is confidential. */
  clientId: string | null;
  clientSecret: Credential | null;
}

export type Endpoint = Pick<WikiDocument, 'id' | 'api' | 'visibility' | 'reported' | 'listing'>;

type Purpose = 'sync' | 'aside' | 'caller' | 'write';

export const BOT_PASSWORD_PREFIX = 'WIKIRIGHTS_BOT_PASSWORD_';
const CACHED_REPLIES = 20_000;
/** After a failure, callers are told at once for this long, instead of each waiting for the same time-out. */
const REST_MS = 5000;

/** A wiki that has refused the reader's credential is read without it for this long. */
const WITHOUT_READER_MS = 3_600_000;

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

export function replicaVariable(wikiId: string): string {
  return variableOf(REPLICA_URL_PREFIX, wikiId);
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
  readonly budget: Budget;
  private readonly replicas: Replicas;
  private readonly readers = new LRUCache<string, Client>(upTo(20_000));
  private readonly refusingReader = new LRUCache<string, WikiError>({ ...upTo(20_000), ttl: WITHOUT_READER_MS });
  private readonly openLogs = new LRUCache<string, Instant>(upTo(50_000));
  private readonly failures = new LRUCache<string, WikiError>({ ...upTo(5000), ttl: REST_MS });
  private readonly retryPolicy: Record<Purpose, RetryPolicy>;

  constructor(
    readonly settings: WikiClientSettings,
    version: string,
    sharedBudget: SharedBudget,
  ) {
    const { contact, timeoutMs, cacheSeconds } = settings;
    this.transport = new Transport(
      `wikirights/${version} (${contact ?? 'the operator gave no contact'})`,
      settings.proxies,
    );
    this.budget = this.transport.budget = new Budget(settings.budget, sharedBudget, this.transport.signal);
    this.replicas = new Replicas(settings.replicas, replicaVariable, timeoutMs, settings.confirmSeconds * 1000);
    this.cache = new LRUCache({ ...upTo(CACHED_REPLIES), ttl: cacheSeconds * 1000 });
    this.retryPolicy = {
      sync: { lane: 'sync', timeout: timeoutMs * 10, retries: 5, waiting: 60_000, yieldsToLag: true },
      aside: { lane: 'sync', timeout: timeoutMs * 3, retries: 1, waiting: 2000, yieldsToLag: true },
      write: { lane: 'change', timeout: timeoutMs * 3, retries: 2, waiting: 6000 },
      caller: { lane: 'lookup', timeout: timeoutMs, retries: 0, waiting: 0 },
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

  /** Ends the connections to replicas, and tells other gateways what was spent. */
  async release(): Promise<void> {
    await Promise.all([this.replicas.close(), this.budget.flush()]);
  }

  hasReplica(wiki: Wiki): boolean {
    return this.replicas.isSetUp(wiki);
  }

  /** How far behind the wiki its source may be. */
  maxLagMs(wiki: Wiki): number {
    return this.hasReplica(wiki) ? this.replicas.settings.maxLagMs : 0;
  }

  /** Its replica is answering at present. */
  usesReplica(wiki: Wiki): boolean {
    return this.replicas.isInUse(wiki);
  }

  private httpAuthorization(id: string): string | null {
    const secret = this.settings.httpAuth.get(httpAuthVariable(id));
    return secret ? `Basic ${Buffer.from(secret).toString('base64')}` : null;
  }

  private botPassword(id: string): Credential | null {
    return Credential.botPassword(this.settings.botPasswords.get(botPasswordVariable(id)) ?? '');
  }

  private client({ id, api }: Endpoint, purpose: Purpose, as: 'nobody' | 'own' | 'reader'): Client {
    const key = [id, api, as, purpose].join('\n');
    let client = this.readers.get(key);
    if (!client) {
      const credential = as === 'own' ? this.botPassword(id) : as === 'reader' ? this.settings.reader : null;
      client = new Client(this.transport, api ?? '', this.retryPolicy[purpose], credential, this.httpAuthorization(id));
      this.readers.set(key, client);
    }
    return client;
  }

  /** A credential narrows the rights that a wiki reports, so a public wiki is read with one only if the operator asks. */
  private readersOf(
    wiki: Endpoint,
    purpose: Purpose,
    send: (query: () => Promise<unknown>) => Promise<unknown>,
  ): Readers {
    const apiOf = (as: 'nobody' | 'own' | 'reader'): Api => {
      const client = this.client(wiki, purpose, as);
      const query = checkingIdentity((parameters) => client.query(parameters), expectedWikiId(wiki));
      return { authenticated: client.authenticated, query: (parameters) => send(() => query(parameters)) };
    };
    const comparingWith = (visitor: Api | null): Pick<Readers, 'visitorLogs' | 'logPage'> => ({
      visitorLogs: new VisitorLogs(visitor, this.openLogs, wiki.id),
      logPage: () => this.logPage(wiki, purpose),
    });
    if (wiki.visibility === 'private') return { api: apiOf('own'), ...comparingWith(null) };
    const privileged = this.botPassword(wiki.id) ? apiOf('own') : undefined;
    const anonymous = apiOf('nobody');
    if (!this.settings.reader || wiki.visibility !== 'public' || purpose === 'write')
      return { api: anonymous, privileged, ...comparingWith(privileged ? anonymous : null) };
    const query: Api['query'] = async (parameters) => {
      try {
        if (!this.refusingReader.has(wiki.id)) return await refusingRevealingRights(apiOf('reader').query)(parameters);
      } catch (error) {
        if (!(error instanceof WikiError) || (error.fault !== 'credential' && error.fault !== 'throttled')) throw error;
        this.refusingReader.set(wiki.id, error);
      }
      return anonymous.query(parameters);
    };
    return { api: { authenticated: true, query }, anonymous, privileged, ...comparingWith(anonymous) };
  }

  /** A public wiki that is read with a credential, which may see more than a visitor. */
  readsBeyondVisitor({ id, visibility }: Endpoint): boolean {
    return visibility !== 'private' && (!!this.botPassword(id) || (visibility === 'public' && !!this.settings.reader));
  }

  /** A GET of anything but the API, with no wiki credential. */
  private getPage(id: string, url: URL, purpose: Purpose): Promise<Exchange> {
    const authorization = this.httpAuthorization(id);
    const headers: Record<string, string> = authorization ? { authorization } : {};
    return this.transport.exchange(url, { headers }, this.retryPolicy[purpose].timeout);
  }

  private async logPage({ id, api }: Endpoint, purpose: Purpose): Promise<string> {
    const { lane, timeout } = this.retryPolicy[purpose];
    const get = async (url: URL): Promise<Exchange | undefined> => {
      await this.budget.admit(url, lane, timeout);
      return unlessDown(this.getPage(id, url, purpose));
    };
    const url = new URL('index.php?title=Special:Log&limit=1', api ?? '');
    const page = await get(url);
    // A wiki redirects to the page's name in its own language, at its own idea of its host.
    const target = page && redirectTarget(url, page);
    return (target ? await get(new URL(url.origin + target.pathname + target.search)) : page)?.text ?? '';
  }

  /** What the wiki is read without, although the operator has set it up. */
  shortcomings(wiki: Wiki): SetAside[] {
    const cause = this.refusingReader.get(wiki.id)?.message;
    return [
      ...(cause ? [{ kind: 'setting' as const, name: "the reader's credential", cause }] : []),
      ...this.replicas.shortcomings(wiki),
    ];
  }

  /** The address of the wiki's API, from any address of the wiki. */
  findApi(id: string, address: string): Promise<string> {
    const get = (url: URL): Promise<Exchange> => this.getPage(id, url, 'sync');
    return findApi(get, address).catch((error: unknown) => Promise.reject(named(id, error)));
  }

  /**
   * Reads a wiki's API as the gateway: for its own sync, as an aside in another wiki's, or around a change.
   * `admit` can refuse each request by throwing.
   */
  apiReader(wiki: Endpoint, purpose: Exclude<Purpose, 'caller'>, admit?: () => void): ApiSource {
    const send = async (query: () => Promise<unknown>): Promise<unknown> => {
      try {
        admit?.();
        return await query();
      } catch (error) {
        throw named(wiki.id, error);
      }
    };
    return new ApiSource(this.readersOf(wiki, purpose, send), wiki.reported);
  }

  private overReplica(wiki: Wiki, api: ApiSource, priority: Priority): WikiSource {
    return this.hasReplica(wiki) ? new ReplicaSource(this.replicas, wiki, api, priority) : api;
  }

  /** Reads a wiki for a sync, from its replica if it has one. */
  reader(wiki: Wiki, purpose: 'sync' | 'aside'): WikiSource {
    return this.overReplica(wiki, this.apiReader(wiki.document, purpose), 'sync');
  }

  /** Reads a wiki while a caller waits, with no retry. */
  failFastReader(wiki: Wiki, admit: () => void): WikiSource {
    const send = async (query: () => Promise<unknown>): Promise<unknown> => {
      const recent = this.failures.get(wiki.id);
      if (recent) throw recent;
      admit();
      return query().catch((error: unknown) => {
        if (
          error instanceof WikiError &&
          error.apiCode === null &&
          (wiki.document.visibility === 'private' || error.fault === 'unavailable' || error.fault === 'misrouted')
        )
          this.failures.set(wiki.id, error);
        throw error;
      });
    };
    return this.overReplica(
      wiki,
      new ApiSource(this.readersOf(wiki.document, 'caller', send), wiki.document.reported),
      'lookup',
    );
  }

  authorizationUrl({ api }: Endpoint): string {
    return oauthEndpoint(api ?? '', 'authorize').href;
  }

  /** Trades a browser's authorization code for its access token, out of the caller's share of the budget. Nothing keeps either. */
  async redeemCode({ id, api }: Endpoint, grant: CodeGrant, caller: string): Promise<AccessGrant> {
    const url = oauthEndpoint(api ?? '', 'access_token');
    const { clientId, clientSecret } = this.settings.signIn;
    const body = new URLSearchParams({ ...grant, grant_type: 'authorization_code', client_id: clientId ?? '' });
    if (clientSecret) body.set('client_secret', clientSecret.reveal());
    const { lane, timeout } = this.retryPolicy.write;
    try {
      this.budget.charge(caller, url);
      await this.budget.admit(url, lane, timeout);
      return readAccessGrant(url, await this.transport.exchange(url, { headers: {}, body }, timeout));
    } catch (error) {
      throw named(id, error);
    }
  }

  /** A session as the caller. It lives for one request, and nothing keeps it. */
  writer(wiki: Endpoint, credential: Credential): WikiWriter {
    const { id, api } = wiki;
    const client = new Client(
      this.transport,
      api ?? '',
      this.retryPolicy.write,
      credential,
      this.httpAuthorization(id),
    );
    return new ApiWriter(client, expectedWikiId(wiki));
  }
}
