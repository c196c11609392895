// Filters a wiki's changes down to the news: what is not stored yet.
import type { Activity, Changes, RemoteLogEntry } from '../../mediawiki/model';
import type { Wiki } from '../../policy/farm';
import { SECOND, type Instant } from '../../policy/model';
import { findCopies, type CopiedEntry } from '../../store/log/entries';
import { hiddenPartsOf } from '../../store/log/kinds';
import { findUsers } from '../../store/people/records';
import { findAccountRefs, findUserRefs } from '../../store/people/remote-ids';
import { globalUserOf, isOfType, isUserName } from '../read/batch';
import { isCopied } from '../persist/store-log';
import { storedAccountsByName, type SyncContext } from '../sync-context';

/** Logs are read from this far before where we stopped: a wiki's replicas lag, and its clock is not ours. */
export const OVERLAP_MS = 120_000;

type Reader = Pick<SyncContext, 'gateway' | 'db' | 'wiki' | 'source'>;
type Copies = ReadonlyMap<number, CopiedEntry>;

export interface News extends Pick<Changes, 'log' | 'activity'> {
  /** Global users to read again. */
  users: string[];
}

function copiesOf({ db, wiki }: Reader, entries: readonly RemoteLogEntry[]): Promise<Copies> {
  const ids = entries.map(({ id }) => id);
  return findCopies(db, wiki.id, ids);
}

/** The entries that are not copied yet, or whose hidden parts differ from the copy's. */
function changedEntries(wiki: Wiki, entries: readonly RemoteLogEntry[], copies: Copies): RemoteLogEntry[] {
  return entries.filter((entry) => {
    const copy = copies.get(entry.id);
    return copy ? copy.hiddenParts !== hiddenPartsOf(entry) : isCopied(wiki, entry);
  });
}

/** Reads again the copied entries that a redaction in `read` has hidden or shown. */
async function redactedEntries(reader: Reader, read: readonly RemoteLogEntry[]): Promise<RemoteLogEntry[]> {
  const ids = read.flatMap(({ fact }) => (fact?.type === 'redaction' ? fact.ids : []));
  const redacted = await findCopies(reader.db, reader.wiki.id, ids);
  const entries: RemoteLogEntry[] = [];
  for (const at of new Set([...redacted.values()].map((copy) => copy.at)))
    entries.push(...(await reader.source.logsAt(at)));
  const copies = await copiesOf(reader, entries);
  return changedEntries(reader.wiki, entries, copies).filter(({ id }) => copies.has(id));
}

/** The entries to store. Blocks and renames count only if their target is a stored account or user. */
async function newEntries(
  reader: Reader,
  read: readonly RemoteLogEntry[],
  readUpTo: Instant,
): Promise<RemoteLogEntry[]> {
  const { db, wiki } = reader;
  const reread = await redactedEntries(reader, read);
  const copies = await copiesOf(reader, read);
  const changed = changedEntries(wiki, read, copies);

  const namesOf = ({ fact, target }: RemoteLogEntry): string[] =>
    (fact?.type === 'rename' ? [fact.from ?? null, fact.to ?? null] : [target]).filter(isUserName);
  const optional = changed.filter((entry) => isOfType(entry, 'block', 'unblock', 'rename') && !copies.has(entry.id));
  const renamed = optional.filter((entry) => isOfType(entry, 'rename')).flatMap(namesOf);
  const stored = new Set([
    ...(await findAccountRefs(db, wiki.id, optional.flatMap(namesOf))).keys(),
    ...(await findUserRefs(db, renamed)).keys(),
  ]);
  // An entry that hides its target may be about anyone. That costs a pass, so it is ignored when the overlap repeats it.
  const mayConcernAnyone = (entry: RemoteLogEntry): boolean => entry.target === null && entry.at >= readUpTo;
  const ignored = new Set(
    optional.filter((entry) => !mayConcernAnyone(entry) && !namesOf(entry).some((name) => stored.has(name))),
  );
  // Hints are never copied, so `copies` cannot tell whether one has been seen.
  const hints = read.filter((entry) => isOfType(entry, 'hint') && (entry.target !== null || mayConcernAnyone(entry)));
  const all = [...changed.filter((entry) => !ignored.has(entry)), ...reread, ...hints];
  return [...new Map(all.map((entry) => [entry.id, entry])).values()];
}

/** The activity of stored accounts that is later than what is stored. */
async function newActivity(reader: Reader, seen: Changes['activity']): Promise<Changes['activity']> {
  const stored = await storedAccountsByName(reader, seen.keys());
  const isNews = ([name, { lastEditAt, lastActionAt }]: [string, Activity]): boolean => {
    const known = stored.get(name);
    return !!known && ((lastEditAt ?? 0) > (known.lastEditAt ?? 0) || (lastActionAt ?? 0) > (known.lastActionAt ?? 0));
  };
  return new Map([...seen].filter(isNews));
}

/** CentralAuth's replica lags separately, so a user who was read just after an entry may not show its change. */
async function usersReadTooSoon({ gateway, db, wiki }: Reader, read: readonly RemoteLogEntry[]): Promise<string[]> {
  const central = wiki.farm.centralAuthWiki;
  const lagMs = central ? gateway.wikiClients.maxLagMs(central) : 0;
  if (lagMs === 0) return [];
  const settlesAt = new Map<string, Instant>();
  for (const entry of read) {
    const name = globalUserOf(entry);
    if (name) settlesAt.set(name, Math.max(settlesAt.get(name) ?? 0, entry.at + SECOND + lagMs));
  }
  const users = await findUsers(db, [...settlesAt.keys()]);
  return users.flatMap((user) =>
    user?.observedAt && user.observedAt < (settlesAt.get(user.name) ?? 0) ? user.name : [],
  );
}

/** Returns null if there is no news. Writes nothing. */
export async function newsIn(reader: Reader, changes: Changes, readUpTo: Instant): Promise<News | null> {
  const news = {
    log: await newEntries(reader, changes.log, readUpTo),
    activity: await newActivity(reader, changes.activity),
    users: await usersReadTooSoon(reader, changes.log),
  };
  return news.log.length + news.activity.size + news.users.length > 0 ? news : null;
}
