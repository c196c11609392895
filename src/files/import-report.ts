import { GLOBAL } from '../store/entities';
import type { Holder } from '../store/people/memberships';

const NAMES_KEPT = 10;

/** How many there were, and the first few. */
export class Sample {
  count = 0;
  readonly first: string[] = [];

  add(describe: () => string): void {
    if (this.count++ < NAMES_KEPT) this.first.push(describe());
  }
}

/** What an import added or changed, by name where a misspelling would give someone a group. */
export class ImportReport {
  readonly counts = { users: 0, accounts: 0, memberships: 0, blocks: 0, requests: 0 };
  readonly createdUsers = new Sample();
  readonly createdAccounts = new Sample();
  readonly memberships = { add: new Sample(), prolong: new Sample(), shorten: new Sample() };
  readonly warnings: string[] = [];
  /** The files that hold no rows. */
  readonly emptyFiles: string[] = [];
}

export function holderName({ name, wiki }: Pick<Holder, 'name' | 'wiki'>): string {
  return `${name}@${wiki === GLOBAL ? 'global' : wiki}`;
}
