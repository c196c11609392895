import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Wiki } from '../../policy/farm';

/** A larger batch gains nothing from being merged with others, and would delay them. */
const MOST_SHARED_NAMES = 8;

/** The requests that ask one wiki's replica together share its statements. Nothing is remembered. */
export class SharedLookups<Row extends { name: string }> {
  private readonly waiting = new Map<Wiki, { names: Set<string>; rows: Promise<Row[] | undefined> }>();

  async read(
    wiki: Wiki,
    names: readonly string[],
    select: (names: readonly string[]) => Promise<Row[] | undefined>,
  ): Promise<Row[] | undefined> {
    if (names.length > MOST_SHARED_NAMES) return select(names);
    let batch = this.waiting.get(wiki);
    if (!batch) {
      const all = new Set<string>();
      batch = { names: all, rows: nextTurn().then(() => (this.waiting.delete(wiki), select([...all]))) };
      this.waiting.set(wiki, batch);
    }
    for (const name of names) batch.names.add(name);
    return (await batch.rows)?.filter(({ name }) => names.includes(name));
  }
}
