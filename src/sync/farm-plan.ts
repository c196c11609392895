import { domainToASCII } from 'node:url';
import { withSettings } from '../farm/configure';
import { BOT_PASSWORD_PREFIX } from '../mediawiki/clients';
import type { ListedWiki, WikiList } from '../mediawiki/model';
import { wikiId } from '../policy/config-format';
import type { Discovery, FarmConfig, WikiDocument } from '../policy/farm';
import { InputError, quote } from '../policy/input-error';
import type { Instant, Visibility } from '../policy/model';
import { sameDocument } from '../store/config';

// What a farm's list of wikis changes in the configuration.

export interface FarmChanges {
  added: string[];
  changed: string[];
  deleted: string[];
  /** By cause, the listed wikis that are left out or left as they were. */
  skipped: Map<string, string[]>;
}

/** A list can only close a wiki further. Opening one is the operator's decision. */
const MOST_OPEN_FIRST: Visibility[] = ['public', 'fishbowl', 'private'];

export function parseDomain(typed: string): string {
  const domain = /^[^\s/:@*]+$/.test(typed.replace(/^\*?\./, '')) ? domainToASCII(typed.replace(/^\*?\./, '')) : '';
  if (domain === '') throw new InputError(`--domain: ${quote(typed)} is not a domain, such as example.org.`);
  return domain;
}

/** In a pattern, `*` stands for any text and `?` for one character. */
function matches(name: string, pattern: string): boolean {
  const source = pattern
    .replace(/[^\w*?]/g, '\\$&')
    .replace(/\*+/g, '.*')
    .replaceAll('?', '.');
  return new RegExp(`^${source}$`).test(name);
}

/** The API of a listed wiki, at the same path as the list's own; or why its address is not used. */
export function apiOf(
  { url: listed }: ListedWiki,
  { api, domains }: Discovery,
): { api: string; url: string } | { problem: string } {
  const home = new URL(api);
  const url = /^(?:https?:)?\/\//.test(listed) && URL.canParse(listed, api) ? new URL(listed, api) : null;
  if (!url || url.username || url.password) return { problem: 'the address cannot be used' };
  if (home.protocol === 'https:' && url.protocol !== 'https:') return { problem: 'the address is not https' };
  const { hostname, origin } = url;
  if (hostname === home.hostname || domains.some((domain) => hostname === domain || hostname.endsWith(`.${domain}`)))
    return { api: origin + home.pathname, url: origin };
  return {
    problem: `--domain does not allow ${/^[\d.]+$/.test(hostname) ? hostname : hostname.replace(/^[^.]+\.(?=.+\.)/, '')}`,
  };
}

export interface PlanOptions {
  /** Databases to add whatever the patterns say. */
  always: readonly string[];
  hasBotPassword(id: string): boolean;
  now: Instant;
}

/** Brings the draft's wikis into line with the list. Only a wiki that has been listed before can be deleted. */
export function planFarm(draft: FarmConfig, list: WikiList, discovery: Discovery, options: PlanOptions): FarmChanges {
  const changes: FarmChanges = { added: [], changed: [], deleted: [], skipped: new Map() };
  const skip = (name: string, cause: string): void =>
    void (changes.skipped.get(cause) ?? changes.skipped.set(cause, []).get(cause))?.push(name);
  const byDatabase = new Map(
    [...draft.wikis.values()].flatMap((wiki) =>
      wiki.api === null ? [] : [[wiki.reported?.wikiId ?? wiki.id, wiki] as const],
    ),
  );

  function update(known: WikiDocument, listed: ListedWiki): void {
    const address = apiOf(listed, discovery);
    // An address that the operator gave stays.
    const moves = 'api' in address && known.listing && known.api === `${known.url}${new URL(discovery.api).pathname}`;
    const stricter =
      MOST_OPEN_FIRST.indexOf(listed.visibility) > MOST_OPEN_FIRST.indexOf(known.visibility) &&
      known.id !== draft.centralWiki;
    const next: WikiDocument = {
      ...known,
      ...(moves && address),
      closed: listed.closed,
      listing: 'listed',
      ...(stricter && { visibility: listed.visibility }),
    };
    if (!sameDocument({ ...known, listing: known.listing ?? 'listed' }, next)) changes.changed.push(known.id);
    draft.wikis.set(known.id, next);
  }

  function add(listed: ListedWiki): void {
    const { database: id, visibility, closed } = listed;
    const address = apiOf(listed, discovery);
    if (!wikiId.safeParse(id).success) return skip(id, 'the name cannot be an id');
    if (draft.wikis.has(id)) return skip(id, 'another wiki has that id');
    if ('problem' in address) return skip(id, address.problem);
    if (visibility === 'private' && !options.hasBotPassword(id))
      return skip(id, `private, and ${BOT_PASSWORD_PREFIX}<ID> is not set`);
    draft.wikis.set(
      id,
      withSettings(undefined, { id, ...address, visibility, closed, listing: 'listed' }, options.now),
    );
    changes.added.push(id);
  }

  const listed = new Map(list.wikis.map((wiki) => [wiki.database, wiki]));
  for (const wiki of listed.values()) {
    const known = byDatabase.get(wiki.database);
    const wanted =
      options.always.includes(wiki.database) ||
      (discovery.only?.some((pattern) => matches(wiki.database, pattern)) ?? true);
    if (wiki.deleted) continue;
    if (known) update(known, wiki);
    else if (wanted) add(wiki);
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
