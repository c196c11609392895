import { describeStep, passOf } from './reads/connected/pass';
import type { RequestContext } from './request-context';
import { describeSetAside, setAsideOf } from './reads/connected/sync-status';
import type { BudgetStatus } from '../mediawiki/budget';
import type { Wiki } from '../policy/farm';
import type { Instant } from '../policy/model';
import { readSyncStates } from '../store/connected/sync-state';
import { perRequest } from './per-request';

/** How current the copy of a connected wiki is. */
export interface WikiSyncState {
  lastSyncedAt: Instant | null;
  lastConfirmedAt: Instant | null;
  lastReconciledAt: Instant | null;
  lastError: string | null;
  /** A gateway holds its lease. */
  underWay: boolean;
  stale: boolean;
  setAside: string[];
  /** The pass over the whole wiki that is under way, or was interrupted. */
  progress: { startedAt: Instant; step: string; done: number; stepsLeft: number } | null;
  /** How many group holders' last activity is not known yet. */
  activityPending: number;
}

export const budgetOf = perRequest(({ gateway, farm }): Promise<BudgetStatus> =>
  gateway.wikiClients.budget.status(farm.connected.map(({ document }) => document.api ?? '')),
);

/** A pass's progress and its lease change without a new revision, so a report reads them afresh. */
const presentStates = perRequest(({ db }) => readSyncStates(db));

export async function syncStateOf(context: RequestContext, wiki: Wiki): Promise<WikiSyncState> {
  const [states, status, due] = await Promise.all([presentStates(context), context.syncStatus, context.activityDue]);
  const state = states.get(wiki.id);
  const pass = passOf(state);
  return {
    lastSyncedAt: state?.syncedAt ?? null,
    lastConfirmedAt: state?.confirmedAt ?? null,
    lastReconciledAt: state?.reconciledAt ?? null,
    lastError: state?.error ?? null,
    underWay: (state?.leaseUntil ?? 0) > context.now,
    stale: status.isStale(wiki),
    setAside: setAsideOf(state).map(describeSetAside),
    progress: pass && {
      startedAt: pass.startedAt,
      step: describeStep(pass),
      done: pass.done,
      stepsLeft: pass.steps.length,
    },
    activityPending: due.get(wiki.id) ?? 0,
  };
}
