import { setMaxListeners } from 'node:events';
import PQueue from 'p-queue';
import { isWikimedia, type Budget } from '../budget';
import { WikiError } from '../errors';
import { REQUESTS_PER_WIKI } from '../source';

export const MOST_REPLY_BYTES = 8 * 1024 * 1024;
export const REQUESTS_PER_HOST = 6;

/** What Wikimedia asks of a client, over all its wikis. */
const REQUESTS_TO_WIKIMEDIA = 3;
const LONGEST_PAUSE_MS = 600_000;

export interface Exchange {
  status: number;
  headers: Headers;
  text: string;
}

export function redirectTarget(from: URL, { status, headers }: Exchange): URL | null {
  const location = headers.get('location');
  return status >= 300 && status < 400 && location && URL.canParse(location, from.href)
    ? new URL(location, from)
    : null;
}

export function statusError(url: URL, exchange: Exchange): WikiError {
  const target = redirectTarget(url, exchange);
  if (target) {
    const where = `${target.origin}${target.pathname}`.slice(0, 300);
    return new WikiError(
      'unavailable',
      `it redirects to ${where} (HTTP ${exchange.status}); if that is the wiki, connect to that address`,
    );
  }
  if (exchange.status === 401)
    return new WikiError(
      'unavailable',
      'it answered HTTP 401; set its variable for HTTP authentication to user:password',
    );
  return new WikiError('unavailable', `it answered HTTP ${exchange.status}`);
}

async function readBounded(response: Response): Promise<string> {
  const parts: Uint8Array[] = [];
  let size = 0;
  for await (const part of (response.body ?? []) as AsyncIterable<Uint8Array>) {
    if ((size += part.length) > MOST_REPLY_BYTES)
      throw new WikiError('refused', `its reply is larger than ${MOST_REPLY_BYTES} bytes`);
    parts.push(part);
  }
  return Buffer.concat(parts).toString();
}

/** What every client in this process shares: the User-Agent, the budget, and each host's queue and pause. */
export class Transport {
  private readonly queues = new Map<string, PQueue>();
  private readonly pausedUntil = new Map<string, number>();
  private readonly closing = new AbortController();
  requests = 0;
  /** Null outside a gateway. */
  budget: Budget | null = null;

  constructor(readonly userAgent: string) {
    setMaxListeners(0, this.closing.signal);
  }

  get signal(): AbortSignal {
    return this.closing.signal;
  }

  /** Abandons every request in flight. */
  close(): void {
    this.closing.abort();
  }

  /** How long the host has asked us to keep away. */
  pause(url: URL): number {
    return Math.max(0, (this.pausedUntil.get(url.host) ?? 0) - Date.now());
  }

  notePause(url: URL, milliseconds: number): void {
    this.pausedUntil.set(url.host, Date.now() + Math.min(LONGEST_PAUSE_MS, Math.max(milliseconds, this.pause(url))));
  }

  private queue(key: string, concurrency: number): PQueue {
    let queue = this.queues.get(key);
    if (!queue) this.queues.set(key, (queue = new PQueue({ concurrency })));
    return queue;
  }

  /** One request. The time-out covers the wait for a place and the whole reply. No redirect is followed. */
  async exchange(
    url: URL,
    init: { headers: Record<string, string>; body?: URLSearchParams },
    timeout: number,
  ): Promise<Exchange> {
    const controller = new AbortController();
    const { signal } = controller;
    const abort = (): void => controller.abort();
    const timer = setTimeout(abort, timeout);
    this.signal.addEventListener('abort', abort);
    const send = async (): Promise<Exchange> => {
      this.signal.throwIfAborted();
      signal.throwIfAborted();
      this.requests++;
      const headers = { ...init.headers, 'user-agent': this.userAgent };
      const response = await fetch(url, {
        method: init.body ? 'POST' : 'GET',
        body: init.body,
        headers,
        redirect: 'manual',
        signal,
      });
      return { status: response.status, headers: response.headers, text: await readBounded(response) };
    };
    try {
      const host = isWikimedia(url)
        ? this.queue('Wikimedia', REQUESTS_TO_WIKIMEDIA)
        : this.queue(url.host, REQUESTS_PER_HOST);
      const queued = this.queue(url.origin + url.pathname, REQUESTS_PER_WIKI).add(() => host.add(send));
      const timedOut = new Promise<never>((_, reject) =>
        signal.addEventListener('abort', () => reject(new Error('aborted'))),
      );
      return await Promise.race([queued, timedOut]);
    } catch (error) {
      if (error instanceof WikiError) throw error;
      if (this.signal.aborted) throw new WikiError('unavailable', 'the gateway is stopping');
      const cause = (error as { cause?: { code?: string } }).cause?.code ?? 'no reply';
      throw new WikiError(
        'unavailable',
        signal.aborted ? `it did not answer within ${timeout} ms` : `the connection failed (${cause})`,
      );
    } finally {
      clearTimeout(timer);
      this.signal.removeEventListener('abort', abort);
    }
  }
}
