import { setTimeout as sleep } from 'node:timers/promises';
import type { Gateway } from './gateway';
import type { RequestContext } from './request-context';

export const POLL_MS = 200;

/** Wakes waiting streams when any gateway has written. One statement a poll serves them all. */
export class RevisionPoller {
  private readonly waiting = new Map<() => void, RequestContext>();
  private polling = false;

  constructor(private readonly gateway: Gateway) {}

  /** Resolves once the context is out of date, or on the signal. */
  after(context: RequestContext, signal: AbortSignal): Promise<void> {
    if (signal.aborted) return Promise.resolve();
    return new Promise((resolve) => {
      const wake = (): void => {
        this.waiting.delete(wake);
        signal.removeEventListener('abort', wake);
        resolve();
      };
      signal.addEventListener('abort', wake);
      this.waiting.set(wake, context);
      if (!this.polling) void this.poll();
    });
  }

  private async poll(): Promise<void> {
    this.polling = true;
    while (this.waiting.size > 0) {
      await sleep(POLL_MS, undefined, { ref: false });
      // While the database is away nothing is written, so the streams have only to keep waiting.
      const head = this.waiting.size > 0 ? await this.gateway.head().catch(() => null) : null;
      for (const [wake, context] of this.waiting) if (head && !context.isCurrentAt(head.revision)) wake();
    }
    this.polling = false;
  }
}
