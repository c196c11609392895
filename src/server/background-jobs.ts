import type { FastifyBaseLogger } from 'fastify';
import { sweepExpired } from '../farm/expire';
import type { Gateway } from '../farm/gateway';
import { StoreError } from '../store/errors';
import { Follower, type FollowSettings } from '../sync/follower';
import { logUnexpected } from './errors';
import type { Metrics } from './metrics';

const TICK_MS = 1000;

/** What a gateway does unasked: logging expiries and following connected wikis. Returns how to stop. */
export function startBackgroundJobs(
  gateway: Gateway,
  follow: FollowSettings,
  log: FastifyBaseLogger,
  metrics: Metrics,
): () => Promise<void> {
  const follower =
    follow.intervalMs === 0
      ? null
      : new Follower(gateway, follow, (wiki, result) => {
          metrics.syncs.inc({ status: result.status });
          if (result.status === 'crashed') logUnexpected(log, result.error);
          else log[result.status === 'failed' ? 'warn' : 'debug']({ wiki, ...result }, 'sync');
        });

  let trouble: string | null = null;
  let running: Promise<void> | null = null;
  const tick = async (): Promise<void> => {
    try {
      await follower?.tick();
      await sweepExpired(gateway.store);
      if (trouble !== null) log.info('the database is back');
      trouble = null;
    } catch (error) {
      if (!(error instanceof StoreError)) return logUnexpected(log, error);
      if (trouble !== error.code) log.warn({ code: error.code }, error.message);
      trouble = error.code;
    }
  };
  const timer = setInterval(() => void (running ??= tick().finally(() => (running = null))), TICK_MS);
  return async () => {
    clearInterval(timer);
    await running;
    await follower?.stop();
  };
}
