import { COUNT, expression, select, table } from '../engine/columns';
import { MembershipRow, type PeopleCountRow } from '../entities';
import { readsHolders, type Listing } from './pages';
import { countOf, readPeopleCounts } from '../people/counts';
import type { WikiChoice } from './scope';
import { forLongRead, sql, useIndex, type Db } from '../engine/sql';

interface GroupSize {
  open: number;
  /** Of the open ones, those with an expiry. */
  temporary: number;
  ever: number;
}

/** A membership with its account takes about as long as this many rows that are read in order. */
const COST_OF_JOIN = 1.6;
/** What it adds if MariaDB must fetch the account from disk. */
const COST_OF_DISK = 11;

async function readCostOfJoin(db: Db): Promise<number> {
  if (db.dialect === 'sqlite') return COST_OF_JOIN;
  const [row] = await db.all(
    select({
      inPool: expression<number | null>('1e0 * @@innodb_buffer_pool_size / NULLIF(data_length + index_length, 0)'),
    }).with(sql`FROM information_schema.tables WHERE table_schema = DATABASE() AND table_name = 'account'`),
  );
  return COST_OF_JOIN + Math.round(COST_OF_DISK * Math.max(0, 1 - (row?.inPool ?? 1)));
}

/**
 * About how many rows each list has, so that a statement's cost is known before it runs. No answer rests on it.
 * A refusal shows these figures, so they leave out hidden people.
 */
export class Sizes {
  private constructor(
    private readonly peopleByWiki: Map<string, PeopleCountRow>,
    private readonly groupsByWiki: Map<string, Map<string, GroupSize>>,
    /** In rows, what it costs to read a membership with its account. More where the accounts outgrow the pool. */
    readonly costOfJoin: number,
    private readonly shows: (wiki: string) => boolean = () => true,
  ) {}

  static async read(db: Db): Promise<Sizes> {
    const { wiki, groupName, isOpen } = table(MembershipRow, 'm');
    const rows = await forLongRead(db).all(
      select({ wiki, groupName, isOpen, count: COUNT, temporary: expression<number>('COUNT(m.expiresAt)') }).with(
        sql`FROM membership m ${useIndex(db, 'membership_by_group')} WHERE m.hidden = 0 GROUP BY m.wiki, m.groupName, m.isOpen`,
      ),
    );
    const groupsByWiki = new Map<string, Map<string, GroupSize>>();
    for (const row of rows) {
      const groups = groupsByWiki.get(row.wiki) ?? new Map<string, GroupSize>();
      const size = groups.get(row.groupName) ?? { open: 0, temporary: 0, ever: 0 };
      groupsByWiki.set(row.wiki, groups.set(row.groupName, size));
      size.ever += row.count;
      if (row.isOpen) Object.assign(size, { open: row.count, temporary: row.temporary });
    }
    return new Sizes(await readPeopleCounts(db), groupsByWiki, await readCostOfJoin(db));
  }

  /** With every other wiki empty. */
  of(wikis: WikiChoice): Sizes {
    if (wikis === 'all') return this;
    const shown = new Set(wikis);
    return new Sizes(this.peopleByWiki, this.groupsByWiki, this.costOfJoin, (wiki) => shown.has(wiki));
  }

  /** On every wiki and in every group, unless they are named. */
  memberships(which: keyof GroupSize, wikis?: readonly string[], groups?: readonly string[]): number {
    let sum = 0;
    for (const wiki of wikis ?? this.groupsByWiki.keys())
      for (const [group, size] of this.groupsByWiki.get(wiki) ?? [])
        if (this.shows(wiki) && (!groups || groups.includes(group))) sum += size[which];
    return sum;
  }

  /** The rows among which a listing's filters choose. */
  candidates({ wiki, selection }: Listing): number {
    if (!this.shows(wiki)) return 0;
    if (selection.kind !== 'assigned') return countOf(this.peopleByWiki.get(wiki), false);
    return this.memberships(selection.at === undefined ? 'open' : 'ever', [wiki], [selection.group]);
  }

  costOfCandidate(listing: Listing): number {
    return readsHolders(listing) ? this.costOfJoin : 1;
  }
}

/** Reading them takes at most about this part of the time. */
const SHARE_OF_TIME = 0.02;
const SHARE_WHILE_FAILING = 0.25;
const MIN_AGE_MS = 5000;

/** A process's sizes. Once the farm has changed, they are read again behind the request that notices. */
export class SizeCache {
  private known: Sizes | null = null;
  private reading: Promise<Sizes> | null = null;
  private revision = -1;
  private dueAt = 0;

  constructor(private readonly db: Db) {}

  async get(revision: number): Promise<Sizes> {
    if (!this.reading || (revision !== this.revision && performance.now() >= this.dueAt))
      this.reading = this.read(revision);
    return this.known ?? this.reading;
  }

  private read(revision: number): Promise<Sizes> {
    const [began, reading] = [performance.now(), Sizes.read(this.db)];
    const after = (share: number): number => began + (performance.now() - began) / share;
    Object.assign(this, { revision, dueAt: Infinity });
    reading.then(
      (known) => Object.assign(this, { known, dueAt: Math.max(began + MIN_AGE_MS, after(SHARE_OF_TIME)) }),
      () => Object.assign(this, { revision: -1, dueAt: after(SHARE_WHILE_FAILING) }),
    );
    return reading;
  }
}
