import type { Wiki } from '../../policy/farm';
import type { Database } from './database';
import { ReplicaError, type Priority } from './host';
import type { Part, Replicas } from './replicas';

/** Tries a read on one wiki's replicas, and leaves it to the API when they cannot answer. */
export class Fallback {
  constructor(
    private readonly replicas: Replicas,
    private readonly wiki: Wiki,
    private readonly priority: Priority,
  ) {}

  /** Undefined if the replica cannot answer. The shared databases are trusted only beside a wiki's own. */
  async attempt<T>(part: Part, read: (db: Database) => Promise<T>, priority = this.priority): Promise<T | undefined> {
    const { replica, centralAuth, globalBlocking } = this.wiki.document.reported ?? {};
    if (replica !== true || (part !== 'wiki' && !centralAuth) || (part === 'globalBlocking' && !globalBlocking))
      return undefined;
    try {
      return await read(await this.replicas.open(this.wiki, part, priority));
    } catch (error) {
      if (!(error instanceof ReplicaError)) throw error;
      this.replicas.noteFailure(this.wiki, part, error);
      return undefined;
    }
  }

  async either<T>(part: Part, read: (db: Database) => Promise<T | undefined>, fromApi: () => Promise<T>): Promise<T> {
    const found = await this.attempt(part, read);
    return found === undefined ? fromApi() : found;
  }

  /** `fromApi` takes over from the last page that the replica gave. */
  async *inPages<T>(
    read: (db: Database) => AsyncIterator<T>,
    fromApi: (last: T | undefined) => AsyncIterable<T>,
  ): AsyncGenerator<T> {
    let pages: AsyncIterator<T> | undefined;
    let last: T | undefined;
    for (;;) {
      const next = await this.attempt('wiki', (db) => (pages ??= read(db)).next());
      if (!next) break;
      if (next.done) return;
      yield (last = next.value);
    }
    yield* fromApi(last);
  }
}
