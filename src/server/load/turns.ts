import { CallerQueue } from './caller-queue';

/** How many fields' worth of work is done before the event loop runs again. */
const WORK_PER_TURN = { quiet: 10_000, busy: 2500 };
/** The process counts as busy for this long after a small operation. */
const BUSY_MS = 250;
/** After steady traffic, more is expected even during a pause. The count of recent operations halves in this time. */
const STEADY = { operations: 500, halfLifeMs: 2000 };
/** If a small operation arrived since the turn before, the next turn waits this many times the last one's duration. */
const REST_FACTOR = 7;
const MAX_REST_MS = 500;

interface Waiter {
  use: (work: number) => number;
  ended: () => void;
}

/** Hands out the process's time, one turn for each round of the event loop, to everything but small operations. */
export class Turns {
  /** How many have arrived so far. */
  smallOperations = 0;
  private lastSmallAt = -Infinity;
  private recentAtLastSmall = 0;
  private smallAtLastTurn = 0;
  private readonly waiting = new CallerQueue<Waiter>();
  private isScheduled = false;
  private restMs = 0;

  noteSmallOperation(): void {
    const now = performance.now();
    this.smallOperations++;
    this.recentAtLastSmall = this.recentOperations(now) + 1;
    this.lastSmallAt = now;
  }

  private recentOperations(now: number): number {
    return this.recentAtLastSmall * 0.5 ** ((now - this.lastSmallAt) / STEADY.halfLifeMs);
  }

  get hasSteadyTraffic(): boolean {
    return this.recentOperations(performance.now()) > STEADY.operations;
  }

  get isBusy(): boolean {
    return performance.now() - this.lastSmallAt < BUSY_MS || this.hasSteadyTraffic;
  }

  private get workPerTurn(): number {
    return this.isBusy ? WORK_PER_TURN.busy : WORK_PER_TURN.quiet;
  }

  /**
   * Calls `use` in the caller's turn, with the work that it may start. `use` returns how much it did start, and the rest of
   * the turn goes to the next waiter. Resolves when the turn has ended.
   */
  take(caller: string, use: Waiter['use']): Promise<void> {
    return new Promise((ended) => {
      this.waiting.add(caller, { use, ended });
      if (!this.isScheduled) this.schedule();
    });
  }

  private schedule(): void {
    this.isScheduled = !this.waiting.isEmpty;
    if (!this.isScheduled) return;
    const served: Waiter[] = [];
    let began = 0;
    setImmediate(() => {
      began = performance.now();
      for (let left = this.workPerTurn; left > 0;) {
        const waiter = this.waiting.take();
        if (!waiter) break;
        served.push(waiter);
        left -= waiter.use(left);
      }
    });
    // Node runs all promise callbacks between two immediates, so this one sees the whole duration of the turn.
    setImmediate(() => {
      for (const { ended } of served) ended();
      this.restAfter(performance.now() - began);
    });
  }

  private restAfter(turnMs: number): void {
    if (this.smallOperations > this.smallAtLastTurn) this.restMs += turnMs * REST_FACTOR;
    this.smallAtLastTurn = this.smallOperations;
    // A timer cannot be shorter than a millisecond, so shorter rests add up.
    if (this.restMs < 1) return this.schedule();
    setTimeout(() => this.schedule(), Math.min(this.restMs, MAX_REST_MS));
    this.restMs = 0;
  }
}
