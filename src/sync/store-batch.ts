import { expireMemberships } from '../farm/expire';
import { stepsBetween } from '../policy/change-plan';
import type { Wiki } from '../policy/farm';
import { inForce, type Instant, type Membership } from '../policy/model';
import { findCopies } from '../store/log';
import type { AccountRecord } from '../store/people';
import { markUserStale, updateAccount } from '../store/people-writes';
import type { Transaction } from '../store/transaction';
import type { SyncBatch } from './batch';
import { OVERLAP_MS } from './fetch-log';
import { rebuildHistory } from './rebuild-history';
import { storeGlobalBlocks, storeUsers } from './store-central';
import { storeLog, type Touched } from './store-log';
import { hasNewerData, storeAccounts, storeBlocks } from './store-people';
import { storeRenames } from './store-renames';

async function storeMemberships(
  tx: Transaction,
  batch: SyncBatch,
  accounts: ReadonlyMap<string, AccountRecord>,
  logged: Touched['accounts'],
  firstSync: boolean,
): Promise<AccountRecord[]> {
  const rebuild = (account: AccountRecord, stated: Membership[] | null, statedAt: Instant): Promise<boolean> =>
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
    // A missing account is hidden, which says nothing about its groups.
    const stated = batch.accounts.get(account.name)?.memberships.filter((held) => inForce(held, tx.now)) ?? null;
    const changed =
      logged.delete(account.id) || batch.rebuildAll || (stated && stepsBetween(account.memberships, stated).length > 0);
    if (changed && !(await rebuild(account, stated, batch.fetchedAt))) toRecheck.push(account);
  }
  // These were not read just now. The log decides unless they were read after the entry, and they are read again.
  for (const { account, at } of logged.values()) {
    const observedAt = account.observation?.at ?? 0;
    await rebuild(account, at > observedAt - OVERLAP_MS ? null : account.memberships, observedAt || tx.now);
    toRecheck.push(account);
  }
  return toRecheck;
}

/** Stores what was read from a connected wiki. The users whom its log names are left stale, unless they were read too. */
export async function storeBatch(tx: Transaction, wiki: Wiki, batch: SyncBatch, firstSync: boolean): Promise<Touched> {
  await expireMemberships(tx);
  const ids = batch.log.map(({ id }) => id);
  const known = await findCopies(tx, wiki.id, ids);
  await storeRenames(
    tx,
    wiki,
    batch,
    batch.log.filter(({ id }) => !known.has(id)),
  );
  const accounts = await storeAccounts(tx, wiki, batch);
  await storeBlocks(tx, wiki, batch, accounts);
  // A rename can have moved copies to another row.
  const touched = await storeLog(tx, wiki, batch, await findCopies(tx, wiki.id, ids), accounts);
  const toRecheck = await storeMemberships(tx, batch, accounts, touched.accounts, firstSync);
  for (const name of touched.users) await markUserStale(tx, name);
  await storeUsers(tx, batch, firstSync);
  await storeGlobalBlocks(tx, wiki, batch);
  // The wiki's answers already counted the global groups that were stored only just now.
  if (batch.users.size > 0 && batch.accounts.size > 0) await storeAccounts(tx, wiki, batch);
  for (const { id } of toRecheck) await updateAccount(tx, id, { stale: 1 });
  return touched;
}
