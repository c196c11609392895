import PQueue from 'p-queue';
import type { Gateway } from '../farm/gateway';
import { syncWiki } from './sync';
import type { SyncResult } from './sync-wiki';

export interface FollowSettings {
  intervalMs: number;
  reconcileAfterMs: number;
}

export const WIKIS_AT_ONCE = 8;

/** Keeps connected wikis synced while the gateway serves. A slow wiki takes one slot of the queue, and delays no other. */
export class Follower {
  private readonly queue = new PQueue({ concurrency: WIKIS_AT_ONCE });
  private readonly underWay = new Set<string>();

  constructor(
    private readonly gateway: Gateway,
    private readonly settings: FollowSettings,
    private readonly onResult: (wiki: string, result: SyncResult | { status: 'crashed'; error: unknown }) => void,
  ) {}

  /** Starts a sync of each wiki that is due. */
  async tick(): Promise<void> {
    const { intervalMs, reconcileAfterMs } = this.settings;
    const { farm, loaders, now } = await this.gateway.operatorContext();
    for (const { id } of farm.connected) {
      const state = (await loaders.syncStates).get(id);
      if (this.underWay.has(id) || (state?.attemptedAt ?? 0) + intervalMs > now || (state?.leaseUntil ?? 0) > now)
        continue;
      this.underWay.add(id);
      void this.queue.add(async () => {
        const result = await syncWiki(this.gateway, id, { reconcileAfterMs, restMs: intervalMs }).catch(
          (error: unknown) => ({ status: 'crashed' as const, error }),
        );
        this.underWay.delete(id);
        this.onResult(id, result);
      });
    }
  }

  /** Abandons the syncs under way. Their journals let the next one resume. */
  async stop(): Promise<void> {
    this.queue.clear();
    this.gateway.wikiClients.close();
    await this.queue.onIdle();
  }
}
