import { setTimeout as sleep } from 'node:timers/promises';
import type { Gateway } from './gateway';
import type { View } from './request-context';

export const PULSE_MS = 200;

/** Wakes waiting streams when any gateway has written. However many wait, one statement a beat serves them all. */
export class Pulse {
  private readonly waiting = new Map<() => void, View>();
  private beating = false;

  constructor(private readonly gateway: Gateway) {}

  /** Resolves once the view no longer holds, or on the signal. */
  after(view: View, signal: AbortSignal): Promise<void> {
    if (signal.aborted) return Promise.resolve();
    return new Promise((resolve) => {
      const wake = (): void => {
        this.waiting.delete(wake);
        signal.removeEventListener('abort', wake);
        resolve();
      };
      signal.addEventListener('abort', wake);
      this.waiting.set(wake, view);
      if (!this.beating) void this.beat();
    });
  }

  private async beat(): Promise<void> {
    this.beating = true;
    while (this.waiting.size > 0) {
      await sleep(PULSE_MS, undefined, { ref: false });
      // While the database is away nothing is written, so the streams have only to keep waiting.
      const head = this.waiting.size > 0 ? await this.gateway.head().catch(() => null) : null;
      for (const [wake, view] of this.waiting) if (head && !view.stillHolds(head.revision)) wake();
    }
    this.beating = false;
  }
}
