// A wiki answers "missing" for a hidden account and for a deleted one alike. When in doubt, an account is taken to be hidden.
import { unlessDown } from '../../mediawiki/errors';
import { isNormalName } from '../../policy/names';
import { entriesAbout } from '../../store/log/entries';
import type { AccountRecord } from '../../store/people/records';
import { accountOf, type SyncBatch } from './batch';
import type { SyncContext } from '../sync-context';

/** Each log entry costs a request. The batch's other missing accounts wait for the next `reconcile` pass. */
const MAX_ENTRIES_READ = 50;

/** Hiding an account also hides its name in its wiki's earlier log entries. Undefined if we hold no such entry to ask about. */
async function isStillNamedInLog(
  { db, wiki, source }: SyncContext,
  account: AccountRecord,
): Promise<boolean | undefined> {
  const earliest = (await entriesAbout(db, account)).find(
    ({ loggedOn, sourceId, kind }) => loggedOn === wiki.id && sourceId !== null && kind !== 'RENAME',
  );
  if (!earliest) return undefined;
  const entries = (await unlessDown(source.logsAt(earliest.at))) ?? [];
  return entries.some((entry) => entry.id === earliest.sourceId && accountOf(entry) === account.name);
}

/** CentralAuth hides a user before its jobs have hidden each wiki's log entries, so the log alone proves nothing there. */
async function withoutHiddenUsers({ wiki, source }: SyncContext, accounts: AccountRecord[]): Promise<AccountRecord[]> {
  if (accounts.length === 0 || !wiki.document.reported?.centralAuth) return accounts;
  const users = await unlessDown(source.globalUsers(accounts.map(({ name }) => name)));
  return accounts.filter(({ name }) => users?.get(name));
}

/** The names of the stored accounts that the batch found missing, and that the wiki has deleted. */
export async function findDeleted(
  sync: SyncContext,
  batch: SyncBatch,
  stored: Iterable<AccountRecord>,
): Promise<Set<string>> {
  const foundIds = new Set([...batch.accounts.values()].map((account) => account?.id));
  // An account that is already taken to be hidden is checked again only if stale, or in a pass other than `confirm`.
  const looksAgain = !!sync.pass && sync.pass.kind !== 'confirm';
  const missing = [...stored].filter(
    ({ name, remoteId, deleted, hiddenLocally, stale }) =>
      batch.accounts.get(name) === null &&
      isNormalName(name) &&
      !(remoteId !== null && foundIds.has(remoteId)) &&
      !deleted &&
      (!hiddenLocally || stale || looksAgain),
  );
  if (missing.length === 0) return new Set();
  const deleted = new Set(await unlessDown(sync.source.freeNames(missing.map(({ name }) => name))));
  // A name is not free either if CentralAuth keeps its user, or if the wiki creates no accounts.
  const undecided = missing.filter(({ name }) => !deleted.has(name));
  const namedInLog: AccountRecord[] = [];
  let entriesRead = 0;
  for (const account of undecided) {
    const isNamed = await isStillNamedInLog(sync, account);
    if (isNamed) namedInLog.push(account);
    if (isNamed !== undefined && ++entriesRead === MAX_ENTRIES_READ) break;
  }
  for (const { name } of await withoutHiddenUsers(sync, namedInLog)) deleted.add(name);
  return deleted;
}
