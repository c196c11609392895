import { connect } from '../../src/sync/connect/connect';
import { codes } from '../support/api';
import { movableClock } from '../support/clock';
import { populatedStandIn, startConnected } from '../support/connected';
import { startFarm } from '../support/farm';

const wait = movableClock();
let farm, standIn, acting;
const start = async (options = {}) => ({ standIn, acting } = farm = await startConnected(options));
afterEach(() => farm.stop());
const writes = () => standIn.requests.filter(({ params }) => params.token).map(({ params }) => params.action);

describe('logins', () => {
  const grant = async (client) =>
    codes(
      (await client.change('changeGroups', { wiki: 'small', user: 'Plain', add: [{ group: 'bot' }], dryRun: true }))
        .refusals,
    );
  const guess = async (as, count, prefix = 'wrong') => {
    const seen = [];
    for (let index = 0; index < count; index++) seen.push(...(await grant(as(`${prefix}${index}`))));
    return seen;
  };
  const withToken = async (holder, password) =>
    (await farm.as(holder)).with({ 'x-mediawiki-authorization': `Basic ${btoa(`Steward@bot:${password}`)}` });

  test("a stranger's wrong passwords do not lock the owner out", async () => {
    await start();
    expect(await guess((password) => acting('Steward', password), 8)).toEqual([
      ...Array(3).fill('CREDENTIAL_REJECTED'),
      ...Array(5).fill('LOGIN_THROTTLED'),
    ]);
    expect([standIn.logins.Steward, await grant(await withToken('Helper', 'secret'))]).toEqual([3, []]);
  });

  test("nor do many strangers' at once, on any gateway, where the owner has a token or has logged in before", async () => {
    await start();
    const strangers = await Promise.all(
      ['Plain', 'Sysop', 'Helper'].flatMap((name) => [1, 2, 3].map((index) => withToken(name, `${name}${index}`))),
    );
    await Promise.all(strangers.map(grant));
    expect([standIn.logins.Steward, await grant(acting('Steward'))]).toEqual([4, ['LOGIN_THROTTLED']]);
    const other = await startFarm({ url: farm.databaseUrl });
    expect(
      await grant(other.anonymous.with({ 'x-mediawiki-authorization': `Basic ${btoa('Steward@bot:guess')}` })),
    ).toEqual(['LOGIN_THROTTLED']);
    expect([await grant(await withToken('Steward', 'secret')), await grant(acting('Steward'))]).toEqual([[], []]);
    wait(301);
    expect(await grant(acting('Steward', 'later'))).toEqual(['CREDENTIAL_REJECTED']);
  });

  test('a stranger who keeps at it uses only a share of the two days', async () => {
    await start();
    for (let round = 0; round < 6; round++) {
      await guess((password) => acting('Steward', password), 3, `round${round}`);
      wait(301);
      standIn.logins = {};
    }
    expect(standIn.requests.filter(({ params }) => params.lgpassword)).toHaveLength(10);
    expect(await grant(await withToken('Helper', 'secret'))).toEqual([]);
  });

  test("the wiki's own throttle, and a missing local account, are reported as what they are", async () => {
    await start();
    standIn.logins.Sysop = 5;
    expect(await grant(acting('Sysop'))).toEqual(['LOGIN_THROTTLED']);
    const { refusals } = await acting('Steward').change('block', { wiki: 'small', target: 'Plain' });
    expect([refusals, standIn.logins.Steward]).toMatchObject([
      [{ code: 'NO_ATTACHED_ACCOUNT', message: expect.stringContaining('has no account on small') }],
      undefined,
    ]);
  });
});

describe('what the API cannot do is refused in a dry run too, with the page that can', () => {
  const refusal = async (client, wiki) =>
    (
      await client.change('changeGroups', {
        wiki,
        user: 'Plain',
        add: [{ group: 'bot' }],
        reason: 'A & B',
        dryRun: true,
      })
    ).refusals;

  test('an interwiki change to a database with an underscore', async () => {
    await start({ prepare: (wikis) => wikis.addUser('Plain', { meta: {}, small: {}, zh_yue: {} }) });
    await connect(farm.gateway, 'yue', standIn.api('zh_yue'));
    const url =
      'https://meta.example.org/w/index.php?title=Special%3AUserRights&user=Plain%40zh_yue&user-reason=A+%26+B';
    expect(await refusal(acting('Steward'), 'yue')).toMatchObject([{ code: 'MANAGED_ON_WIKI', url }]);
  });

  test('a change that no grant covers', async () => {
    await start();
    standIn.ungranted = ['userrights-interwiki'];
    expect(await refusal(acting('Steward'), 'small')).toMatchObject([
      { code: 'CREDENTIAL_TOO_NARROW', url: expect.stringContaining('user=Plain%40small') },
    ]);
    standIn.ungranted = ['userrights'];
    expect(await refusal(acting('Steward'), 'small')).toMatchObject([
      { code: 'MANAGED_ON_WIKI', message: expect.stringContaining('without userrights') },
    ]);
  });
});

test('a global group that CentralAuth gives by rule cannot be given by hand', async () => {
  await start();
  await farm.load({ globalGroups: { 'global-sysop': { automatic: true } } });
  await farm.syncAll(true);
  const outcome = await acting('Steward').change('changeGlobalGroups', {
    user: 'Plain',
    add: [{ group: 'global-sysop' }],
    dryRun: true,
  });
  expect([outcome.wouldChange, outcome.refusals]).toMatchObject([false, [{ group: 'global-sysop' }]]);
});

test('a steward changes groups on a private wiki, which stays unknown to others', async () => {
  await start({ env: { WIKIRIGHTS_BOT_PASSWORD_SMALL: 'Helper@bot:secret' } });
  await connect(farm.gateway, 'small', standIn.api('small'), { visibility: 'private' });
  standIn.addUser('Outsider', { meta: {} });
  const asked = (client) =>
    Promise.all(['small', 'nowhere'].map(async (wiki) => (await client.grant(wiki, 'Plain', 'bot')).refusals));
  for (const client of [acting('Outsider'), acting('Steward', 'wrong')]) {
    const [hidden, absent] = await asked(client);
    expect(hidden).toEqual(absent);
  }
  expect(await acting('Steward').grant('small', 'Plain', 'bot')).toMatchObject({
    changed: true,
    authority: 'INTERWIKI',
  });
  expect(await farm.api.log({ target: 'Plain' })).toEqual([]);
  standIn.setGroups('small', 'Sysop', 'Plain@meta', { bot: null });
  await farm.sync('small');
  expect(await farm.api.log({ target: 'Plain' })).toMatchObject([
    { wiki: { id: 'meta' }, performer: null, reason: '' },
  ]);
});

test('a second block goes beside the first where the wiki keeps several', async () => {
  await start();
  const block = (more) => acting('Sysop').change('block', { wiki: 'small', target: 'Plain', ...more });
  await block({ expiry: '2040-01-01' });
  expect([codes((await block({ additional: true })).refusals), writes()]).toEqual([['FEATURE_DISABLED'], ['block']]);
  standIn.takesSeveralBlocks = true;
  expect(await block({ additional: true })).toMatchObject({ changed: true, warnings: [] });
  expect((await farm.api.account('small', 'Plain', 'blocks { expiresAt }')).blocks).toHaveLength(2);
  await acting('Sysop').change('unblock', { wiki: 'small', target: 'Plain' });
  expect(standIn.wikis.small.blocks).toEqual([]);
});

describe('connecting', () => {
  const connecting = async (fault, address = (api) => api, env = {}) => {
    [standIn, farm] = [await populatedStandIn(), await startFarm({ env })];
    standIn.fault = fault;
    return connect(farm.gateway, 'small', address(standIn.api('small')));
  };
  const page = ({ request, response }) => {
    if (request.url === '/') return response.writeHead(301, { location: '/wiki/Main_Page' }).end();
    return (
      request.url.startsWith('/wiki/') &&
      response.end(
        '<link rel="EditURI" type="application/rsd+xml" href="//elsewhere.example/small/api.php?action=rsd">',
      )
    );
  };

  test('any address of the wiki leads to its API, on the same host', async () => {
    expect((await connecting(page, (api) => new URL(api).origin)).api).toBe(standIn.api('small'));
  });

  test('a redirect to another host is shown, and not followed', async () => {
    const away = ({ response }) => response.writeHead(301, { location: 'https://new.example.org/w/api.php' }).end();
    await expect(connecting(away)).rejects.toThrow('https://new.example.org/w/api.php');
  });

  test('a wiki behind HTTP authentication names its variable, and then takes the secret from it', async () => {
    const guard = ({ request, response }) =>
      request.headers.authorization !== `Basic ${btoa('web:pa:ss')}` && response.writeHead(401).end();
    await expect(connecting(guard)).rejects.toThrow('WIKIRIGHTS_HTTP_AUTH_SMALL');
    await farm.stop();
    expect((await connecting(guard, undefined, { WIKIRIGHTS_HTTP_AUTH_SMALL: 'web:pa:ss' })).reported.wikiId).toBe(
      'small',
    );
  });

  test('stray output around the JSON is passed over, and a reply without any is described', async () => {
    const noisy = ({ response, answer }) =>
      response.end(`\ufeff<b>Notice</b>: {undefined} index\n${JSON.stringify(answer())}<!-- {cached} -->`);
    expect((await connecting(noisy)).reported.wikiId).toBe('small');
    await farm.stop();
    await expect(connecting(({ response }) => response.end('<h1>Fatal error: no memory</h1>'))).rejects.toThrow(
      'Fatal error: no memory',
    );
  });

  test('a wiki that is too old is told the oldest supported version', async () => {
    await expect(connecting(() => void (standIn.generator = 'MediaWiki 1.27.4'))).rejects.toThrow(
      /1\.27\.4.*oldest supported version is MediaWiki 1\.39/,
    );
  });
});
