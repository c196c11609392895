import { z } from 'zod';
import type { StreamPacing } from '../farm/reads/pacing';
import type { RequestContext } from '../farm/request-context';
import type { RevisionPoller } from '../farm/revision-poller';
import { parseRange } from '../policy/address';
import { InputError } from '../policy/input-error';
import type { Instant } from '../policy/model';
import { parseName } from '../policy/names';
import { distinct, reason } from '../policy/reasons';
import { lastLogId } from '../store/log/entries';
import type { LogKind } from '../store/log/kinds';
import { entriesScanned, findLogEntries, followLog, listLog, type LogFilter, type LogRecord } from '../store/log/pages';
import { confirmEntries, type ServedEntry } from '../farm/reads/confirm-log';
import { staleWikiCaveats } from '../farm/reads/caveats';
import { uncopiedEntryCaveats } from '../farm/reads/log-caveats';
import {
  decodeCursor,
  encodeCursor,
  withContinuation,
  pageOf,
  withNodes,
  type PageRequest,
  type ResultPage,
} from './paging';
import { unknownGroupCaveats, unknownWikiCaveats } from './unknown-names';
import { perRequest } from '../farm/per-request';

export interface LogRequest {
  wiki?: string | null;
  kinds?: LogKind[] | null;
  performer?: string | null;
  target?: string | null;
  group?: string | null;
  since?: Instant | null;
  until?: Instant | null;
}

const logCursor = z.tuple([z.number().int(), z.number().int().nonnegative()]);
/** Ids read at a time by a stream: what a stalled client can keep in memory. */
const STREAM_WINDOW = 200;

export function cursorOf({ at, id }: Pick<LogRecord, 'at' | 'id'>): string {
  return encodeCursor([at, id]);
}

function logFilter(context: RequestContext, question: LogRequest | null | undefined): LogFilter {
  const { wiki, kinds, performer, target, group, since, until } = question ?? {};
  const name = (typed: string | null | undefined): string | undefined =>
    typeof typed === 'string' ? (parseName(typed).name ?? '') : undefined;
  const address = target ? parseRange(target).range?.text : undefined;
  return {
    wiki: wiki ?? undefined,
    // An unreadable wiki has no entries, like one that does not exist.
    kinds: typeof wiki === 'string' && !context.access.wiki(wiki) ? [] : (kinds ?? undefined),
    performer: name(performer),
    ...(address ? { subject: address } : { target: name(target) }),
    group: group ?? undefined,
    since: since ?? undefined,
    until: until ?? undefined,
  };
}

export async function logPage(
  context: RequestContext,
  question: LogRequest | null | undefined,
  request: PageRequest,
): Promise<ResultPage<ServedEntry>> {
  const before = decodeCursor(request.after, logCursor);
  const filter = logFilter(context, question);
  const scanned = await entriesScanned(context.db, filter);
  if (scanned > 0) await context.rows.spend(() => scanned);
  const { entries, endedAt } = await listLog(context.db, context.access.scope, filter, before, request.first + 1);
  const page = withContinuation(
    pageOf(entries, request, ({ at, id }) => [at, id]),
    endedAt,
  );
  const leftOut = await uncopiedEntryCaveats(context, filter);
  const confirmed = await confirmEntries(context, page.nodes, filter, leftOut);
  const { wiki, group } = question ?? {};
  // The log also knows groups that have since been deleted.
  const unseen = typeof group === 'string' && entries.length === 0 && !before && !endedAt ? [group] : [];
  const caveats = [
    ...unknownWikiCaveats(context, typeof wiki === 'string' ? [wiki] : []),
    ...unknownGroupCaveats(context, unseen, 'any'),
    ...(await staleWikiCaveats(context, typeof wiki === 'string' ? [wiki] : null)),
    ...distinct(leftOut),
    ...(confirmed.every(({ stale }) => !stale)
      ? []
      : [
          reason(
            'STALE',
            'Some of these entries could not be confirmed with their wiki, which may have hidden them since.',
          ),
        ]),
  ];
  const byId = new Map(confirmed.map((entry) => [entry.id, entry]));
  return {
    ...withNodes(
      page,
      page.nodes.map(({ id }) => byId.get(id) ?? null),
    ),
    caveats,
  };
}

const visibleEntries = perRequest((context) =>
  context.loaders.loaderById(async (ids) =>
    confirmEntries(context, await findLogEntries(context.db, context.access.scope, ids), {}),
  ),
);

/** One entry, if the caller may see it. */
export function logEntryById(context: RequestContext, id: number): Promise<ServedEntry | null> {
  return visibleEntries(context).load(id);
}

/** The cursor from which a stream gives everything that is logged after now. */
export async function logHead(context: RequestContext): Promise<string> {
  return cursorOf({ at: context.now, id: await lastLogId(context.db) });
}

export interface LogEvent {
  entry: ServedEntry;
  context: RequestContext;
}

/**
 * The log from a cursor on. The stream pulls from the database only as its reader asks, so it has no queue;
 * ids are gapless and committed in order, so it has no gap and no repeat, whichever gateway wrote.
 */
export async function streamLog(
  start: RequestContext,
  poller: RevisionPoller,
  question: LogRequest | null | undefined,
  after: string | null | undefined,
  pacing?: StreamPacing,
): Promise<AsyncIterableIterator<LogEvent>> {
  const head = await lastLogId(start.db);
  let position = decodeCursor(after, logCursor)?.[1] ?? head;
  if (position > head)
    throw new InputError('`after` is ahead of this log. If the database was restored, subscribe without it.');
  const stopped = new AbortController();

  async function* events(): AsyncGenerator<LogEvent> {
    while (!stopped.signal.aborted) {
      // The entries must not be newer than the token and the rights that they are shown under.
      const last = await lastLogId(start.db);
      const upTo = Math.min(last, position + STREAM_WINDOW);
      if (upTo > position) await pacing?.beforeReading(upTo - position);
      const context = await start.refreshed();
      const filter = logFilter(context, question);
      const stored =
        upTo > position ? await followLog(context.db, context.access.streamScope, filter, position, upTo) : [];
      const entries = await confirmEntries(context, stored, filter);
      let reached = upTo;
      for (const [index, entry] of entries.entries()) {
        const waited = await pacing?.beforeEvent();
        if (stopped.signal.aborted) return;
        // A slow reader, or one who waited for a turn, may have lost a right or a token since the window was read.
        if ((index > 0 || waited) && !(await context.isCurrent())) {
          reached = entry.id - 1;
          break;
        }
        yield { entry, context };
      }
      position = Math.max(position, reached);
      if (position >= (await lastLogId(start.db))) await poller.after(context, stopped.signal);
    }
  }

  const generator = events();
  const stream: AsyncIterableIterator<LogEvent> = {
    next: () => generator.next(),
    // A generator that is waiting cannot be told to return until it wakes.
    return: () => {
      stopped.abort();
      return generator.return(undefined);
    },
    [Symbol.asyncIterator]: () => stream,
  };
  return stream;
}
