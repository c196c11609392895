import type { FarmRevision } from '../store/engine/transaction';

/** Sync records its progress without moving the revision, so even an entry of the present revision ages. */
const KEPT_MS = 5000;

/** Small facts about the whole farm that many requests need, read once for each revision. */
export class RevisionCache {
  private readonly entries = new Map<string, { head: FarmRevision; at: number; value: Promise<unknown> }>();

  get<T>(name: string, head: FarmRevision, read: () => Promise<T>): Promise<T> {
    const kept = this.entries.get(name);
    if (
      kept?.head.revision === head.revision &&
      kept.head.writtenAt === head.writtenAt &&
      kept.at + KEPT_MS > Date.now()
    )
      return kept.value as Promise<T>;
    const value = read();
    this.entries.set(name, { head, at: Date.now(), value });
    value.catch(() => this.entries.delete(name));
    return value;
  }
}
