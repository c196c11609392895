import type { Gateway } from '../farm/gateway';
import { passOf, type Pass } from '../farm/reads/connected/pass';
import { setAsideOf } from '../farm/reads/connected/sync-status';
import type { SetAside } from '../mediawiki/model';
import type { WikiSource } from '../mediawiki/source';
import type { Wiki, WikiDocument } from '../policy/farm';
import type { SyncStateRow } from '../store/connected/entities';
import { follow, type Poll } from './follow/follow';
import { passDue } from './pass/plan';
import { beginPass, runPass } from './pass/run-pass';
import { distinctItems, MOST_SET_ASIDE, requireFewSetAside, saveState, type SyncContext } from './sync-context';

export interface SyncOptions {
  /** Reconcile if that was last done longer ago than this. 0 reads everything again, old logs included. */
  reconcileAfterMs: number;
  /** Leave any pass for later. */
  followOnly?: boolean;
  polled?: Poll;
  /** How often to follow during a pass. */
  followEveryMs?: number;
  /** Leave the rest of a pass for later, once it has taken this long. */
  pauseAfterMs?: number;
  onStep?: (step: string) => void;
}

export type SyncResult =
  | { status: 'synced'; full: boolean; accounts: number; setAside: SetAside[]; resumedFrom?: number }
  | { status: 'busy' }
  | { status: 'failed'; error: string };

const FOLLOW_EVERY_MS = 60_000;
const isWhole = (kind: Pass['kind'] | null | undefined): boolean => kind === 'first' || kind === 'full';

/** Follows the wiki, and makes the passes that are due. Returns the kinds of those that ended. */
async function followAndPass(sync: SyncContext, options: SyncOptions): Promise<Pass['kind'][]> {
  const { gateway, state } = sync;
  const timing = {
    followEveryMs: options.followEveryMs ?? FOLLOW_EVERY_MS,
    pauseAt: Date.now() + (options.pauseAfterMs ?? Infinity),
  };
  const due = passDue(gateway, sync.wiki, state, options.reconcileAfterMs);
  const resumed = !!sync.pass && (isWhole(sync.pass.kind) || !isWhole(due));
  if (due && !resumed && !options.followOnly) await beginPass(sync, due);
  if (sync.pass?.kind !== 'first' && state.readUpTo !== null)
    await follow(sync, options.polled?.after === state.syncedAt ? options.polled : undefined);
  if (options.followOnly) return [];
  if (sync.passNeeded && !sync.pass) await beginPass(sync, 'confirm');
  const { pass } = sync;
  if (!pass) return [];
  // A pass that has read nothing yet finds whatever following has just put in doubt.
  if (!resumed) pass.again = false;
  if (!(await runPass(sync, pass, timing))) return [];
  // What a pass read before a long interruption is out of date by its end.
  if (!(resumed || pass.again) || !passDue(gateway, sync.wiki, state, Infinity)) return [pass.kind];
  await beginPass(sync, 'confirm');
  return sync.pass && (await runPass(sync, sync.pass, timing)) ? [pass.kind, 'confirm'] : [pass.kind];
}

/** One sync of a wiki whose lease `owner` holds. */
export async function syncUnderLease(
  gateway: Gateway,
  wiki: Wiki,
  state: SyncStateRow,
  owner: string,
  options: SyncOptions,
): Promise<SyncResult> {
  const { store, wikiClients } = gateway;
  const pass = passOf(state);
  const setAside: SetAside[] = [...(pass?.setAside ?? [])];
  const sources = new WeakMap<WikiDocument, WikiSource>();
  const sync: SyncContext = {
    ...{ gateway, db: store.db, wiki, owner, state, pass, setAside, accountsRead: 0, passNeeded: false },
    // A pass stores the policy first, and the source reads by it from then on.
    get source() {
      const source =
        sources.get(this.wiki.document) ?? wikiClients.reader(this.wiki, 'sync').forSync((item) => setAside.push(item));
      sources.set(this.wiki.document, source);
      return source;
    },
    sourceOf: (other) => (other.id === wiki.id ? sync.source : wikiClients.reader(other, 'aside')),
    onStep: options.onStep ?? (() => undefined),
  };
  const ended = await followAndPass(sync, options);
  requireFewSetAside(sync);

  // Following tries accounts and users again in each round. The rest is tried when the wiki is next confirmed.
  // An old log entry is tried again only by a pass that reads whole logs.
  const standing = setAsideOf(state).filter(({ kind }) =>
    kind === 'entry' ? !ended.some(isWhole) : ended.length === 0 && kind !== 'user' && kind !== 'setting',
  );
  const items = [
    ...distinctItems([...standing, ...setAside]).slice(0, MOST_SET_ASIDE),
    ...wikiClients.shortcomings(sync.wiki),
  ];
  const outcome = { error: null, setAside: items.length === 0 ? null : JSON.stringify(items) };
  if (state.error !== null || state.setAside !== outcome.setAside)
    await store.write((tx) => saveState(tx, sync, outcome));
  return {
    status: 'synced',
    full: isWhole(ended[0]),
    accounts: sync.accountsRead,
    setAside: items,
    resumedFrom: pass?.startedAt,
  };
}
