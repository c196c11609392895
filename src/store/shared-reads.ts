import { setImmediate as nextTurn } from 'node:timers/promises';
import DataLoader from 'dataloader';
import { findAccounts, type AccountKey, type AccountRecord } from './people';
import type { Db } from './sql';
import { readRevision, type FarmRevision } from './transaction';

/**
 * The two reads that nearly every request makes, sent once for all the requests that arrive together.
 * Nothing is remembered: a statement always starts after everyone whom it answers has asked.
 */
export class SharedReads {
  private nextHead: Promise<FarmRevision> | null = null;
  private reading: Promise<unknown> = Promise.resolve();
  private readonly batches: DataLoader<readonly AccountKey[], (AccountRecord | null)[]>;

  constructor(private readonly db: Db) {
    this.batches = new DataLoader(
      async (batches) => {
        const found = await findAccounts(db, batches.flat());
        let start = 0;
        return batches.map(({ length }) => found.slice(start, (start += length)));
      },
      { cache: false, maxBatchSize: 32 },
    );
  }

  /** Those who ask while one read is under way share the next, and so go on together. */
  head(): Promise<FarmRevision> {
    return (this.nextHead ??= Promise.all([this.reading, nextTurn()]).then(() => {
      this.nextHead = null;
      const head = readRevision(this.db);
      this.reading = head.catch(() => undefined);
      return head;
    }));
  }

  accounts(keys: readonly AccountKey[]): Promise<(AccountRecord | null)[]> {
    // A large batch gains nothing from being merged with others, and would delay them.
    return keys.length > 8 ? findAccounts(this.db, keys) : this.batches.load(keys);
  }
}
