import type { RemoteLogEntry, Site } from '../mediawiki/model';
import type { LogName } from '../mediawiki/source';
import type { Wiki } from '../policy/farm';
import type { Instant } from '../policy/model';
import { findCopies, type CopiedEntry } from '../store/log';
import { hiddenPartsOf } from '../store/log-kinds';
import { findUsers } from '../store/people';
import { isOfType, isUserName } from './batch';
import { isCopied } from './store-log';
import { storedOf, type SyncContext } from './sync-context';

const GLOBAL_LOGS: LogName[] = ['globalGroups', 'locks', 'globalBlocks'];

/** Logs are read from this far before where we stopped: a wiki's replicas lag, and its clock is not ours. */
export const OVERLAP_MS = 120_000;

type Copies = ReadonlyMap<number, CopiedEntry>;

function copiesOf({ db, wiki }: SyncContext, entries: readonly RemoteLogEntry[]): Promise<Copies> {
  return findCopies(
    db,
    wiki.id,
    entries.map(({ id }) => id),
  );
}

/** Of entries that have been read, those that are not yet stored as the wiki now shows them. */
function changedEntries(wiki: Wiki, entries: readonly RemoteLogEntry[], copies: Copies): RemoteLogEntry[] {
  return entries.filter((entry) => {
    const copy = copies.get(entry.id);
    return copy ? copy.hiddenParts !== hiddenPartsOf(entry) : isCopied(wiki, entry);
  });
}

/** Reads copied entries again, by when they were made. */
async function rereadCopies(sync: SyncContext, times: Iterable<Instant>): Promise<RemoteLogEntry[]> {
  const entries: RemoteLogEntry[] = [];
  for (const at of new Set(times)) entries.push(...(await sync.source.logsAt(at)));
  const copies = await copiesOf(sync, entries);
  return changedEntries(sync.wiki, entries, copies).filter(({ id }) => copies.has(id));
}

/** What has been logged or hidden since the last sync. Blocks and renames count only if they are of people whom we store. */
export async function recentEntries(sync: SyncContext, readUpTo: Instant): Promise<RemoteLogEntry[]> {
  const { source, db, wiki } = sync;
  const read = [
    ...(await source.logsSince(readUpTo - OVERLAP_MS)),
    ...(await source.suppressionsSince(readUpTo - OVERLAP_MS)),
  ];
  const redacted = await findCopies(
    db,
    wiki.id,
    read.flatMap(({ fact }) => (fact?.type === 'redaction' ? fact.ids : [])),
  );
  const reread = await rereadCopies(
    sync,
    [...redacted.values()].map(({ at }) => at),
  );
  const copies = await copiesOf(sync, read);
  const changed = changedEntries(wiki, read, copies);
  const namesOf = ({ fact, target }: RemoteLogEntry): string[] =>
    (fact?.type === 'rename' ? [fact.from ?? null, fact.to ?? null] : [target]).filter(isUserName);
  const optional = changed.filter((entry) => isOfType(entry, 'block', 'unblock', 'rename') && !copies.has(entry.id));
  const renamed = optional.filter((entry) => isOfType(entry, 'rename')).flatMap(namesOf);
  const stored = new Set([
    ...(await storedOf(sync, optional.flatMap(namesOf))).keys(),
    ...(await findUsers(db, renamed)).flatMap((user) => user?.name ?? []),
  ]);
  // An entry that hides its target may be about anyone. That is costly, so it is taken once, like a hint that names nobody.
  const mayConcernAnyone = (entry: RemoteLogEntry): boolean => entry.target === null && entry.at >= readUpTo;
  const ignored = new Set(
    optional.filter((entry) => !mayConcernAnyone(entry) && !namesOf(entry).some((name) => stored.has(name))),
  );
  // A hint is not copied, so nothing says that it has been seen.
  const hints = read.filter((entry) => isOfType(entry, 'hint') && (entry.target !== null || mayConcernAnyone(entry)));
  return [...changed.filter((entry) => !ignored.has(entry)), ...reread, ...hints];
}

export async function wholeLogs({ source }: SyncContext, site: Site): Promise<RemoteLogEntry[]> {
  const { centralAuth, globalBlocking } = site.reported;
  let log: RemoteLogEntry[] = [];
  for (const name of ['groups' as const, ...(centralAuth || globalBlocking ? GLOBAL_LOGS : [])])
    log = log.concat(await source.log(name, null));
  return log;
}
