// Recognises the pages that bot protection serves in place of the wiki. The gateway never tries to solve one.
import { isHtml, isWikiPage, redirectTarget, type Exchange } from './exchange';
import { findJson } from './json';

interface Challenge {
  product: string;
  /** A header that marks a challenge, unlike those that the product adds to every reply. */
  header?: string;
  /** Found in the page, or in the address that it redirects to. */
  mark?: RegExp;
}

const MAX_SEARCHED_CHARACTERS = 100_000;

const CHALLENGES: readonly Challenge[] = [
  { product: 'Cloudflare', header: 'cf-mitigated', mark: /_cf_chl_opt|cf-browser-verification/ },
  { product: 'Anubis', mark: /anubis_challenge|\/\.within\.website\// },
  { product: 'AWS WAF', header: 'x-amzn-waf-action', mark: /awswaf\.com\/[^"']{0,200}challenge\.js/ },
  { product: 'Vercel', header: 'x-vercel-mitigated' },
  { product: 'SiteGround', header: 'sg-captcha', mark: /\/\.well-known\/sgcaptcha/ },
  { product: 'Fastly', mark: /\/_fs-ch-/ },
  { product: 'Sucuri', mark: /sucuri_cloudproxy_js/ },
  { product: 'DDoS-Guard', mark: /\/\.well-known\/ddos-guard\/|check\.ddos-guard\.net/ },
  { product: 'DataDome', mark: /captcha-delivery\.com/ },
  { product: 'Imperva', mark: /Incapsula incident ID/i },
  { product: 'HUMAN', mark: /id=["']px-captcha/ },
];

/** What the challenges of other products say to a visitor. */
const CHALLENGE_WORDS =
  /(?:checking|verifying) your browser|(?:verify|verifying|confirm|prove) (?:that )?you(?: are|.{1,6}re) (?:a )?human|not a (?:ro)?bot\b|enable javascript and cookies|<title>\s*just a moment/i;

/** The text in which to look for marks. What a wiki's users wrote, in its JSON or its pages, must never count. */
function searchedText(url: URL, exchange: Exchange): string {
  const isForeignPage = isHtml(exchange) && !isWikiPage(exchange) && findJson(exchange.text) === undefined;
  const page = isForeignPage ? exchange.text.slice(0, MAX_SEARCHED_CHARACTERS) : '';
  return `${redirectTarget(url, exchange)?.pathname ?? ''} ${page}`;
}

/** The cause and the mend, or null if the reply is no challenge. */
export function describeChallenge(url: URL, exchange: Exchange): string | null {
  const text = searchedText(url, exchange);
  const known = CHALLENGES.find(
    ({ header, mark }) => (header && /challenge|captcha/i.test(exchange.headers.get(header) ?? '')) || mark?.test(text),
  );
  if (!known && !CHALLENGE_WORDS.test(text)) return null;
  return (
    `a bot challenge is in the way (${known ? `${known.product}, ` : ''}HTTP ${exchange.status}), and only a browser can pass it; ` +
    `have the wiki's operator let through ${endpointName(url)}, the User-Agent "wikirights", or the gateway's address`
  );
}

/** Signing in uses rest.php. Everything else needs only api.php. */
export function endpointName({ pathname }: URL): string {
  return pathname.includes('/rest.php/') ? 'rest.php' : 'api.php';
}
