import DataLoader from 'dataloader';

/** A larger read gains nothing from being merged with others, and would delay them. */
const MAX_MERGED_KEYS = 8;
const MAX_MERGED_READS = 32;

/**
 * Lets the requests that ask at the same moment share one statement. `readTogether` answers several asks, in their order.
 * Nothing is remembered. `schedule` says how long to gather asks: unless it is given, until pending promises have settled.
 */
export function mergeReads<Ask extends { keys: readonly unknown[] }, Answer>(
  readTogether: (asks: readonly Ask[]) => Promise<Answer[]>,
  schedule?: (dispatch: () => void) => void,
): (ask: Ask) => Promise<Answer> {
  const loader = new DataLoader(readTogether, {
    cache: false,
    maxBatchSize: MAX_MERGED_READS,
    batchScheduleFn: schedule,
  });
  return (ask) =>
    ask.keys.length > MAX_MERGED_KEYS ? readTogether([ask]).then(([answer]) => answer as Answer) : loader.load(ask);
}
