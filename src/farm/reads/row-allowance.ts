import { InputError } from '../../policy/input-error';
import { isIndexRange, isPast, type ListPage } from '../../store/lists/pages';
import type { Sizes } from '../../store/lists/sizes';
import { SCAN_WINDOW } from '../../store/engine/sql';
import type { Pacing } from './pacing';

/** A request whose statements walk more rows than this waits among the heavy ones, so that no caller fills the slow lane. */
const HEAVY_ROWS = 20_000;

/** Counts the rows that one request's statements would walk, and refuses a statement before it runs. */
export class RowAllowance {
  /** The query's cost so far, and its limit. The server sets them for every caller but the operator. */
  terms: { cost: number; limit: () => number } | null = null;
  pacing: Pacing | null = null;
  private rowsSpent = 0;

  /** A transaction has no sizes: it would hold the write lock while they were read. */
  constructor(private readonly sizes: (() => Promise<Sizes>) | null) {}

  /** `rowsOf` is not called where there is no limit. */
  async spend(rowsOf: (sizes: Sizes) => number): Promise<void> {
    if (!this.terms || !this.sizes) return;
    const rows = Math.ceil(rowsOf(await this.sizes()));
    const cost = this.terms.cost + rows;
    const limit = this.terms.limit();
    if (cost > limit)
      throw new InputError(
        `The query would cost ${cost}, and the limit is ${limit}: the size of the lists that it reads adds ${rows}. Ask about fewer wikis, a smaller group, or shorter pages.`,
        'LIMIT_EXCEEDED',
      );
    this.terms = { ...this.terms, cost };
    this.rowsSpent += rows;
    if (this.rowsSpent > HEAVY_ROWS) await this.pacing?.becomeHeavy();
  }

  /** Limits each filtered page to scanning SCAN_WINDOW rows, and charges for the rows that it scans. */
  async windowed(pages: readonly ListPage[]): Promise<ListPage[]> {
    if (pages.every(({ listing }) => isIndexRange(listing))) return [...pages];
    const sizes = await this.sizes?.();
    const rowsOf = ({ listing }: ListPage): number =>
      isIndexRange(listing) ? 0 : (sizes?.candidates(listing) ?? Infinity);
    const limited = pages.map((page) => ({
      ...page,
      window: rowsOf(page) > SCAN_WINDOW && !isPast(page.listing) ? SCAN_WINDOW : undefined,
    }));
    await this.spend((known) =>
      limited.reduce((sum, page) => sum + (page.window ?? rowsOf(page)) * known.costOfCandidate(page.listing), 0),
    );
    return limited;
  }
}
