import { unlessDown } from '../../mediawiki/errors';
import { sortedUnique } from '../../policy/model';
import type { AccountRecord } from '../../store/people/records';
import { accountBlockChanges } from '../persist/store-blocks';
import { addAccountsTo, fetchAccounts, type SyncBatch } from './batch';
import { findDeleted } from './deleted-accounts';
import { storedAccountsByName, type SyncContext } from '../sync-context';

/** Looks up by id the accounts not found by name: they may be renamed, or have a name that their wiki rejects. */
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

/** A replica may lack a block that the gateway has just stored, so the API is asked before a recent read is undone. */
async function confirmBlocks(
  { gateway, db, wiki, source }: SyncContext,
  batch: SyncBatch,
  stored: Iterable<AccountRecord>,
): Promise<void> {
  const lagMs = gateway.wikiClients.maxLagMs(wiki);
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

/** Adds holders' last activity if the source reads it in batches. Otherwise `fillInActivity` reads it later. */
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

/** Reads accounts with their blocks. `loaded` has their stored records, if known, and `ids` the wiki's ids of new ones. */
export async function readAccounts(
  sync: SyncContext,
  names: readonly string[],
  loaded?: ReadonlyMap<string, AccountRecord>,
  ids?: ReadonlyMap<string, number | null>,
): Promise<SyncBatch> {
  const alreadySetAside = sync.setAside.length;
  const stored = loaded ?? (await storedAccountsByName(sync, names));
  const idOf = (name: string): number | null | undefined => ids?.get(name) ?? stored.get(name)?.remoteId;
  const batch = await fetchAccounts(sync.source, names, [], Date.now(), idOf);
  for (const { kind, name } of sync.setAside.slice(alreadySetAside))
    if (kind === 'account') batch.accounts.delete(name);
  batch.unread = names.filter((name) => !batch.accounts.has(name));
  await addRenamed(sync, batch, stored.values(), ids);
  batch.deleted = await findDeleted(sync, batch, stored.values());
  await confirmBlocks(sync, batch, stored.values());
  await addActivity(sync, batch, stored);
  noteInPass(sync, batch);
  sync.accountsRead += batch.accounts.size;
  return batch;
}
