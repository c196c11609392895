// A look at a wiki that writes nothing and takes no lock. Most find nothing, and then no sync is needed.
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
  /** `polled` spares the sync its request, and `digest` describes what that sync will have dealt with. */
  | { idle: false; polled?: Poll; digest?: string };

/** The overlap gives the same entries round after round. `handled` is the digest of the last page that was dealt with. */
export async function pollWiki(
  gateway: Gateway,
  wiki: Wiki,
  state: SyncStateRow,
  handled: string | undefined,
): Promise<PollOutcome> {
  const { db } = gateway.store;
  const [at, from] = [Date.now(), state.readUpTo ?? 0];
  if (hasMissedActivity(state, null)) return { idle: false };
  let setAside = false;
  const source = gateway.wikiClients.reader(wiki, 'sync').forSync(({ kind, name }) => {
    setAside ||= kind !== 'module' || !setAsideOf(state).some((known) => known.kind === kind && known.name === name);
  });
  const firstPage = async (): Promise<Changes> => {
    for await (const page of changesOf(source, wiki, from, true)) return page;
    throw new Error('A source gave no page of changes.');
  };
  const polled = { at, after: state.syncedAt, changes: firstPage() };
  // The sync meets the same failure, and records it.
  const changes = await polled.changes.catch(() => null);
  if (!changes) return { idle: false, polled };
  if (changes.more || setAside) return { idle: false };
  const shortcomings = gateway.wikiClients.shortcomings(wiki);
  if (
    !sameDocument(
      shortcomings,
      setAsideOf(state).filter(({ kind }) => kind === 'setting'),
    )
  )
    return { idle: false, polled };

  const digest = sha256(
    JSON.stringify([
      changes.log.map((entry) => [entry.id, entry.fact?.type, hiddenPartsOf(entry)]),
      [...changes.activity],
    ]),
  );
  const isCentral = wiki === wiki.farm.centralAuthWiki;
  const busy =
    (isCentral &&
      (!changes.definitions ||
        !sameAsStored(wiki.farm, changes.definitions) ||
        (await staleUsers(db, 0, 1)).length > 0)) ||
    (digest !== handled && (await unlessDown(newsIn({ gateway, db, wiki, source }, changes, from))) !== null);
  return busy
    ? { idle: false, polled, digest }
    : { idle: true, digest, record: { wiki: wiki.id, at, readUpTo: Math.max(from, changes.upTo) } };
}
