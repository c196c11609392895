import { WikiError } from '../errors';
import { findJson, firstWords } from './json';
import { redirectTarget, statusError, type Exchange } from './transport';

const MOST_REDIRECTS = 5;
const EDIT_URI = /<link\b(?=[^>]*\brel=["']?EditURI)[^>]*\bhref=["']([^"']+)/i;

/**
 * The address of `api.php`, from the address of any page of the wiki. Nothing is sent to another origin:
 * a redirect that leaves it is reported, for the operator to follow or not.
 */
export async function findApi(get: (url: URL) => Promise<Exchange>, address: string): Promise<string> {
  let url = new URL(address);
  const { origin } = url;
  if (url.pathname.endsWith('/api.php')) return origin + url.pathname;

  let page = await get(url);
  for (let hops = 0, next; (next = redirectTarget(url, page)); hops++) {
    if (next.origin !== origin || hops === MOST_REDIRECTS) throw statusError(url, page);
    page = await get((url = next));
  }
  if (page.status === 401) throw statusError(url, page);

  // Every page of a wiki links to its API. The link's host is the wiki's own idea of it, so only the path is used.
  const linked = EDIT_URI.exec(page.text)?.[1];
  const paths = [...(linked && URL.canParse(linked, url.href) ? [linked] : []), 'api.php', '/w/api.php', '/api.php'];
  // The address may also be the API's own, under another name.
  for (const path of new Set([...paths.map((each) => new URL(each, url).pathname), url.pathname])) {
    const { text } = await get(new URL(`${origin}${path}?action=query&meta=siteinfo&format=json`));
    if (/^\{"(?:batchcomplete|query|warnings|error)"/.test(JSON.stringify(findJson(text) ?? null)))
      return origin + path;
  }
  throw new WikiError(
    'unavailable',
    `no MediaWiki API was found from that address (HTTP ${page.status}, and ${firstWords(page.text)}). Give the address of api.php`,
  );
}
