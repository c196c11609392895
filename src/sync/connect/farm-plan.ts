// What a farm's list of wikis changes in the configuration.
import { neverSynced, withSettings } from '../../farm/configure';
import type { ListedWiki, WikiList } from '../../mediawiki/model';
import { wikiId } from '../../policy/config-format';
import type { Discovery, FarmConfig, WikiDocument } from '../../policy/farm';
import type { Instant, Visibility } from '../../policy/model';
import { misconnectedWikis } from '../../policy/wiki-identity';
import { sameDocument } from '../../store/config';
import { NEEDS_BOT_PASSWORD, type Address } from './farm-addresses';

export interface FarmChanges {
  added: string[];
  changed: string[];
  deleted: string[];
  /** The ids that read another id's wiki, and now have their own address. Their stored data has to be discarded. */
  repaired: string[];
  /** By cause, the listed wikis that are left out or left as they were. */
  skipped: Map<string, string[]>;
}

/** A list can only close a wiki further. Opening one is the operator's decision. */
const OPEN_TO_CLOSED: Visibility[] = ['public', 'fishbowl', 'private'];

/** In a pattern, `*` stands for any text and `?` for one character. */
function matches(name: string, pattern: string): boolean {
  const source = pattern
    .replace(/[^\w*?]/g, '\\$&')
    .replace(/\*+/g, '.*')
    .replaceAll('?', '.');
  return new RegExp(`^${source}$`).test(name);
}

export interface PlanOptions {
  /** Databases to add whatever the patterns say. */
  always: readonly string[];
  /** Give misconnected wikis their own addresses. Otherwise they are only noticed. */
  repair: boolean;
  hasBotPassword(id: string): boolean;
  /** Undefined for a wiki that has not been asked for its id. Such a wiki is left unchanged. */
  addressOf(wiki: ListedWiki & { id: string }): Address | undefined;
  now: Instant;
}

/** Marks as misconnected each listed wiki whose API reported another wiki's id. */
function markMisconnected(draft: FarmConfig, listed: ReadonlyMap<string, ListedWiki>): void {
  for (const wiki of draft.wikis.values()) {
    const { id, listing, reported } = wiki;
    if (listing === 'listed' && listed.has(id) && reported && reported.wikiId !== id && id !== draft.centralWiki)
      draft.wikis.set(id, { ...wiki, reported: { ...reported, misconnected: true } });
  }
}

/** Brings the draft's wikis into line with the list. Only a wiki that has been listed before can be deleted. */
export function planFarm(draft: FarmConfig, list: WikiList, discovery: Discovery, options: PlanOptions): FarmChanges {
  const changes: FarmChanges = { added: [], changed: [], deleted: [], repaired: [], skipped: new Map() };
  const skip = (name: string, cause: string): void =>
    void (changes.skipped.get(cause) ?? changes.skipped.set(cause, []).get(cause))?.push(name);
  const listed = new Map(list.wikis.map((wiki) => [wiki.database, wiki]));
  markMisconnected(draft, listed);
  const misconnected = misconnectedWikis(draft);
  const databaseOf = ({ id, reported }: WikiDocument): string =>
    misconnected.has(id) && listed.has(id) ? id : (reported?.wikiId ?? id);
  const byDatabase = new Map(
    [...draft.wikis.values()].flatMap((wiki) => (wiki.api === null ? [] : [[databaseOf(wiki), wiki] as const])),
  );

  /** Undefined if the wiki has no address that can be used. */
  function addressOf(wiki: ListedWiki, id: string): { api: string; url: string } | undefined {
    const address = options.addressOf({ ...wiki, id });
    if (address && 'problem' in address) return void skip(id, address.problem);
    const isTaken = (other: WikiDocument): boolean =>
      other.id !== id && other.api === address?.api && !misconnected.has(other.id);
    if (address && [...draft.wikis.values()].some(isTaken)) return void skip(id, 'another id has that address');
    return address;
  }

  /** An address that the operator gave stays, and so does one whose server the list still names. */
  function hasMoved({ listing, api, url }: WikiDocument, wiki: ListedWiki): boolean {
    const origin = URL.canParse(wiki.url, discovery.api) ? new URL(wiki.url, discovery.api).origin : url;
    return !!listing && url !== origin && !!api?.startsWith(`${url}/`) && !discovery.apiTemplate;
  }

  function update(known: WikiDocument, wiki: ListedWiki): void {
    const stricter =
      OPEN_TO_CLOSED.indexOf(wiki.visibility) > OPEN_TO_CLOSED.indexOf(known.visibility) &&
      known.id !== draft.centralWiki;
    const neverRead = options.repair && known.listing && !known.reported;
    const next: WikiDocument = {
      ...known,
      ...((hasMoved(known, wiki) || neverRead) && addressOf(wiki, known.id)),
      closed: wiki.closed,
      listing: 'listed',
      ...(stricter && { visibility: wiki.visibility }),
    };
    if (!sameDocument({ ...known, listing: known.listing ?? 'listed' }, next)) changes.changed.push(known.id);
    draft.wikis.set(known.id, next);
  }

  function repair(known: WikiDocument, wiki: ListedWiki): void {
    const address = addressOf(wiki, known.id);
    if (!address) return;
    draft.wikis.set(known.id, { ...neverSynced(known), ...address, closed: wiki.closed, listing: 'listed' });
    changes.repaired.push(known.id);
  }

  function add(wiki: ListedWiki): void {
    const { database: id, visibility, closed } = wiki;
    if (!wikiId.safeParse(id).success) return skip(id, 'the name cannot be an id');
    if (draft.wikis.has(id)) return skip(id, 'another wiki has that id');
    if (visibility === 'private' && !options.hasBotPassword(id)) return skip(id, NEEDS_BOT_PASSWORD);
    const address = addressOf(wiki, id);
    if (!address) return;
    draft.wikis.set(
      id,
      withSettings(undefined, { id, ...address, visibility, closed, listing: 'listed' }, options.now),
    );
    changes.added.push(id);
  }

  for (const wiki of listed.values()) {
    const known = byDatabase.get(wiki.database);
    const wanted =
      options.always.includes(wiki.database) ||
      (discovery.only?.some((pattern) => matches(wiki.database, pattern)) ?? true);
    if (wiki.deleted || known?.listing === 'disconnected') continue;
    if (!known) {
      if (wanted) add(wiki);
    } else if (!misconnected.has(known.id)) update(known, wiki);
    else if (options.repair && known.id === wiki.database) repair(known, wiki);
  }
  for (const [database, known] of byDatabase) {
    if (
      known.listing !== 'listed' ||
      known.id === draft.centralWiki ||
      !(listed.get(database)?.deleted ?? list.exhaustive)
    )
      continue;
    draft.wikis.set(known.id, { ...known, listing: 'deleted' });
    changes.deleted.push(known.id);
  }
  return changes;
}
