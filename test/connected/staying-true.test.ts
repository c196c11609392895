import { holders } from '../../src/queries/holders';
import { syncWiki } from '../../src/sync/sync';
import { codes, groupsOf, names } from '../support/api';
import { movableClock } from '../support/clock';
import { BOUND_SECONDS, questionsTo, startConnected } from '../support/connected';
import { DAY, inDays } from '../support/farm';
import { cli } from '../support/processes';

const wait = movableClock();
let farm, api, standIn;
const start = async (options = {}) => ({ api, standIn } = farm = await startConnected(options));
afterEach(() => farm.stop());

const { may, why, holders, sysops } = questionsTo(() => api);

describe('a sync that has trouble', () => {
  test('sets aside the user whom it cannot read, and says so', async () => {
    await start();
    standIn.setLocked('Steward', 'Bot 0', true);
    standIn.setGlobalGroups('Steward', 'Helper', {});
    standIn.fault = ({ params, response }) =>
      params.guiuser === 'Bot 0' && response.end('{"error":{"code":"internal_api_error_TypeError"}}');
    expect(await farm.sync('meta')).toMatchObject({ status: 'synced', setAside: [{ kind: 'user', name: 'Bot 0' }] });
    expect(await may('Helper')).toBe(false);
    const state = 'sync { stale setAsideCount setAside }';
    expect((await api.wiki('meta', state)).sync).toEqual({ stale: false, setAsideCount: 1, setAside: null });
    expect((await farm.operator.wiki('meta', state)).sync.setAside).toEqual([
      expect.stringContaining('the user Bot 0'),
    ]);
    standIn.fault = null;
    expect([(await farm.sync('meta')).setAside, names(await holders('bot'))]).toEqual([
      [],
      expect.not.arrayContaining(['Bot 0']),
    ]);
  });

  test('marks the answers that rest on it, and has checks ask the wiki', async () => {
    await start();
    standIn.wikis.small.accounts.Sysop.groups = {};
    standIn.fault = ({ wiki, params, response }) =>
      wiki === 'small' && params.list?.includes('logevents') && response.writeHead(404).end();
    expect((await farm.sync('small')).status).toBe('failed');
    expect(await api.check({ wiki: 'small', user: 'Sysop', right: 'delete' })).toMatchObject({
      allowed: false,
      caveats: [{ code: 'STALE' }],
    });
    expect(await sysops()).toMatchObject({ complete: false, caveats: [{ code: 'STALE' }] });
    standIn.fault = null;
    await farm.sync('small');
    expect((await sysops()).complete).toBe(true);
  });

  test('shows in `status` and in the metrics', async () => {
    await start();
    const status = () => cli({ DATABASE_URL: farm.databaseUrl }, 'status');
    const staleWikis = async () =>
      /^wikirights_stale_wikis (\d+)/m.exec(await (await fetch(`${farm.url}/metrics`)).text())[1];
    expect([await status(), await staleWikis()]).toMatchObject([
      { status: 0, stdout: expect.stringMatching(/^meta: current, followed \d+ seconds? ago/) },
      '0',
    ]);
    standIn.fault = ({ response }) => response.writeHead(404).end();
    await farm.sync('small');
    expect([await status(), await staleWikis()]).toMatchObject([
      {
        status: 2,
        stdout: expect.stringMatching(
          /small: stale.*\n {2}http.*small\/api.php, read through its API\n {2}failing: .*404/,
        ),
      },
      '1',
    ]);
  });

  test('includes one that has not run within the bound', async () => {
    await start();
    wait(BOUND_SECONDS + 1);
    await farm.sync('small');
    const { caveats } = await api.check({ wiki: 'small', user: 'Sysop', right: 'delete' });
    expect([codes(caveats), (await api.wiki('meta', 'sync { stale }')).sync.stale]).toEqual([['STALE'], true]);
  });
});

describe('what a wiki hides later', () => {
  const entries = (filter) => api.log(filter, 'performer target reason hiddenParts');

  test('is hidden in one round by a gateway that may read the suppression log', async () => {
    await start({ env: { WIKIRIGHTS_BOT_PASSWORD_META: 'Steward@bot:secret' } });
    standIn.hideEntry('meta', 'Steward', 1, ['user', 'comment'], true);
    standIn.setStatus('meta', 'Steward', 'Bot 1', { locked: true, hidden: 'suppressed' });
    await farm.sync('meta');
    expect(await entries({ target: 'Sysop' })).toEqual([
      { performer: null, target: 'Sysop', reason: '', hiddenParts: ['PERFORMER', 'REASON'] },
    ]);
    expect(await api.account('small', 'Bot 1')).toBeNull();
  });

  test('is otherwise confirmed before it is served, once the bound has passed', async () => {
    await start({ prepare: (wikis) => (wikis.addUser('Vandal', {}), wikis.setLocked('Steward', 'Vandal', true)) });
    standIn.hideEntry('meta', 'Steward', 1, ['user', 'comment'], true);
    standIn.users.Vandal.hidden = 'suppressed';
    wait(BOUND_SECONDS + 1);
    await farm.syncAll();
    expect(await entries({ target: 'Sysop' })).toEqual([
      { performer: null, target: 'Sysop', reason: '', hiddenParts: ['PERFORMER', 'REASON'] },
    ]);
    expect([await entries({ performer: 'Steward', kinds: ['GROUPS'] }), await entries({ kinds: ['LOCK'] })]).toEqual([
      [],
      [],
    ]);
    expect(names((await api.ask('{ globalUsers(prefix: "Van") { nodes { name } } }')).globalUsers)).toEqual([]);
  });

  test("a block's entry is confirmed too, and one that cannot be is marked", async () => {
    await start();
    const block = standIn.block('small', 'Sysop', 'Bot 0');
    await farm.syncAll();
    block.commenthidden = true;
    wait(BOUND_SECONDS + 1);
    await farm.syncAll();
    await farm.syncAll(true);
    const served = () => api.log({ kinds: ['BLOCK'] }, 'reason stale');
    standIn.fault = ({ response }) => response.end('{"error":{"code":"busy"}}');
    expect((await served())[0].stale).toBe(true);
    standIn.fault = null;
    expect(await served()).toEqual([{ reason: '', stale: false }]);
  });

  test('a block counts in one round although its entry was hidden before that', async () => {
    await start();
    standIn.hideEntry('small', 'Steward', standIn.block('small', 'Sysop', 'Bot 0').logid, ['content']);
    await farm.sync('small');
    expect(await why({ user: 'Bot 0' })).toEqual(['BLOCKED']);
  });

  test('an entry whose action is hidden is listed as such, and comes back when it is shown', async () => {
    await start({ prepare: (wikis) => wikis.hideEntry('meta', 'Steward', 1, ['content']) });
    const tenures = async () => (await api.account('small', 'Sysop', 'tenures { days }')).tenures;
    expect([await entries({ kinds: ['GROUPS'] }), await tenures()]).toEqual([
      [{ performer: 'Steward', target: null, reason: 'Logged', hiddenParts: ['ACTION'] }],
      [{ days: null }],
    ]);
    standIn.hideEntry('meta', 'Steward', 1, []);
    await farm.syncAll();
    expect([await entries({ kinds: ['GROUPS'] }), await tenures()]).toMatchObject([
      [{ target: 'Sysop', hiddenParts: [] }],
      [{ days: 100 }],
    ]);
  });
});

describe('the past', () => {
  const at = async (name, days) =>
    (
      await api.account(
        'small',
        name,
        `at(instant: "${inDays(days)}") { memberships { group } effectiveGroups caveats { code } }`,
      )
    ).at;

  test('interwiki history follows a rename, and a later owner of the old name inherits none of it', async () => {
    await start({
      prepare(wikis) {
        wikis.setGroups('meta', 'Steward', 'Sysop@small', {}, Date.now() - 50 * DAY);
        wikis.rename('meta', 'Steward', 'Sysop', 'Former');
        wikis.addUser('Sysop', { small: { bot: null } });
      },
    });
    expect((await api.account('small', 'Former', 'tenures { group days }')).tenures).toEqual([
      { group: 'sysop', days: 50 },
    ]);
    expect([
      (await api.account('small', 'Sysop', 'tenures { group }')).tenures,
      await api.log({ kinds: ['RECONCILIATION'] }),
    ]).toEqual([[{ group: 'bot' }], []]);
  });

  test("a rename from just before the first sync is not applied again, to the name's hidden next owner", async () => {
    await start({
      prepare(wikis) {
        wikis.rename('meta', 'Steward', 'Sysop', 'Admin');
        wait(2);
        wikis.addUser('Sysop', { small: {} });
        wikis.setLocked('Steward', 'Sysop', true);
        wikis.setGroups('small', 'Admin', 'Sysop', { bot: null });
        wikis.users.Sysop.hidden = 'suppressed';
        wait(2);
      },
    });
    await farm.syncAll();
    expect([names(await sysops()), await api.log({ kinds: ['LOCK'], target: 'Admin' })]).toEqual([['Admin'], []]);
    expect((await api.account('small', 'Admin', 'tenures { group days }')).tenures).toEqual([
      { group: 'sysop', days: 100 },
    ]);
  });

  test('a wiki whose renames cannot be read keeps the history that it has', async () => {
    await start({ prepare: (wikis) => wikis.rename('zh_yue', 'Steward', 'Sysop', 'Admin') });
    standIn.fault = ({ wiki, response }) => wiki === 'small' && response.writeHead(404).end();
    expect(await farm.sync('meta', true)).toMatchObject({ status: 'synced', setAside: [{ kind: 'other' }] });
    expect((await api.account('small', 'Admin', 'tenures { days }')).tenures).toEqual([{ days: 100 }]);
  });

  test('a rename that no connected wiki logs is found by id, and invents no removal', async () => {
    await start();
    standIn.rename('zh_yue', 'Steward', 'Sysop', 'Admin');
    for (const wiki of Object.values(standIn.wikis)) wiki.log = wiki.log.filter(({ type }) => type !== 'renameuser');
    wait(BOUND_SECONDS);
    await farm.syncAll();
    expect([names(await sysops()), (await api.account('small', 'Admin', 'tenures { days }')).tenures]).toEqual([
      ['Admin'],
      [{ days: 100 }],
    ]);
    expect(await api.log({ kinds: ['RECONCILIATION'] })).toEqual([]);
  });

  test('keeps automatic groups, and says where a start is unknown', async () => {
    await start({
      prepare(wikis) {
        wikis.wikis.small.accounts['Bot 0'].automatic = ['autoconfirmed'];
        wikis.record('small', 'rights', 'rights', 'Sysop', 'Bot 0', {}, Date.now() - 30 * DAY);
        wikis.setGroups('small', 'Sysop', 'Bot 0', {}, Date.now() - 20 * DAY);
      },
    });
    expect(await at('Bot 0', -10)).toEqual({
      memberships: [],
      effectiveGroups: ['*', 'autoconfirmed', 'user'],
      caveats: [{ code: 'CURRENT_POLICY' }],
    });
    expect([groupsOf(await at('Bot 0', -25)), codes((await at('Bot 0', -25)).caveats)]).toEqual([
      ['bot'],
      ['UNKNOWN_START', 'CURRENT_POLICY'],
    ]);
    const { members } = (
      await api.wiki('small', `group(name: "bot") { members(at: "${inDays(-25)}") { caveats { code } } }`)
    ).group;
    expect(codes(members.caveats)).toEqual(['UNKNOWN_START']);
  });

  test("a difference that another wiki's log then explains is no longer logged as one", async () => {
    await start();
    standIn.setGroups('meta', 'Steward', 'Plain@small', { bot: null });
    await syncWiki(farm.gateway, 'small', { reconcileAfterMs: 0 });
    expect(await api.log({ target: 'Plain' })).toMatchObject([{ kind: 'RECONCILIATION' }]);
    await farm.sync('meta');
    expect(await api.log({ target: 'Plain' })).toMatchObject([{ kind: 'GROUPS', performer: 'Steward' }]);
  });
});
