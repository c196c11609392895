import { setTimeout as sleep } from 'node:timers/promises';
import { CookieJar } from 'tough-cookie';
import { z } from 'zod';
import type { Lane } from '../budget';
import type { Credential } from '../credential';
import { WikiError } from '../errors';
import { ConnectionError } from './connection-errors';
import type { Exchange } from './exchange';
import { authenticationSchemes, describeBarrier, httpError } from './http-errors';
import { findJson } from './json';
import { loginFailure, readRefusal } from './refusals';
import { parseReply, type Api, type Parameters } from './replies';
import type { Transport } from './transport';

/** One allowance of tries for a request, whatever it is spent on: lag, rate limits, faults or logging in again. */
export interface RetryPolicy {
  lane: Lane;
  timeout: number;
  retries: number;
  /** The most time spent waiting between tries. */
  waiting: number;
  /** Give way when the wiki's replicas lag. That is for background work, not for someone who waits. */
  yieldsToLag?: boolean;
}

interface TriesLeft {
  retries: number;
  waiting: number;
}

const MAX_LAG_SECONDS = '5';
const LONGEST_GET = 4000;
const FIRST_BACKOFF_MS = 250;
const SESSION_LOST = ['assertuserfailed', 'readapidenied'];
/** Without this, CentralAuth gives the key of its reason for a refusal, and not the words. */
const ERRORS_IN_WORDS = { errorformat: 'plaintext', errorlang: 'en' };

const anyObject = z.object({});
const tokenReply = z.object({ query: z.object({ tokens: z.record(z.string(), z.string()) }) });
const loginReply = z.object({ login: z.object({ result: z.string(), reason: z.unknown().optional() }) });

/** A failure after which the same request may be sent again. */
class RetryableError extends Error {
  constructor(
    readonly failure: WikiError,
    /** Whether the wiki turned the request away before acting on it. */
    readonly turnedAway: boolean,
  ) {
    super(failure.message);
  }
}

function retryAfter({ headers }: Exchange): number {
  const value = headers.get('retry-after') ?? '';
  return (/^\d+$/.test(value) ? Number(value) * 1000 : Date.parse(value) - Date.now()) || 1000;
}

/** Whether a 401 is about an OAuth token, as opposed to coming from a web server that guards the wiki. */
function asksForToken(exchange: Exchange): boolean {
  const schemes = authenticationSchemes(exchange);
  return schemes.length === 0 || schemes.some((scheme) => /^(?:bearer|oauth)$/i.test(scheme));
}

/** The Action API of one wiki, read anonymously or with one credential. */
export class Client implements Api {
  private readonly cookies = new CookieJar();
  private session: Promise<void> | null = null;

  constructor(
    private readonly transport: Transport,
    private readonly api: string,
    private readonly retryPolicy: RetryPolicy,
    private readonly credential: Credential | null = null,
    /** The Authorization header for a web server that guards the wiki. */
    private readonly httpAuthorization: string | null = null,
  ) {}

  get authenticated(): boolean {
    return this.credential !== null;
  }

  query(parameters: Parameters): Promise<unknown> {
    return this.call(parameters, false, { ...this.retryPolicy });
  }

  /** Sends a change. It is sent again only if the wiki said that it did not act on it. */
  async write(parameters: Parameters, tokenType: string): Promise<unknown> {
    const left = { ...this.retryPolicy };
    const reply = await this.call({ action: 'query', meta: 'tokens', type: tokenType }, false, left);
    const token = parseReply(tokenReply, reply).query.tokens[`${tokenType}token`];
    if (!token) throw new WikiError('refused', `it gave no ${tokenType} token`);
    return this.call({ ...ERRORS_IN_WORDS, ...parameters, token }, true, left);
  }

  private async call(parameters: Parameters, isWrite: boolean, left: TriesLeft): Promise<unknown> {
    if (!this.credential) return this.persist(parameters, isWrite, left);
    for (;;) {
      await this.logIn(this.credential, left);
      try {
        return await this.persist({ assert: 'user', ...parameters }, isWrite, left);
      } catch (error) {
        if (!(error instanceof WikiError) || !SESSION_LOST.includes(error.apiCode ?? '')) throw error;
        this.session = null;
        if (isWrite || !this.credential.login || left.retries-- <= 0) {
          throw new WikiError('credential', `it does not accept the credential (${error.apiCode})`);
        }
      }
    }
  }

  private logIn(credential: Credential, left: TriesLeft): Promise<void> {
    const { login } = credential;
    if (login === null) return Promise.resolve();
    const attempt = async (): Promise<void> => {
      await this.cookies.removeAllCookies();
      const tokens = await this.persist({ action: 'query', meta: 'tokens', type: 'login' }, false, left);
      const lgtoken = parseReply(tokenReply, tokens).query.tokens.logintoken;
      const reply = await this.persist(
        { action: 'login', lgname: login, lgpassword: credential.reveal(), lgtoken, errorformat: 'none' },
        false,
        left,
      );
      const { result, reason } = parseReply(loginReply, reply).login;
      if (result !== 'Success') throw loginFailure(result, reason);
    };
    return (this.session ??= attempt().catch((error: unknown) => {
      this.session = null;
      throw error;
    }));
  }

  private async persist(parameters: Parameters, isWrite: boolean, left: TriesLeft): Promise<unknown> {
    const url = new URL(this.api);
    let failure = new WikiError('unavailable', 'it has asked for a pause');
    for (let backoff = 0; ; backoff = backoff * 2 || FIRST_BACKOFF_MS) {
      const wait = Math.max(backoff, this.transport.pause(url));
      if ((left.waiting -= wait) < 0 || this.transport.signal.aborted) throw failure;
      if (wait > 0)
        await sleep(wait, undefined, { signal: this.transport.signal }).catch(() => Promise.reject(failure));
      await this.transport.budget?.admit(url, this.retryPolicy.lane, this.retryPolicy.timeout);
      try {
        return await this.send(url, parameters, isWrite);
      } catch (error) {
        if (!(error instanceof RetryableError)) throw error;
        if (isWrite && !error.turnedAway) throw new WikiError('unanswered', error.message);
        failure = error.failure;
        if (left.retries-- <= 0) throw failure;
      }
    }
  }

  private async send(api: URL, parameters: Parameters, isWrite: boolean): Promise<unknown> {
    const form = new URLSearchParams({ format: 'json', formatversion: '2' });
    if (this.retryPolicy.yieldsToLag) form.set('maxlag', MAX_LAG_SECONDS);
    for (const [name, value] of Object.entries(parameters)) if (value !== undefined) form.set(name, value);
    const headers: Record<string, string> = this.httpAuthorization ? { authorization: this.httpAuthorization } : {};
    if (this.httpAuthorization && this.credential?.login === null)
      throw new WikiError(
        'credential',
        'it is behind HTTP authentication, which leaves no header for an OAuth token; use a bot password',
      );
    if (this.credential?.login === null) headers.authorization = `Bearer ${this.credential.reveal()}`;
    else if (this.credential) headers.cookie = await this.cookies.getCookieString(this.api);

    const post = isWrite || parameters.action === 'login' || form.toString().length > LONGEST_GET;
    const url = post ? api : new URL(`?${form.toString()}`, api);
    const exchange = await this.transport
      .exchange(url, { headers, body: post ? form : undefined }, this.retryPolicy.timeout)
      .catch((error: WikiError) => {
        const mayPass = error.fault === 'unavailable' && !(error instanceof ConnectionError && error.permanent);
        throw mayPass || isWrite ? new RetryableError(error, false) : error;
      });
    const barrier = describeBarrier(api, exchange);
    if (barrier) {
      // A barrier is known partly by its looks. So unless the status also says that a write was not made, it is read back.
      const turnedAway = exchange.status >= 300 && exchange.status < 500;
      throw new WikiError(isWrite && !turnedAway ? 'unanswered' : 'unavailable', barrier);
    }
    for (const cookie of this.credential ? exchange.headers.getSetCookie() : []) {
      await this.cookies.setCookie(cookie, this.api, { ignoreError: true });
    }
    // What a caller's own credential runs into says nothing about the gateway's limit.
    if (exchange.status === 429 && !(this.credential && this.retryPolicy.lane === 'change'))
      await this.transport.budget?.slowDown(retryAfter(exchange));
    return this.interpret(api, exchange, parameters.action ?? '', isWrite);
  }

  private interpret(api: URL, exchange: Exchange, action: string, isWrite: boolean): unknown {
    const { status, text } = exchange;
    const retryable = (message: string, turnedAway: boolean): RetryableError => {
      if (turnedAway || exchange.headers.has('retry-after')) this.transport.notePause(api, retryAfter(exchange));
      return new RetryableError(new WikiError('unavailable', message), turnedAway);
    };
    if (status === 429 || status >= 500) throw retryable(httpError(api, exchange).message, status === 429);
    if (status === 401 && this.credential?.login === null && asksForToken(exchange))
      throw new WikiError('credential', 'it does not accept the credential (HTTP 401)');
    // MediaWiki sends a few of its errors with another status. Its header tells them from a firewall's JSON.
    if (status !== 200 && !exchange.headers.has('mediawiki-api-error')) throw httpError(api, exchange);

    const reply = findJson(text);
    const refusal = readRefusal(reply, action);
    if (!refusal) {
      if (status !== 200) throw httpError(api, exchange);
      if (reply === undefined) throw retryable(httpError(api, exchange).message, false);
      parseReply(anyObject, reply);
      return reply;
    }
    const { code } = refusal;
    if (code === 'maxlag') throw retryable('its database is lagging', true);
    if (code === 'readonly') throw retryable('it is read-only for now', true);
    if (code.startsWith('internal_api_error')) {
      const message = `it had an internal error (${code})`;
      // Only a fault of its database is likely to pass. Any other is about what was asked.
      throw isWrite || /DB|Timeout/.test(code) ? retryable(message, false) : new WikiError('refused', message, code);
    }
    if (code.startsWith('mwoauth-')) throw new WikiError('credential', `it does not accept the OAuth token (${code})`);
    throw new WikiError(code === 'readapidenied' ? 'private' : 'refused', refusal.message, code);
  }
}
