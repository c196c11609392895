import { OPERATOR } from '../farm/caller';
import type { Gateway } from '../farm/gateway';
import type { GatewayServices, RequestContext } from '../farm/request-context';
import { setAsideOf } from '../farm/sync-status';
import { WikiError } from '../mediawiki/errors';
import type { SetAside } from '../mediawiki/model';
import { Farm, type Wiki, type WikiDocument } from '../policy/farm';
import { SECOND, sortedUnique } from '../policy/model';
import { writeConfig } from '../store/config';
import type { SyncStateRow } from '../store/entities';
import { markAccountStale } from '../store/people-writes';
import { bringConfirmationForward, clearJournal, updateUnderLease } from '../store/sync-state';
import { isOfType } from './batch';
import { fetchWiki, type FetchResult } from './fetch';
import { Journal } from './journal';
import { storeBatch } from './store-batch';
import type { Touched } from './store-log';
import type { SyncContext, SyncDepth } from './sync-context';
import { syncGlobal } from './sync-global';

export interface SyncOptions {
  /** Read everything again if the last full sync is older than this; 0 forces it. */
  reconcileAfterMs: number;
  /** Leave the wiki alone if any gateway has tried it more recently than this. */
  restMs?: number;
  onStep?: (step: string) => void;
}

export type SyncResult =
  | { status: 'synced'; full: boolean; accounts: number; setAside: SetAside[]; resumedFrom?: number }
  | { status: 'busy' }
  | { status: 'failed'; error: string };

/** With more than this, the fault is the wiki's and not the items'. */
const MOST_SET_ASIDE = 20;

/** A wiki is confirmed early enough that a slow or failed try does not leave it stale. */
function confirmAfterMs({ wikiClients }: GatewayServices): number {
  return Math.floor((wikiClients.settings.confirmSeconds * SECOND * 2) / 3);
}

function depthDue(
  { farm, stored, gateway }: RequestContext,
  wiki: Wiki,
  { reconciledAt, confirmedAt }: SyncStateRow,
  reconcileAfterMs: number,
): SyncDepth {
  if (reconciledAt === null || confirmedAt === null || reconciledAt + reconcileAfterMs <= Date.now()) return 'full';
  // The central wiki's log holds the interwiki history of any wiki that was connected since.
  const isNew = (other: Wiki): boolean => other !== wiki && (stored.wikiChangedAt.get(other.id) ?? 0) > reconciledAt;
  if (wiki === farm.central && farm.connected.some(isNew)) return 'full';
  return confirmedAt + confirmAfterMs(gateway) <= Date.now() ? 'confirm' : 'follow';
}

function syncedDocument(
  { document }: Wiki,
  { site, batch, readUpTo }: FetchResult,
  { source }: SyncContext,
): WikiDocument {
  if (!site) return document;
  const accounts = [...batch.accounts.values()].filter((account) => account !== null);
  // A group that is automatic and grants nothing shows only in its members.
  const unlisted = [...new Set(accounts.flatMap(({ automatic }) => automatic))].map(
    (name) => [name, { implicit: true }] as const,
  );
  const policy = {
    ...site.reported.policy,
    groups: { ...Object.fromEntries(unlisted), ...site.reported.policy.groups },
    emailConfirmToEdit: site.emailConfirmToEdit || undefined,
  };
  const { visitor, extensionsDecide } = site;
  const visibleRights = source.authenticated
    ? sortedUnique([...new Set(accounts.map(({ rights }) => rights))].flat())
    : null;

  return {
    ...document,
    url: document.url ?? site.url,
    visibility: site.isPrivate ? 'private' : document.visibility,
    reported: { ...site.reported, policy, visibleRights, visitor, extensionsDecide },
    historySince: batch.log
      .filter((entry) => isOfType(entry, 'groups', 'autopromotion', 'globalGroups'))
      .reduce((earliest, { at }) => Math.min(earliest, at), document.historySince ?? readUpTo),
  };
}

/** Stores one wiki's own part, whole or not at all. Null if the lease has passed to another, or the wiki has moved. */
function storeWiki(
  gateway: GatewayServices,
  sync: SyncContext,
  fetched: FetchResult,
  owner: string,
): Promise<Touched | null> {
  const { wiki } = sync;
  return gateway.store.write(async (tx) => {
    const locked = await gateway.contextWithin(tx, OPERATOR);
    const current = locked.farm.wikis.get(wiki.id);
    if (
      current?.document.api !== wiki.document.api ||
      !(await updateUnderLease(tx, wiki.id, owner, { leaseOwner: owner }))
    )
      return null;
    const draft = locked.farm.draft();
    draft.wikis.set(wiki.id, syncedDocument(current, fetched, sync));
    await writeConfig(tx, locked.stored, draft);
    const farm = new Farm(draft);
    const touched = await storeBatch(tx, farm.wikis.get(wiki.id) ?? current, fetched.batch, sync.readUpTo === null);
    for (const { kind, name } of sync.setAside) if (kind === 'account') await markAccountStale(tx, wiki.id, name);
    const due = touched.anyone
      ? farm.connected
      : touched.definitions && farm.centralAuthWiki
        ? [farm.centralAuthWiki]
        : [];
    await bringConfirmationForward(
      tx,
      due.flatMap(({ id }) => (id === wiki.id ? [] : id)),
      tx.now - confirmAfterMs(gateway),
    );
    return touched;
  });
}

/** Reads the global users and groups that this sync has put in doubt; for the central wiki, also what its depth asks. */
async function syncGlobalAfter(
  gateway: Gateway,
  sync: SyncContext,
  { batch }: FetchResult,
  touched: Touched | null,
): Promise<void> {
  const { farm, loaders } = await gateway.operatorContext();
  const central = farm.centralAuthWiki;
  const isCentral = central?.id === sync.wiki.id;
  if (!central || (!isCentral && (!touched || !(await loaders.syncStates).get(central.id)?.reconciledAt))) return;
  const setAside = isCentral ? sync.setAside : [];
  const reader = gateway.wikiClients.reader(central.document, isCentral ? 'sync' : 'aside');
  const hiddenStatus = batch.log.some(
    (entry) => isOfType(entry, 'hint') && entry.target === null && entry.at >= (batch.newsSince ?? 0),
  );
  await syncGlobal(gateway, {
    source: reader.forSync({ journal: null, setAside: (item) => setAside.push(item) }),
    setAside,
    onStep: (step) => sync.onStep(step),
    definitions: isCentral,
    members:
      (isCentral && sync.depth !== 'follow') ||
      (!!touched && (touched.definitions || touched.members || touched.anyone)),
    names: touched?.users ?? [],
    holdersBefore: (isCentral && sync.depth === 'full') || hiddenStatus ? sync.fetchedAt : 0,
    firstSync: isCentral && sync.readUpTo === null,
    rebuildAll: (isCentral && !!batch.rebuildAll) || !!touched?.definitions,
  }).catch((error: unknown) => {
    // The users stay stale, and the central wiki's own sync takes them up or says why it cannot.
    if (isCentral || !(error instanceof WikiError)) throw error;
  });
}

function requireFewSetAside(items: readonly SetAside[]): void {
  if (items.length > MOST_SET_ASIDE)
    throw new WikiError('garbled', `${items.length} items could not be read. The first: ${items[0]?.cause}`);
}

/** One sync of a wiki whose lease `owner` holds. How far it got is written last, so that one that fails is done again. */
export async function syncUnderLease(
  gateway: Gateway,
  context: RequestContext,
  wiki: Wiki,
  state: SyncStateRow,
  owner: string,
  options: SyncOptions,
): Promise<SyncResult> {
  const { store, wikiClients } = gateway;
  const depth = depthDue(context, wiki, state, options.reconcileAfterMs);
  const journal = depth === 'full' ? await Journal.open(store, wiki.id) : null;
  const fetchedAt = journal?.startedAt ?? Date.now();
  const setAside: SetAside[] = [];
  const source = wikiClients
    .reader(wiki.document, 'sync')
    .forSync({ journal, setAside: (item) => setAside.push(item) });
  const sync: SyncContext = {
    ...{ db: store.db, wiki, source, depth, fetchedAt, setAside, readUpTo: state.readUpTo },
    sourceOf: (other) => (other.id === wiki.id ? source : wikiClients.reader(other.document, 'aside')),
    onStep: options.onStep ?? (() => undefined),
  };
  let fetched: FetchResult;
  try {
    fetched = await fetchWiki(sync);
    requireFewSetAside(setAside);
  } catch (error) {
    if (error instanceof WikiError && error.fault === 'garbled') await journal?.discard();
    throw error;
  }
  const { batch, readUpTo } = fetched;
  batch.rebuildAll = state.reconciledAt !== null && state.confirmedAt === null;

  sync.onStep('storing');
  const quiet = depth === 'follow' && batch.accounts.size + batch.log.length === 0;
  const touched = quiet ? null : await storeWiki(gateway, sync, fetched, owner);
  if (!quiet && !touched) return { status: 'busy' };
  await syncGlobalAfter(gateway, sync, fetched, touched);
  requireFewSetAside(setAside);

  // Following tries accounts and users again in each round. The rest is tried when the wiki is next confirmed.
  const standing = depth === 'follow' ? setAsideOf(state).filter(({ kind }) => kind !== 'user') : [];
  const items = [
    ...new Map([...standing, ...setAside].map((item) => [`${item.kind} ${item.name}`, item])).values(),
  ].slice(0, MOST_SET_ASIDE);
  const progress = {
    ...{ syncedAt: fetchedAt, readUpTo, error: null, setAside: items.length === 0 ? null : JSON.stringify(items) },
    ...(depth !== 'follow' && { confirmedAt: fetchedAt }),
    ...(depth === 'full' && { reconciledAt: fetchedAt }),
  };
  const changesAnswers = depth !== 'follow' || state.error !== null || state.setAside !== progress.setAside;
  const kept = await store[changesAnswers ? 'write' : 'writeWithoutRevision'](async (tx) => {
    const held = await updateUnderLease(tx, wiki.id, owner, progress);
    if (held && journal) await clearJournal(tx, wiki.id);
    return held;
  });
  if (!kept) return { status: 'busy' };
  return {
    status: 'synced',
    full: depth === 'full',
    accounts: batch.accounts.size,
    setAside: items,
    resumedFrom: journal?.resuming ? fetchedAt : undefined,
  };
}
