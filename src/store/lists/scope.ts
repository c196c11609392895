import { and, isIn, or, raw, type Sql } from '../engine/sql';

/** GLOBAL stands for the farm as a whole. */
export type WikiChoice = 'all' | string[];

/** What a caller may see, in the form that a farm-wide statement needs. */
export interface Scope {
  readable: WikiChoice;
  /** The wikis whose first sync is under way, or that are misconnected. They are not readable, nor is what they logged. */
  loading: string[];
  hidden: WikiChoice;
  attestations: WikiChoice;
  operator: boolean;
  userId: number | null;
  accountId: number | null;
}

export function chosen(column: string, choice: WikiChoice): Sql {
  // As an expression the column matches no index, so the planner keeps to the one that gives the order.
  return choice === 'all' ? and() : isIn(`COALESCE(${column}, '')`, choice);
}

/** The row's wiki may be read, and whoever it is about is not hidden from the caller. */
export function visible(scope: Scope, wiki: string, hidden: string): Sql {
  return and(chosen(wiki, scope.readable), or(raw(`${hidden} = 0`), chosen(wiki, scope.hidden)));
}
