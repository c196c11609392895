/** How long one step of a pass should hold the write lock. */
const STEP_MS = 400;
/** A step's size is a multiple of the API's batch size. */
const UNIT = 50;

/** Sizes a pass's transactions to take about `STEP_MS`, by timing the previous ones. */
export class Pace {
  size = 500;

  constructor(private readonly maxSize: number) {}

  /** Times `store`, which writes `count` items and calls `onLocked` once it has the write lock. */
  async step(count: number, store: (onLocked: () => void) => Promise<unknown>): Promise<void> {
    let began = performance.now();
    await store(() => (began = performance.now()));
    const fitting = (count * STEP_MS) / (performance.now() - began);
    // A step of few items is mostly overhead, so it is no reason to shrink `size`.
    if (fitting < this.size && count < this.size / 2) return;
    this.size = Math.max(UNIT, Math.floor(Math.min(fitting, this.size * 2, this.maxSize) / UNIT) * UNIT);
  }

  /** Regroups pages of any length into arrays of `size` items. */
  async *regroup<T>(pages: AsyncIterable<T[]>): AsyncGenerator<T[]> {
    let waiting: T[] = [];
    for await (const page of pages) {
      waiting = waiting.concat(page);
      while (waiting.length >= this.size) yield waiting.splice(0, this.size);
    }
    if (waiting.length > 0) yield waiting;
  }
}
