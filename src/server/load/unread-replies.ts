import { LIMITS } from './limits';
import type { Release } from './places';

interface Unread {
  bytes: number;
  /** Closes the connection, and frees the reply. */
  cutOff: () => void;
}

/** The replies and events that clients have not read yet. Each is held for a limited time, and all share a limited memory. */
export class UnreadReplies {
  private readonly byCaller = new Map<string, Set<Unread>>();
  private bytes = 0;

  constructor(private readonly limits: Pick<typeof LIMITS, 'unreadBytes' | 'unreadMs'> = LIMITS) {}

  /** The result is to be called once the client has the reply, or has left. */
  hold(caller: string, bytes: number, closeConnection: () => void): Release {
    const own = this.byCaller.get(caller) ?? new Set();
    const release = (): void => {
      if (!own.delete(unread)) return;
      clearTimeout(timer);
      this.bytes -= bytes;
      if (own.size === 0) this.byCaller.delete(caller);
    };
    const cutOff = (): void => {
      release();
      closeConnection();
    };
    const unread = { bytes, cutOff };
    const timer = setTimeout(cutOff, this.limits.unreadMs).unref();
    this.byCaller.set(caller, own.add(unread));
    this.bytes += bytes;
    while (this.bytes > this.limits.unreadBytes) this.oldestOfGreediestCaller()?.cutOff();
    return release;
  }

  private oldestOfGreediestCaller(): Unread | undefined {
    let oldest: Unread | undefined;
    let largest = -1;
    for (const replies of this.byCaller.values()) {
      const held = [...replies].reduce((sum, { bytes }) => sum + bytes, 0);
      if (held <= largest) continue;
      largest = held;
      [oldest] = replies;
    }
    return oldest;
  }
}
