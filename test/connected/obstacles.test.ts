import { brotliCompressSync, gzipSync } from 'node:zlib';
import { connectionError } from '../../src/mediawiki/api/connection-errors';
import { Credential } from '../../src/mediawiki/credential';
import { certificate } from '../support/certificates';
import { startConnected } from '../support/connected';
import { cli, fileWith } from '../support/processes';
import { emptyDatabase } from '../support/services';
import {
  answering,
  clientOf,
  closedOrigin,
  discover,
  onPost,
  read,
  SITE_REPLY,
  webServer,
} from '../support/web-servers';

const html = (inside) => `<!DOCTYPE html><html><body>${inside}</body></html>`;
const redirect = (location, status = 302) => ({ status, headers: { location } });
const WIKI_PAGE = html('<link rel="EditURI" href="/mw/api.php?action=rsd">');
const ANUBIS = { body: html('<script id="anubis_challenge" type="application/json">{}</script>') };

/** The reply is explained alike for the API and for a page's address, and a read is sent `tries` times. */
async function expectExplained(reply, message, tries = 1) {
  const wiki = await webServer(answering(reply));
  await expect(read(wiki.api)).rejects.toMatchObject({ fault: 'unavailable', message: expect.stringMatching(message) });
  expect(wiki.requests).toHaveLength(tries);
  await expect(discover(`${wiki.origin}/wiki/Main_Page`)).rejects.toThrow(message);
}

describe('a bot challenge', () => {
  test.each([
    ['Cloudflare', { status: 403, headers: { 'cf-mitigated': 'challenge' }, body: html('Wait') }],
    ['Cloudflare', { status: 503, body: html('<script>window._cf_chl_opt = {}</script>') }],
    ['Anubis', ANUBIS],
    ['Anubis', redirect('/.within.website/?redir=/', 307)],
    ['AWS WAF', { status: 202, headers: { 'x-amzn-waf-action': 'challenge' } }],
    ['AWS WAF', { status: 405, headers: { 'x-amzn-waf-action': 'captcha' } }],
    ['Vercel', { status: 429, headers: { 'x-vercel-mitigated': 'challenge' } }],
    ['SiteGround', { status: 202, body: html('<meta http-equiv="refresh" content="0;/.well-known/sgcaptcha/">') }],
    ['Fastly', { body: html('<script src="/_fs-ch-1a/script.js"></script>') }],
    ['Sucuri', { status: 307, body: html("<script>var sucuri_cloudproxy_js=''</script>") }],
    ['DDoS-Guard', { status: 403, body: html('<script src="/.well-known/ddos-guard/check"></script>') }],
    ['DataDome', { status: 403, body: html("<script>var dd={host:'geo.captcha-delivery.com'}</script>") }],
    ['Imperva', { body: html('Incapsula incident ID: 1') }],
    ['HUMAN', { status: 403, body: html('<div id="px-captcha"></div>') }],
    ['HTTP 503', { status: 503, body: html('Please verify that you are human.') }],
  ])('(%s) is named, with what to let through, and is not tried again', (product, reply) =>
    expectExplained(reply, new RegExp(`^a bot challenge is in the way \\(${product}.*api.php.*User-Agent.*address`)),
  );

  test("is not seen in what a wiki's users wrote, nor in a header that every reply has", async () => {
    const body = '<b>Notice</b> {"query":{"comment":"anubis_challenge: not a bot, type=password"}}';
    const wiki = await webServer(answering({ headers: { server: 'cloudflare', 'cf-ray': '1' }, body }));
    await expect(read(wiki.api)).resolves.toHaveProperty('query');
  });

  test('fails a sync after one try, and the status says why', async () => {
    const { standIn, sync } = await startConnected({ synced: false });
    standIn.fault = ({ response }) => response.end(ANUBIS.body);
    expect((await sync('small')).error).toContain('a bot challenge is in the way');
    expect(new Set(standIn.requests.map(({ params }) => JSON.stringify(params))).size).toBe(standIn.requests.length);
  });

  test.each([
    [403, 'unavailable'],
    [200, 'unanswered'],
  ])('that answers a write with HTTP %i leaves it %s, and sent once', async (status, fault) => {
    const wiki = await webServer(onPost(answering({ ...ANUBIS, status })));
    await expect(clientOf(wiki.api).write({ action: 'block' }, 'csrf')).rejects.toMatchObject({ fault });
    expect(wiki.requests).toHaveLength(2);
  });
});

describe('a web server in the way', () => {
  const asking = (schemes) => ({ status: 401, headers: { 'www-authenticate': schemes } });

  test.each([
    ['a plain 403', { status: 403 }, /HTTP 403.*firewall.*User-Agent policy.*WIKIRIGHTS_CONTACT/],
    ["a firewall's JSON", { status: 403, body: '{"error":"Forbidden"}' }, /HTTP 403.*firewall/],
    ["the wiki's own Squid", { status: 403, headers: { 'x-squid-error': 'ERR_ACCESS_DENIED' } }, /HTTP 403.*firewall/],
    ['405', { status: 405 }, /HTTP 405.*allow GET and POST/],
    ['407', { status: 407 }, /HTTP 407.*set HTTP_PROXY/],
    ['413', { status: 413 }, /HTTP 413.*client_max_body_size/],
    ['414', { status: 414 }, /HTTP 414.*LimitRequestLine/],
    ['an unusual status', { status: 418 }, /HTTP 418.*check the address/],
    ['http to an https port', { status: 400, body: 'The plain HTTP request was sent to HTTPS port' }, /with https:/],
    ['Basic', asking('Basic realm="wiki"'), /its variable for HTTP authentication/],
    ['Basic among other schemes', asking(['Negotiate', 'basic realm="a"']), /its variable for HTTP authentication/],
    ['Kerberos', asking('Negotiate, NTLM'), /asks for Negotiate or NTLM authentication.*allow Basic/],
    ['Digest', asking('Digest realm="a, Basic b", qop=auth'), /asks for Digest authentication/],
    ['a login form', { body: html('<input type="password">') }, /a login page.*exempt api.php/],
  ])('%s is explained, and not tried again', (_kind, reply, message) => expectExplained(reply, message));

  test.each([
    [502, /HTTP 502.*error logs/],
    [429, /HTTP 429.*WIKIRIGHTS_REQUESTS_PER_MINUTE/],
  ])('HTTP %i is explained, and tried again', (status, message) => expectExplained({ status }, message, 2));

  test.each([
    '/realms/staff/protocol/openid-connect/auth',
    '/start?SAMLRequest=secret',
    '/cas/login;jsessionid=secret',
  ])('a redirect to %s is named as single sign-on, without its secrets, and is not followed', async (path) => {
    const provider = await webServer();
    await expectExplained(redirect(provider.origin + path), /^(?!.*secret)it redirects to a login page.*sign-on/);
    expect(provider.requests).toEqual([]);
  });

  test.each([
    ['404', { status: 404 }, /HTTP 404.*Special:Version/],
    ['an HTML page', { body: html('Back soon') }, /HTML page where JSON was expected.*Back soon.*rewrite rule/],
    ['PHP that is not run', { body: '<?php echo 1;' }, /source of api.php; have it run PHP/],
    ['half a reply', { body: '{"query":' }, /cut off.*PHP error log/],
    ['damaged gzip', { headers: { 'content-encoding': 'gzip' }, body: 'Notice' }, /compressed reply is damaged/],
  ])('%s at api.php is explained', async (_kind, reply, message) => {
    await expect(read((await webServer(answering(reply))).api)).rejects.toThrow(message);
  });

  test("a web server's 401 is not blamed on the caller's OAuth token", async () => {
    const credential = Credential.oauthToken('token');
    const faultOf = async (scheme) =>
      read((await webServer(answering(asking(scheme)))).api, { credential }).catch(({ fault }) => fault);
    expect([await faultOf('Basic realm="a"'), await faultOf('Bearer')]).toEqual(['unavailable', 'credential']);
  });

  test.each([
    ['gzip', gzipSync],
    ['br', brotliCompressSync],
  ])('a reply in %s is read, within the same limit of size', async (encoding, compress) => {
    const serving = (text) => webServer(answering({ headers: { 'content-encoding': encoding }, body: compress(text) }));
    await expect(read((await serving(SITE_REPLY)).api)).resolves.toHaveProperty('query');
    await expect(read((await serving(' '.repeat(9_000_000))).api)).rejects.toThrow('larger than');
  });
});

describe('finding the API from a page', () => {
  const site = (page, apiPath, api) =>
    webServer((request, response) => answering(request.url.startsWith(apiPath) ? api : page)(request, response));

  test.each([
    ['a challenge', () => ANUBIS],
    ['a firewall', () => ({ status: 403 })],
    ['single sign-on', async () => redirect(`${(await webServer()).origin}/login`)],
  ])('succeeds where %s guards the pages but lets api.php through', async (_kind, page) => {
    const wiki = await site(await page(), '/w/api.php', { body: SITE_REPLY });
    expect(await discover(`${wiki.origin}/wiki/Main_Page`)).toBe(wiki.api);
  });

  test.each([
    [ANUBIS, /bot challenge/],
    [{ status: 403 }, /HTTP 403.*firewall/],
    [{ status: 404 }, /links to an API at \/mw\/api.php, which answered HTTP 404/],
    [{ body: html('Welcome') }, /HTML page where JSON was expected/],
  ])('reports what the linked API answered, where the page is open: %j', async (api, message) => {
    const wiki = await site({ body: WIKI_PAGE }, '/mw/api.php', api);
    await expect(discover(`${wiki.origin}/wiki/Main_Page`)).rejects.toThrow(message);
  });

  test('says that there is none on a site that is no wiki', async () => {
    const { origin } = await webServer(answering({ body: html('A shop') }));
    await expect(discover(origin)).rejects.toThrow(/no MediaWiki API was found.*A shop.*Give the address of api.php/);
  });
});

describe('a connection that fails', () => {
  const root = certificate({ authority: true });
  const issued = certificate({ issuer: root });

  test.each([
    ['self-signed', certificate(), /self-signed.*NODE_EXTRA_CA_CERTS/],
    ['from an unknown authority', { ...issued, cert: issued.cert + root.cert }, /not trusted.*NODE_EXTRA_CA_CERTS/],
    ['without its chain', issued, /chain is incomplete.*NODE_EXTRA_CA_CERTS/],
  ])('a certificate that is %s is explained, and not tried again', async (_kind, served, message) => {
    const wiki = await webServer(undefined, served);
    let connections = 0;
    wiki.server.on('connection', () => connections++);
    await expect(read(wiki.api)).rejects.toThrow(message);
    expect(connections).toBe(1);
    await expect(discover(wiki.origin)).rejects.toThrow(message);
  });

  test.each([
    ['has expired', { fromDay: -3, untilDay: -2 }, /has expired.*renewed/],
    ['is not valid yet', { fromDay: 2, untilDay: 3 }, /not valid yet.*clock/],
    ['is for another host', { host: 'other.test' }, /for another host.*name that the certificate lists/],
  ])("a trusted authority's certificate that %s is explained", async (_kind, terms, message) => {
    const wiki = await webServer(undefined, certificate({ issuer: root, ...terms }));
    const env = { DATABASE_URL: await emptyDatabase(), NODE_EXTRA_CA_CERTS: fileWith('root.pem', root.cert) };
    expect((await cli(env, 'connect', 'small', wiki.origin)).stderr).toMatch(message);
  });

  test('the wrong scheme for a port is explained, either way', async () => {
    await expect(discover(`https://${(await webServer()).host}`)).rejects.toThrow(/not speak https.*with http:/);
    await expect(discover(`http://${(await webServer(undefined, issued)).host}`)).rejects.toThrow(/http or https/);
  });

  test('a closed port is explained', async () => {
    await expect(discover(await closedOrigin())).rejects.toThrow(/refused \(ECONNREFUSED\); check the host and port/);
  });

  // These cannot be brought about on loopback, so only the wording for Node's code is checked.
  test.each([
    ['ENOTFOUND', /not in DNS.*spelling.*set HTTPS_PROXY/],
    ['EAI_AGAIN', /DNS look-up.*DNS server.*set HTTPS_PROXY/],
    ['UND_ERR_CONNECT_TIMEOUT', /cannot be reached.*firewall.*set HTTPS_PROXY/],
    ['ERR_SSL_UNSUPPORTED_PROTOCOL', /no secure connection.*TLS 1.2/],
    ['HPE_INVALID_CONSTANT', /the connection failed \(HPE_INVALID_CONSTANT\); check/],
  ])('%s is explained', (code, message) => {
    const error = Object.assign(new Error('failed'), { code });
    expect(connectionError(error, new URL('https://wiki.test'), null).message).toMatch(message);
  });
});
