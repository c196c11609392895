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
/** Beyond this many in a lane, only a caller with none there is let in. */
const MOST_WAITING = 200;

/** A query that may cost more than this can hold a process for tens of milliseconds. */
const SMALL_COST = 5000;

export function isSmall({ cost, longest }: QueryCost): boolean {
  return cost <= SMALL_COST && longest <= LARGE_BATCH;
}

export function clientLeft(): InputError {
  return new InputError('The client left while its query waited.');
}

export interface Turn {
  /** To be called once the query has been answered. */
  leave: () => void;
  waited: boolean;
}

/**
 * Large and heavy queries take turns. Run together, they keep each other's objects alive, which the garbage collector
 * pays for, and a small query waits behind all of them at every step.
 */
export class Lanes {
  private readonly queues = { large: new PQueue({ concurrency: 1 }), heavy: new PQueue({ concurrency: 1 }) };
  private readonly placesByCaller = new Map<string, number>();
  private others = 0;

  /** Resolves when the query may start. Null if it needs no turn. */
  enter({ cost, longest }: QueryCost, caller: string): Promise<Turn> | null {
    const lane = cost > HEAVY_COST ? 'heavy' : longest > LARGE_BATCH ? 'large' : null;
    if (lane !== 'heavy') this.others++;
    if (!lane) return null;
    const key = `${lane} ${caller}`;
    const places = this.placesByCaller.get(key) ?? 0;
    if (places > 0 && this.queues[lane].size >= MOST_WAITING)
      throw new InputError('Too many large queries are waiting. Try again in a moment.', 'RATE_LIMITED');
    this.placesByCaller.set(key, places + 1);
    const waited = this.queues[lane].pending > 0;
    return new Promise((start) => {
      // A caller's first query goes ahead of another's second.
      void this.queues[lane]
        .add(() => this.turn(lane, (leave) => start({ leave, waited })), { priority: -places })
        .then(() => {
          const left = (this.placesByCaller.get(key) ?? 1) - 1;
          if (left > 0) this.placesByCaller.set(key, left);
          else this.placesByCaller.delete(key);
        });
    });
  }

  private async turn(lane: keyof typeof MOST_TURN_MS, start: (leave: () => void) => void): Promise<void> {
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
  }
}
