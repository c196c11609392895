import { WikiError } from '../errors';
import { redirectTarget, type Exchange } from './exchange';
import { describeBarrier, httpError } from './http-errors';
import { findJson, firstWords } from './json';

const MAX_REDIRECTS = 5;
const EDIT_URI = /<link\b(?=[^>]*\brel=["']?EditURI)[^>]*\bhref=["']([^"']+)/i;

type Get = (url: URL) => Promise<Exchange>;

interface Visit {
  url: URL;
  reply: Exchange;
}

function isBarrier({ url, reply }: Visit): boolean {
  return describeBarrier(url, reply) !== null;
}

/** Whether the server turned the request away, as opposed to having nothing at that address. */
function isTurnedAway({ reply }: Visit): boolean {
  return reply.status >= 400 && reply.status !== 404 && reply.status !== 410;
}

function isApiReply({ status, headers, text }: Exchange): boolean {
  if (status !== 200) return headers.has('mediawiki-api-error');
  return /^\{"(?:batchcomplete|query|warnings|error)"/.test(JSON.stringify(findJson(text) ?? null));
}

/** Follows redirects within the origin. It stops at a barrier, because api.php is often exempt from one. */
async function openPage(get: Get, address: URL): Promise<Visit> {
  for (let url = address, hops = 0; ; hops++) {
    const reply = await get(url);
    const next = redirectTarget(url, reply);
    if (reply.status === 401 && !isBarrier({ url, reply })) throw httpError(url, reply);
    if (!next) return { url, reply };
    if (next.origin !== address.origin || hops === MAX_REDIRECTS) {
      if (isBarrier({ url, reply })) return { url, reply };
      throw httpError(url, reply);
    }
    url = next;
  }
}

/** Reports the reply that says most. `linkedApi` is the reply from where the page itself says that the API is. */
function whyNotFound(page: Visit, tried: readonly Visit[], linkedApi: Visit | undefined): WikiError {
  const visits = [page, ...tried];
  const isTelling = linkedApi && (isBarrier(linkedApi) || isTurnedAway(linkedApi) || linkedApi.reply.status < 400);
  const telling = isTelling ? linkedApi : (visits.find(isBarrier) ?? visits.find(isTurnedAway));
  if (telling) return httpError(telling.url, telling.reply);
  if (linkedApi)
    return new WikiError(
      'unavailable',
      `its page links to an API at ${linkedApi.url.pathname.slice(0, 200)}, which answered HTTP ${linkedApi.reply.status}; have its web server serve api.php there, or give the address of api.php`,
    );
  return new WikiError(
    'unavailable',
    `no MediaWiki API was found from that address (HTTP ${page.reply.status}, and ${firstWords(page.reply.text)}). Give the address of api.php`,
  );
}

/**
 * The address of `api.php`, from the address of any page of the wiki. Nothing is sent to another origin:
 * a redirect that leaves it is reported, for the operator to follow or not.
 */
export async function findApi(get: Get, address: string): Promise<string> {
  const given = new URL(address);
  const { origin } = given;
  if (given.pathname.endsWith('/api.php')) return origin + given.pathname;
  const page = await openPage(get, given);

  // Every page of a wiki links to its API. The link's host is the wiki's own idea of it, so only the path is used.
  const link = EDIT_URI.exec(page.reply.text)?.[1];
  const linked = link && URL.canParse(link, page.url.href) ? [link] : [];
  const paths = [...linked, 'api.php', new URL('api.php', given).href, '/w/api.php', '/api.php'];
  const tried: Visit[] = [];
  // The address may also be the API's own, under another name.
  for (const path of new Set([...paths.map((each) => new URL(each, page.url).pathname), page.url.pathname])) {
    const url = new URL(`${origin}${path}?action=query&meta=siteinfo&format=json`);
    const reply = await get(url);
    if (isApiReply(reply)) return origin + path;
    tried.push({ url, reply });
  }
  throw whyNotFound(page, tried, linked.length > 0 ? tried[0] : undefined);
}
