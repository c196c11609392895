import { mergeReads } from '../../batching/merge-reads';
import type { Wiki } from '../../policy/farm';

/** Undefined if the replica cannot answer. */
type Select<Row> = (names: readonly string[]) => Promise<Row[] | undefined>;
type Ask<Row> = { keys: readonly string[]; select: Select<Row> };

async function selectTogether<Row extends { name: string }>(asks: readonly Ask<Row>[]): Promise<(Row[] | undefined)[]> {
  const rows = await asks[0]?.select([...new Set(asks.flatMap(({ keys }) => keys))]);
  return asks.length === 1 ? [rows] : asks.map(({ keys }) => rows?.filter(({ name }) => keys.includes(name)));
}

/** The requests that ask one wiki's replica in the same round of the event loop share its statements. */
export class SharedLookups<Row extends { name: string }> {
  private readonly byWiki = new WeakMap<Wiki, (ask: Ask<Row>) => Promise<Row[] | undefined>>();

  read(wiki: Wiki, names: readonly string[], select: Select<Row>): Promise<Row[] | undefined> {
    let ask = this.byWiki.get(wiki);
    if (!ask) this.byWiki.set(wiki, (ask = mergeReads(selectTogether<Row>, setImmediate)));
    return ask({ keys: names, select });
  }
}
