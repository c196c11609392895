import type { Command } from 'commander';
import type { Wiki } from '../policy/farm';
import { SECOND, type Instant } from '../policy/model';
import { budgetOf, syncStateOf, type WikiSyncState } from '../farm/sync-report';
import { counted, plain, print } from './terminal';
import { connectedWikis, withGateway } from './with-gateway';

/** Errors exit with 1. */
const STALE = 2;

function age(at: Instant, now: Instant): string {
  const seconds = Math.max(0, Math.round((now - at) / SECOND));
  return `${seconds < 120 ? counted(seconds, 'second') : seconds < 7200 ? counted(Math.round(seconds / 60), 'minute') : counted(Math.round(seconds / 3600), 'hour')} ago`;
}

function summary({ lastSyncedAt, lastConfirmedAt, stale, underWay }: WikiSyncState, now: Instant): string {
  const parts = [
    lastSyncedAt === null ? 'not synced yet' : `${stale ? 'stale' : 'current'}, followed ${age(lastSyncedAt, now)}`,
    lastConfirmedAt !== null && `confirmed ${age(lastConfirmedAt, now)}`,
    underWay && 'syncing now',
  ];
  return parts.filter(Boolean).join(', ');
}

/** By what the last sync found, since the gateway that syncs may have a replica set up where this process has none. */
function describeSource({ document }: Wiki, { setAside }: WikiSyncState): string {
  const fallsBack = setAside.some((item) => item.startsWith('the replica:'));
  return document.reported?.replica === true && !fallsBack ? 'read from a replica' : 'read through its API';
}

export function statusCommand(program: Command): void {
  program
    .command('status')
    .description(
      `show each connected wiki's address, source and age; exits with ${STALE} if any is stale or misconnected`,
    )
    .argument('[ids...]', 'the wikis; all if left out')
    .action((ids: string[]) =>
      withGateway(async (gateway) => {
        const context = await gateway.operatorContext();
        for (const wiki of connectedWikis(context.farm, ids)) {
          const state = await syncStateOf(context, wiki);
          print(`${wiki.id}: ${summary(state, context.now)}.`);
          print(plain(`  ${wiki.document.api}, ${describeSource(wiki, state)}`));
          const { progress, activityPending } = state;
          if (progress)
            print(
              `  ${state.underWay ? 'reading' : 'to resume at'} ${progress.step}: ${progress.done} done, begun ${age(progress.startedAt, context.now)}`,
            );
          if (activityPending > 0) print(`  last activity not read yet: ${counted(activityPending, 'holder')}`);
          if (state.lastError) print(plain(`  failing: ${state.lastError}`));
          for (const item of state.setAside) print(plain(`  set aside ${item}`));
          if (state.stale) process.exitCode = STALE;
        }
        for (const [id, message] of context.farm.misconnected) {
          if (ids.length > 0 && !ids.includes(id)) continue;
          print(`${id}: misconnected.`);
          print(plain(`  ${context.farm.config.wikis.get(id)?.api}`));
          print(`  ${message}`);
          process.exitCode = STALE;
        }
        const { perMinute, waitMs, slowed } = await budgetOf(context);
        const waiting = waitMs > 0 ? `; sync waits ${counted(Math.ceil(waitMs / SECOND), 'second')}` : '';
        print(`Budget: ${perMinute} requests a minute${slowed ? ', halved after a 429' : ''}${waiting}.`);
      }),
    );
}
