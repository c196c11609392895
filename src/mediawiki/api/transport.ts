import { setMaxListeners } from 'node:events';
import PQueue from 'p-queue';
import { isWikimedia, type Budget } from '../budget';
import { WikiError } from '../errors';
import { proxyFor, WITHOUT_PROXY, type ProxySettings } from '../proxy-settings';
import { REQUESTS_PER_WIKI } from '../source';
import { connectionError, proxyNote } from './connection-errors';
import { Connections, type Outgoing } from './connections';
import type { Exchange } from './exchange';

export type { Exchange };

export const REQUESTS_PER_HOST = 6;

/** What Wikimedia asks of a client, over all its wikis. */
const REQUESTS_TO_WIKIMEDIA = 3;
const LONGEST_PAUSE_MS = 600_000;

/** What every client in this process shares: the User-Agent, the budget, the connections, and each host's queue and pause. */
export class Transport {
  private readonly queues = new Map<string, PQueue>();
  private readonly pausedUntil = new Map<string, number>();
  private readonly closing = new AbortController();
  private readonly connections = new Connections();
  requests = 0;
  /** Null outside a gateway. */
  budget: Budget | null = null;

  constructor(
    readonly userAgent: string,
    private readonly proxies: ProxySettings = WITHOUT_PROXY,
  ) {
    setMaxListeners(0, this.closing.signal);
  }

  get signal(): AbortSignal {
    return this.closing.signal;
  }

  /** Abandons every request in flight. */
  close(): void {
    this.closing.abort();
    void this.connections.close();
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
  async exchange(url: URL, outgoing: Outgoing, timeout: number): Promise<Exchange> {
    const controller = new AbortController();
    const { signal } = controller;
    const abort = (): void => controller.abort();
    const timer = setTimeout(abort, timeout);
    this.signal.addEventListener('abort', abort);
    const proxy = proxyFor(this.proxies, url);
    const aborted = new Promise<never>((_, reject) =>
      signal.addEventListener('abort', () => reject(new Error('aborted'))),
    );
    const send = async (): Promise<Exchange> => {
      this.signal.throwIfAborted();
      signal.throwIfAborted();
      this.requests++;
      const headers = { ...outgoing.headers, 'user-agent': this.userAgent };
      // undici notices the signal only once it has a connection, and the place in the queue must be freed before that.
      return Promise.race([this.connections.send(url, { ...outgoing, headers }, proxy, signal), aborted]);
    };
    try {
      const host = isWikimedia(url)
        ? this.queue('Wikimedia', REQUESTS_TO_WIKIMEDIA)
        : this.queue(url.host, REQUESTS_PER_HOST);
      const queued = this.queue(url.origin + url.pathname, REQUESTS_PER_WIKI).add(() => host.add(send));
      return await Promise.race([queued, aborted]);
    } catch (error) {
      if (error instanceof WikiError) throw error;
      if (this.signal.aborted) throw new WikiError('unavailable', 'the gateway is stopping');
      if (!signal.aborted) throw connectionError(error, url, proxy);
      throw new WikiError(
        'unavailable',
        `it did not answer within ${timeout} ms; if it is only slow, raise WIKIRIGHTS_WIKI_TIMEOUT_MS${proxyNote(proxy?.variable)}`,
      );
    } finally {
      clearTimeout(timer);
      this.signal.removeEventListener('abort', abort);
    }
  }
}
