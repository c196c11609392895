import { setTimeout as sleep } from 'node:timers/promises';
import PQueue from 'p-queue';
import { InputError } from '../policy/input-error';
import type { QueryCost } from './cost';

/** A query that asks for more items than this is a large batch. */
const LARGE_BATCH = 100;
/** A query that may cost more than this is heavy. */
const HEAVY_COST = 50_000;
/** A query that has been running for this long is waiting for a wiki or a statement, and the next one starts beside it. */
const MOST_TURN_MS = { large: 20, heavy: 1000 };
/** While other requests arrive, heavy queries get one part of the time, and leave this many. */
const REST_PARTS = 4;
const MOST_REST_MS = 2000;
const MOST_WAITING = 200;

/**
 * Large and heavy queries take turns. Run together, they keep each other's objects alive, which the garbage collector
 * pays for, and a small query waits behind all of them at every step.
 */
export class Lanes {
  private readonly queues = { large: new PQueue({ concurrency: 1 }), heavy: new PQueue({ concurrency: 1 }) };
  private others = 0;

  /** Resolves when the query may start, with the function to call once it has been answered. Null if it need not wait. */
  enter({ cost, longest }: QueryCost): Promise<() => void> | null {
    const lane = cost > HEAVY_COST ? 'heavy' : longest > LARGE_BATCH ? 'large' : null;
    if (lane !== 'heavy') this.others++;
    if (!lane) return null;
    if (this.queues[lane].size >= MOST_WAITING)
      throw new InputError('Too many large queries are waiting. Try again in a moment.', 'RATE_LIMITED');
    return new Promise((start) => {
      void this.queues[lane].add(async () => {
        const [began, others] = [performance.now(), this.others];
        let timer: NodeJS.Timeout | undefined;
        await new Promise<void>((leave) => {
          timer = setTimeout(leave, MOST_TURN_MS[lane]);
          start(leave);
        });
        clearTimeout(timer);
        if (lane !== 'heavy') return;
        const rest = Math.min(MOST_REST_MS, (performance.now() - began) * REST_PARTS);
        // What arrived while the query ran is only now being read.
        await sleep(1);
        if (this.others > others) await sleep(rest, undefined, { ref: false });
      });
    });
  }
}
