import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { restoreFarm } from '../../src/files/export';
import { Store } from '../../src/store/store';
import { connect } from '../../src/sync/connect/connect';
import { connectFarm, rediscoverFarm, repairFarm } from '../../src/sync/connect/connect-farm';
import { disconnect } from '../../src/sync/connect/disconnect';
import { candidateApis } from '../../src/sync/connect/farm-addresses';
import { syncWiki } from '../../src/sync/sync';
import { apiClient, basic, codes, groupsOf, names } from '../support/api';
import { populatedStandIn, questionsTo, startConnected } from '../support/connected';
import { DAY, startFarm } from '../support/farm';
import { listByPath } from '../support/listing';
import { cli, fileWith } from '../support/processes';
import { emptyDatabase, onEachDatabase } from '../support/services';

const sync = (farm, id) => syncWiki(farm.gateway, id, { reconcileAfterMs: DAY });
const apisOf = async ({ gateway }) =>
  Object.fromEntries((await gateway.operatorContext()).farm.connected.map(({ id, document }) => [id, document.api]));
const writesIn = ({ requests }) => requests.filter(({ params }) => params.token);

/** Has one wiki's address answered by another, as a web server does that has lost a route. */
function misroute(standIn, from, to) {
  standIn.fault = ({ wiki, params, response }) =>
    wiki === from && response.end(JSON.stringify(standIn.answer(to, params, params.assert ? 'Sysop' : '', response)));
}

test.each([
  ['/metawiki/api.php', 'metawiki', 'dewiki', '', ['/dewiki/api.php']],
  ['/wikis/meta/w/api.php', 'metawiki', 'dewiki', '', ['/wikis/de/w/api.php']],
  ['/en/api.php', 'wiki_en', 'wiki_de', '', ['/de/api.php']],
  ['/w-metawiki/api.php', 'metawiki', 'dewiki', '', ['/w-dewiki/api.php']],
  ['/w/api.php', 'metawiki', 'dewiki', '/german', ['/german/w/api.php']],
  ['/w/api.php', 'metawiki', 'dewiki', '', []],
  ['/meta/api.php', 'metawiki', 'dewikibooks', '', []],
])('beside %s of %s, the API of %s at "%s" on the same host may be %j', (path, own, database, folder, paths) => {
  const host = 'https://example.org';
  const discovery = { api: host + path, domains: [], only: null };
  expect(candidateApis({ database, url: host + folder }, { database: own, url: host }, discovery)).toEqual(
    paths.map((each) => host + each),
  );
});

describe('a farm whose wikis differ by path', () => {
  test('gives each id its own wiki, and leaves out one that is not found, with the cause', async () => {
    const standIn = await populatedStandIn();
    listByPath(standIn, ['meta', 'small', 'zh_yue', 'gone']);
    const farm = await startFarm();
    const { skipped } = await connectFarm(farm.gateway, standIn.api('small'));
    expect(await apisOf(farm)).toEqual(
      Object.fromEntries(['meta', 'small', 'zh_yue'].map((id) => [id, standIn.api(id)])),
    );
    expect([...skipped]).toEqual([[expect.stringMatching(/no API was found.*404.*--api-template/), ['gone']]]);
  });

  test('takes a template where no address can be worked out, verifies it, and keeps it for new wikis', async () => {
    const standIn = await populatedStandIn();
    const origin = listByPath(standIn, ['meta', 'small']);
    const listing = standIn.fault;
    standIn.fault = (call) =>
      call.wiki === 'w'
        ? listing({ ...call, wiki: 'meta' }) ||
          call.response.end(JSON.stringify(standIn.answer('meta', call.params, '')))
        : listing(call);
    const farm = await startFarm();
    expect((await connectFarm(farm.gateway, `${origin}/w/api.php`)).added).toEqual(['meta']);
    const wrong = await connectFarm(farm.gateway, `${origin}/w/api.php`, { apiTemplate: `${origin}/w/{wiki}/api.php` });
    expect([...wrong.skipped]).toEqual([[expect.stringContaining('another wiki answers'), ['small']]]);
    await connectFarm(farm.gateway, `${origin}/w/api.php`, { apiTemplate: `${origin}/{wiki}/api.php`, only: ['meta'] });
    await connectFarm(farm.gateway, `${origin}/w/api.php`, { apiTemplate: `${origin}/{wiki}/api.php` });
    expect(await apisOf(farm)).toEqual({ meta: `${origin}/w/api.php`, small: standIn.api('small') });
    await disconnect(farm.gateway, ['small'], true);
    expect((await rediscoverFarm(farm.gateway)).added).toEqual([]);
    await expect(connectFarm(farm.gateway, standIn.api('meta'), { apiTemplate: origin })).rejects.toThrow('{wiki}');
  });
});

describe('two ids never read one wiki', () => {
  const otherAddress = (standIn, id) => standIn.api(id).replace('/api.php', '/alias/api.php');

  test('`connect` refuses a second id, under the same address or another', async () => {
    const { gateway, standIn } = await startConnected();
    for (const address of [standIn.api('meta'), otherAddress(standIn, 'meta')])
      await expect(connect(gateway, 'commons', address)).rejects.toThrow('already connected as meta');
  });

  test('a farm file is refused for the same address, and its first sync stops at another', async () => {
    const farm = await startConnected();
    await expect(farm.load({ wikis: [{ id: 'copy', api: farm.standIn.api('small') }] })).rejects.toThrow('only one id');
    await farm.load({ wikis: [{ id: 'copy', api: otherAddress(farm.standIn, 'small') }] });
    expect((await farm.sync('copy')).error).toContain('the same wiki as small');
    expect(codes((await farm.api.check({ wiki: 'copy', user: 'Sysop', right: 'delete' })).reasons)).toEqual([
      'WIKI_UNAVAILABLE',
    ]);
  });

  test('separate wikis that give the same id for themselves are both connected, and no steward reaches the second', async () => {
    const farm = await startConnected();
    const other = await populatedStandIn();
    other.setGroups('small', 'Sysop', 'Plain', { bot: null });
    await connect(farm.gateway, 'elsewhere', other.api('small'));
    expect(await farm.sync('elsewhere')).toMatchObject({ status: 'synced' });
    const change = { wiki: 'elsewhere', user: 'Plain', remove: ['bot'], via: 'INTERWIKI' };
    const { refusals } = await farm.acting('Steward').change('changeGroups', change);
    expect([refusals[0].message, writesIn(farm.standIn)]).toEqual([expect.stringContaining('calls itself small'), []]);
  });
});

test('while its address answers as another wiki, a wiki takes nothing from there and sends no change', async () => {
  const farm = await startConnected();
  const { may, sysops } = questionsTo(() => farm.api);
  misroute(farm.standIn, 'small', 'meta');
  const { refusals } = await farm.acting('Sysop').grant('small', 'Plain', 'bot');
  expect([refusals, writesIn(farm.standIn)]).toMatchObject([
    [{ code: 'WIKI_UNAVAILABLE', message: expect.stringContaining('answers as the wiki "meta"') }],
    [],
  ]);
  expect(await may('Steward', 'userrights')).toBe(false);
  for (const full of [false, true]) expect((await farm.sync('small', full)).error).toContain('and not as "small"');
  expect(await sysops()).toMatchObject({ nodes: [{ name: 'Sysop' }], complete: false });
  farm.standIn.fault = null;
  expect(await farm.sync('small')).toMatchObject({ status: 'synced' });
});

onEachDatabase('a database that release fe19054 misconnected', (database) => {
  const TOKENS = {
    plain: 'wr_I2_IePuryo_R7i0d3Yb1tmAtDpv7xYVXMzS7i5yrnCk',
    stewardOnSmall: 'wr_gOa3QRGSc_eLDdRwcXJlu_6hpT0IdvD5mgTp_Mjqz7E',
  };

  async function upgraded(edit = (lines) => lines) {
    const standIn = await populatedStandIn();
    const origin = listByPath(standIn);
    const recorded = readFileSync(join(__dirname, '../released/fe19054/misconnected.jsonl'), 'utf8');
    const url = await emptyDatabase(database);
    const store = await Store.open(url);
    const path = fileWith('farm.jsonl', edit(recorded.replace(/http:\/\/127\.0\.0\.1:\d+/g, origin)));
    await restoreFarm(store, { path }).finally(() => store.close());
    return { ...(await startFarm({ url })), standIn };
  }

  test('answers nothing and takes no writes on those wikis, until `repair` has given each its own', async () => {
    const farm = await upgraded();
    const { anonymous, standIn } = farm;
    const env = { DATABASE_URL: farm.databaseUrl };
    const steward = anonymous.with({ 'x-mediawiki-authorization': basic('Steward@bot', 'secret') });
    const globalChanges = () => anonymous.log({ kinds: ['GLOBAL_GROUPS'] }, 'loggedOn { id }');
    const untilRepaired = [{ code: 'WIKI_UNAVAILABLE', message: expect.stringContaining('wikirights repair') }];
    expect((await anonymous.check({ wiki: 'small', user: 'Steward', right: 'userrights' })).reasons).toEqual(
      untilRepaired,
    );
    expect((await steward.revoke('small', 'Helper', 'bot')).refusals).toMatchObject(untilRepaired);
    expect((await anonymous.ask('{ wikis { complete nodes { id } } }')).wikis).toEqual({
      complete: false,
      nodes: [{ id: 'meta' }],
    });
    expect((await rediscoverFarm(farm.gateway)).repaired).toEqual([]);
    expect([writesIn(standIn), (await globalChanges()).length]).toEqual([[], 1]);
    expect(await cli(env, 'status')).toMatchObject({
      status: 2,
      stdout: expect.stringContaining('small: misconnected'),
    });

    expect(await cli(env, 'repair')).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('2 repaired'),
      stderr: expect.stringContaining('revoked 2 tokens'),
    });
    for (const id of ['small', 'zh_yue', 'meta']) expect(await sync(farm, id)).toMatchObject({ status: 'synced' });
    const { sysops, may } = questionsTo(() => anonymous);
    expect([names(await sysops()), await may('Steward', 'userrights')]).toEqual([['Sysop'], false]);
    expect(groupsOf(await anonymous.account('small', 'Helper'))).toEqual([]);
    expect(await anonymous.log({ wiki: 'small', kinds: ['GROUPS', 'RECONCILIATION'] })).toMatchObject([
      { target: 'Sysop', authority: 'INTERWIKI' },
    ]);
    expect((await apiClient(farm.url, TOKENS.stewardOnSmall).post('{ caller { name } }')).status).toBe(401);
    expect(await apiClient(farm.url, TOKENS.plain).requests({ user: 'Plain' })).toEqual([1]);
    const { accounts } = await anonymous.wiki('small', 'accounts { totalCount nodes { name } }');
    expect(accounts.totalCount).toBe(accounts.nodes.length);
  });

  test("the farm's list gives away an id that read another wiki under an address of its own", async () => {
    const apart = (text) =>
      text
        .split('\n')
        .map((line) =>
          line.includes('"table":"wiki"') && line.includes('"id":"small"')
            ? line.replace('/meta/api.php', '/meta/small/api.php').replace('wikiId\\":\\"meta', 'wikiId\\":\\"default')
            : line,
        )
        .join('\n');
    const farm = await upgraded(apart);
    expect(Object.keys(await apisOf(farm))).toEqual(['meta', 'small']);
    await rediscoverFarm(farm.gateway);
    expect(Object.keys(await apisOf(farm))).toEqual(['meta']);
    expect((await repairFarm(farm.gateway)).repaired).toEqual(['small', 'zh_yue']);
  });
});

onEachDatabase('disconnecting', (database) => {
  test('a wiki is no longer served, comes back with its data, and with --forget leaves nothing', async () => {
    const farm = await startConnected({ database });
    const { sysops, may } = questionsTo(() => farm.operator);
    const env = { DATABASE_URL: farm.databaseUrl };
    const plain = await farm.as('Plain@small');
    await plain.change('requestGroups', { wiki: 'small', add: [{ group: 'bot' }] });

    expect((await cli(env, 'disconnect', 'small')).stdout).toContain('The data is kept');
    expect([await may('Sysop'), await farm.operator.requests()]).toEqual([false, []]);
    await connect(farm.gateway, 'small', farm.standIn.api('small'));
    expect([names(await sysops()), await plain.requests()]).toEqual([['Sysop'], [1]]);

    await disconnect(farm.gateway, ['small'], true);
    expect((await plain.post('{ caller { name } }')).status).toBe(401);
    await connect(farm.gateway, 'small', farm.standIn.api('zh_yue'));
    await farm.sync('small');
    const left = [names(await sysops()), await farm.operator.requests(), await farm.operator.log({ target: 'Sysop' })];
    expect(left).toEqual([[], [], []]);
  });

  test('is all or nothing, and refuses the wiki that CentralAuth is read from', async () => {
    const farm = await startConnected({ database });
    await expect(disconnect(farm.gateway, ['small', 'meta'])).rejects.toThrow('make another wiki central');
    await expect(disconnect(farm.gateway, ['small', 'smal'])).rejects.toThrow('"smal" is not a connected wiki');
    expect(Object.keys(await apisOf(farm))).toEqual(['meta', 'small']);
  });
});
