import type { RequestContext } from '../farm/request-context';
import { describeSetAside, setAsideOf } from '../farm/sync-status';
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
}

export async function syncStateOf({ loaders, syncStatus, now }: RequestContext, wiki: Wiki): Promise<WikiSyncState> {
  const [states, status] = await Promise.all([loaders.syncStates, syncStatus]);
  const state = states.get(wiki.id);
  return {
    lastSyncedAt: state?.syncedAt ?? null,
    lastConfirmedAt: state?.confirmedAt ?? null,
    lastReconciledAt: state?.reconciledAt ?? null,
    lastError: state?.error ?? null,
    underWay: (state?.leaseUntil ?? 0) > now,
    stale: status.isStale(wiki),
    setAside: setAsideOf(state).map(describeSetAside),
  };
}
