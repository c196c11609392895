/** What one caller's small operations may start in a round of the event loop, in fields. */
const WORK_PER_ROUND = 20_000;

interface Share {
  spent: number;
  waiting: { work: number; start: () => void }[];
}

/** Spreads a caller's burst of small operations over rounds of the event loop, so that other callers get in between. */
export class SmallWork {
  private readonly byCaller = new Map<string, Share>();

  /** Null if the operation may start at once. */
  wait(caller: string, work: number): Promise<void> | null {
    if (this.byCaller.size === 0) setImmediate(() => this.nextRound());
    const share = this.byCaller.get(caller) ?? { spent: 0, waiting: [] };
    this.byCaller.set(caller, share);
    if (share.spent >= WORK_PER_ROUND) return new Promise((start) => share.waiting.push({ work, start }));
    share.spent += work;
    return null;
  }

  private nextRound(): void {
    for (const [caller, share] of this.byCaller) {
      if (share.waiting.length === 0) this.byCaller.delete(caller);
      for (share.spent = 0; share.spent < WORK_PER_ROUND;) {
        const next = share.waiting.shift();
        if (!next) break;
        share.spent += next.work;
        next.start();
      }
    }
    if (this.byCaller.size > 0) setImmediate(() => this.nextRound());
  }
}
