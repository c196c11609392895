import type { WikiClients } from '../../../mediawiki/clients';
import { overBudget } from '../../../mediawiki/errors';
import type { Wiki } from '../../../policy/farm';

/** All of one request's look-ups share this many time-outs. */
const TIMEOUTS_PER_REQUEST = 3;

/** What a caller's request may ask of connected wikis. */
export interface LookupTerms {
  /** Whose share of the budget pays; null for the operator, who has no share but all that callers may use. */
  payer: string | null;
  requests: number;
}

export const UNLIMITED_LOOKUPS: LookupTerms = { payer: null, requests: Infinity };

/** Counts one request's look-ups against its terms and its time. */
export class LookupAllowance {
  private left: number;
  private readonly deadline: number;

  constructor(
    private readonly wikiClients: WikiClients,
    readonly terms: LookupTerms,
  ) {
    this.left = terms.requests;
    this.deadline = Date.now() + wikiClients.settings.timeoutMs * TIMEOUTS_PER_REQUEST;
  }

  /** Throws if the wiki may not be asked. */
  spend({ document }: Wiki): void {
    const { payer, requests } = this.terms;
    if (Date.now() > this.deadline)
      throw overBudget('the look-ups for this request took too long; ask for fewer names at a time');
    if (this.left-- <= 0)
      throw overBudget(
        `it was not asked, since this query has used the ${requests} look-ups that its cost allows; ask for fewer names at a time`,
      );
    if (payer !== null) this.wikiClients.budget.charge(payer, new URL(document.api ?? ''));
  }
}
