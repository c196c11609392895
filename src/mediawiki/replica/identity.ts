import { formatInstant } from '../../policy/dates';
import type { PublicView } from '../api/public-view';
import type { Site } from '../model';
import type { WikiSource } from '../source';
import { isAtLeast } from '../version';
import type { Database } from './database';
import { stampOf } from './values';

/** Every wiki can have these, and Wikimedia's views show them. */
const CORE_LOGS = ['rights', 'block', 'newusers', 'create', 'delete', 'move', 'protect', 'upload'];

/** Why the database is not a current copy of the wiki that the API shows; null if it is. This needs no privilege but SELECT. */
export async function whyNotACopy(
  db: Database,
  site: Site,
  view: PublicView,
  maxLagMs: number,
): Promise<string | null> {
  const { generator } = site.reported;
  if (!isAtLeast(generator, '1.39') || (isAtLeast(generator, '1.42') && !isAtLeast(generator, '1.43')))
    return `the tables of ${generator} are not understood`;
  const accounts = await db.select<{ id: number; name: string }>(
    `SELECT user_id AS id, user_name AS name FROM ${db.table('user')} WHERE user_id IN (?)`,
    view.accounts.map(({ id }) => id),
  );
  const same = view.accounts.filter(({ id, name }) => accounts.some((row) => row.id === id && row.name === name));
  // One of them may be new, or renamed.
  if (same.length < view.accounts.length - (view.accounts.length > 2 ? 1 : 0))
    return "its accounts are not the wiki's: it is another database, or the wiki shares its user table";
  const settled = view.entries.find(({ type, at }) => CORE_LOGS.includes(type) && at < site.now - maxLagMs);
  if (!settled) return null;
  const found = await db.select(
    `SELECT 1 AS found FROM ${db.table('logging')} WHERE log_id = ? AND log_type = ? AND log_timestamp = ?`,
    settled.id,
    settled.type,
    stampOf(settled.at),
  );
  return found.length > 0 ? null : `it lacks what the wiki logged at ${formatInstant(settled.at)}`;
}

/** The same for CentralAuth's and GlobalBlocking's databases, by the latest lock and the latest global block. */
export async function whySharedAreBehind(copy: WikiSource, site: Site, maxLagMs: number): Promise<string | null> {
  const { centralAuth, globalBlocking } = site.reported;
  if (!centralAuth) return null;
  const [sources, settled] = [[copy, copy.current], site.now - maxLagMs];
  const locks = await copy.logBefore('locks', settled);
  const name = locks.sort((a, b) => b.at - a.at).find(({ target }) => target !== null)?.target;
  const users = name ? await Promise.all(sources.map((source) => source.globalUser(name))) : [];
  if (users[0]?.locked !== users[1]?.locked) return "CentralAuth's database lacks the latest lock";
  const blocks = globalBlocking ? await copy.current.globalBlocksBefore(settled, 20) : [];
  // The API also lists blocks on hidden users, and under names that have since changed.
  const visible = await copy.globalUsers(blocks.flatMap(({ user }) => user ?? []));
  const latest = blocks.find(({ user }) => user === null || visible.get(user));
  if (!latest || (await copy.globalBlocksById([latest.id])).length > 0) return null;
  return "GlobalBlocking's database lacks the latest block";
}
