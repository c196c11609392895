import { createServer } from 'node:http';
import { once } from 'node:events';
import { connectFarm, rediscoverFarm } from '../../src/sync/connect/connect-farm';
import { candidateApis } from '../../src/sync/connect/farm-addresses';
import { syncWiki } from '../../src/sync/sync';
import { names } from '../support/api';
import { populatedStandIn } from '../support/connected';
import { startFarm } from '../support/farm';
import { cli } from '../support/processes';
import { atEnd, emptyDatabase, eventually, onEachDatabase } from '../support/services';

/** A stand-in whose wikis each have their own port and the same path, as a farm's have their own host. */
async function listingFarm(extension = 'sitematrix') {
  const standIn = await populatedStandIn();
  const list = [];
  for (const dbname of Object.keys(standIn.wikis)) {
    const server = createServer((request, response) =>
      standIn.handle(Object.assign(request, { url: `/${dbname}${request.url}` }), response),
    );
    await once(server.listen(0, '127.0.0.1'), 'listening');
    atEnd(() => (server.closeAllConnections(), server.close()));
    list.push({ dbname, url: `http://127.0.0.1:${server.address().port}` });
  }
  const replies = {
    paraminfo: () => ({
      paraminfo: {
        modules: [{ path: extension, parameters: ['type', 'limit'].map((name) => ({ name, type: 'string' })) }],
      },
    }),
    sitematrix: ({ smtype, smcontinue = 'language|1' }) => {
      const index = Number(smcontinue.split('|')[1]);
      if (smtype === 'special') return { sitematrix: { count: list.length, specials: list.slice(0, 1) } };
      const more = index + 1 < list.length && {
        'query-continue': { sitematrix: { smcontinue: `language|${index + 1}` } },
      };
      return { sitematrix: { count: list.length, 0: { code: 'xx', site: list.slice(index, index + 1) } }, ...more };
    },
    wikidiscover: ({ wdoffset }) => {
      const page = list.slice(Number(wdoffset), Number(wdoffset) + 2);
      return {
        query: {
          wikidiscover: {
            count: page.length,
            ...(page.length > 0 && { wikis: Object.fromEntries(page.map((wiki) => [wiki.dbname, wiki])) }),
          },
        },
      };
    },
  };
  standIn.fault = ({ params, response }) => {
    const reply =
      params.action === 'paraminfo' && !params.modules.includes('sitematrix')
        ? null
        : replies[params.list ?? params.action];
    return reply && response.end(JSON.stringify(reply(params)));
  };
  return { standIn, list, address: `${list[0].url}/w/api.php` };
}

const wikisOf = async (api) => (await api.ask('{ wikis { nodes { id closed visibility central } } }')).wikis.nodes;

onEachDatabase('connecting a whole farm', (database) => {
  test.each(['sitematrix', 'query+wikidiscover'])(
    '%s gives every wiki with its state, and asks each other wiki only for its id',
    async (extension) => {
      const { standIn, list, address } = await listingFarm(extension);
      Object.assign(list[1], { closed: true });
      Object.assign(list[2], { private: true });
      standIn.addUser('Clerk', { zh_yue: {} });
      list.push(
        { dbname: 'board', url: list[2].url, private: true },
        { dbname: 'unrouted', url: list[1].url },
        { dbname: 'away', url: 'http://www.elsewhere.example' },
      );
      const farm = await startFarm({ database, env: { WIKIRIGHTS_BOT_PASSWORD_ZH_YUE: 'Clerk@bot:secret' } });
      const { skipped } = await connectFarm(farm.gateway, address);
      expect(await wikisOf(farm.operator)).toEqual([
        { id: 'meta', closed: false, visibility: 'PUBLIC', central: true },
        { id: 'small', closed: true, visibility: 'PUBLIC', central: false },
        { id: 'zh_yue', closed: false, visibility: 'PRIVATE', central: false },
      ]);
      expect([...skipped]).toEqual([
        [expect.stringContaining('private'), ['board']],
        [expect.stringContaining('another wiki answers'), ['unrouted']],
        ['--domain does not allow elsewhere.example', ['away']],
      ]);
      const toSmall = standIn.requests.filter(({ wiki }) => wiki === 'small');
      expect(toSmall.map(({ params }) => params.siprop)).toEqual(['general', 'general']);

      const head = await farm.gateway.head();
      expect([await rediscoverFarm(farm.gateway), await farm.gateway.head()]).toMatchObject([
        { added: [], changed: [], deleted: [] },
        head,
      ]);
    },
  );

  test('a deleted wiki is no longer served, to anyone, and comes back with its data', async () => {
    const { list, address } = await listingFarm();
    const farm = await startFarm({ database });
    await connectFarm(farm.gateway, address);
    await syncWiki(farm.gateway, 'small', { reconcileAfterMs: 0 });
    const counted = async () =>
      (await farm.operator.ask('{ review { counts { nodes { group } } } }')).review.counts.nodes;
    const before = await counted();
    expect(before).toContainEqual({ group: 'sysop' });

    const removed = list.splice(1, 1);
    expect((await rediscoverFarm(farm.gateway)).deleted).toEqual(['small']);
    expect([
      await counted(),
      (await farm.operator.check({ wiki: 'small', user: 'Sysop', right: 'delete' })).allowed,
    ]).toEqual([[], false]);
    list.push(...removed);
    expect([(await rediscoverFarm(farm.gateway)).changed, await counted()]).toEqual([['small'], before]);
  });
});

test('a list that comes back empty deletes nothing, nor does a wiki that WikiDiscover skips; and a list opens no private wiki', async () => {
  const { list, address } = await listingFarm('query+wikidiscover');
  const farm = await startFarm();
  await connectFarm(farm.gateway, address);
  list[1].private = true;
  list.pop();
  expect(await rediscoverFarm(farm.gateway)).toMatchObject({ changed: ['small'], deleted: [] });
  list[1].private = false;
  await rediscoverFarm(farm.gateway);
  list.length = 0;
  await expect(rediscoverFarm(farm.gateway)).rejects.toThrow('is not trusted');
  expect(names({ nodes: await wikisOf(farm.anonymous) })).toEqual(['meta', 'zh_yue']);
});

test('the command takes a pattern, and a serving gateway then picks up new, closed and deleted wikis', async () => {
  const { list, address } = await listingFarm('query+wikidiscover');
  const late = list.pop();
  list.push({ dbname: 'unwanted', url: late.url });
  const url = await emptyDatabase();
  const { stdout } = await cli({ DATABASE_URL: url }, 'connect', '--farm', address, '--only', 'sm?ll,zh_*');
  expect(stdout).toMatch(/^Connected 2 new wikis\. The central wiki is meta\./);

  const { anonymous } = await startFarm({
    url,
    env: { WIKIRIGHTS_SYNC_SECONDS: '60', WIKIRIGHTS_CONFIRM_SECONDS: '10' },
  });
  list.push({ ...late, closed: true });
  list[1].deleted = true;
  await eventually(async () =>
    expect(await wikisOf(anonymous)).toMatchObject([{ id: 'meta' }, { id: 'zh_yue', closed: true }]),
  );
});

test.each([
  ['https://de.example.org', 'https://de.example.org/w/api.php'],
  ['//example.org/wiki/Page?a#b', 'https://example.org/w/api.php'],
  ['https://list.example.net:8443', 'https://list.example.net:8443/w/api.php'],
  ['https://other.example.net', undefined],
  ['https://notexample.org', undefined],
  ['https://example.org.elsewhere.example', undefined],
  ['https://example.org@elsewhere.example', undefined],
  ['https://name:secret@de.example.org', undefined],
  ['http://de.example.org', undefined],
  ['file:///example.org', undefined],
  ['', undefined],
])('the listed address %j becomes %j', (url, api) => {
  const own = { database: 'metawiki', url: 'https://list.example.net' };
  const discovery = { api: 'https://list.example.net/w/api.php', domains: ['example.org'], only: null };
  expect(candidateApis({ database: 'dewiki', url }, own, discovery)[0]).toBe(api);
});
