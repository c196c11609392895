import { WikiError } from '../../mediawiki/errors';
import type { RemoteBlock } from '../../mediawiki/model';
import type { LogName } from '../../mediawiki/source';
import type { Wiki } from '../../policy/farm';
import type { Instant, Membership } from '../../policy/model';
import { refuse } from '../../policy/reasons';
import { findCopies } from '../../store/log';
import { findAccount, type UserRecord } from '../../store/people';
import { markAccountStale, markUserStale } from '../../store/people-writes';
import { fetchAccounts, type SyncBatch } from '../../sync/batch';
import { OVERLAP_MS } from '../../sync/news';
import { storeBatches } from '../../sync/refresh';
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
      `The change was sent, but could not be read back. Look before you try again. ${error.message}`,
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

/** `via` is the wiki that made the change, and so has it in its log. */
export async function readBackGroups(session: WikiSession, via: Wiki, wiki: Wiki, name: string): Promise<Membership[]> {
  await readBack(session, wiki, name, async (fetchedAt) => {
    const targetWiki = via === wiki ? undefined : wiki.document.reported?.wikiId;
    const log = await session.source(via).logAbout('groups', name, targetWiki);
    const own: Batches = [
      [wiki, await fetchAccounts(session.source(wiki), [name], via === wiki ? log : [], fetchedAt)],
    ];
    return [null, via === wiki ? own : [[via, await fetchAccounts(session.source(via), [], log, fetchedAt)], ...own]];
  });
  // The stored memberships also count the log, in case a lagging replica gave the account.
  return (await findAccount(session.context.db, wiki.id, name))?.memberships ?? [];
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
    const batch = await fetchAccounts(source, account ? [name] : [], await source.logAbout('blocks', name), fetchedAt);
    return [await source.blocksOn([name]), [[wiki, batch]]];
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
