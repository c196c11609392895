import type { LogName } from '../../../mediawiki/log-types';
import type { SetAside } from '../../../mediawiki/model';
import type { Instant } from '../../../policy/model';
import type { SyncStateRow } from '../../../store/connected/entities';

/** The logs that a pass can read from their start. */
export type WholeLog = Extract<LogName, 'groups' | 'globalGroups' | 'locks' | 'globalBlocks'>;

export type PassStep = 'holders' | 'accounts' | WholeLog | 'named' | 'history' | 'users';

/** A walk over a whole wiki, in many transactions. It is stored with each, so that it can go on after any of them. */
export interface Pass {
  startedAt: Instant;
  /**
   * - `confirm` reads the policy and every stored account, which finds what no public log shows.
   * - `reconcile` also has the holders' global users read again.
   * - `first` and `full` also read the logs from their start. `full` leaves nothing to be filled in but activity.
   */
  kind: 'first' | 'confirm' | 'reconcile' | 'full';
  /** Those that are left, the present one first. */
  steps: PassStep[];
  /** Where the present step goes on, and how many items it has done. */
  position: string | null;
  done: number;
  /** The pass reads log entries before this instant. `sync/follow` reads the later ones. */
  until: Instant;
  /** How far back memberships are known. */
  earliest: Instant;
  /** The logs that are copied whole once it ends, and the digest of the wikis that were connected at its start. */
  logs: WholeLog[];
  wikis: string;
  /** It has seen an entry about another wiki. */
  interwiki?: boolean;
  /** Another wiki's renames could not be read. */
  renamesUnread?: boolean;
  /** Derive everyone's history again, since an older release stored less of it. */
  rebuildAll?: boolean;
  /** Following found a hidden change during this pass, perhaps to an account already read, so another pass is needed. */
  again?: boolean;
  /** The automatic groups and, where a credential narrows them, the rights that accounts have shown. */
  automatic: string[];
  rights: string[];
  setAside: SetAside[];
}

export function passOf(state: SyncStateRow | undefined): Pass | null {
  return state?.pass ? (JSON.parse(state.pass) as Pass) : null;
}

const STEP_NAMES: Record<PassStep, string> = {
  holders: 'group holders',
  accounts: 'stored accounts',
  groups: 'the rights log',
  globalGroups: 'the global rights log',
  locks: 'the log of locks',
  globalBlocks: 'the log of global blocks',
  named: 'accounts that the logs name',
  history: 'history',
  users: 'global users',
};

export function describeStep({ steps: [step] }: Pass): string {
  return step ? STEP_NAMES[step] : 'the latest changes';
}
