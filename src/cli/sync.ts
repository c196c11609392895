import { setTimeout as sleep } from 'node:timers/promises';
import type { Command } from 'commander';
import PQueue from 'p-queue';
import { settleLostApprovals } from '../changes/requests/settle';
import type { Gateway } from '../farm/gateway';
import { describeSetAside } from '../farm/reads/connected/sync-status';
import { formatInstant } from '../policy/dates';
import { fillInActivity, fillInUsers, type FillInResult } from '../sync/fill-in';
import { WIKIS_AT_ONCE } from '../sync/follow/follower';
import { syncWiki } from '../sync/sync';
import { LEASE_MS } from '../sync/sync-context';
import type { SyncOptions, SyncResult } from '../sync/round';
import { counted, note, plain, print, progressBar } from './terminal';
import { askForContact, connectedWikis, keepHeapSmall, noteMisconnected, withGateway } from './with-gateway';

/** A sync that was killed still holds its lease for a while. */
async function whenFree(gateway: Gateway, id: string, options: SyncOptions): Promise<SyncResult> {
  for (const deadline = Date.now() + LEASE_MS + 2000; ; await sleep(500)) {
    const result = await syncWiki(gateway, id, options);
    if (result.status !== 'busy' || Date.now() > deadline) return result;
    options.onStep?.('waiting for another sync');
  }
}

export function syncCommand(program: Command): void {
  program
    .command('sync')
    .description('read connected wikis: everything the first time, then what has changed')
    .argument('[ids...]', 'the wikis; all if left out')
    .option('--full', 'read everything again, old logs included')
    .option('--activity', "then fill in holders' last activity and locks, at a request or more each")
    .action((ids: string[], { full, activity }: { full?: boolean; activity?: boolean }) =>
      withGateway(async (gateway, settings) => {
        askForContact(settings);
        keepHeapSmall();
        const { farm } = await gateway.operatorContext();
        const wikis = connectedWikis(farm, ids);
        if (noteMisconnected(farm, ids)) process.exitCode = 1;
        const reconcileAfterMs = full ? 0 : settings.syncing.reconcileAfterMs;
        const bar = progressBar('syncing', wikis.length);
        const results = new Map<string, SyncResult>();
        const filled: FillInResult[] = [];
        const sync = async ({ id }: { id: string }): Promise<void> => {
          results.set(
            id,
            await whenFree(gateway, id, { reconcileAfterMs, onStep: (step) => bar.update({ step: `${id}: ${step}` }) }),
          );
          bar.increment();
        };
        try {
          // The central wiki goes last: its log and its wiki sets refer to the others.
          await new PQueue({ concurrency: WIKIS_AT_ONCE }).addAll(
            wikis.filter((wiki) => wiki !== farm.central).map((wiki) => () => sync(wiki)),
          );
          if (farm.central && wikis.includes(farm.central)) await sync(farm.central);
          await settleLostApprovals(gateway);
          const onStep = (step: string): void => bar.update({ step });
          if (activity)
            filled.push(
              await fillInActivity(
                gateway,
                wikis.map(({ id }) => id),
                onStep,
              ),
              await fillInUsers(gateway, onStep),
            );
        } finally {
          bar.stop();
        }
        for (const [id, result] of results) {
          if (result.status === 'synced')
            print(
              `${id}: ${result.full ? 'read in full' : 'up to date'}, ${counted(result.accounts, 'account')} read.`,
            );
          else note(result.status === 'failed' ? plain(result.error) : `${id}: another gateway is syncing it.`);
          for (const item of result.status === 'synced' ? result.setAside : [])
            note(plain(`${id}: set aside ${describeSetAside(item)}`));
          if (result.status !== 'synced') process.exitCode = 1;
          else if (result.resumedFrom) note(`${id}: resumed a sync begun at ${formatInstant(result.resumedFrom)}.`);
        }
        const problems = filled.flatMap((each) => each.problems);
        for (const problem of problems) note(plain(problem));
        if (problems.length > 0) process.exitCode = 1;
        if (filled[0]) print(`Last activity: ${counted(filled[0].read, 'account')} read.`);
        const due = await (await gateway.operatorContext()).activityDue;
        const pending = wikis.reduce((sum, { id }) => sum + (due.get(id) ?? 0), 0);
        if (pending > 0 && !activity)
          note(`The last activity of ${counted(pending, 'holder')} is left to \`serve\`, or to \`sync --activity\`.`);
      }),
    );
}
