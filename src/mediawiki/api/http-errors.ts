// Says why an HTTP reply is not the API's answer, and how to mend that.
import { WikiError } from '../errors';
import { describeChallenge, endpointName } from './challenges';
import { proxyAnswer, proxyNote } from './connection-errors';
import { isHtml, isWikiPage, redirectTarget, type Exchange } from './exchange';
import { findJson, firstWords } from './json';

const MAX_ADDRESS_LENGTH = 300;
const LOGIN_HOST = /^(?:login|sso|auth|idp|signin|accounts)\.|\.(?:cloudflareaccess|okta|auth0)\.com$/i;
const LOGIN_PATH =
  /[/:_](?:(?:user|pluggableauth)?log[io]n|sign[_-]?in|sso|saml2?|oauth2?|oidc|openid-connect|authorize|adfs|idp|shibboleth\.sso)(?:[/.;]|$)/i;
const LOGIN_PARAMETERS = ['SAMLRequest', 'client_id', 'redirect_uri'];
const LOGIN_FORM = /\btype=["']?password|\bname=["']?SAMLRequest/i;

/** Without the query and a `;jsessionid`, which can hold secrets. */
function shownAddress(url: URL): string {
  return `${url.origin}${url.pathname.replace(/;.*/, '')}`.slice(0, MAX_ADDRESS_LENGTH);
}

function leadsToLogin(from: URL, target: URL): boolean {
  // A wiki that has only moved keeps its path, even if its new host is called login.example.org.
  if (target.pathname === from.pathname || target.pathname.endsWith('/api.php')) return false;
  return (
    LOGIN_HOST.test(target.hostname) ||
    LOGIN_PATH.test(target.pathname) ||
    LOGIN_PARAMETERS.some((name) => target.searchParams.has(name))
  );
}

function describeLogin(url: URL, exchange: Exchange): string | null {
  const mend = `the gateway cannot use single sign-on, so have the wiki's operator exempt ${endpointName(url)} or the gateway's address from it`;
  const target = redirectTarget(url, exchange);
  if (target && leadsToLogin(url, target))
    return `it redirects to a login page at ${shownAddress(target)} (HTTP ${exchange.status}); ${mend}`;
  const isForm =
    exchange.status === 200 &&
    isHtml(exchange) &&
    LOGIN_FORM.test(exchange.text) &&
    !isWikiPage(exchange) &&
    findJson(exchange.text) === undefined;
  return isForm ? `it answered with a login page; ${mend}` : null;
}

/** A bot challenge or a login page. Only a person with a browser gets past either, so trying again is of no use. */
export function describeBarrier(url: URL, exchange: Exchange): string | null {
  return describeChallenge(url, exchange) ?? describeLogin(url, exchange);
}

/** The schemes that a 401 offers. One header can list several, among their parameters. */
export function authenticationSchemes({ headers }: Exchange): string[] {
  const unquoted = (headers.get('www-authenticate') ?? '').replace(/"(?:[^"\\]|\\.)*"/g, '');
  return unquoted.split(',').flatMap((part) => /^\s*([\w-]{1,30})(?:\s+[^\s=]|\s*$)/.exec(part)?.[1] ?? []);
}

function describeAuthentication(url: URL, exchange: Exchange): string {
  const schemes = authenticationSchemes(exchange);
  if (schemes.length === 0 || schemes.some((scheme) => /^basic$/i.test(scheme)))
    return 'it answered HTTP 401; set its variable for HTTP authentication to a user:password that its web server accepts';
  return (
    `it asks for ${schemes.slice(0, 3).join(' or ')} authentication (HTTP 401), and the gateway has only Basic; ` +
    `have the wiki's operator allow Basic, or exempt ${endpointName(url)} or the gateway's address`
  );
}

/** Proxies mark their own error pages with Squid's header, or with that of RFC 9209. */
function isProxyPage({ status, headers }: Exchange): boolean {
  return (
    status === 407 ||
    (status >= 400 && (headers.has('x-squid-error') || /;\s*error=/.test(headers.get('proxy-status') ?? '')))
  );
}

function describeSuccess({ text }: Exchange, endpoint: string): string {
  if (/^\s*<\?php/.test(text)) return `its web server sends the source of ${endpoint}; have it run PHP there`;
  if (/<(?:!doctype html|html|head|body)\b/i.test(text.slice(0, 2000)))
    return (
      `it answered with an HTML page where JSON was expected: ${firstWords(text)}; ` +
      `check that the address is that of ${endpoint}, and that no rewrite rule or maintenance page takes its place`
    );
  return `its reply is cut off, or is not JSON: ${firstWords(text)}; if that goes on, look in the wiki's PHP error log`;
}

function describeStatus(url: URL, exchange: Exchange): string {
  const { status, relayedBy } = exchange;
  const endpoint = endpointName(url);
  const answered = `it answered HTTP ${status}`;
  if (relayedBy && isProxyPage(exchange)) return proxyAnswer(relayedBy, status);
  const target = redirectTarget(url, exchange);
  if (target)
    return `it redirects to ${shownAddress(target)} (HTTP ${status}); if that is the wiki, connect to that address`;
  if (status === 400 && /plain HTTP|HTTP request to an HTTPS/i.test(exchange.text))
    return `${answered}, because its port is for https; start its address with https://`;
  if (status >= 500)
    return `${answered}, so the wiki or a server in front of it is failing; if that goes on, look in their error logs${proxyNote(relayedBy)}`;
  switch (status) {
    case 200:
      return describeSuccess(exchange, endpoint);
    case 401:
      return describeAuthentication(url, exchange);
    case 403:
      return (
        `${answered}, so a firewall or a User-Agent policy keeps the gateway out; set WIKIRIGHTS_CONTACT to your e-mail address, ` +
        `and if that is done, have the wiki's operator let through ${endpoint} or the gateway's address${proxyNote(relayedBy)}`
      );
    case 404:
    case 410:
      return endpoint === 'rest.php'
        ? `${answered} at rest.php; check that the wiki has the OAuth extension, and that its web server serves rest.php`
        : `${answered}, so the API is not at that address; connect with the address of any page, or that of api.php from Special:Version`;
    case 405:
      return `${answered}, so its web server does not allow the request's method; have it allow GET and POST to ${endpoint}`;
    case 407:
      return `${answered}, so a proxy on the way wants a password; set HTTP_PROXY or HTTPS_PROXY to http://user:password@host:port`;
    case 413:
      return `${answered}, so the request is too large for its web server; raise that limit (client_max_body_size in nginx, LimitRequestBody in Apache)`;
    case 414:
      return `${answered}, so the request's address is too long for its web server; have it allow 8 KB (large_client_header_buffers in nginx, LimitRequestLine in Apache)`;
    case 429:
      return 'it is limiting requests (HTTP 429); if that goes on, lower WIKIRIGHTS_REQUESTS_PER_MINUTE';
    default:
      return `${answered}, which the API does not send; check the address, and that any firewall lets ${endpoint} through${proxyNote(relayedBy)}`;
  }
}

/** For a reply that does not hold the JSON that was asked for, whatever its status. */
export function httpError(url: URL, exchange: Exchange): WikiError {
  return new WikiError('unavailable', describeBarrier(url, exchange) ?? describeStatus(url, exchange));
}
