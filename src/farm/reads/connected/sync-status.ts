import type { SetAside } from '../../../mediawiki/model';
import { formatInstant } from '../../../policy/dates';
import type { Wiki } from '../../../policy/farm';
import type { Instant } from '../../../policy/model';
import { reason, type Reason } from '../../../policy/reasons';
import type { SyncStateRow } from '../../../store/connected/entities';

export function setAsideOf(state: SyncStateRow | undefined): SetAside[] {
  return state?.setAside ? (JSON.parse(state.setAside) as SetAside[]) : [];
}

export function describeSetAside({ kind, name, cause }: SetAside): string {
  return `${kind === 'other' || kind === 'setting' ? name : `the ${kind} ${name}`}: ${cause}`;
}

/** How current each connected wiki's stored copy is. `trust.ts` says what follows from that. */
export class SyncStatus {
  constructor(
    private readonly states: ReadonlyMap<string, SyncStateRow>,
    private readonly boundMs: number,
    private readonly now: Instant,
    /** The most that the wiki's replica may lag, or 0 while the wiki is read through its API. */
    private readonly replicaLagMs: (wiki: Wiki) => number,
  ) {}

  /** Whether what was stored at an instant may be newer than what the wiki's replica has. */
  mayBeAheadOfReplica(wiki: Wiki, at: Instant | null): boolean {
    const lagMs = this.replicaLagMs(wiki);
    return lagMs > 0 && (at ?? 0) > Date.now() - lagMs;
  }

  /** The bound is WIKIRIGHTS_CONFIRM_SECONDS: the greatest age of what is served with no caveat. */
  isRecentEnough(at: Instant | null | undefined): boolean {
    return (at ?? -Infinity) + this.boundMs >= this.now;
  }

  /** The wiki's sync is failing, or has not confirmed the wiki within the bound. */
  isStale(wiki: Wiki): boolean {
    const state = this.states.get(wiki.id);
    return wiki.connected && (!!state?.error || !this.isRecentEnough(state?.confirmedAt ?? state?.reconciledAt));
  }

  /** For an answer about these wikis. One about a wiki with CentralAuth also rests on the central wiki's sync. */
  caveats(wikis: readonly Wiki[]): Reason[] {
    const central = wikis.find((wiki) => wiki.centralLogin && wiki.document.reported?.centralAuth !== false)?.farm
      .centralAuthWiki;
    return [...new Set([...wikis, ...(central ? [central] : [])])]
      .filter((wiki) => this.isStale(wiki))
      .map(({ id }) => {
        const state = this.states.get(id);
        const at = state?.confirmedAt ?? state?.reconciledAt ?? null;
        const age = at === null ? 'has not been synced yet' : `was last confirmed at ${formatInstant(at)}`;
        return reason('STALE', `${id} ${age}${state?.error ? ', and its sync is failing' : ''}.`);
      });
  }

  isSetAside({ id }: Wiki, kind: SetAside['kind'], name: string): boolean {
    return setAsideOf(this.states.get(id)).some((item) => item.kind === kind && item.name === name);
  }

  hasSetAside({ id }: Wiki, kind: SetAside['kind']): boolean {
    return setAsideOf(this.states.get(id)).some((item) => item.kind === kind);
  }

  /** For a list of the wiki's people, or of global users if it is the central one. */
  setAsideCaveats(wiki: Wiki, kind: 'account' | 'user'): Reason[] {
    const { id } = wiki;
    if (kind === 'account' && this.isSetAside(wiki, 'module', 'allusers'))
      return [
        reason('LIST_INCOMPLETE', `The API of ${id} lists no users, so only those whom its logs name are known.`),
      ];
    const count = setAsideOf(this.states.get(id)).filter((item) => item.kind === kind).length;
    return count === 0 ? [] : [reason('LIST_INCOMPLETE', `Sync could not read ${count} of the ${kind}s of ${id}.`)];
  }

  /** The wiki's logs have been read from their start within the bound. */
  hasReadLogs({ id }: Wiki): boolean {
    return this.isRecentEnough(this.states.get(id)?.logsReadAt);
  }
}
