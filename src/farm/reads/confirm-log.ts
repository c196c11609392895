import { isLogAccessUnchecked, KINDS_OF_LOG, restrictedLogsOf } from './connected/copied-logs';
import type { RequestContext } from '../request-context';
import { WikiError } from '../../mediawiki/errors';
import { LOG_NAMES, type LogName } from '../../mediawiki/log-types';
import { isRestricted, type RemoteLogEntry } from '../../mediawiki/model';
import type { WikiSource } from '../../mediawiki/source';
import type { Wiki } from '../../policy/farm';
import { DAY, SECOND } from '../../policy/model';
import { reason, type Reason } from '../../policy/reasons';
import { hiddenPartsOf, type LogKind } from '../../store/log/kinds';
import type { LogFilter, LogRecord } from '../../store/log/pages';
import { trustsLogEntry } from './connected/trust';

// A wiki can suppress an entry or a name with no public trace. So what is served of its log is confirmed within the bound.

const ABOUT_USERS: LogKind[] = [
  'LOCK',
  'UNLOCK',
  'GLOBAL_GROUPS',
  'GLOBAL_BLOCK',
  'GLOBAL_UNBLOCK',
  'GLOBAL_BLOCK_EXEMPTION',
];
/** The most log requests that one answer sends to one wiki. Each returns up to 500 entries. */
const MAX_REQUESTS = 10;

/** The parts that the wiki hides of an entry, or `closed` if it no longer shows visitors that log. */
type Hidden = RemoteLogEntry['hidden'] | 'closed';

/** A wiki shows a log that it has closed as empty. */
async function showsNothingOf(source: WikiSource, logs: readonly LogName[]): Promise<boolean> {
  for (const log of logs) if (!(await source.logBefore(log, Date.now() + DAY)).every(isRestricted)) return false;
  return true;
}

/** What the wiki hides of each entry. One that it could not be asked about is left out. */
async function hiddenOn(
  context: RequestContext,
  wiki: Wiki,
  entries: readonly LogRecord[],
): Promise<[LogRecord, Hidden][]> {
  const { cache, settings } = context.gateway.wikiClients;
  const key = ({ sourceId }: LogRecord): string => `entry\n${wiki.id}\n${sourceId}`;
  const known = (entry: LogRecord): Hidden | undefined => cache.get(key(entry))?.value as Hidden | undefined;
  const source = context.remote.source(wiki);
  let requests = 0;
  try {
    for (const entry of entries.toSorted((a, b) => b.at - a.at)) {
      if (known(entry) || requests++ >= MAX_REQUESTS) continue;
      const logs = LOG_NAMES.filter((name) => KINDS_OF_LOG[name].includes(entry.kind));
      const [only] = logs.length === 1 ? logs : [];
      const answer = await (only ? source.logBefore(only, entry.at) : source.logsAt(entry.at));
      const read = answer.filter((each) => !isRestricted(each));
      const hidden = new Map(read.map((each) => [each.id, each.hidden]));
      const isClosed = !read.some(({ log }) => log && logs.includes(log)) && (await showsNothingOf(source, logs));
      const wasAsked = ({ kind }: LogRecord): boolean => logs.some((log) => KINDS_OF_LOG[log].includes(kind));
      for (const each of entries) {
        const value = isClosed && wasAsked(each) ? 'closed' : hidden.get(each.sourceId ?? 0);
        if (value) cache.set(key(each), { value }, { ttl: settings.confirmSeconds * SECOND });
      }
    }
  } catch (error) {
    if (!(error instanceof WikiError)) throw error;
  }
  return entries.flatMap((entry) => {
    const hidden = known(entry);
    return hidden ? [[entry, hidden]] : [];
  });
}

/** Null if `filter` matched on a hidden part, since the match would reveal that part. */
function withoutHiddenParts(entry: LogRecord, hidden: RemoteLogEntry['hidden'], filter: LogFilter): LogRecord | null {
  if (hidden.performer && filter.performer !== undefined) return null;
  if (hidden.action && (filter.target ?? filter.subject ?? filter.group) !== undefined) return null;
  // An entry about another wiki's account would still tell which wiki.
  if (hidden.action && entry.authority === 'INTERWIKI') return null;
  return {
    ...entry,
    hiddenParts: entry.hiddenParts | hiddenPartsOf({ hidden }),
    ...(hidden.performer && { performer: null, details: { ...entry.details, selfGrant: undefined } }),
    ...(hidden.reason && { reason: '' }),
    ...(hidden.action && { target: null, subject: null, details: {} }),
  };
}

/** An entry that is `stale` could not be confirmed. */
export type ServedEntry = LogRecord & { stale?: boolean };

/** An event of a request is the gateway's own, but a connected wiki can still hide the people in it. */
async function withPeopleConfirmed(context: RequestContext, entry: LogRecord): Promise<LogRecord | null> {
  const { kind, wiki, target, performer, performerWiki } = entry;
  if (kind !== 'REQUEST' && kind !== 'REQUEST_COMMENT') return entry;
  const shown = async (id: string | null, name: string | null): Promise<boolean> =>
    name === null || context.stillShows(context.farm.wikis.get(id ?? '') ?? null, name);
  if (!(await shown(wiki, target))) return null;
  return (await shown(performerWiki, performer)) ? entry : { ...entry, performer: null, performerWiki: null };
}

/** The entries as their wikis show them now. What has to be said about those left out is added to `caveats`. */
export async function confirmEntries(
  context: RequestContext,
  stored: LogRecord[],
  filter: LogFilter,
  caveats: Reason[] = [],
): Promise<ServedEntry[]> {
  if (context.farm.connected.length === 0) return stored;
  const entries = await Promise.all(stored.map((entry) => withPeopleConfirmed(context, entry)));
  const matching = entries
    .filter((entry) => entry !== null)
    .filter(({ performer }) => filter.performer === undefined || performer !== null);
  return confirmCopies(context, matching, filter, caveats);
}

/** Until sync has checked which logs are restricted, any entry copied with a credential may be from such a log. */
function mayHoldRestricted({ gateway }: RequestContext, wiki: Wiki): boolean {
  return (
    isLogAccessUnchecked(wiki) &&
    (restrictedLogsOf(wiki).length > 0 || gateway.wikiClients.readsBeyondVisitor(wiki.document))
  );
}

async function confirmCopies(
  context: RequestContext,
  entries: LogRecord[],
  filter: LogFilter,
  caveats: Reason[],
): Promise<ServedEntry[]> {
  const status = await context.syncStatus;
  const aged = entries.filter(({ sourceId, at }) => sourceId !== null && !status.isRecentEnough(at));
  const shown = new Map<LogRecord, LogRecord | null>();
  const stale = new Set<LogRecord>();

  const confirmWiki = async (wiki: Wiki): Promise<void> => {
    const leaveOut = (left: readonly LogRecord[], cause: string): void => {
      for (const entry of left) shown.set(entry, null);
      if (left.length > 0) caveats.push(reason('LIST_INCOMPLETE', `Entries of ${wiki.id} are left out, ${cause}.`));
    };
    if (mayHoldRestricted(context, wiki)) {
      const copies = entries.filter(({ loggedOn, sourceId }) => loggedOn === wiki.id && sourceId !== null);
      return leaveOut(copies, 'until sync has found which of its logs may be shown');
    }
    const own = aged.filter((entry) => entry.loggedOn === wiki.id && !trustsLogEntry(status, wiki, entry));
    const answers = own.length > 0 ? await hiddenOn(context, wiki, own) : [];
    for (const entry of own) if (!answers.some(([answered]) => answered === entry)) stale.add(entry);
    for (const [entry, hidden] of answers)
      if (hidden === 'closed') leaveOut([entry], 'since it no longer shows their log');
      else shown.set(entry, withoutHiddenParts(entry, hidden, filter));
  };
  const sources = new Set(entries.map(({ loggedOn }) => loggedOn));
  await Promise.all(context.farm.connected.filter(({ id }) => sources.has(id)).map(confirmWiki));

  const confirmUser = async (entry: LogRecord): Promise<void> => {
    const stored = await context.loaders.users.load(entry.target ?? '');
    const user = stored && (await context.users.stillShown(stored));
    if (user === undefined) stale.add(entry);
    if (stored && user === null) shown.set(entry, null);
  };
  if (!context.access.seesHidden(null))
    await Promise.all(
      aged.filter(({ kind, target }) => target !== null && ABOUT_USERS.includes(kind)).map(confirmUser),
    );
  return entries.flatMap((entry) => {
    const served = shown.has(entry) ? shown.get(entry) : entry;
    return served ? { ...served, stale: stale.has(entry) } : [];
  });
}
