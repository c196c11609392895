import { bringConfirmationForward } from '../../src/store/connected/sync-state';
import { connect } from '../../src/sync/connect/connect';
import { syncWiki } from '../../src/sync/sync';
import { names } from '../support/api';
import { movableClock } from '../support/clock';
import { questionsTo, startConnected } from '../support/connected';
import { DAY, startFarm } from '../support/farm';
import { cli, succeed } from '../support/processes';
import { eventually, onEachDatabase } from '../support/services';

const wait = movableClock();
const HOLDERS = 1500;
const crowdName = (index) => `Crowd ${String(index).padStart(4, '0')}`;

/** Each holder has one old entry, and every hundredth is a sysop. */
function addCrowd(standIn) {
  standIn.pageSize = 500;
  for (let index = 0; index < HOLDERS; index++) {
    standIn.addUser(crowdName(index), { small: {} });
    const groups = { [index % 100 === 99 ? 'sysop' : 'rollbacker']: null };
    standIn.setGroups('small', 'Sysop', crowdName(index), groups, Date.now() - 50 * DAY + index * 1000);
  }
}

const asked = (standIn, test) => standIn.requests.filter(({ params }) => test(params)).map(({ params }) => params);
const ROLLBACKERS = 'group(name: "rollbacker") { members { totalCount complete } }';

onEachDatabase('a pass over a large wiki', (database) => {
  let farm, api, standIn;
  beforeEach(
    async () => ({ api, standIn } = farm = await startConnected({ database, synced: false, prepare: addCrowd })),
  );
  afterEach(() => farm.stop());

  test('costs at most one request for 25 holders, leaves no half wiki when it fails, and resumes a month later', async () => {
    standIn.fault = ({ params, response }) =>
      params.letype === 'rights' && params.offset === '1000' && response.writeHead(404).end();
    expect((await farm.sync('small')).status).toBe('failed');
    const { operator } = farm;
    expect(await operator.wiki('small', `${ROLLBACKERS} sync { progress { step } } `)).toMatchObject({
      group: { members: { totalCount: 0, complete: false } },
      sync: { progress: { step: 'the rights log' } },
    });
    const { review } = await operator.ask('{ review { counts { nodes { count } } } }');
    expect([review.counts.nodes, await operator.log({ kinds: ['GROUPS'] })]).toEqual([[], []]);
    const status = await cli({ DATABASE_URL: farm.databaseUrl }, 'status', 'small');
    expect(status.stdout).toMatch(
      /to resume at the rights log: \d+ done.*\n(?:.*\n)*Budget: 6000 requests a minute\.$/,
    );
    expect(standIn.requests.length).toBeLessThanOrEqual(HOLDERS / 25);

    standIn.fault = null;
    standIn.requests.length = 0;
    wait(30 * 86_400);
    standIn.setGroups('small', 'Sysop', crowdName(0), {});
    wait(600);
    expect(await farm.sync('small')).toMatchObject({ status: 'synced', full: true, resumedFrom: expect.any(Number) });
    expect(asked(standIn, ({ letype }) => letype === 'rights').every(({ lestart }) => lestart)).toBe(true);
    await farm.sync('meta');
    expect((await api.wiki('small', ROLLBACKERS)).group.members).toEqual({ totalCount: HOLDERS - 16, complete: true });
    const tenures = async (index) => (await api.account('small', crowdName(index), 'tenures { days }')).tenures;
    expect([await tenures(0), await tenures(HOLDERS - 1), await api.log({ kinds: ['RECONCILIATION'] })]).toEqual([
      [{ days: 80 }],
      [{ days: 79 }],
      [],
    ]);
  });

  test('a wiki whose first pass has not begun lists nobody from what the central wiki logged about it', async () => {
    await farm.sync('meta');
    const { group } = await api.wiki('small', 'group(name: "sysop") { members { totalCount complete } }');
    expect(group.members).toEqual({ totalCount: 0, complete: false });
  });

  test('a doubt that arises during a pass calls for another', async () => {
    for (const id of ['small', 'meta']) await farm.sync(id);
    standIn.fault = async ({ params }) => {
      if (!params.ususers?.split('|').includes(crowdName(10))) return;
      wait(1);
      await farm.gateway.store.write((tx) => bringConfirmationForward(tx, ['small'], tx.now - 600_000));
    };
    await farm.sync('small', true);
    standIn.fault = null;
    const accountsAsked = async () => {
      standIn.requests.length = 0;
      await farm.sync('small');
      return asked(standIn, ({ ususers }) => ususers).length > 0;
    };
    expect([await accountsAsked(), await accountsAsked()]).toEqual([true, false]);
  });

  test('a reconciliation reads no old log, and follows the wiki meanwhile', async () => {
    for (const id of ['small', 'meta']) await farm.sync(id);
    wait(2 * 86_400);
    standIn.requests.length = 0;
    standIn.wikis.small.accounts[crowdName(1400)].groups = {};
    let seenDuring;
    standIn.fault = async ({ params }) => {
      const names = params.ususers?.split('|') ?? [];
      if (names.includes(crowdName(10))) standIn.setGroups('small', 'Sysop', 'Bot 0', { steward: null });
      if (names.includes(crowdName(1499)))
        seenDuring = await api.wiki('small', 'group(name: "steward") { memberCount }');
    };
    expect(await syncWiki(farm.gateway, 'small', { reconcileAfterMs: DAY, followEveryMs: 0 })).toMatchObject({
      status: 'synced',
    });
    expect([seenDuring, asked(standIn, ({ letype }) => letype)]).toEqual([{ group: { memberCount: 1 } }, []]);
    expect(await api.log({ kinds: ['RECONCILIATION'] })).toMatchObject([
      { target: crowdName(1400), removed: ['rollbacker'] },
    ]);
  });
});

describe('what is filled in behind a sync', () => {
  const INACTIVE = '{ review { inactive(for: "1 day") { totalCount caveats { code message } } } }';

  test('last activity comes with `sync --activity`, privileged groups first, and until then the review says so', async () => {
    const { api, standIn, sync, databaseUrl } = await startConnected({ synced: false });
    for (const id of ['small', 'meta']) await sync(id);
    expect(
      asked(standIn, ({ list, meta, guiuser }) => list === 'usercontribs' || (meta && guiuser?.startsWith('Bot'))),
    ).toEqual([]);
    expect((await api.ask(INACTIVE)).review.inactive).toEqual({
      totalCount: 0,
      caveats: [{ code: 'LIST_INCOMPLETE', message: expect.stringContaining('11 group holders on meta, small') }],
    });
    expect(await succeed({ DATABASE_URL: databaseUrl }, 'sync', '--activity')).toContain(
      'Last activity: 11 accounts read.',
    );
    expect(
      asked(standIn, ({ list }) => list === 'usercontribs')
        .map(({ ucuser }) => ucuser)
        .slice(0, 2),
    ).toEqual(['Steward', 'Sysop']);
    expect((await api.ask(INACTIVE)).review.inactive).toEqual({ totalCount: 13, caveats: [] });
  });

  test('a lock that no log shows is found by `serve`, as is the activity', async () => {
    const prepare = (wikis) => (wikis.users['Bot 3'].locked = true);
    const { api } = await startConnected({ synced: false, prepare, env: { WIKIRIGHTS_SYNC_SECONDS: '1' } });
    await eventually(async () => {
      const { review } = await api.ask(
        '{ review { blockedOrLocked { nodes { name } } inactive(for: "1 day") { caveats { code } } } }',
      );
      expect(review).toEqual({ blockedOrLocked: { nodes: [{ name: 'Bot 3' }] }, inactive: { caveats: [] } });
    });
  });

  test('connecting another wiki reads the central rights log again, and no other', async () => {
    const prepare = (wikis) => {
      wikis.addUser('Far', { zh_yue: {} });
      wikis.setGroups('meta', 'Steward', 'Far@zh_yue', { sysop: null }, Date.now() - 20 * DAY);
    };
    const { api, standIn, sync, gateway } = await startConnected({ prepare });
    await connect(gateway, 'zh_yue', standIn.api('zh_yue'));
    for (const id of ['zh_yue', 'meta', 'meta']) await sync(id);
    const reread = standIn.requests.filter(
      ({ wiki, params }) => wiki === 'meta' && params.letype && !/rename/.test(params.letype),
    );
    expect(reread.map(({ params }) => params.letype)).toEqual(['rights']);
    expect((await api.account('zh_yue', 'Far', 'tenures { days }')).tenures).toEqual([{ days: 20 }]);
  });
});

onEachDatabase('rounds over idle wikis', (database) => {
  test('cost one request each among all gateways, and go on while the write lock is held', async () => {
    const { standIn, databaseUrl: url, gateway, api } = await startConnected({ database });
    const env = { WIKIRIGHTS_SYNC_SECONDS: '1' };
    const gateways = [await startFarm({ url, env }), await startFarm({ url, env })];
    const sent = () => gateways.map((each) => each.gateway.wikiClients.requests);
    await eventually(() => expect(Math.max(...sent())).toBeGreaterThan(8));
    const [before, { revision }] = [Math.max(...sent()), await gateway.head()];
    await gateway.store.writeWithoutRevision(async () => {
      standIn.requests.length = 0;
      await eventually(() => expect(Math.max(...sent())).toBeGreaterThanOrEqual(before + 4));
    });
    expect(new Set(standIn.requests.map(({ wiki, params }) => `${wiki} ${params.list}`))).toEqual(
      new Set(['small logevents|recentchanges', 'meta logevents|recentchanges|globalgroups|wikisets']),
    );
    expect([Math.min(...sent()), (await gateway.head()).revision]).toEqual([0, revision]);

    await gateways[sent().findIndex(Boolean)].stop();
    standIn.setGroups('small', 'Sysop', 'Plain', { sysop: null });
    await eventually(async () => expect(names(await questionsTo(() => api).sysops())).toEqual(['Plain', 'Sysop']));
    await Promise.all(gateways.map((each) => each.stop()));
  });
});
