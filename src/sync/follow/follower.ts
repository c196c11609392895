import { randomUUID } from 'node:crypto';
import PQueue from 'p-queue';
import type { Gateway } from '../../farm/gateway';
import type { Wiki } from '../../policy/farm';
import type { Instant } from '../../policy/model';
import { wikisWithStaleAccounts } from '../../store/people/remote-ids';
import type { SyncStateRow } from '../../store/connected/entities';
import {
  holdFollowerLease,
  readFollowerLease,
  readSyncStates,
  recordIdlePolls,
  type IdlePoll,
} from '../../store/connected/sync-state';
import { passDue } from '../pass/plan';
import { pollWiki, type PollOutcome } from './poll';
import { syncWiki } from '../sync';
import { LEASE_MS } from '../sync-context';
import type { SyncResult } from '../round';
import { RevisionCache } from '../../farm/revision-cache';

export interface FollowSettings {
  intervalMs: number;
  /** For a wiki whose replica is answering. */
  replicaIntervalMs: number;
  reconcileAfterMs: number;
}

export type FollowResult = SyncResult | { status: 'crashed'; error: unknown };

export const WIKIS_AT_ONCE = 8;
const PASSES_AT_ONCE = 4;
/** After this a pass goes to the back of the queue, so that large wikis cannot keep small ones from being confirmed. */
const PASS_TURN_MS = 30_000;
/** Rounds that found nothing are recorded together, this often. */
const RECORD_EVERY_MS = 5000;
const staleAccountWikis = new RevisionCache(wikisWithStaleAccounts);
const IDLE: SyncResult = { status: 'synced', full: false, accounts: 0, setAside: [] };

/**
 * Keeps connected wikis synced while the gateway serves. Of all the gateways, one does that at a time.
 * Each wiki is in a queue once, so rounds slow down by themselves when the budget holds requests back.
 */
export class Follower {
  private readonly owner = randomUUID();
  private readonly polls = new PQueue({ concurrency: WIKIS_AT_ONCE });
  /** These spend no budget, so they do not wait behind those that do. */
  private readonly replicaPolls = new PQueue({ concurrency: WIKIS_AT_ONCE });
  private readonly passes = new PQueue({ concurrency: PASSES_AT_ONCE });
  private readonly polling = new Set<string>();
  private readonly passing = new Set<string>();
  private readonly polledAt = new Map<string, Instant>();
  private readonly handled = new Map<string, string>();
  private readonly unrecorded = new Map<string, IdlePoll>();
  private recordedAt = 0;
  /** Writes that no round waits for. One that fails is made again by a later tick. */
  private bookkeeping: Promise<unknown> | null = null;
  leading = false;

  constructor(
    private readonly gateway: Gateway,
    private readonly settings: FollowSettings,
    private readonly onResult: (wiki: string, result: FollowResult) => void,
  ) {}

  private async keepBooks(renew: boolean, record: boolean): Promise<void> {
    const { store } = this.gateway;
    if (renew) await holdFollowerLease(store, this.owner, Date.now() + LEASE_MS);
    if (!record || this.unrecorded.size === 0) return;
    const polls = [...this.unrecorded.values()];
    this.unrecorded.clear();
    this.recordedAt = Date.now();
    await recordIdlePolls(store, polls);
  }

  /** It leads until it reads that another does: while it cannot write its lease, nobody else can take that. */
  private async lead(now: Instant): Promise<boolean> {
    const { owner, heldUntil } = await readFollowerLease(this.gateway.store.db);
    this.leading = owner === this.owner;
    const renew = heldUntil < now + (this.leading ? (LEASE_MS * 2) / 3 : 0);
    this.bookkeeping ??= this.keepBooks(renew, this.recordedAt + RECORD_EVERY_MS <= now)
      .catch(() => undefined)
      .finally(() => (this.bookkeeping = null));
    return this.leading;
  }

  private enqueue(queue: PQueue, members: Set<string>, id: string, work: () => Promise<SyncResult>): void {
    members.add(id);
    const run = async (): Promise<void> => {
      const result = this.leading
        ? await work().catch((error: unknown) => ({ status: 'crashed' as const, error }))
        : null;
      members.delete(id);
      if (result) this.onResult(id, result);
    };
    void queue.add(run);
  }

  private async round(wiki: Wiki, state: SyncStateRow, inDoubt: boolean): Promise<SyncResult> {
    const { id } = wiki;
    this.polledAt.set(id, Date.now());
    const outcome: PollOutcome = inDoubt
      ? { idle: false }
      : await pollWiki(this.gateway, wiki, state, this.handled.get(id));
    if (outcome.idle) this.unrecorded.set(id, outcome.record);
    const result = outcome.idle
      ? IDLE
      : await syncWiki(this.gateway, id, { reconcileAfterMs: Infinity, followOnly: true, polled: outcome.polled });
    if (result.status === 'synced' && outcome.digest) this.handled.set(id, outcome.digest);
    return result;
  }

  /** Queues each wiki that is due. */
  async tick(): Promise<void> {
    const { gateway, settings } = this;
    const context = await gateway.operatorContext();
    const { db, farm, head, now } = context;
    if ((farm.connected.length === 0 && !farm.config.discovery) || !(await this.lead(now))) return;
    const states = await readSyncStates(db);
    const inDoubt = await staleAccountWikis.get(db, head);
    for (const wiki of farm.connected) {
      const [{ id }, state] = [wiki, states.get(wiki.id)];
      const restsUntil = state?.error ? (state.attemptedAt ?? 0) + settings.intervalMs : 0;
      if ((state?.leaseUntil ?? 0) > now || restsUntil > now) continue;
      const fromReplica = gateway.wikiClients.usesReplica(wiki);
      const interval = fromReplica ? settings.replicaIntervalMs : settings.intervalMs;
      const kind = passDue(gateway, wiki, state, settings.reconcileAfterMs);
      if ((kind || state?.pass || state?.error) && !this.passing.has(id)) {
        const options = {
          reconcileAfterMs: settings.reconcileAfterMs,
          followEveryMs: interval,
          pauseAfterMs: PASS_TURN_MS,
        };
        this.enqueue(this.passes, this.passing, id, () => syncWiki(gateway, id, options));
      } else if (state && kind !== 'first' && !state.error && !this.polling.has(id)) {
        const last = Math.max(this.polledAt.get(id) ?? 0, state.syncedAt ?? 0);
        if (last + interval <= now)
          this.enqueue(fromReplica ? this.replicaPolls : this.polls, this.polling, id, () =>
            this.round(wiki, state, inDoubt.has(id)),
          );
      }
    }
  }

  /** Resolves once nothing is queued. */
  async idle(): Promise<void> {
    await Promise.all([this.polls, this.replicaPolls, this.passes].map((queue) => queue.onIdle()));
  }

  /** Abandons the syncs under way, which the next follower resumes. */
  async stop(): Promise<void> {
    const led = this.leading;
    this.leading = false;
    this.gateway.wikiClients.close();
    await this.idle();
    await this.bookkeeping;
    if (!led) return;
    await this.keepBooks(false, true)
      .then(() => holdFollowerLease(this.gateway.store, this.owner, 0))
      .catch(() => undefined);
  }
}
