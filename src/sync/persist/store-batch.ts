import { expireMemberships } from '../../farm/expire';
import { stepsBetween } from '../../policy/change-plan';
import type { Wiki } from '../../policy/farm';
import { replay } from '../../policy/history';
import { inForce, type Instant, type Membership } from '../../policy/model';
import { addHistoryDue, removeDue } from '../../store/connected/due';
import { AccountRow } from '../../store/entities';
import { replaceIntervals } from '../../store/people/memberships';
import { findAccountsById, type AccountRecord } from '../../store/people/records';
import { markUserStale } from '../../store/people/writes';
import { findAccountRefs } from '../../store/people/remote-ids';
import type { Transaction } from '../../store/engine/transaction';
import type { SyncBatch } from '../read/batch';
import { OVERLAP_MS } from '../follow/news';
import { rebuildHistories, type Rebuild } from './rebuild-history';
import { markSharedAccountsStale } from './shared-accounts';
import { accountBlockChanges, storeBlockChanges, storeGlobalBlocks } from './store-blocks';
import { storeUsers } from './store-central';
import { storeLog, type Touched } from './store-log';
import { hasNewerData, storeAccounts } from './store-people';
import { storeRenames } from './store-renames';

/** Stores the memberships as the wiki states them, with no known start, until `deriveHistory` comes to them. */
async function deferMemberships(
  tx: Transaction,
  batch: SyncBatch,
  accounts: Iterable<AccountRecord>,
  logged: Touched['accounts'],
): Promise<void> {
  const histories = [...accounts].flatMap((holder) => {
    const stated = statedOf(tx, batch, holder);
    const differs = stated && !hasNewerData(holder, batch) && stepsBetween(holder.memberships, stated).length > 0;
    return differs ? { holder, intervals: replay(stated, [], batch.fetchedAt) } : [];
  });
  await replaceIntervals(tx, histories);
  await addHistoryDue(tx, [...histories.map(({ holder }) => holder.id), ...logged.keys()]);
}

/** The memberships that the wiki reports. Null for a missing account that was not deleted: a hidden one's are unknown. */
function statedOf(tx: Transaction, batch: SyncBatch, { name, deleted }: AccountRecord): Membership[] | null {
  if (deleted) return [];
  return batch.accounts.get(name)?.memberships.filter((held) => inForce(held, tx.now)) ?? null;
}

function rebuildOf(account: AccountRecord, stated: Membership[] | null, statedAt: Instant): Rebuild {
  return {
    holder: account,
    userId: account.user?.id ?? null,
    stated,
    statedAt,
    previous: account.memberships,
    deleted: account.deleted,
  };
}

/** Returns the ids of the accounts that have to be read again. */
async function storeMemberships(
  tx: Transaction,
  batch: SyncBatch,
  accounts: Iterable<AccountRecord>,
  logged: Touched['accounts'],
  firstSync: boolean,
): Promise<number[]> {
  const rebuilds: Rebuild[] = [];
  for (const account of accounts) {
    if (hasNewerData(account, batch)) continue;
    const stated = statedOf(tx, batch, account);
    if (
      logged.delete(account.id) ||
      batch.rebuildAll ||
      (stated && stepsBetween(account.memberships, stated).length > 0)
    )
      rebuilds.push(rebuildOf(account, stated, batch.fetchedAt));
  }
  // These accounts are in the log but not in the batch. The log decides, unless they were read after the entry.
  for (const account of await findAccountsById(tx, [...logged.keys()])) {
    const observedAt = account.observation?.at ?? 0;
    const doubted = (logged.get(account.id) ?? 0) > observedAt - OVERLAP_MS;
    rebuilds.push(rebuildOf(account, doubted && !account.deleted ? null : account.memberships, observedAt || tx.now));
  }
  const unsettled = await rebuildHistories(
    tx,
    firstSync ? rebuilds.map((each) => ({ ...each, previous: null })) : rebuilds,
  );
  return [...unsettled, ...logged.keys()];
}

async function markStale(tx: Transaction, ids: readonly number[]): Promise<void> {
  await tx.updateEach(
    AccountRow,
    [...new Set(ids)].map((id) => ({ id, stale: 1 })),
  );
}

/** Derives the history of accounts whose old entries have all been copied, and takes them off the queue. */
export async function deriveHistory(tx: Transaction, ids: readonly number[]): Promise<void> {
  await expireMemberships(tx);
  const rebuilds = (await findAccountsById(tx, ids)).map((account): Rebuild => {
    const { observation, memberships, hiddenLocally } = account;
    if (account.deleted) return rebuildOf(account, [], tx.now);
    if (!observation || hiddenLocally) return rebuildOf(account, null, tx.now);
    return { ...rebuildOf(account, memberships, observation.at), doubtInterwikiAfter: observation.at - OVERLAP_MS };
  });
  await markStale(tx, await rebuildHistories(tx, rebuilds));
  await removeDue(tx, 'history_due', ids);
}

/** Stores what was read from a connected wiki. Users whom `batch.log` names stay stale unless the batch has them. */
export async function storeBatch(tx: Transaction, wiki: Wiki, batch: SyncBatch, firstSync: boolean): Promise<Touched> {
  await expireMemberships(tx);
  await storeRenames(tx, wiki, batch);
  const accounts = await storeAccounts(tx, wiki, batch);
  const updated = [...accounts.values()].filter((account) => !hasNewerData(account, batch));
  const blockChanges = await accountBlockChanges(tx, wiki, batch, updated, tx.now);
  await storeBlockChanges(tx, wiki, 'local', blockChanges);
  if (!firstSync) {
    const regrouped = updated.filter(
      (account) => stepsBetween(account.memberships, statedOf(tx, batch, account) ?? account.memberships).length > 0,
    );
    await markSharedAccountsStale(tx, wiki, batch, [...regrouped, ...blockChanges.map(({ holder }) => holder)]);
  }
  const touched = await storeLog(tx, wiki, batch);
  let toRecheck: number[] = [];
  if (batch.deferHistory) await deferMemberships(tx, batch, accounts.values(), touched.accounts);
  else toRecheck = await storeMemberships(tx, batch, accounts.values(), touched.accounts, firstSync);
  for (const name of touched.users) await markUserStale(tx, name);
  await storeUsers(tx, batch, firstSync);
  await storeGlobalBlocks(tx, wiki, batch);
  // The reported rights include global groups that `storeUsers` has only now stored, so store the accounts again.
  if (batch.users.size > 0 && batch.accounts.size > 0) await storeAccounts(tx, wiki, batch);
  const unread = await findAccountRefs(tx, wiki.id, batch.unread ?? []);
  await markStale(tx, [...toRecheck, ...[...unread.values()].map(({ id }) => id)]);
  for (const { name, user } of accounts.values())
    if (user?.observedAt === null && batch.accounts.get(name)?.memberships.length) touched.newHolders.push(name);
  return touched;
}
