import { describeStep, passOf } from '../farm/reads/connected/pass';
import type { RequestContext } from '../farm/request-context';
import { describeSetAside, setAsideOf } from '../farm/reads/connected/sync-status';
import type { BudgetStatus } from '../mediawiki/budget';
import type { Wiki } from '../policy/farm';
import type { Instant } from '../policy/model';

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

export function budgetOf({ gateway, farm }: RequestContext): Promise<BudgetStatus> {
  return gateway.wikiClients.budget.status(farm.connected.map(({ document }) => document.api ?? ''));
}

export async function syncStateOf(
  { loaders, syncStatus, activityDue, now }: RequestContext,
  wiki: Wiki,
): Promise<WikiSyncState> {
  const [states, status, due] = await Promise.all([loaders.syncStates, syncStatus, activityDue]);
  const state = states.get(wiki.id);
  const pass = passOf(state);
  return {
    lastSyncedAt: state?.syncedAt ?? null,
    lastConfirmedAt: state?.confirmedAt ?? null,
    lastReconciledAt: state?.reconciledAt ?? null,
    lastError: state?.error ?? null,
    underWay: (state?.leaseUntil ?? 0) > now,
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
