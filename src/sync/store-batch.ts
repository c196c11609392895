import { stepsBetween } from '../policy/change-plan';
import type { Wiki } from '../policy/farm';
import { inForce } from '../policy/model';
import { knownSourceIds } from '../store/log';
import type { AccountRecord } from '../store/people';
import { updateAccount } from '../store/people-writes';
import type { Transaction } from '../store/transaction';
import { expireMemberships } from '../farm/expire';
import type { Harvest } from './batch';
import { rebuildHistory } from './rebuild-history';
import { recordUsers } from './store-central';
import { recordLog, redactHidden } from './store-log';
import { isOvertaken, recordAccounts, recordBlocks, recordRenames } from './store-people';

/** Logs are read from this far before where we stopped: a wiki's replicas lag, and its clock is not ours. */
export const OVERLAP_MS = 120_000;

/** Stores what was read from a connected wiki. */
export async function recordHarvest(tx: Transaction, wiki: Wiki, harvest: Harvest, firstSync: boolean): Promise<void> {
  await expireMemberships(tx);
  const known = await knownSourceIds(
    tx,
    wiki.id,
    harvest.log.map(({ id }) => id),
  );
  const fresh = [...new Map(harvest.log.filter(({ id }) => !known.has(id)).map((entry) => [entry.id, entry])).values()];
  await redactHidden(
    tx,
    wiki,
    harvest.log.filter(({ id }) => known.has(id)),
  );
  await recordRenames(tx, wiki, fresh);
  const accounts = await recordAccounts(tx, wiki, harvest);
  await recordBlocks(tx, wiki, harvest, accounts);
  const touched = await recordLog(tx, wiki, fresh, accounts);

  const rebuild = (
    account: AccountRecord,
    stated: AccountRecord['memberships'] | null,
    statedAt: number,
  ): Promise<boolean> =>
    rebuildHistory(tx, {
      holder: account,
      userId: account.user?.id ?? null,
      stated,
      statedAt,
      previous: firstSync ? null : account.memberships,
    });
  const doubted: AccountRecord[] = [];
  for (const account of accounts.values()) {
    if (isOvertaken(account, harvest)) continue;
    const stated = (harvest.accounts.get(account.name)?.memberships ?? []).filter((held) => inForce(held, tx.now));
    const logged = touched.accounts.delete(account.id);
    const changed = logged || stepsBetween(account.memberships, stated).length > 0;
    if (changed && !(await rebuild(account, stated, harvest.fetchedAt))) doubted.push(account);
  }
  // These are on other wikis. The log is believed unless their own wiki has spoken since, and it will be asked again.
  for (const { account, at } of touched.accounts.values()) {
    const observedAt = account.observation?.at ?? 0;
    await rebuild(account, at > observedAt - OVERLAP_MS ? null : account.memberships, observedAt);
    doubted.push(account);
  }
  await recordUsers(tx, harvest, touched.users, firstSync);

  // The wiki's answers already counted the global groups that were stored only just now.
  if (harvest.users.size > 0) await recordAccounts(tx, wiki, harvest);
  for (const { id } of doubted) await updateAccount(tx, id, { stale: 1 });
}
