// A poll asks a wiki for its changes, without writing or taking the lease. Most polls find nothing, and need no round.
import { sha256 } from '../../farm/caller';
import type { Gateway } from '../../farm/gateway';
import { setAsideOf } from '../../farm/reads/connected/sync-status';
import { unlessDown } from '../../mediawiki/errors';
import type { Changes } from '../../mediawiki/model';
import type { Wiki } from '../../policy/farm';
import { sameDocument } from '../../store/config';
import { hiddenPartsOf } from '../../store/log/kinds';
import { staleUsers } from '../../store/people/remote-ids';
import type { SyncStateRow } from '../../store/connected/entities';
import type { IdlePoll } from '../../store/connected/sync-state';
import { changesOf, hasMissedActivity, type Poll } from './follow';
import { newsIn } from './news';
import { sameAsStored } from '../sync-global';

export type PollOutcome =
  | { idle: true; record: IdlePoll; digest: string }
  /** `polled` saves the round from repeating the request. `digest` identifies the page of changes that was read. */
  | { idle: false; polled?: Poll; digest?: string };

/** Because of `OVERLAP_MS`, polls return the same entries again. `handledDigest` identifies the last page dealt with. */
export async function pollWiki(
  gateway: Gateway,
  wiki: Wiki,
  state: SyncStateRow,
  handledDigest: string | undefined,
): Promise<PollOutcome> {
  const { db } = gateway.store;
  const at = Date.now();
  const from = state.readUpTo ?? 0;
  if (hasMissedActivity(state, null)) return { idle: false };
  let hasUnreadableItems = false;
  const source = gateway.wikiClients.reader(wiki, 'sync').forSync(({ kind, name }) => {
    hasUnreadableItems ||=
      kind !== 'module' || !setAsideOf(state).some((known) => known.kind === kind && known.name === name);
  });
  const firstPage = async (): Promise<Changes> => {
    for await (const page of changesOf(source, wiki, from, true)) return page;
    throw new Error('A source gave no page of changes.');
  };
  const polled = { at, previousSyncedAt: state.syncedAt, changes: firstPage() };
  // The round awaits the same promise, and records the failure.
  const changes = await polled.changes.catch(() => null);
  if (!changes) return { idle: false, polled };
  if (changes.more || hasUnreadableItems) return { idle: false };
  const knownShortcomings = setAsideOf(state).filter(({ kind }) => kind === 'setting');
  if (!sameDocument(gateway.wikiClients.shortcomings(wiki), knownShortcomings)) return { idle: false, polled };

  const digest = sha256(
    JSON.stringify([
      changes.log.map((entry) => [entry.id, entry.fact?.type, hiddenPartsOf(entry)]),
      [...changes.activity],
    ]),
  );
  const isCentral = wiki === wiki.farm.centralAuthWiki;
  const hasNews =
    (isCentral &&
      (!changes.definitions ||
        !sameAsStored(wiki.farm, changes.definitions) ||
        (await staleUsers(db, 0, 1)).length > 0)) ||
    (digest !== handledDigest && (await unlessDown(newsIn({ gateway, db, wiki, source }, changes, from))) !== null);
  return hasNews
    ? { idle: false, polled, digest }
    : { idle: true, digest, record: { wiki: wiki.id, at, readUpTo: Math.max(from, changes.upTo) } };
}
