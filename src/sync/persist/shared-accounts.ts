// Wikis that share their tables of groups or blocks log a change only where it was made.
import type { Wiki } from '../../policy/farm';
import { AccountRow } from '../../store/entities';
import type { AccountRecord } from '../../store/people/records';
import { findSameAccounts, wikisSharingGroups } from '../../store/people/shared-accounts';
import type { Db } from '../../store/engine/sql';
import type { Transaction } from '../../store/engine/transaction';
import type { SyncBatch } from '../read/batch';
import { ensureAccounts } from './store-people';

/** Wikis with CentralAuth never share a table of users. */
function mayShareTables({ connected, document }: Wiki): boolean {
  return connected && document.reported?.centralAuth === false;
}

function hasPossibleSharers(wiki: Wiki): boolean {
  return mayShareTables(wiki) && wiki.farm.connected.some((other) => other.id !== wiki.id && mayShareTables(other));
}

/** The other wikis that seem to share the wiki's groups. A private wiki's names are not taken to a wiki that is open. */
export async function groupSharers(db: Db, wiki: Wiki): Promise<Wiki[]> {
  if (!hasPossibleSharers(wiki)) return [];
  const isPrivate = ({ document }: Wiki): boolean => document.visibility === 'private';
  return (await wikisSharingGroups(db, wiki.id))
    .flatMap((id) => wiki.farm.wikis.get(id) ?? [])
    .filter((other) => mayShareTables(other) && (isPrivate(other) || !isPrivate(wiki)));
}

/** Where accounts' groups or blocks have changed on this wiki, marks the same accounts on the sharing wikis as stale. */
export async function markSharedAccountsStale(
  tx: Transaction,
  wiki: Wiki,
  batch: SyncBatch,
  changed: readonly AccountRecord[],
): Promise<void> {
  if (changed.length === 0 || !hasPossibleSharers(wiki)) return;
  const same = await findSameAccounts(tx, [...new Set(changed.map(({ id }) => id))]);
  await tx.updateEach(
    AccountRow,
    same.map(({ id }) => ({ id, stale: 1 })),
  );
  // Someone who has just got their first group is not stored on the other wikis yet.
  const holders = changed.flatMap(({ name }) => (batch.accounts.get(name)?.memberships.length ? name : []));
  if (holders.length > 0) for (const other of await groupSharers(tx, wiki)) await ensureAccounts(tx, other, holders);
}
