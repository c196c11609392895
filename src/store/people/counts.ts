import { In, type EntityManager } from 'typeorm';
import { select, table } from '../engine/columns';
import { DELETED, GLOBAL, PeopleCountRow } from '../entities';
import { chunks, keyTable, MAX_LIST_VALUES, orderedJoin, raw, sql, type Db } from '../engine/sql';

/** What decides where an account or a user is counted. A user has no wiki. */
export interface Counted {
  wiki?: string;
  hidden: number;
  isTemporary?: number;
}

const NONE = { named: 0, hiddenNamed: 0, temporaryAccounts: 0, hiddenTemporaryAccounts: 0 };

/** One transaction's changes to the counts of people, which are stored when it commits. */
export class CountChanges {
  private readonly byWiki = new Map<string, typeof NONE>();

  add({ wiki = GLOBAL, hidden, isTemporary }: Counted, by: 1 | -1): void {
    if (hidden & DELETED) return;
    let changes = this.byWiki.get(wiki);
    if (!changes) this.byWiki.set(wiki, (changes = { ...NONE }));
    if (isTemporary) changes[hidden ? 'hiddenTemporaryAccounts' : 'temporaryAccounts'] += by;
    else changes[hidden ? 'hiddenNamed' : 'named'] += by;
  }

  async store(manager: EntityManager): Promise<void> {
    const changed = [...this.byWiki].filter(([, changes]) => Object.values(changes).some((by) => by !== 0));
    for (const chunk of chunks(changed, MAX_LIST_VALUES)) {
      const stored = await manager.findBy(PeopleCountRow, { wiki: In(chunk.map(([wiki]) => wiki)) });
      const rows = chunk.map(([wiki, changes]) => {
        const row = stored.find((each) => each.wiki === wiki) ?? { wiki, ...NONE };
        for (const key of Object.keys(NONE) as (keyof typeof NONE)[]) row[key] += changes[key];
        return row;
      });
      await manager
        .createQueryBuilder()
        .insert()
        .into(PeopleCountRow)
        .values(rows)
        .orUpdate(Object.keys(NONE), ['wiki'])
        .updateEntity(false)
        .execute();
    }
  }
}

const COUNTS = select(table(PeopleCountRow, 'c'));

/** Raw SQL: one prepared statement serves any number of wikis. With none named, it gives them all. */
export async function readPeopleCounts(db: Db, wikis?: readonly string[]): Promise<Map<string, PeopleCountRow>> {
  const keys =
    wikis &&
    keyTable(
      db,
      { wiki: 'text' },
      [...new Set(wikis)].map((wiki) => [wiki]),
    );
  const rows = await db.all(
    COUNTS.with(
      keys ? sql`FROM ${keys} ${orderedJoin(db)} people_count c WHERE c.wiki = k.wiki` : raw('FROM people_count c'),
    ),
  );
  return new Map(rows.map((row) => [row.wiki, row]));
}

export function countOf(row: PeopleCountRow | undefined, withHidden: boolean, temporary?: boolean): number {
  const { named, hiddenNamed, temporaryAccounts, hiddenTemporaryAccounts } = row ?? NONE;
  const sum = (shown: number, hidden: number): number => shown + (withHidden ? hidden : 0);
  return (
    (temporary === true ? 0 : sum(named, hiddenNamed)) +
    (temporary === false ? 0 : sum(temporaryAccounts, hiddenTemporaryAccounts))
  );
}
