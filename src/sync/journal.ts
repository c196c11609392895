import { sha256 } from '../farm/caller';
import type { ReplyJournal } from '../mediawiki/source';
import type { Instant } from '../policy/model';
import type { SyncPageRow } from '../store/entities';
import type { Store } from '../store/store';
import { addJournalPages, clearJournal, findJournalPage, journalStart } from '../store/sync-state';

/** Older replies are not worth resuming from. */
const RESUME_WITHIN_MS = 6 * 3_600_000;

/** Keeps each reply of a full sync until that is stored, so that an interrupted one goes on where it stopped. */
export class Journal implements ReplyJournal {
  private pending: SyncPageRow[] = [];

  private constructor(
    private readonly store: Store,
    private readonly wiki: string,

    /** When the oldest reply was fetched. */
    readonly startedAt: Instant,
    readonly resuming: boolean,
  ) {}

  static async open(store: Store, wiki: string): Promise<Journal> {
    const start = await journalStart(store.db, wiki);
    if (start !== null && start > Date.now() - RESUME_WITHIN_MS) return new Journal(store, wiki, start, true);
    if (start !== null) await store.writeWithoutRevision((tx) => clearJournal(tx, wiki));
    return new Journal(store, wiki, Date.now(), false);
  }

  async replayOrFetch(key: string, fetch: () => Promise<unknown>): Promise<unknown> {
    const requestHash = sha256(key);
    const kept = this.resuming ? await findJournalPage(this.store.db, this.wiki, requestHash) : null;
    if (kept !== null) return JSON.parse(kept);
    // A reply is saved only when the next is asked for, which shows that it could be parsed.
    await this.flush();
    const fetchedAt = Date.now();
    const reply = await fetch();
    this.pending.push({ wiki: this.wiki, requestHash, reply: JSON.stringify(reply), fetchedAt });
    return reply;
  }

  private async flush(): Promise<void> {
    const pages = this.pending;
    this.pending = [];
    if (pages.length > 0) await this.store.writeWithoutRevision((tx) => addJournalPages(tx, pages));
  }

  /** After a reply that made no sense, nothing kept can be trusted. */
  discard(): Promise<void> {
    this.pending = [];
    return this.store.writeWithoutRevision((tx) => clearJournal(tx, this.wiki));
  }
}
