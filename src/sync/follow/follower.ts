import { randomUUID } from 'node:crypto';
import PQueue from 'p-queue';
import type { Gateway } from '../../farm/gateway';
import type { RequestContext } from '../../farm/request-context';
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
  /** Used instead of `intervalMs` for a wiki whose database replica is answering. */
  replicaIntervalMs: number;
  reconcileAfterMs: number;
}

export type FollowResult = SyncResult | { status: 'crashed'; error: unknown };

export const WIKIS_AT_ONCE = 8;
const PASSES_AT_ONCE = 4;
/** A pass that runs this long goes to the back of the queue, so that large wikis cannot hold up small ones. */
const PASS_TURN_MS = 30_000;
/** Polls that found nothing are recorded together, this often. */
const RECORD_EVERY_MS = 5000;
const staleAccountWikis = new RevisionCache(wikisWithStaleAccounts);
const IDLE: SyncResult = { status: 'synced', full: false, accounts: 0, setAside: [] };

/**
 * Keeps connected wikis synced while the gateway serves. Only the leader, which holds the follower lease, does so.
 * A wiki is never in a queue twice, so polling slows down by itself when the request budget holds requests back.
 */
export class Follower {
  private readonly owner = randomUUID();
  private readonly polls = new PQueue({ concurrency: WIKIS_AT_ONCE });
  /** Polls of replicas spend no request budget, so they do not wait behind polls of the API. */
  private readonly replicaPolls = new PQueue({ concurrency: WIKIS_AT_ONCE });
  private readonly passes = new PQueue({ concurrency: PASSES_AT_ONCE });
  private readonly polling = new Set<string>();
  private readonly passing = new Set<string>();
  private readonly polledAt = new Map<string, Instant>();
  /** Wikis to poll without waiting for their interval. */
  private readonly woken = new Set<string>();
  private readonly handledDigests = new Map<string, string>();
  private readonly unrecordedPolls = new Map<string, IdlePoll>();
  private recordedAt = 0;
  /** The running `writeBookkeeping`, which no poll waits for. If it fails, a later tick writes again. */
  private bookkeeping: Promise<unknown> | null = null;
  leading = false;

  constructor(
    private readonly gateway: Gateway,
    private readonly settings: FollowSettings,
    private readonly onResult: (wiki: string, result: FollowResult) => void,
  ) {}

  private async writeBookkeeping(renew: boolean, record: boolean): Promise<void> {
    const { store } = this.gateway;
    if (renew) await holdFollowerLease(store, this.owner, Date.now() + LEASE_MS);
    if (!record || this.unrecordedPolls.size === 0) return;
    const polls = [...this.unrecordedPolls.values()];
    this.unrecordedPolls.clear();
    this.recordedAt = Date.now();
    await recordIdlePolls(store, polls);
  }

  /** Whether this follower owns the lease. An expired one still counts: a database that cannot store a renewal cannot store a takeover. */
  private async lead(now: Instant): Promise<boolean> {
    const { owner, heldUntil } = await readFollowerLease(this.gateway.store.db);
    this.leading = owner === this.owner;
    const renew = heldUntil < now + (this.leading ? (LEASE_MS * 2) / 3 : 0);
    this.bookkeeping ??= this.writeBookkeeping(renew, this.recordedAt + RECORD_EVERY_MS <= now)
      .catch(() => undefined)
      .finally(() => (this.bookkeeping = null));
    return this.leading;
  }

  private enqueue(queue: PQueue, queuedIds: Set<string>, id: string, work: () => Promise<SyncResult>): void {
    queuedIds.add(id);
    const run = async (): Promise<void> => {
      const result = this.leading
        ? await work().catch((error: unknown) => ({ status: 'crashed' as const, error }))
        : null;
      queuedIds.delete(id);
      if (result) this.onResult(id, result);
    };
    void queue.add(run);
  }

  private async pollAndFollow(wiki: Wiki, state: SyncStateRow, hasStaleAccounts: boolean): Promise<SyncResult> {
    const { id } = wiki;
    this.polledAt.set(id, Date.now());
    const wasWoken = this.woken.delete(id);
    const outcome: PollOutcome = hasStaleAccounts
      ? { idle: false }
      : await pollWiki(this.gateway, wiki, state, this.handledDigests.get(id));
    if (outcome.idle) this.unrecordedPolls.set(id, outcome.record);
    const result = outcome.idle
      ? IDLE
      : await syncWiki(this.gateway, id, { reconcileAfterMs: Infinity, followOnly: true, polled: outcome.polled });
    if (result.status === 'synced' && outcome.digest) this.handledDigests.set(id, outcome.digest);
    if (result.status === 'busy' && wasWoken) this.woken.add(id);
    return result;
  }

  /** Queues a pass or a poll for each of `wikis` that is due for one. */
  private async queueDue({ db, head, now }: RequestContext, wikis: readonly Wiki[]): Promise<void> {
    const { gateway } = this;
    const { intervalMs, replicaIntervalMs, reconcileAfterMs } = this.settings;
    const states = await readSyncStates(db);
    const stale = await staleAccountWikis.get(db, head);
    for (const wiki of wikis) {
      const { id } = wiki;
      const state = states.get(id);
      const retryAt = state?.error ? (state.attemptedAt ?? 0) + intervalMs : 0;
      if ((state?.leaseUntil ?? 0) > now || retryAt > now) continue;
      const fromReplica = gateway.wikiClients.usesReplica(wiki);
      const followEveryMs = fromReplica ? replicaIntervalMs : intervalMs;
      const kind = passDue(gateway, wiki, state, reconcileAfterMs);
      if ((kind || state?.pass || state?.error) && !this.passing.has(id)) {
        const options = { reconcileAfterMs, followEveryMs, pauseAfterMs: PASS_TURN_MS };
        this.enqueue(this.passes, this.passing, id, () => syncWiki(gateway, id, options));
      } else if (state && kind !== 'first' && !state.error && !this.polling.has(id)) {
        const pollAt = Math.max(this.polledAt.get(id) ?? 0, state.syncedAt ?? 0) + followEveryMs;
        const queue = fromReplica ? this.replicaPolls : this.polls;
        if (pollAt <= now || this.woken.has(id))
          this.enqueue(queue, this.polling, id, () => this.pollAndFollow(wiki, state, stale.has(id)));
      }
    }
  }

  async tick(): Promise<void> {
    const context = await this.gateway.operatorContext();
    const { connected, config } = context.farm;
    if ((connected.length > 0 || config.discovery) && (await this.lead(context.now)))
      await this.queueDue(context, connected);
  }

  /**
   * Polls a wiki without waiting for its interval. While the wiki is being polled or synced, or is waiting to retry
   * after a failure, or another gateway leads, the wake is kept until a `tick` can act on it.
   */
  async wake(id: string): Promise<void> {
    const context = await this.gateway.operatorContext();
    const wiki = context.farm.wikis.get(id);
    if (!wiki?.connected) return;
    this.woken.add(id);
    if (this.leading) await this.queueDue(context, [wiki]);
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
    await this.writeBookkeeping(false, true)
      .then(() => holdFollowerLease(this.gateway.store, this.owner, 0))
      .catch(() => undefined);
  }
}
