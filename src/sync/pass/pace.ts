/** How long one step of a pass should hold the write lock. */
const STEP_MS = 400;
/** Steps are whole batches of the API's. */
const UNIT = 50;

/** Finds how many items fit into one step, by how long the last ones took. */
export class Pace {
  size = 500;

  constructor(private readonly most: number) {}

  /** `store` calls `locked` once it has the write lock. */
  async step(count: number, store: (locked: () => void) => Promise<unknown>): Promise<void> {
    let began = performance.now();
    await store(() => (began = performance.now()));
    const fitting = (count * STEP_MS) / (performance.now() - began);
    // A short step says little about a long one.
    if (fitting < this.size && count < this.size / 2) return;
    this.size = Math.max(UNIT, Math.floor(Math.min(fitting, this.size * 2, this.most) / UNIT) * UNIT);
  }

  /** The same items in steps, whatever pages they came in. */
  async *regroup<T>(pages: AsyncIterable<T[]>): AsyncGenerator<T[]> {
    let waiting: T[] = [];
    for await (const page of pages) {
      waiting = waiting.concat(page);
      while (waiting.length >= this.size) yield waiting.splice(0, this.size);
    }
    if (waiting.length > 0) yield waiting;
  }
}
