import { randomUUID } from 'node:crypto';
import type { Gateway } from '../farm/gateway';
import { WikiError, withWikiName } from '../mediawiki/errors';
import { InputError } from '../policy/input-error';
import { StoreError } from '../store/errors';
import type { SyncStateRow } from '../store/connected/entities';
import { takeLease, updateUnderLease } from '../store/connected/sync-state';
import { markPrivate, needsBotPassword } from './connect/connect';
import type { Poll } from './follow/follow';
import { LEASE_MS, LeaseLost } from './sync-context';
import { runRound, type SyncOptions, type SyncResult } from './round';

/** Takes the wiki's lease and runs one round under it. Returns `busy` if another sync holds the lease. */
export async function syncWiki(gateway: Gateway, id: string, options: SyncOptions): Promise<SyncResult> {
  const { store } = gateway;
  const owner = randomUUID();
  const state = await store.writeWithoutRevision((tx) => takeLease(tx, id, owner, LEASE_MS));
  if (!state) return { status: 'busy' };

  const update = (changes: Partial<SyncStateRow>): Promise<boolean> =>
    store.writeWithoutRevision((tx) => updateUnderLease(tx, id, owner, changes));
  const heartbeat = setInterval(
    () => void update({ leaseUntil: Date.now() + LEASE_MS }).catch(() => undefined),
    LEASE_MS / 3,
  );
  const attempt = async (polled?: Poll): Promise<SyncResult> => {
    const { farm } = await gateway.operatorContext();
    const wiki = farm.wikis.get(id);
    if (!wiki?.connected) throw new InputError(farm.misconnected.get(id) ?? `${id} is not a connected wiki.`);
    try {
      return await runRound(gateway, wiki, state, owner, { ...options, polled });
    } catch (error) {
      if (!(error instanceof WikiError) || error.fault !== 'private') throw error;
      if (wiki.document.visibility === 'private') throw needsBotPassword(id);
      await markPrivate(gateway, id);
      return attempt();
    }
  };
  try {
    return await attempt(options.polled);
  } catch (thrown) {
    if (thrown instanceof LeaseLost) return { status: 'busy' };
    const error = withWikiName(id, thrown);
    const isExpected = error instanceof WikiError || error instanceof InputError || error instanceof StoreError;
    const message = isExpected ? error.message : `${id}: the sync failed; see the gateway's log.`;
    // Answers about a failing wiki carry a caveat, so the first failure raises the revision for every gateway to see.
    const write = state.error === null ? 'write' : 'writeWithoutRevision';
    if (!gateway.wikiClients.closed) await store[write]((tx) => updateUnderLease(tx, id, owner, { error: message }));
    if (!isExpected) throw error;
    return { status: 'failed', error: message };
  } finally {
    clearInterval(heartbeat);
    await update({ leaseOwner: null, leaseUntil: null, attemptedAt: Date.now() });
  }
}
