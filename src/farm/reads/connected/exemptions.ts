import type { RemoteBlock } from '../../../mediawiki/model';
import { sortedUnique } from '../../../policy/model';
import { GLOBAL, type LogRow } from '../../../store/entities';
import { entriesAbout, entriesOfKind, type LogDetails } from '../../../store/log/entries';
import { HIDDEN_PARTS, type LogKind } from '../../../store/log/kinds';
import { findUser } from '../../../store/people/records';
import type { Db } from '../../../store/engine/sql';

/** A block and its log entry can be stamped this far apart. */
const SAME_ACT_MS = 2000;
const KINDS: LogKind[] = ['GLOBAL_BLOCK', 'GLOBAL_UNBLOCK', 'GLOBAL_BLOCK_EXEMPTION'];

async function entriesOn(db: Db, { id, user, address }: RemoteBlock): Promise<LogRow[]> {
  const stored = user === null ? null : await findUser(db, user);
  // A change that was made by the block's id is logged with the subject `#id`.
  const subjects = [`#${id}`, ...(address === null ? [] : [address])];
  const bySubject = await Promise.all(KINDS.map((kind) => entriesOfKind(db, kind, subjects)));
  const byUser = stored ? await entriesAbout(db, { wiki: GLOBAL, id: stored.id }) : [];
  return [...bySubject.flat(), ...byUser].sort((a, b) => a.at - b.at || (a.sourceId ?? 0) - (b.sourceId ?? 0));
}

/**
 * The connected wikis that have turned a global block off. No API shows that, so their logs decide.
 * An exemption survives a change of the block. It ends when a new block is placed, or at the expiry that the block had
 * when it was exempted. If the log is unclear, the wiki is not exempt.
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
  const standing = [...latest.values()].filter(({ facts, at }) => {
    const { expiresAt } = placings.findLast((placing) => placing.at <= at)?.facts ?? {};
    return (
      facts.exempt === true &&
      at >= placedAt &&
      at > liftedAt &&
      (typeof expiresAt !== 'number' || expiresAt > Date.now())
    );
  });
  if (standing.length === 0) return [];
  const hidden = (await entriesOfKind(db, 'GLOBAL_BLOCK_EXEMPTION')).filter(
    ({ hiddenParts }) => hiddenParts & HIDDEN_PARTS.action,
  );
  return sortedUnique(
    standing
      .filter(({ wiki, at }) => !hidden.some((other) => other.wiki === wiki && other.at >= at))
      .map(({ wiki }) => wiki),
  );
}
