import { unlessDown } from '../../mediawiki/errors';
import { sortedUnique } from '../../policy/model';
import type { AccountRecord } from '../../store/people/records';
import { accountBlockChanges } from '../persist/store-blocks';
import { addAccountsTo, fetchAccounts, type SyncBatch } from './batch';
import { findDeleted } from './deleted-accounts';
import { storedOf, type SyncContext } from '../sync-context';

/** An account that is missing, or is someone else now, may have been renamed, or have a name that only its wiki finds odd. Its id finds it. */
async function addRenamed(
  sync: SyncContext,
  batch: SyncBatch,
  stored: Iterable<AccountRecord>,
  listed: ReadonlyMap<string, number | null> = new Map(),
): Promise<void> {
  const seen = new Set([...batch.accounts.values()].map((account) => account?.id));
  const known = [...stored].flatMap(({ name, remoteId, deleted }) => (deleted ? [] : [[name, remoteId] as const]));
  const lost = [...known, ...listed].flatMap(([name, id]) =>
    id === null || seen.has(id) || !batch.accounts.has(name) ? [] : id,
  );
  if (lost.length > 0) await addAccountsTo(batch, sync.source, await sync.source.accountsById(lost));
}

/** A replica may not have a change yet that the gateway has just stored. Where the two differ, the wiki decides. */
async function confirmBlocks(
  { gateway, db, wiki, source }: SyncContext,
  batch: SyncBatch,
  stored: Iterable<AccountRecord>,
): Promise<void> {
  const lagMs = gateway.wikiClients.mostLagMs(wiki);
  if (lagMs === 0) return;
  const recent = [...stored].filter(
    ({ name, observation }) => batch.accounts.get(name) && (observation?.at ?? 0) > batch.fetchedAt - lagMs,
  );
  const changes = await accountBlockChanges(db, wiki, batch, recent, batch.fetchedAt);
  const differing = changes.map(({ holder }) => holder.name);
  if (differing.length === 0) return;
  const agreed = batch.blocks.filter(({ user }) => !differing.includes(user ?? ''));
  batch.blocks = [...agreed, ...(await source.current.blocksOn(differing))];
}

/** Where that costs a request or two for each holder, it is left to be filled in. */
async function addActivity(
  { source }: SyncContext,
  batch: SyncBatch,
  stored: ReadonlyMap<string, AccountRecord>,
): Promise<void> {
  const unknown = [...batch.accounts.values()].flatMap((account) =>
    account?.memberships.length && !stored.get(account.name)?.observation?.activityRead ? account : [],
  );
  if (unknown.length > 0 && (await source.batchSizes()).activity > 1)
    batch.activity = (await unlessDown(source.lastActivity(unknown))) ?? batch.activity;
}

function noteInPass({ pass, source }: SyncContext, batch: SyncBatch): void {
  if (!pass) return;
  const accounts = [...batch.accounts.values()].filter((account) => account !== null);
  const distinct = (key: 'automatic' | 'rights'): string[] =>
    sortedUnique([...pass[key], ...[...new Set(accounts.map((account) => account[key]))].flat()]);
  pass.automatic = distinct('automatic');
  if (source.authenticated) pass.rights = distinct('rights');
}

/** Reads accounts with their blocks. `atHand` has what is stored of them, and `ids` the ids of new ones. */
export async function readAccounts(
  sync: SyncContext,
  names: readonly string[],
  atHand?: ReadonlyMap<string, AccountRecord>,
  ids?: ReadonlyMap<string, number | null>,
): Promise<SyncBatch> {
  const known = sync.setAside.length;
  const stored = atHand ?? (await storedOf(sync, names));
  const idOf = (name: string): number | null | undefined => ids?.get(name) ?? stored.get(name)?.remoteId;
  const batch = await fetchAccounts(sync.source, names, [], Date.now(), idOf);
  for (const { kind, name } of sync.setAside.slice(known)) if (kind === 'account') batch.accounts.delete(name);
  batch.unread = names.filter((name) => !batch.accounts.has(name));
  await addRenamed(sync, batch, stored.values(), ids);
  batch.deleted = await findDeleted(sync, batch, stored.values());
  await confirmBlocks(sync, batch, stored.values());
  await addActivity(sync, batch, stored);
  noteInPass(sync, batch);
  sync.accountsRead += batch.accounts.size;
  return batch;
}
