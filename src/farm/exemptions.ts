import type { RemoteBlock } from '../mediawiki/model';
import { sortedUnique } from '../policy/model';
import { GLOBAL, type LogRow } from '../store/entities';
import { entriesAbout, entriesOfKind, type LogDetails } from '../store/log';
import type { LogKind } from '../store/log-kinds';
import { findUser } from '../store/people';
import type { Db } from '../store/sql';

/** A block and its log entry can be stamped this far apart. */
const SAME_ACT_MS = 2000;
const KINDS: LogKind[] = ['GLOBAL_BLOCK', 'GLOBAL_UNBLOCK', 'GLOBAL_BLOCK_EXEMPTION'];

async function entriesOn(db: Db, { user, address }: RemoteBlock): Promise<LogRow[]> {
  if (address !== null) return (await Promise.all(KINDS.map((kind) => entriesOfKind(db, kind, [address])))).flat();
  const stored = await findUser(db, user ?? '');
  return stored ? entriesAbout(db, { wiki: GLOBAL, id: stored.id }) : [];
}

/**
 * The connected wikis that have turned a global block off. No API shows that, so their logs decide.
 * An exemption outlasts a change of the block, but not a new block. Where the order is in doubt, there is none.
 */
export async function exemptWikisOf(db: Db, block: RemoteBlock): Promise<string[]> {
  const entries = await entriesOn(db, block);
  const ofKind = (kind: LogKind): (LogRow & { facts: LogDetails })[] =>
    entries
      .filter((entry) => entry.kind === kind)
      .map((entry) => ({ ...entry, facts: JSON.parse(entry.details) as LogDetails }));
  const placings = ofKind('GLOBAL_BLOCK');
  const logged = (placings.at(-1)?.at ?? 0) >= block.startedAt - SAME_ACT_MS;
  const placedAt = (logged && placings.findLast(({ facts }) => !facts.modified)?.at) || block.startedAt;
  const liftedAt = ofKind('GLOBAL_UNBLOCK').at(-1)?.at ?? 0;
  const latest = new Map(ofKind('GLOBAL_BLOCK_EXEMPTION').map((entry) => [entry.wiki, entry]));
  return sortedUnique(
    [...latest.values()]
      .filter(({ facts, at }) => facts.exempt === true && at >= placedAt && at > liftedAt)
      .map(({ wiki }) => wiki),
  );
}
