import { CallerQueue } from './caller-queue';

export type Release = () => void;

/** Limits how many things are under way at once, and so the memory that they take. No caller can hold every place. */
export class Places {
  private readonly waiting = new CallerQueue<() => void>();
  private readonly heldByCaller = new Map<string, number>();
  private held = 0;

  constructor(
    private readonly total: number,
    private readonly perCaller: number,
  ) {}

  waitingOf(caller: string): number {
    return this.waiting.countOf(caller);
  }

  hasRoomFor(caller: string): boolean {
    return this.held < this.total && (this.heldByCaller.get(caller) ?? 0) < this.perCaller;
  }

  /** With `ahead`, the caller's other waiters go after this one. The result must be called exactly once. */
  take(caller: string, ahead = false): Promise<Release> {
    return new Promise((resolve) => {
      const release = (): void => {
        this.count(caller, -1);
        this.serve();
      };
      const start = (): void => {
        this.count(caller, 1);
        resolve(release);
      };
      this.waiting.add(caller, start, ahead);
      this.serve();
    });
  }

  private count(caller: string, change: number): void {
    const held = (this.heldByCaller.get(caller) ?? 0) + change;
    if (held > 0) this.heldByCaller.set(caller, held);
    else this.heldByCaller.delete(caller);
    this.held += change;
  }

  private serve(): void {
    this.waiting.take((caller) => this.hasRoomFor(caller))?.();
  }
}
