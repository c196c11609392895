import type { LRUCache } from 'lru-cache';
import type { Instant } from '../../policy/model';
import { NAMESPACE } from '../../policy/page';
import { activityIn } from '../api/changes';
import { remoteEntry } from '../api/log-facts';
import { LOG_TYPES } from '../log-types';
import type { Changes, RemoteLogEntry } from '../model';
import type { WikiSource } from '../source';
import type { Database } from './database';
import type { Parameter } from './host';
import { apiParams, blockExpiry } from './log-params';
import { instantOf, optionalInstant, stampOf, titleText } from './values';
import { DELETED } from './wiki-tables';

const ENTRIES_PER_PAGE = 5000;
/** A page of changes is stored in one transaction, with the accounts that it names. */
const FOLLOWED_PER_PAGE = 250;
const COPIED_TYPES = Object.values(LOG_TYPES);

interface StoredEntry {
  id: number;
  type: string;
  action: string | null;
  timestamp: string;
  title: string | null;
  params: string | null;
  deleted: number;
  performer: string | null;
  reason: string | null;
}

/** Where a list in the order of time goes on. */
type Place = { timestamp: string; id: number };

const placeBefore = (at: Instant | null): Place => ({ timestamp: at === null ? '' : stampOf(at), id: 0 });

function entryOf(row: StoredEntry): RemoteLogEntry {
  const [at, action] = [instantOf(row.timestamp), row.action ?? ''];
  const params = apiParams(row.type, action, row.params ?? '');
  const entry = remoteEntry({
    logid: row.id,
    type: row.type,
    action,
    timestamp: at,
    params,
    title: row.title === null ? undefined : `:${titleText(row.title)}`,
    user: row.performer ?? undefined,
    comment: row.reason ?? undefined,
    actionhidden: (row.deleted & DELETED.action) !== 0,
    commenthidden: (row.deleted & DELETED.comment) !== 0,
    userhidden: (row.deleted & DELETED.user) !== 0,
  });
  if (entry.fact?.type === 'block' && !entry.hidden.action) entry.fact.expiresAt = blockExpiry(params, at);
  return entry;
}

/** A wiki's `logging` and `recentchanges`, as far as the public sees them. */
export class ReplicaLog {
  constructor(
    private readonly db: Database,
    private readonly api: WikiSource,
    private readonly partlyHidden: LRUCache<string, RemoteLogEntry>,
    /** Any log can be restricted, and only the wiki knows which are. */
    private readonly isPublic: (type: string) => Promise<boolean>,
  ) {}

  private rows(
    where: string,
    order: 'ASC' | 'DESC',
    count: number,
    view: string | undefined,
    ...values: Parameter[]
  ): Promise<StoredEntry[]> {
    const { db } = this;
    return db.select(
      `SELECT STRAIGHT_JOIN l.log_id AS id, l.log_type AS type, l.log_action AS action, l.log_timestamp AS timestamp, l.log_title AS title,
        l.log_params AS params, l.log_deleted AS deleted, a.actor_name AS performer, c.comment_text AS reason
      FROM ${db.table('logging', view)} l LEFT JOIN ${db.table('actor', 'actor_logging')} a ON a.actor_id = l.log_actor
        LEFT JOIN ${db.table('comment', 'comment_logging')} c ON c.comment_id = l.log_comment_id
      WHERE ${where} ORDER BY l.log_timestamp ${order}, l.log_id ${order} LIMIT ${count}`,
      ...values,
    );
  }

  private rowsAfter(
    { timestamp, id }: Place,
    count: number,
    where: string,
    ...values: Parameter[]
  ): Promise<StoredEntry[]> {
    const later = `${where} AND l.log_timestamp >= ? AND (l.log_timestamp > ? OR l.log_id > ?)`;
    return this.rows(later, 'ASC', count, undefined, ...values, timestamp, timestamp, id);
  }

  /** The views drop an entry's parameters if any part of it is hidden, and its action with its target. The API has what is left. */
  private async entries(rows: readonly StoredEntry[]): Promise<RemoteLogEntry[]> {
    const shown = new Set<string>();
    // The suppression log is never copied. Its entries only say what to read again.
    for (const type of new Set(rows.map((row) => row.type)))
      if (this.db.redacted || type === 'suppress' || (await this.isPublic(type))) shown.add(type);
    const entries: RemoteLogEntry[] = [];
    const fromApi = new Map<string, RemoteLogEntry[]>();
    for (const row of rows.filter(({ type }) => shown.has(type))) {
      const incomplete =
        this.db.redacted && row.deleted !== 0 && !(row.type === 'globalauth' && row.deleted & DELETED.action);
      const key = `${row.id} ${row.deleted}`;
      if (incomplete && !this.partlyHidden.has(key)) {
        if (!fromApi.has(row.timestamp)) fromApi.set(row.timestamp, await this.api.logsAt(instantOf(row.timestamp)));
        this.partlyHidden.set(key, fromApi.get(row.timestamp)?.find(({ id }) => id === row.id) ?? entryOf(row));
      }
      entries.push((incomplete && this.partlyHidden.get(key)) || entryOf(row));
    }
    return entries;
  }

  async *from(type: string, since: Instant | null): AsyncGenerator<RemoteLogEntry[]> {
    const read = (place: Place): Promise<StoredEntry[]> =>
      this.rowsAfter(place, ENTRIES_PER_PAGE, 'l.log_type = ?', type);
    for (let page: Promise<StoredEntry[]> | undefined = read(placeBefore(since)); page;) {
      const rows: StoredEntry[] = await page;
      const last = rows[ENTRIES_PER_PAGE - 1];
      // The server finds the next page while this one is stored. A failure is thrown when that page is wanted.
      page = last && read(last);
      page?.catch(() => undefined);
      yield await this.entries(rows);
    }
  }

  async at(at: Instant): Promise<RemoteLogEntry[]> {
    return this.entries(
      await this.rows(
        'l.log_timestamp = ? AND l.log_type IN (?)',
        'ASC',
        ENTRIES_PER_PAGE,
        undefined,
        stampOf(at),
        COPIED_TYPES,
      ),
    );
  }

  async before(type: string, at: Instant): Promise<RemoteLogEntry[]> {
    return this.entries(
      await this.rows('l.log_type = ? AND l.log_timestamp <= ?', 'DESC', 500, undefined, type, stampOf(at)),
    );
  }

  async about(type: string, title: string): Promise<RemoteLogEntry[]> {
    const where = `l.log_type = ? AND l.log_namespace = ${NAMESPACE.user} AND l.log_title = ? AND l.log_deleted & ${DELETED.action} = 0`;
    return (
      await this.entries(await this.rows(where, 'DESC', 10, 'logging_logindex', type, title.replaceAll(' ', '_')))
    ).reverse();
  }

  private recentAfter({ timestamp, id }: Place): Promise<(Place & { name: string; source: string })[]> {
    const { db } = this;
    return db.select(
      `SELECT STRAIGHT_JOIN r.rc_id AS id, r.rc_timestamp AS timestamp, r.rc_source AS source, a.actor_name AS name
      FROM ${db.table('recentchanges')} r JOIN ${db.table('actor')} a ON a.actor_id = r.rc_actor
      WHERE r.rc_timestamp >= ? AND (r.rc_timestamp > ? OR r.rc_id > ?) AND r.rc_source IN ('mw.edit', 'mw.new', 'mw.log')
        AND r.rc_deleted & ${DELETED.user} = 0
      ORDER BY r.rc_timestamp, r.rc_id LIMIT ${ENTRIES_PER_PAGE}`,
      timestamp,
      timestamp,
      id,
    );
  }

  /** The position moves with the rows and not with a clock, so nothing is passed over however far the replica is behind. */
  async *changesSince(since: Instant, withActivity: boolean): AsyncGenerator<Changes> {
    let logged: Place | undefined = placeBefore(since);
    let recent: Place | undefined = withActivity ? placeBefore(since) : undefined;
    let newest = since;
    while (logged || recent) {
      const ours = "l.log_type IN (?) AND (l.log_type <> 'delete' OR l.log_action = 'event')";
      const rows: StoredEntry[] = logged
        ? await this.rowsAfter(logged, FOLLOWED_PER_PAGE, ours, [...COPIED_TYPES, 'delete', 'suppress'])
        : [];
      const changes: (Place & { name: string; source: string })[] = recent ? await this.recentAfter(recent) : [];
      [logged, recent] = [rows[FOLLOWED_PER_PAGE - 1], changes[ENTRIES_PER_PAGE - 1]];
      const timesOf = (...places: (Place | undefined)[]): Instant[] =>
        places.flatMap((place) => (place ? instantOf(place.timestamp) : []));
      newest = Math.max(newest, ...timesOf(rows.at(-1), changes.at(-1)).map((at) => at + 1));
      yield {
        log: await this.entries(rows),
        activity: activityIn(
          changes.map(({ name, source, timestamp }) => ({
            user: name,
            isLog: source === 'mw.log',
            at: instantOf(timestamp),
          })),
        ),
        upTo: Math.min(newest, Date.now(), ...timesOf(logged, recent)),
        more: !!(logged ?? recent),
      };
    }
  }

  /** Just after the newest row; null if there is none. */
  async position(): Promise<Instant | null> {
    const { db } = this;
    const [row] = await db.select<{ logged: string | null; changed: string | null }>(
      `SELECT (SELECT log_timestamp FROM ${db.table('logging')} ORDER BY log_timestamp DESC LIMIT 1) AS logged,
        (SELECT rc_timestamp FROM ${db.table('recentchanges')} ORDER BY rc_timestamp DESC LIMIT 1) AS changed`,
    );
    const times = [row?.logged, row?.changed].flatMap((stamp) => optionalInstant(stamp ?? null) ?? []);
    return times.length === 0 ? null : Math.max(...times) + 1;
  }

  /** The public logs that have entries; null where the table has no others. */
  async publicTypes(): Promise<string[] | null> {
    if (this.db.redacted) return null;
    const types: string[] = [];
    for (const { type } of await this.db.select<{ type: string }>(
      `SELECT DISTINCT log_type AS type FROM ${this.db.table('logging')}`,
    ))
      if (type !== 'suppress' && (await this.isPublic(type))) types.push(type);
    return types;
  }
}
