import type { FastifyBaseLogger } from 'fastify';
import { settleLostApprovals } from '../changes/requests/settle';
import { sweepExpired } from '../farm/expire';
import type { Gateway } from '../farm/gateway';
import { WikiError } from '../mediawiki/errors';
import { InputError } from '../policy/input-error';
import { SECOND } from '../policy/model';
import { StoreError } from '../store/errors';
import { rediscoverFarm } from '../sync/connect/connect-farm';
import { fillInActivity, fillInUsers, type FillInResult } from '../sync/fill-in';
import { Follower, type FollowSettings } from '../sync/follow/follower';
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

/** A job that runs beside the others, one run at a time. */
class Periodic {
  running: Promise<void> | null = null;
  private startedAt = 0;

  constructor(private readonly job: () => Promise<void>) {}

  runIfOlderThan(milliseconds: number): void {
    if (this.running || this.startedAt + milliseconds > Date.now()) return;
    this.startedAt = Date.now();
    this.running = this.job().finally(() => (this.running = null));
  }
}

async function logFillIn(what: string, run: Promise<FillInResult>, log: FastifyBaseLogger): Promise<void> {
  try {
    const { read, problems } = await run;
    if (read + problems.length > 0)
      log[problems.length > 0 ? 'warn' : 'debug']({ read, problems: problems.slice(0, 20) }, what);
  } catch (error) {
    if (!(error instanceof StoreError)) logUnexpected(log, error);
  }
}

/** What a gateway does unasked: logging expiries, following connected wikis and their farm's list, and settling lost approvals. Returns how to stop. */
export function startBackgroundJobs(
  gateway: Gateway,
  follow: FollowSettings,
  log: FastifyBaseLogger,
  metrics: Metrics,
): () => Promise<void> {
  const confirmMs = gateway.wikiClients.settings.confirmSeconds * SECOND;
  let newWikis = false;
  const follower =
    follow.intervalMs === 0
      ? null
      : new Follower(gateway, follow, (wiki, result) => {
          // A sync that was cut short by stopping is taken up again at the next start.
          if (result.status === 'failed' && gateway.wikiClients.closed) return;
          metrics.syncs.inc({ status: result.status });
          newWikis ||= result.status === 'synced' && result.full;
          if (result.status === 'crashed') logUnexpected(log, result.error);
          else log[result.status === 'failed' ? 'warn' : 'debug']({ wiki, ...result }, 'sync');
        });
  const listing = new Periodic(() => followFarmList(gateway, log));
  const activity = new Periodic(() => {
    const run = gateway.operatorContext().then(({ farm }) =>
      fillInActivity(
        gateway,
        farm.connected.map(({ id }) => id),
      ),
    );
    return logFillIn('last activity', run, log);
  });
  const users = new Periodic(() => ((newWikis = false), logFillIn('global users', fillInUsers(gateway), log)));
  const approvals = new Periodic(() =>
    settleLostApprovals(gateway).catch((error: unknown) => {
      if (!(error instanceof StoreError)) logUnexpected(log, error);
    }),
  );
  let trouble: string | null = null;
  let running: Promise<void> | null = null;
  const tick = async (): Promise<void> => {
    try {
      await follower?.tick();
      if (follower?.leading) {
        listing.runIfOlderThan(confirmMs);
        activity.runIfOlderThan(follow.intervalMs);
        approvals.runIfOlderThan(follow.intervalMs);
        users.runIfOlderThan(newWikis ? follow.intervalMs : confirmMs);
      }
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
    for (const job of [listing, activity, users, approvals]) await job.running;
  };
}
