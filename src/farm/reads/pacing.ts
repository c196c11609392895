// How reads take turns with other callers' operations. Work is measured in fields: the time that one plain field takes.
import DataLoader from 'dataloader';

/** Reading an account or a user takes about as long as this many fields. */
export const WORK_OF_PERSON = 20;
const WORK_OF_NAME = 10;

/** The keys that a DataLoader has gathered for its next statement. */
export interface PendingBatch {
  keys: number;
  work: number;
  /** Resolves when the batch has been read, or has failed. */
  dispatch(): Promise<unknown>;
}

/** One operation's share of the process. The server provides it. */
export interface Pacing {
  /** False while the operation is small enough to run in one go. */
  readonly takesTurns: boolean;
  /** Why the operation has ended early, if it has. */
  readonly stoppedBy: Error | null;
  /** The value: at once if the present turn has room for the work that will follow, and otherwise in a later turn. */
  inTurn<T>(work: number, value: T): T | Promise<T>;
  /** Dispatches the batch once it is full, or once the operation has nothing else to do that could add to it. */
  schedule(batch: PendingBatch): void;
  /** Resolves when the operation has a place among the heavy ones. */
  becomeHeavy(): Promise<void>;
}

/** How a subscription takes turns. */
export interface StreamPacing {
  /** Before it reads this many log entries. */
  beforeReading(entries: number): Promise<void>;
  /** Before an event is executed. Returns whether it waited. Once that event may start, asking again does not wait. */
  beforeEvent(): Promise<boolean>;
}

export interface Loader<Key, Value> {
  load(key: Key): Promise<Value>;
}

export type ReadBatch<Key, Value> = (keys: readonly Key[]) => Promise<(Value | Error)[]>;

const MAX_CACHED_KEYS = 20_000;

/** Lets a very large operation forget the people whom it has finished with. */
class BoundedCache<Value> extends Map<string, Value> {
  override set(key: string, value: Value): this {
    if (this.size >= MAX_CACHED_KEYS) this.clear();
    return super.set(key, value);
  }
}

/**
 * A DataLoader that gathers keys over many turns, so that taking turns adds no statements, and hands its values out in turns.
 * `itemsOf` says how many people or rows a key can stand for.
 */
export function pacedLoader<Key, Value>(
  pacing: Pacing,
  read: ReadBatch<Key, Value>,
  cacheKeyFn: (key: Key) => string,
  itemsOf: (key: Key) => number,
): Loader<Key, Value> {
  let pending: PendingBatch | undefined;
  let reading: Promise<unknown> = Promise.resolve();
  const readAndNote: ReadBatch<Key, Value> = (keys) => {
    const values = read(keys);
    reading = values.catch(() => undefined);
    return values;
  };
  const batchScheduleFn = (dispatchKeys: () => void): void => {
    const dispatch = (): Promise<unknown> => {
      dispatchKeys();
      return reading;
    };
    pending = { keys: 0, work: 0, dispatch };
    pacing.schedule(pending);
  };
  const loader = new DataLoader(readAndNote, { cacheKeyFn, batchScheduleFn, cacheMap: new BoundedCache() });
  return {
    load(key) {
      if (pacing.stoppedBy) return Promise.reject(pacing.stoppedBy);
      const items = itemsOf(key);
      const loading = loader.load(key);
      if (pending) {
        pending.keys++;
        // A page's statement reads only names. The people on it are loaded afterwards.
        pending.work += WORK_OF_PERSON + items * WORK_OF_NAME;
      }
      return loading.then((value) => pacing.inTurn(items * WORK_OF_PERSON, value));
    },
  };
}
