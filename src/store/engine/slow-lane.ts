import PQueue from 'p-queue';
import { StoreError } from '../errors';
import type { RawDb, SlowLane } from './sql';

/** Runs statements one at a time, so that however many wait, they take one connection and one core. */
export function slowLane(db: RawDb, limitMs: number): SlowLane {
  const queue = new PQueue({ concurrency: 1 });
  const at = (priority: number): RawDb => ({
    dialect: db.dialect,
    all(query) {
      const deadline = performance.now() + limitMs;
      return queue.add(
        () => {
          if (performance.now() < deadline) return db.all(query);
          throw new StoreError('DATABASE_BUSY', 'Too many counts, orders and filters are waiting. Try again.');
        },
        { priority },
      );
    },
  });
  return { ...at(0), ahead: at(1) };
}
