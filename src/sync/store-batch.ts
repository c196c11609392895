import { expireMemberships } from '../farm/expire';
import { stepsBetween } from '../policy/change-plan';
import type { Wiki } from '../policy/farm';
import { inForce } from '../policy/model';
import { knownSourceIds } from '../store/log';
import type { AccountRecord } from '../store/people';
import { updateAccount } from '../store/people-writes';
import type { Transaction } from '../store/transaction';
import type { SyncBatch } from './batch';
import { rebuildHistory } from './rebuild-history';
import { storeUsers } from './store-central';
import { redactHidden, storeLog } from './store-log';
import { hasNewerData, storeAccounts, storeBlocks, storeRenames } from './store-people';

/** Logs are read from this far before where we stopped: a wiki's replicas lag, and its clock is not ours. */
export const OVERLAP_MS = 120_000;

/** Stores what was read from a connected wiki. */
export async function storeBatch(tx: Transaction, wiki: Wiki, batch: SyncBatch, firstSync: boolean): Promise<void> {
  await expireMemberships(tx);
  const known = await knownSourceIds(
    tx,
    wiki.id,
    batch.log.map(({ id }) => id),
  );
  const fresh = [...new Map(batch.log.filter(({ id }) => !known.has(id)).map((entry) => [entry.id, entry])).values()];
  await redactHidden(
    tx,
    wiki,
    batch.log.filter(({ id }) => known.has(id)),
  );
  await storeRenames(tx, wiki, fresh);
  const accounts = await storeAccounts(tx, wiki, batch);
  await storeBlocks(tx, wiki, batch, accounts);
  const touched = await storeLog(tx, wiki, fresh, accounts);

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
  const toRecheck: AccountRecord[] = [];
  for (const account of accounts.values()) {
    if (hasNewerData(account, batch)) continue;
    const stated = (batch.accounts.get(account.name)?.memberships ?? []).filter((held) => inForce(held, tx.now));
    const logged = touched.accounts.delete(account.id);
    const changed = logged || stepsBetween(account.memberships, stated).length > 0;
    if (changed && !(await rebuild(account, stated, batch.fetchedAt))) toRecheck.push(account);
  }
  // These accounts are on other wikis. The log decides unless their wiki was read after the entry. They are read again.
  for (const { account, at } of touched.accounts.values()) {
    const observedAt = account.observation?.at ?? 0;
    await rebuild(account, at > observedAt - OVERLAP_MS ? null : account.memberships, observedAt);
    toRecheck.push(account);
  }
  await storeUsers(tx, batch, touched.users, firstSync);

  // The wiki's answers already counted the global groups that were stored only just now.
  if (batch.users.size > 0) await storeAccounts(tx, wiki, batch);
  for (const { id } of toRecheck) await updateAccount(tx, id, { stale: 1 });
}
