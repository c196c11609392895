import type { FastifyBaseLogger } from 'fastify';
import { sweepExpired } from '../farm/expire';
import type { Gateway } from '../farm/gateway';
import { WikiError } from '../mediawiki/errors';
import { InputError } from '../policy/input-error';
import { SECOND } from '../policy/model';
import { StoreError } from '../store/errors';
import { rediscoverFarm } from '../sync/connect-farm';
import { Follower, type FollowSettings } from '../sync/follower';
import { logUnexpected } from './errors';
import type { Metrics } from './metrics';

const TICK_MS = 1000;

async function followFarmList(gateway: Gateway, log: FastifyBaseLogger): Promise<void> {
  try {
    const { added = [], changed = [], deleted = [] } = (await rediscoverFarm(gateway)) ?? {};
    if (added.length + changed.length + deleted.length > 0)
      log.info({ added, changed, deleted }, "the farm's wikis have changed");
  } catch (error) {
    if (error instanceof WikiError || error instanceof InputError || error instanceof StoreError)
      log.warn({ error: error.message }, "the farm's list of wikis was not read");
    else logUnexpected(log, error);
  }
}

/** What a gateway does unasked: logging expiries, and following connected wikis and their farm's list. Returns how to stop. */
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

  let listing: Promise<void> | null = null;
  let listDueAt = 0;
  let trouble: string | null = null;
  let running: Promise<void> | null = null;
  const tick = async (): Promise<void> => {
    try {
      if (follower && !listing && listDueAt <= Date.now()) {
        listDueAt = Date.now() + gateway.wikiClients.settings.confirmSeconds * SECOND;
        listing = followFarmList(gateway, log).finally(() => (listing = null));
      }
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
    await listing;
  };
}
