import type { Db } from '../store/engine/sql';
import type { FarmRevision } from '../store/engine/transaction';

/** Sync records its progress without moving the revision, so even a value of the present revision ages. */
const KEPT_MS = 5000;

/** A small fact about the whole farm that many requests need. Each process reads it once for each revision. */
export class RevisionCache<Value> {
  private readonly byDatabase = new WeakMap<Db, { head: FarmRevision; at: number; value: Promise<Value> }>();

  constructor(private readonly read: (db: Db) => Promise<Value>) {}

  get(db: Db, head: FarmRevision): Promise<Value> {
    const kept = this.byDatabase.get(db);
    if (
      kept?.head.revision === head.revision &&
      kept.head.writtenAt === head.writtenAt &&
      kept.at + KEPT_MS > Date.now()
    )
      return kept.value;
    const value = this.read(db);
    this.byDatabase.set(db, { head, at: Date.now(), value });
    value.catch(() => this.byDatabase.delete(db));
    return value;
  }
}
