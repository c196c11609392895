// One round of sync for one wiki. "Following" reads only what the wiki's logs say has changed. A "pass" reads the whole
// wiki, which also finds the changes that no public log shows. A pass can be paused, and resumed by a later round.
import type { Gateway } from '../farm/gateway';
import { passOf, type Pass } from '../farm/reads/connected/pass';
import { setAsideOf } from '../farm/reads/connected/sync-status';
import type { SetAside } from '../mediawiki/model';
import type { WikiSource } from '../mediawiki/source';
import type { Wiki, WikiDocument } from '../policy/farm';
import type { SyncStateRow } from '../store/connected/entities';
import { follow, type Poll } from './follow/follow';
import { isFullPass, passDue } from './pass/plan';
import { beginPass, runPass } from './pass/run-pass';
import { distinctItems, MAX_SET_ASIDE, requireFewSetAside, saveState, type SyncContext } from './sync-context';

export interface SyncOptions {
  /** A `reconcile` pass is due if the last one is older than this. 0 asks for a `full` pass. */
  reconcileAfterMs: number;
  /** Follow the wiki, and leave any pass to a later round. */
  followOnly?: boolean;
  polled?: Poll;
  /** How often to follow during a pass. */
  followEveryMs?: number;
  /** Pause an unfinished pass once the round has taken this long. */
  pauseAfterMs?: number;
  onStep?: (step: string) => void;
}

export type SyncResult =
  | { status: 'synced'; full: boolean; accounts: number; setAside: SetAside[]; resumedFrom?: number }
  | { status: 'busy' }
  | { status: 'failed'; error: string };

const FOLLOW_EVERY_MS = 60_000;

type RoundState =
  | { name: 'followOnly' | 'noPassDue' | 'confirmIfDue' | 'done' }
  | { name: 'passDue'; kind: Pass['kind'] }
  | { name: 'newPass' | 'unfinishedPass'; pass: Pass };

function initialState({ gateway, wiki, state, pass }: SyncContext, options: SyncOptions): RoundState {
  if (options.followOnly) return { name: 'followOnly' };
  const kind = passDue(gateway, wiki, state, options.reconcileAfterMs);
  // An unfinished pass is resumed, unless a full pass is due and the unfinished one reads less.
  if (pass && (isFullPass(pass.kind) || !isFullPass(kind))) return { name: 'unfinishedPass', pass };
  return kind ? { name: 'passDue', kind } : { name: 'noPassDue' };
}

/** Takes the round from its initial state to `done`. Returns the kinds of the passes that ended. */
async function followAndPass(sync: SyncContext, options: SyncOptions): Promise<Pass['kind'][]> {
  const { polled, followEveryMs = FOLLOW_EVERY_MS, pauseAfterMs = Infinity } = options;
  const pauseAt = Date.now() + pauseAfterMs;
  const ended: Pass['kind'][] = [];

  async function catchUp(): Promise<void> {
    // Before a wiki's first pass ends, there is no copy to bring up to date.
    if (sync.pass?.kind === 'first' || sync.state.readUpTo === null) return;
    await follow(sync, polled?.previousSyncedAt === sync.state.syncedAt ? polled : undefined);
  }

  /** Returns false if the pass was paused. */
  async function runUntilEndOrPause(pass: Pass): Promise<boolean> {
    const hasEnded = await runPass(sync, pass, { followEveryMs, pauseAt });
    if (hasEnded) ended.push(pass.kind);
    return hasEnded;
  }

  /** Does the work of one state, and returns the next state. */
  async function advance(round: RoundState): Promise<RoundState> {
    switch (round.name) {
      case 'followOnly':
        await catchUp();
        break;
      case 'noPassDue':
        await catchUp();
        if (sync.foundHiddenChange) return { name: 'newPass', pass: await beginPass(sync, 'confirm') };
        break;
      case 'passDue': {
        const pass = await beginPass(sync, round.kind);
        await catchUp();
        return { name: 'newPass', pass };
      }
      case 'newPass':
        // The pass has read no account yet, so this round needs no second pass for a hidden change that `catchUp` has just found.
        round.pass.again = false;
        if ((await runUntilEndOrPause(round.pass)) && round.pass.again) return { name: 'confirmIfDue' };
        break;
      case 'unfinishedPass':
        await catchUp();
        if (await runUntilEndOrPause(round.pass)) return { name: 'confirmIfDue' };
        break;
      case 'confirmIfDue':
        // The pass that ended read some accounts before a long pause or a hidden change. One more pass may be due.
        if (passDue(sync.gateway, sync.wiki, sync.state, Infinity))
          await runUntilEndOrPause(await beginPass(sync, 'confirm'));
    }
    return { name: 'done' };
  }

  let round = initialState(sync, options);
  while (round.name !== 'done') round = await advance(round);
  return ended;
}

/** Runs one round for a wiki whose lease `owner` holds, and records the items that could not be read. */
export async function runRound(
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
    gateway,
    db: store.db,
    wiki,
    owner,
    state,
    pass,
    setAside,
    accountsRead: 0,
    foundHiddenChange: false,
    // A source reads by the wiki's policy, so a new source is made once `beginPass` has stored a new policy.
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

  // Items that earlier rounds set aside stay listed until they are retried: users in every round, old log entries by
  // a full pass, and the rest by any pass. Problems with settings are listed afresh by `shortcomings`.
  const notRetried = setAsideOf(state).filter(({ kind }) =>
    kind === 'entry' ? !ended.some(isFullPass) : ended.length === 0 && kind !== 'user' && kind !== 'setting',
  );
  const items = [
    ...distinctItems([...notRetried, ...setAside]).slice(0, MAX_SET_ASIDE),
    ...wikiClients.shortcomings(sync.wiki),
  ];
  const outcome = { error: null, setAside: items.length === 0 ? null : JSON.stringify(items) };
  if (state.error !== null || state.setAside !== outcome.setAside)
    await store.write((tx) => saveState(tx, sync, outcome));
  return {
    status: 'synced',
    full: isFullPass(ended[0]),
    accounts: sync.accountsRead,
    setAside: items,
    resumedFrom: pass?.startedAt,
  };
}
