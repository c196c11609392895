import { randomUUID } from 'node:crypto';
import { OPERATOR } from '../farm/caller';
import type { Gateway } from '../farm/gateway';
import type { RequestContext } from '../farm/request-context';
import { WikiError, withWikiName } from '../mediawiki/errors';
import { Farm, type FarmConfig, type Wiki } from '../policy/farm';
import { InputError } from '../policy/input-error';
import { sortedUnique } from '../policy/model';
import { sameDocument, writeConfig } from '../store/config';
import type { SyncStateRow } from '../store/entities';
import { StoreError } from '../store/errors';
import { clearJournal, takeLease, updateUnderLease } from '../store/sync-state';
import { markPrivate, needsBotPassword } from './connect';
import { fetchAll, fetchChanges, type FetchResult } from './fetch';
import { Journal } from './journal';
import { storeBatch } from './store-batch';
import { draftDefinitions } from './store-central';

export interface SyncOptions {
  /** Read everything again if the last full sync is older than this; 0 forces it. */
  reconcileAfterMs: number;
  /** Leave the wiki alone if any gateway has tried it more recently than this. */
  restMs?: number;
  onStep?: (step: string) => void;
}

export type SyncResult =
  | { status: 'synced'; full: boolean; accounts: number; resumedFrom?: number }
  | { status: 'busy' }
  | { status: 'failed'; error: string };

export const LEASE_MS = 15_000;

function isFullDue(
  { farm, stored }: RequestContext,
  wiki: Wiki,
  { reconciledAt }: SyncStateRow,
  reconcileAfterMs: number,
): boolean {
  if (reconciledAt === null || reconciledAt + reconcileAfterMs <= Date.now()) return true;
  // The central wiki's log holds the interwiki history of any wiki that was connected since.
  return (
    wiki === farm.central &&
    farm.connected.some((other) => other !== wiki && (stored.wikiChangedAt.get(other.id) ?? 0) > reconciledAt)
  );
}

function draftWiki(
  draft: FarmConfig,
  wiki: Wiki,
  { site, batch, readUpTo }: FetchResult,
  authenticated: boolean,
): void {
  if (!site) return;
  const accounts = [...batch.accounts.values()].filter((account) => account !== null);
  // A group that is automatic and grants nothing shows only in its members.
  const unlisted = [...new Set(accounts.flatMap(({ automatic }) => automatic))].map(
    (name) => [name, { implicit: true }] as const,
  );
  const policy = {
    ...site.reported.policy,
    groups: { ...Object.fromEntries(unlisted), ...site.reported.policy.groups },
  };
  const visibleRights = authenticated ? sortedUnique([...new Set(accounts.map(({ rights }) => rights))].flat()) : null;
  draft.wikis.set(wiki.id, {
    ...wiki.document,
    url: wiki.document.url ?? site.url,
    visibility: site.isPrivate ? 'private' : wiki.document.visibility,
    reported: { ...site.reported, policy, visibleRights },
    historySince: batch.log.reduce(
      (earliest, { at }) => Math.min(earliest, at),
      wiki.document.historySince ?? readUpTo,
    ),
  });
}

async function syncUnderLease(
  context: RequestContext,
  wiki: Wiki,
  state: SyncStateRow,
  owner: string,
  options: SyncOptions,
): Promise<SyncResult> {
  const { gateway } = context;
  const { store } = gateway;
  const reader = gateway.wikiClients.reader(wiki.document, 'sync');
  const full = isFullDue(context, wiki, state, options.reconcileAfterMs);
  const journal = full ? await Journal.open(store, wiki.id) : null;
  const fetchedAt = journal?.startedAt ?? Date.now();
  const sync = {
    db: store.db,
    source: journal ? reader.withJournal(journal) : reader,
    wiki,
    readUpTo: state.readUpTo,
    fetchedAt,
    onStep: options.onStep ?? (() => undefined),
  };
  const fetched = await (full ? fetchAll(sync) : fetchChanges(sync, state.readUpTo ?? 0)).catch(
    async (error: unknown) => {
      if (error instanceof WikiError && error.fault === 'garbled') await journal?.discard();
      throw error;
    },
  );

  const { batch, readUpTo } = fetched;
  const preview = context.farm.draft();
  draftDefinitions(preview, wiki, batch);
  const sameDefinitions = sameDocument(
    [...preview.globalGroups, ...preview.wikiSets].sort(),
    [...context.farm.config.globalGroups, ...context.farm.config.wikiSets].sort(),
  );
  const quiet =
    !full &&
    sameDefinitions &&
    batch.accounts.size + batch.users.size === 0 &&
    batch.log.every(({ fact }) => fact?.type === 'definition');
  const progress = { syncedAt: fetchedAt, readUpTo, error: null, ...(full && { reconciledAt: fetchedAt }) };
  sync.onStep('storing');
  const stored = await store[quiet ? 'writeWithoutRevision' : 'write'](async (tx) => {
    const locked = await gateway.contextWithin(tx, OPERATOR);
    const current = locked.farm.wikis.get(wiki.id);
    if (current?.document.api !== wiki.document.api || !(await updateUnderLease(tx, wiki.id, owner, progress)))
      return false;
    if (quiet) return true;
    const draft = locked.farm.draft();
    draftWiki(draft, current, fetched, reader.authenticated);
    draftDefinitions(draft, current, batch);
    await writeConfig(tx, locked.stored, draft);
    await storeBatch(tx, new Farm(draft).wikis.get(wiki.id) ?? current, batch, state.readUpTo === null);
    await clearJournal(tx, wiki.id);
    return true;
  });
  return stored
    ? {
        status: 'synced',
        full,
        accounts: batch.accounts.size,
        resumedFrom: journal?.resuming ? fetchedAt : undefined,
      }
    : { status: 'busy' };
}

/** Syncs one wiki, unless another gateway is at it. What was read is stored whole or not at all. */
export async function syncWiki(gateway: Gateway, id: string, options: SyncOptions): Promise<SyncResult> {
  const { store } = gateway;
  const owner = randomUUID();
  const state = await store.writeWithoutRevision(async (tx) => {
    const taken = await takeLease(tx, id, owner, LEASE_MS);
    if (taken && (taken.attemptedAt ?? 0) + (options.restMs ?? 0) <= tx.now) return taken;
    tx.discard();
    return null;
  });
  if (!state) return { status: 'busy' };

  const update = (changes: Partial<SyncStateRow>): Promise<boolean> =>
    store.writeWithoutRevision((tx) => updateUnderLease(tx, id, owner, changes));
  const heartbeat = setInterval(
    () => void update({ leaseUntil: Date.now() + LEASE_MS }).catch(() => undefined),
    LEASE_MS / 3,
  );
  const attempt = async (): Promise<SyncResult> => {
    const context = await gateway.operatorContext();
    const wiki = context.farm.wikis.get(id);
    if (!wiki?.connected) throw new InputError(`${id} is not a connected wiki.`);
    try {
      return await syncUnderLease(context, wiki, state, owner, options);
    } catch (error) {
      if (!(error instanceof WikiError) || error.fault !== 'private') throw error;
      if (wiki.document.visibility === 'private') throw needsBotPassword(id);
      await markPrivate(gateway, id);
      return attempt();
    }
  };
  try {
    return await attempt();
  } catch (thrown) {
    const error = withWikiName(id, thrown);
    const isExpected = error instanceof WikiError || error instanceof InputError || error instanceof StoreError;
    const message = isExpected ? error.message : `${id}: the sync failed; see the gateway's log.`;
    if (!gateway.wikiClients.closed) await update({ error: message });
    if (!isExpected) throw error;
    return { status: 'failed', error: message };
  } finally {
    clearInterval(heartbeat);
    await update({ leaseOwner: null, leaseUntil: null, attemptedAt: Date.now() });
  }
}
