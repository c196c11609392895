// Finds the API of each wiki in a farm's list. The list gives a wiki's server, and not the path below it.
import { domainToASCII } from 'node:url';
import PQueue from 'p-queue';
import { BOT_PASSWORD_PREFIX, type WikiClients } from '../../mediawiki/clients';
import { WikiError } from '../../mediawiki/errors';
import type { ListedWiki } from '../../mediawiki/model';
import { apiAddress } from '../../policy/config-format';
import type { Discovery } from '../../policy/farm';
import { InputError, quote } from '../../policy/input-error';
import type { Visibility } from '../../policy/model';

const PLACEHOLDER = '{wiki}';
const WIKIS_ASKED_AT_ONCE = 6;

export const NEEDS_BOT_PASSWORD = `private, and ${BOT_PASSWORD_PREFIX}<ID> is not set`;

export type Address = { api: string; url: string } | { problem: string };

export function parseDomain(typed: string): string {
  const domain = /^[^\s/:@*]+$/.test(typed.replace(/^\*?\./, '')) ? domainToASCII(typed.replace(/^\*?\./, '')) : '';
  if (domain === '') throw new InputError(`--domain: ${quote(typed)} is not a domain, such as example.org.`);
  return domain;
}

export function parseApiTemplate(typed: string): string {
  if (typed.includes(PLACEHOLDER) && apiAddress.safeParse(typed.replaceAll(PLACEHOLDER, 'examplewiki')).success)
    return typed;
  throw new InputError(
    `--api-template: give the address of api.php with ${PLACEHOLDER} for the database name, such as https://example.org/${PLACEHOLDER}/api.php.`,
  );
}

/** The address that the list gives for a wiki, if the operator has allowed its host. */
function allowedUrl({ url: listed }: ListedWiki, { api, domains }: Discovery): URL | { problem: string } {
  const home = new URL(api);
  const url = /^(?:https?:)?\/\//.test(listed) && URL.canParse(listed, api) ? new URL(listed, api) : null;
  if (!url || url.username || url.password) return { problem: 'the address cannot be used' };
  if (home.protocol === 'https:' && url.protocol !== 'https:') return { problem: 'the address is not https' };
  const { hostname } = url;
  if (hostname === home.hostname || domains.some((domain) => hostname === domain || hostname.endsWith(`.${domain}`)))
    return url;
  return {
    problem: `--domain does not allow ${/^[\d.]+$/.test(hostname) ? hostname : hostname.replace(/^[^.]+\.(?=.+\.)/, '')}`,
  };
}

/** If `/meta/api.php` is metawiki's, then commonswiki's may be `/commons/api.php`. A folder can be all or part of a name. */
function renamedPaths(path: string, ownDatabase: string, database: string): string[] {
  const folders = path.split('/');
  return folders.slice(0, -1).flatMap((folder, index) => {
    const withFolder = (name: string): string => folders.with(index, name).join('/');
    if (folder.includes(ownDatabase)) return withFolder(folder.replace(ownDatabase, database));
    // A single letter, as in the usual `/w/`, is no name.
    const start = folder.length < 2 ? -1 : ownDatabase.indexOf(folder);
    const prefix = ownDatabase.slice(0, start);
    const suffix = ownDatabase.slice(start + folder.length);
    const fits =
      database.length > prefix.length + suffix.length && database.startsWith(prefix) && database.endsWith(suffix);
    return start >= 0 && fits ? withFolder(database.slice(prefix.length, database.length - suffix.length)) : [];
  });
}

/** Where a wiki's API may be, the likeliest first. `own` is the wiki that gave the list. */
export function candidateApis(wiki: ListedWiki, own: ListedWiki, discovery: Discovery): string[] | { problem: string } {
  if (wiki.database === own.database) return [discovery.api];
  const filled = discovery.apiTemplate?.replaceAll(PLACEHOLDER, wiki.database) ?? '';
  const templated = URL.canParse(filled) ? [new URL(filled).href] : [];
  const url = allowedUrl(wiki, discovery);
  if ('problem' in url) return templated.length > 0 ? templated : url;

  const { pathname, origin } = new URL(discovery.api);
  const folderOf = (address: URL): string => address.pathname.replace(/\/$/, '');
  const ownFolder = URL.canParse(own.url, origin) ? folderOf(new URL(own.url, origin)) : '';
  const belowListedFolder =
    folderOf(url) !== ownFolder && pathname.startsWith(`${ownFolder}/`)
      ? [folderOf(url) + pathname.slice(ownFolder.length)]
      : [];
  const renamed = renamedPaths(pathname, own.database, wiki.database);
  const paths =
    url.origin === origin ? [...belowListedFolder, ...renamed] : [pathname, ...belowListedFolder, ...renamed];
  return [...new Set([...templated, ...paths.map((path) => url.origin + path)])];
}

/** A wiki can be private without its farm's list saying so. */
async function askWikiId(clients: WikiClients, id: string, api: string, visibility: Visibility): Promise<string> {
  try {
    return await clients.apiReader({ id, api, visibility, reported: null }, 'aside').wikiId();
  } catch (error) {
    if (!(error instanceof WikiError) || error.fault !== 'private' || visibility === 'private') throw error;
    return askWikiId(clients, id, api, 'private');
  }
}

/** Returns the first candidate address whose API reports the wiki's database name. */
async function findAddress(
  clients: WikiClients,
  wiki: ListedWiki & { id: string },
  own: ListedWiki,
  discovery: Discovery,
): Promise<Address> {
  const candidates = candidateApis(wiki, own, discovery);
  if ('problem' in candidates) return candidates;
  const addressAt = (api: string): Address => ({ api, url: new URL(api).origin });
  let isAnotherWiki = false;
  let lastFailure: WikiError | undefined;
  for (const api of candidates) {
    try {
      if ((await askWikiId(clients, wiki.id, api, wiki.visibility)) === wiki.database) return addressAt(api);
      isAnotherWiki = true;
    } catch (error) {
      if (!(error instanceof WikiError)) throw error;
      lastFailure = error;
    }
  }
  // A wiki on a host of its own may only be down. Every later read of it checks its id.
  const [likeliest] = candidates;
  const hasOwnHost = likeliest !== undefined && new URL(likeliest).origin !== new URL(discovery.api).origin;
  if (hasOwnHost && !isAnotherWiki) return addressAt(likeliest);
  if (lastFailure?.fault === 'private') return { problem: NEEDS_BOT_PASSWORD };
  const failure = lastFailure ? ` (${lastFailure.message.replace(`${wiki.id}: `, '').replace(/\.$/, '')})` : '';
  const cause = isAnotherWiki ? 'another wiki answers at the address' : `no API was found${failure}`;
  return { problem: `${cause}; give --api-template, or connect each by its id and address` };
}

/** Returns the addresses by database name. Each wiki's `id` is the one that it has, or would get, in the gateway. */
export async function findAddresses(
  clients: WikiClients,
  wikis: readonly (ListedWiki & { id: string })[],
  own: ListedWiki,
  discovery: Discovery,
  onAsked?: (done: number, total: number) => void,
): Promise<Map<string, Address>> {
  const found = new Map<string, Address>();
  await new PQueue({ concurrency: WIKIS_ASKED_AT_ONCE }).addAll(
    wikis.map((wiki) => async () => {
      found.set(wiki.database, await findAddress(clients, wiki, own, discovery));
      onAsked?.(found.size, wikis.length);
    }),
  );
  return found;
}
