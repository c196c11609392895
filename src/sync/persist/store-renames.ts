import { isAttached } from '../../farm/reads/connected/observed';
import type { RemoteLogEntry } from '../../mediawiki/model';
import type { Wiki } from '../../policy/farm';
import { GLOBAL } from '../../store/entities';
import { entriesAbout, findCopies } from '../../store/log/entries';
import type { HolderKey } from '../../store/people/memberships';
import { mergeAccount, mergeUser } from '../../store/people/merges';
import {
  findAccount,
  findAccounts,
  findAccountsById,
  findNamesakes,
  findUser,
  findUsers,
  findUsersById,
  type AccountRecord,
  type UserRecord,
} from '../../store/people/records';
import {
  markUserStale,
  renameAccount,
  renameUser,
  setAttachmentAndHiding,
  setUserHidden,
  updateAccount,
} from '../../store/people/writes';
import { accountsByRemoteId, usersByRemoteId } from '../../store/people/remote-ids';
import { chunks } from '../../store/engine/sql';
import type { Transaction } from '../../store/engine/transaction';
import { isOfType, logsForFarm, type SyncBatch } from '../read/batch';
import { OVERLAP_MS } from '../follow/news';
import { rebuildHistories } from './rebuild-history';
import { ensureAccounts, hasNewerData } from './store-people';

// People are matched by their wiki's ids, so that history follows a rename whether or not it was logged.

/** The placeholder name of a hidden row whose name now has another owner. A later read by id finds the row's new name. */
const parked = ({ id }: { id: number }): string => `#${id}`;

async function parkAccount(tx: Transaction, account: AccountRecord): Promise<void> {
  await setAttachmentAndHiding(tx, account, null, true);
  await renameAccount(tx, account, parked(account));
  await updateAccount(tx, account.id, { stale: 1 });
}

async function parkUser(tx: Transaction, user: UserRecord): Promise<void> {
  for (const account of await findNamesakes(tx, user.name))
    if (account.user?.id === user.id) await parkAccount(tx, account);
  await setUserHidden(tx, user, true);
  await renameUser(tx, user, parked(user));
  await markUserStale(tx, parked(user));
}

async function freeAccountName(tx: Transaction, account: AccountRecord, name: string): Promise<void> {
  const other = await findAccount(tx, account.wiki, name);
  if (!other || other.id === account.id) return;
  if (other.remoteId === null) {
    await mergeAccount(tx, other, account.id);
    const userId = account.user?.id ?? null;
    await rebuildHistories(tx, [
      { holder: account, userId, stated: null, statedAt: tx.now, previous: account.memberships },
    ]);
    await updateAccount(tx, account.id, { stale: 1 });
  } else await parkAccount(tx, other);
}

async function moveAccount(tx: Transaction, account: AccountRecord, name: string): Promise<void> {
  await freeAccountName(tx, account, name);
  await setAttachmentAndHiding(tx, account, null, account.hiddenLocally);
  await renameAccount(tx, account, name);
}

async function moveUser(tx: Transaction, user: UserRecord, name: string): Promise<void> {
  const other = await findUser(tx, name);
  if (other?.remoteId === null) await mergeUser(tx, other, user.id);
  else if (other) await parkUser(tx, other);
  for (const account of await findNamesakes(tx, user.name))
    if (account.user?.id === user.id) await freeAccountName(tx, account, name);
  await renameUser(tx, user, name);
  await markUserStale(tx, name);
}

/** How to match one kind of stored person with what a wiki says. */
interface Matcher<Stored> {
  byName(names: string[]): Promise<(Stored | null)[]>;
  /** Maps the wiki's ids to the gateway's. */
  byRemoteId(ids: number[]): Promise<Map<number, number>>;
  byId(id: number): Promise<Stored[]>;
  /** The stored person is newer than this batch, so keep their name. */
  isNewer(stored: Stored): boolean;
  move(stored: Stored, name: string): Promise<void>;
  park(stored: Stored): Promise<void>;
}

async function match<Stored extends { name: string; remoteId: number | null }>(
  people: readonly { id: number | null; name: string }[],
  matcher: Matcher<Stored>,
): Promise<void> {
  const unmatched = new Map<number, string>();
  const taken = new Map<string, number>();
  for (const chunk of chunks(people, 2000)) {
    const stored = await matcher.byName(chunk.map(({ name }) => name));
    for (const [index, { id, name }] of chunk.entries()) {
      if (id === null || stored[index]?.remoteId === id) continue;
      unmatched.set(id, name);
      if (stored[index]?.remoteId) taken.set(name, id);
    }
  }
  for (const [remoteId, id] of await matcher.byRemoteId([...unmatched.keys()])) {
    const [stored] = await matcher.byId(id);
    const name = unmatched.get(remoteId);
    if (stored && name && stored.name !== name && !matcher.isNewer(stored)) await matcher.move(stored, name);
  }
  for (const [name, id] of taken) {
    const [former] = await matcher.byName([name]);
    if (former?.remoteId && former.remoteId !== id && !matcher.isNewer(former)) await matcher.park(former);
  }
}

async function renameById(tx: Transaction, wiki: Wiki, batch: SyncBatch): Promise<void> {
  const accounts = [...batch.accounts.values()].filter((account) => account !== null);
  const owners = accounts
    .filter((account) => isAttached(wiki, account))
    .map(({ centralId: id, name }) => ({ id, name }));
  await match<UserRecord>([...owners, ...[...batch.users.values()].filter((user) => user !== null)], {
    byName: (names) => findUsers(tx, names),
    byRemoteId: (ids) => usersByRemoteId(tx, ids),
    byId: (id) => findUsersById(tx, [id]),
    isNewer: ({ observedAt }) => (observedAt ?? 0) > batch.fetchedAt,
    move: (user, name) => moveUser(tx, user, name),
    park: (user) => parkUser(tx, user),
  });
  await match<AccountRecord>(accounts, {
    byName: (names) =>
      findAccounts(
        tx,
        names.map((name) => ({ wiki: wiki.id, name })),
      ),
    byRemoteId: (ids) => accountsByRemoteId(tx, wiki.id, ids),
    byId: (id) => findAccountsById(tx, [id]),
    isNewer: (account) => hasNewerData(account, batch),
    move: (account, name) => moveAccount(tx, account, name),
    park: (account) => parkAccount(tx, account),
  });
}

async function renameByLog(tx: Transaction, wiki: Wiki, { fact, at }: RemoteLogEntry): Promise<void> {
  if (fact?.type !== 'rename' || !fact.from || !fact.to) return;
  // If the holder has log entries after the rename, they are the name's next owner, and not the one who was renamed.
  const isFormerOwner = async (holder: HolderKey): Promise<boolean> =>
    (await entriesAbout(tx, holder)).every((entry) => entry.sourceId === null || entry.at <= at);
  const account = await findAccount(tx, wiki.id, fact.from);
  const user = logsForFarm(wiki) && (account?.user ?? (await findUser(tx, fact.from)));
  if (
    user &&
    user.remoteId === null &&
    !(await findUser(tx, fact.to))?.remoteId &&
    (await isFormerOwner({ wiki: GLOBAL, id: user.id }))
  )
    await moveUser(tx, user, fact.to);
  const left = await findAccount(tx, wiki.id, fact.from);
  if (left?.remoteId === null && !(await findAccount(tx, wiki.id, fact.to))?.remoteId && (await isFormerOwner(left)))
    await moveAccount(tx, left, fact.to);
}

/** Renames stored accounts and users to their present names: by the wiki's id where known, or else by a new log entry. */
export async function storeRenames(tx: Transaction, wiki: Wiki, batch: SyncBatch): Promise<void> {
  // An entry from the overlap with the last sync has had its effect, even if it was not copied.
  const renames = batch.log.filter(
    (entry) => isOfType(entry, 'rename') && entry.at >= (batch.newsSince ?? 0) + OVERLAP_MS,
  );
  const renameIds = renames.map(({ id }) => id);
  const known = await findCopies(tx, wiki.id, renameIds);
  for (const entry of renames) if (!known.has(entry.id)) await renameByLog(tx, wiki, entry);
  await renameById(tx, wiki, batch);
  for (const [home, read] of batch.elsewhere ?? []) {
    await renameById(tx, home, read);
    for (const { id, name, remoteId } of (await ensureAccounts(tx, home, [...read.accounts.keys()])).values())
      if (remoteId === null) await updateAccount(tx, id, { remoteId: read.accounts.get(name)?.id ?? null });
  }
}
