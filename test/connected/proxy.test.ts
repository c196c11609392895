import { inspect } from 'node:util';
import { proxyFor } from '../../src/mediawiki/proxy-settings';
import { readSettings } from '../../src/server/settings';
import { certificate } from '../support/certificates';
import { populatedStandIn, startConnected } from '../support/connected';
import { cli, fileWith } from '../support/processes';
import { emptyDatabase } from '../support/services';
import {
  answering,
  clientOf,
  closedOrigin,
  discover,
  onPost,
  proxyServer,
  read,
  webServer,
} from '../support/web-servers';

const withLogin = (origin, login) => origin.replace('//', `//${login}@`);
const secureWiki = () => webServer(undefined, certificate());

describe('the proxy settings', () => {
  // These addresses are only matched. Nothing is sent to them.
  const chosen = (env, address) => proxyFor(readSettings(env).wikiClients.proxies, new URL(address))?.origin ?? null;

  test('each scheme has its own variable, and the lower-case name wins unless it is empty', () => {
    const env = { HTTP_PROXY: 'http://upper:1', http_proxy: 'lower:2', https_proxy: '', HTTPS_PROXY: 'https://tls:3/' };
    expect(chosen(env, 'http://wiki.test')).toBe('http://lower:2');
    expect(chosen(env, 'https://wiki.test')).toBe('https://tls:3');
    expect(chosen({ HTTP_PROXY: 'proxy:1' }, 'https://wiki.test')).toBeNull();
  });

  test.each([
    ['*', 'http://wiki.test', true],
    ['other.test, Wiki.TEST', 'http://en.wiki.test.', true],
    ['.wiki.test', 'http://wiki.test', true],
    ['*.wiki.test', 'http://en.wiki.test', true],
    ['wiki.test', 'http://notwiki.test', false],
    ['wiki.test:80', 'http://wiki.test', true],
    ['wiki.test:80', 'http://wiki.test:8080', false],
    ['192.0.2.0/24', 'http://192.0.2.7', true],
    ['192.0.2.0/24 2001:db8::/32', 'http://198.51.100.7', false],
    ['::1', 'http://[::1]:8080', true],
    ['[::1]:81', 'http://[::1]:8080', false],
  ])('with NO_PROXY=%s, whether %s is reached directly is %s', (NO_PROXY, address, direct) => {
    expect(chosen({ HTTP_PROXY: 'proxy:1', NO_PROXY }, address) === null).toBe(direct);
  });

  test.each([
    [{ HTTP_PROXY: 'http://me:hunter2@proxy:port' }, /^HTTP_PROXY: it must be http:/],
    [{ https_proxy: 'http://me:12/hunter2@proxy' }, /^https_proxy: .*percent-encoded/],
    [{ HTTPS_PROXY: 'socks5://me:hunter2@proxy' }, /^HTTPS_PROXY: only http:\/\/ and https:/],
    [{ HTTP_PROXY: 'http://me:hunter2%@proxy' }, /^HTTP_PROXY: .*Write % as %25/],
    [{ HTTP_PROXY: 'proxy', no_proxy: 'wiki.test,hunter2.*' }, /^no_proxy: entry 2 must be a domain/],
  ])('%j stops the start, and its value is not repeated', (env, message) => {
    expect(() => readSettings(env)).toThrow(message);
    expect(() => readSettings(env)).not.toThrow('hunter2');
  });

  test('NO_PROXY is not read without a proxy', () => {
    expect(chosen({ NO_PROXY: '10.*' }, 'http://wiki.test')).toBeNull();
  });

  test('printing the settings does not show the password', () => {
    const settings = readSettings({ HTTP_PROXY: 'http://me:hunter2@proxy' });
    const printed = inspect(settings, { depth: null }) + JSON.stringify(settings);
    expect(printed).not.toMatch(new RegExp(`hunter2|${btoa('me:hunter2')}`));
  });
});

describe('through a proxy', () => {
  test('an http wiki is synced and changed by ordinary requests, with no CONNECT', async () => {
    const proxy = await proxyServer({ login: 'me:p@ss/word' });
    const { acting, standIn } = await startConnected({
      env: { http_proxy: withLogin(proxy.origin, 'me:p%40ss%2Fword') },
    });
    proxy.requests.length = 0;
    expect(await acting('Sysop').change('block', { wiki: 'small', target: 'Plain' })).toMatchObject({ changed: true });
    expect(proxy.requests).toHaveLength(standIn.requests.length);
    const { host } = new URL(standIn.api('small'));
    for (const { url, headers } of proxy.requests) expect([new URL(url).host, headers.host]).toEqual([host, host]);
  });

  test('discovery uses the proxy, unless NO_PROXY lists the wiki', async () => {
    const [proxy, wiki] = [await proxyServer(), await webServer()];
    await discover(wiki.origin, { HTTP_PROXY: proxy.origin });
    await discover(wiki.origin, { HTTP_PROXY: proxy.origin, NO_PROXY: '127.0.0.0/8' });
    expect([proxy.requests.length, wiki.requests.length]).toEqual([2, 4]);
  });

  test.each([
    ['https', 'http'],
    ['https', 'https'],
    ['http', 'https'],
  ])("an %s wiki connects through an %s proxy, and never sees the proxy's password", async (wikiScheme, scheme) => {
    const own = certificate();
    const standIn = await populatedStandIn();
    const wiki = await webServer((...pair) => standIn.handle(...pair), wikiScheme === 'https' ? own : null);
    const proxy = await proxyServer({ login: 'me:hunter2', certificate: scheme === 'https' ? own : null });
    const env = {
      DATABASE_URL: await emptyDatabase(),
      NODE_EXTRA_CA_CERTS: fileWith('own.pem', own.cert),
      [`${wikiScheme}_proxy`]: withLogin(proxy.origin, 'me:hunter2'),
    };
    expect(await cli(env, 'connect', 'small', `${wiki.origin}/small/api.php`)).toMatchObject({ status: 0 });
    expect(new Set(proxy.requests.map(({ method }) => method))).toEqual(
      new Set([wikiScheme === 'https' ? 'CONNECT' : 'GET']),
    );
    expect(wiki.requests.filter(({ headers }) => headers['proxy-authorization'])).toEqual([]);
  });

  test.each([
    ['a dropped connection', (_request, response) => response.destroy()],
    ['HTTP 421', answering({ status: 421 })],
    ['a redirect', answering({ status: 307, headers: { location: '/other/api.php' } })],
  ])('after %s a write is not sent again, with a proxy or without', async (_kind, handle) => {
    for (const env of [{}, { HTTP_PROXY: (await proxyServer()).origin }]) {
      const wiki = await webServer(onPost(handle));
      await expect(clientOf(wiki.api, { env }).write({ action: 'block' }, 'csrf')).rejects.toThrow();
      expect(wiki.requests.map(({ method }) => method)).toEqual(['GET', 'POST']);
    }
  });
});

describe("a failure of the proxy is named as the proxy's", () => {
  describe.each([
    ['HTTP_PROXY', () => webServer()],
    ['HTTPS_PROXY', secureWiki],
  ])('in %s', (variable, startWiki) => {
    const through = async (proxy, timeout = undefined) =>
      read((await startWiki()).api, { env: { [variable]: proxy }, timeout });

    test('when it is down', async () => {
      await expect(through(await closedOrigin())).rejects.toThrow(
        `the proxy in ${variable} cannot be used: the connection was refused`,
      );
    });

    test('when its own certificate is not trusted', async () => {
      const proxy = await proxyServer({ certificate: certificate() });
      await expect(through(proxy.origin)).rejects.toThrow(/^the proxy in .*NODE_EXTRA_CA_CERTS/);
    });

    test('when it rejects the password, which is then neither shown nor tried again', async () => {
      const proxy = await proxyServer({ login: 'me:right' });
      const { message } = await through(withLogin(proxy.origin, 'me:hunter2')).catch((error) => error);
      expect(message).toMatch(new RegExp(`^the proxy in ${variable} .*HTTP 407.*user:password@`));
      expect(message).not.toContain('hunter2');
      expect(proxy.requests).toHaveLength(1);
    });

    test('as a possible cause, when nothing answers', async () => {
      const proxy = await webServer(() => {});
      proxy.server.on('connect', () => {});
      await expect(through(proxy.origin, 100)).rejects.toThrow(/within 100 ms.*TIMEOUT_MS.*through the proxy/);
    });
  });

  test.each([
    [403, /^the proxy in HTTPS_PROXY refuses .*HTTP 403.*NO_PROXY/, 1],
    [503, /^the proxy in HTTPS_PROXY could not reach the wiki \(HTTP 503\)/, 2],
  ])('when it answers CONNECT with %i', async (tunnelStatus, message, tries) => {
    const proxy = await proxyServer({ tunnelStatus });
    await expect(read((await secureWiki()).api, { env: { HTTPS_PROXY: proxy.origin } })).rejects.toThrow(message);
    expect(proxy.requests).toHaveLength(tries);
  });

  test('when it hangs up on CONNECT', async () => {
    const env = { HTTPS_PROXY: (await webServer()).origin };
    await expect(read((await secureWiki()).api, { env })).rejects.toThrow(/^the proxy .*without opening a tunnel/);
  });

  test.each([
    [{ 'x-squid-error': 'ERR_ACCESS_DENIED 0' }, /^the proxy in HTTP_PROXY refuses/],
    [{ 'proxy-status': 'edge; error=http_request_denied' }, /^the proxy in HTTP_PROXY refuses/],
    [{}, /^it answered HTTP 403.*proxy in HTTP_PROXY, which may be the cause/],
  ])('only if a relayed 403 is marked as its own: %j', async (headers, message) => {
    const proxy = await webServer(answering({ status: 403, headers }));
    await expect(read((await webServer()).api, { env: { HTTP_PROXY: proxy.origin } })).rejects.toThrow(message);
  });

  test("but a wiki's certificate inside the tunnel is the wiki's", async () => {
    const env = { HTTPS_PROXY: (await proxyServer()).origin };
    await expect(read((await secureWiki()).api, { env })).rejects.toThrow(/^its certificate is self-signed/);
  });
});
