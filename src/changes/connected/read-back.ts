import type { Account } from '../../farm/account';
import { unlessDown, WikiError } from '../../mediawiki/errors';
import type { LogName } from '../../mediawiki/log-types';
import type { RemoteBlock, RemoteLogEntry } from '../../mediawiki/model';
import type { Wiki } from '../../policy/farm';
import type { Instant, Membership } from '../../policy/model';
import { refuse } from '../../policy/reasons';
import { findCopies } from '../../store/log/entries';
import { findAccount, type UserRecord } from '../../store/people/records';
import { markAccountStale, markUserStale } from '../../store/people/writes';
import { fetchAccounts, type SyncBatch } from '../../sync/read/batch';
import { OVERLAP_MS } from '../../sync/follow/news';
import { storeBatches } from '../../sync/refresh';
import { groupSharers } from '../../sync/persist/shared-accounts';
import type { BlockTarget, GlobalBlockTarget } from '../backend';
import type { WikiSession } from './wiki-session';

/** The first is from the wiki that logged the change. */
type Batches = [[Wiki, SyncBatch], ...[Wiki, SyncBatch][]];

/** Reads what the wiki says after a change, and stores it. If that fails, what is stored of `name` is marked stale. */
async function readBack<T>(
  session: WikiSession,
  wiki: Wiki | null,
  name: string,
  read: (fetchedAt: Instant) => Promise<[T, Batches]>,
): Promise<T> {
  const { context } = session;
  const [result, batches] = await read(Date.now()).catch(async (error: unknown) => {
    if (!(error instanceof WikiError)) throw error;
    await context.gateway.store.writeRepeatably((tx) =>
      wiki ? markAccountStale(tx, wiki.id, name) : markUserStale(tx, name),
    );
    return refuse(
      'OUTCOME_UNKNOWN',
      `The change was sent, but could not be read back. Check on the wiki whether it was made before you try again. ${error.message}`,
    );
  });
  const [[via, { log }]] = batches;
  const own =
    log.findLast(({ performer, at }) => performer === session.acceptedAs && at > Date.now() - OVERLAP_MS)?.id ?? 0;
  // An entry that is copied already is of an earlier change.
  const isNew = !(await findCopies(context.db, via.id, [own])).has(own);
  await storeBatches(context, batches);
  if (isNew) session.logged = (await findCopies(context.db, via.id, [own])).get(own)?.id;
  return result;
}

/** On further wikis that share its groups, the account is looked up on demand until sync has read it. */
const MAX_SHARERS_READ = 10;

/** The account on the wikis that share this one's groups. One that is down is left to sync. */
async function readOnSharers(session: WikiSession, target: Account, fetchedAt: Instant): Promise<[Wiki, SyncBatch][]> {
  const { name, remoteId } = target.record;
  const sharers = (await groupSharers(session.context.db, target.wiki)).slice(0, MAX_SHARERS_READ);
  const batches = await Promise.all(
    sharers.map(async (wiki): Promise<[Wiki, SyncBatch][]> => {
      const batch = await unlessDown(fetchAccounts(session.source(wiki), [name], [], fetchedAt, () => remoteId));
      return batch ? [[wiki, batch]] : [];
    }),
  );
  return batches.flat();
}

/** Reads the account, and those that the entries name. */
function fetchTarget(
  session: WikiSession,
  { wiki, record }: Account,
  log: RemoteLogEntry[],
  fetchedAt: Instant,
): Promise<SyncBatch> {
  const idOf = (name: string): number | null => (name === record.name ? record.remoteId : null);
  return fetchAccounts(session.source(wiki), [record.name], log, fetchedAt, idOf);
}

/** `via` is the wiki that made the change, and so has it in its log. */
export async function readBackGroups(session: WikiSession, via: Wiki, target: Account): Promise<Membership[]> {
  const { wiki, record } = target;
  await readBack(session, wiki, record.name, async (fetchedAt) => {
    const targetWiki = via === wiki ? undefined : wiki.document.reported?.wikiId;
    const log = await session.source(via).logAbout('groups', record.name, targetWiki);
    const own: Batches = [
      [wiki, await fetchTarget(session, target, via === wiki ? log : [], fetchedAt)],
      ...(await readOnSharers(session, target, fetchedAt)),
    ];
    return [null, via === wiki ? own : [[via, await fetchAccounts(session.source(via), [], log, fetchedAt)], ...own]];
  });
  // The stored memberships also count the log, in case a lagging replica gave the account.
  return (await findAccount(session.context.db, wiki.id, record.name))?.memberships ?? [];
}

export function readBackUser(session: WikiSession, central: Wiki, name: string, log: LogName): Promise<UserRecord> {
  return readBack(session, null, name, async (fetchedAt) => {
    const source = session.source(central);
    const batch = await fetchAccounts(source, [], await source.logAbout(log, name), fetchedAt);
    batch.users = await source.globalUsers([name]);
    return [await session.user(central, name), [[central, batch]]];
  });
}

export function readBackBlocks(session: WikiSession, { wiki, name, account }: BlockTarget): Promise<RemoteBlock[]> {
  return readBack(session, wiki, name, async (fetchedAt) => {
    const source = session.source(wiki);
    const log = await source.logAbout('blocks', name);
    const batch = await (account
      ? fetchTarget(session, account, log, fetchedAt)
      : fetchAccounts(source, [], log, fetchedAt));
    return [await session.blocksOn(wiki, name, account), [[wiki, batch]]];
  });
}

export function readBackGlobalBlocks(
  session: WikiSession,
  central: Wiki,
  { name, user }: GlobalBlockTarget,
): Promise<RemoteBlock[]> {
  return readBack(session, null, name, async (fetchedAt) => {
    const source = session.source(central);
    const batch = await fetchAccounts(source, [], await source.logAbout('globalBlocks', name), fetchedAt);
    const blocks = await source.globalBlocksOn([name]);
    if (user)
      Object.assign(batch, { users: await source.globalUsers([name]), globalBlocks: new Map([[name, blocks]]) });
    return [blocks, [[central, batch]]];
  });
}
