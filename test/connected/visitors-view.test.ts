import { exportFarm } from '../../src/files/export';
import { connect } from '../../src/sync/connect/connect';
import { codes, names } from '../support/api';
import { movableClock } from '../support/clock';
import { BOUND_SECONDS, fillIn, populatedStandIn, questionsTo, startConnected } from '../support/connected';
import { startFarm } from '../support/farm';
import { onEachDatabase } from '../support/services';

const advance = movableClock();
const ADMIN_PASSWORD = { WIKIRIGHTS_BOT_PASSWORD_SMALL: 'Sysop@bot:secret' };
const READER = { WIKIRIGHTS_READER_OAUTH_TOKEN: 'token-Helper' };

const rightsLog = async (api) =>
  (await api.ask('{ log(filter: { wiki: "small", kinds: [GROUPS] }) { complete nodes { target reason } } }')).log;
async function everythingStored({ gateway }) {
  let text = '';
  await exportFarm(gateway.store, async (part) => void (text += part));
  return text;
}
function grantInSecret(standIn, name) {
  standIn.setGroups('small', 'Sysop', name, { rollbacker: null }).comment = 'A private matter';
}

onEachDatabase('a log that visitors may not read', (database) => {
  const restrict = (standIn) => void (standIn.wikis.small.restrictedLogs = ['rights']);

  test.each([
    ["the wiki's bot password", ADMIN_PASSWORD, true],
    ["the reader's credential", READER, true],
    ["the wiki's bot password, and no page but the API", ADMIN_PASSWORD, false],
  ])('is not copied with %s, while the change itself is followed', async (_how, env, showsPages) => {
    const prepare = (standIn) => (
      restrict(standIn),
      grantInSecret(standIn, 'Helper'),
      (standIn.showsPages = showsPages)
    );
    const farm = await startConnected({ database, env, prepare });
    grantInSecret(farm.standIn, 'Plain');
    await farm.sync('small');
    expect(await rightsLog(farm.api)).toEqual({ complete: false, nodes: [{ target: 'Sysop', reason: 'Logged' }] });
    expect(names(await questionsTo(() => farm.api).holders('rollback'))).toEqual(['Helper', 'Plain']);
    expect(await everythingStored(farm)).not.toContain('A private matter');
  });

  test('is said to be left out with no credential too, and an open one is complete', async () => {
    const farm = await startConnected({ database, prepare: restrict });
    expect((await rightsLog(farm.api)).complete).toBe(false);
    farm.standIn.wikis.small.restrictedLogs = [];
    grantInSecret(farm.standIn, 'Plain');
    await farm.syncAll(true);
    expect(await rightsLog(farm.api)).toMatchObject({
      complete: true,
      nodes: [{ target: 'Plain' }, { target: 'Sysop' }],
    });
  });

  test('is erased from a store that an earlier release filled, with the dates that rest on it', async () => {
    const farm = await startConnected({
      database,
      env: ADMIN_PASSWORD,
      prepare: (standIn) => grantInSecret(standIn, 'Plain'),
    });
    const since = async () => (await farm.api.account('small', 'Plain', 'memberships { startedAt }')).memberships;
    expect(await since()).toEqual([{ startedAt: expect.any(String) }]);
    restrict(farm.standIn);
    // That release did not look for such logs.
    await farm.gateway.store.write(async ({ manager, head }) => {
      const revision = head.revision + 1;
      await manager.query(
        `UPDATE wiki SET reported = REPLACE(reported, '"restrictedLogs"', '"unused"'), revision = ${revision} WHERE id = 'small'`,
      );
      await manager.query(`UPDATE farm SET configRevision = ${revision}`);
    });
    expect(await rightsLog(farm.api)).toMatchObject({ complete: false, nodes: [{ target: 'Sysop' }] });
    await farm.sync('small');
    expect(await everythingStored(farm)).not.toContain('A private matter');
    expect(await since()).toEqual([{ startedAt: null }]);
  });

  test('is no longer served within the bound, if the wiki closes it later', async () => {
    const farm = await startConnected({ database, prepare: (standIn) => grantInSecret(standIn, 'Plain') });
    restrict(farm.standIn);
    advance(BOUND_SECONDS + 1);
    await farm.syncAll();
    expect(await rightsLog(farm.api)).toMatchObject({ complete: false, nodes: [{ target: 'Sysop' }] });
  });
});

test("an entry that only the reader's credential sees does not count as activity", async () => {
  const prepare = (standIn) => {
    standIn.wikis.small.restrictedLogs = ['spamblacklist'];
    standIn.record('small', 'move', 'move', 'Sysop', 'Page', {}, Date.parse('2020-01-01'));
    standIn.record('small', 'spamblacklist', 'hit', 'Sysop', 'Page', {}, Date.parse('2025-01-01'));
  };
  const farm = await startConnected({ env: READER, prepare });
  await fillIn(farm.gateway, ['small']);
  expect(await farm.api.account('small', 'Sysop', 'lastActionAt')).toEqual({ lastActionAt: '2020-01-01T00:00:00Z' });
});

test("a reader's credential that sees hidden names is not used, and the status says why", async () => {
  const prepare = (standIn) => standIn.globalGroups['global-sysop'].rights.push('centralauth-suppress');
  const farm = await startConnected({ env: READER, prepare, synced: false });
  expect((await farm.sync('small')).setAside).toMatchObject([
    { cause: expect.stringContaining('centralauth-suppress') },
  ]);
  expect(farm.standIn.requests.filter(({ params }) => params.assert && params.list)).toEqual([]);
});

test('the log is not complete where it could hold blocks or renames of people who are not stored', async () => {
  const { api } = await startConnected();
  const complete = async (filter) =>
    (await api.ask('query ($filter: LogFilter) { log(filter: $filter) { complete } }', { filter })).log.complete;
  expect([await complete({}), await complete({ kinds: ['BLOCK'] }), await complete({ kinds: ['LOCK'] })]).toEqual([
    false,
    false,
    true,
  ]);
});

describe('a wiki that is open to the gateway alone', () => {
  test('gets a warning at `connect` until the operator says what it is', async () => {
    const [standIn, { gateway }] = await Promise.all([populatedStandIn(), startFarm()]);
    expect((await connect(gateway, 'small', standIn.api('small'))).warnings).toEqual([
      expect.stringMatching(/on this machine.*--visibility private/),
    ]);
    expect((await connect(gateway, 'small', standIn.api('small'), { visibility: 'public' })).warnings).toEqual([]);
  });

  test("is private if it is read with a web server's password", async () => {
    const standIn = await populatedStandIn();
    const farm = await startFarm({ env: { WIKIRIGHTS_HTTP_AUTH_SMALL: 'door:key' } });
    await connect(farm.gateway, 'small', standIn.api('small'));
    expect(await farm.anonymous.wiki('small', 'id')).toBeNull();
  });

  test.each([
    ['the operator', (farm) => connect(farm.gateway, 'small', farm.standIn.api('small'), { visibility: 'private' })],
    [
      'its settings',
      (farm) =>
        farm.load({ policies: { own: { groups: { '*': { rights: [] } } } }, wikis: [{ id: 'small', policy: 'own' }] }),
    ],
  ])('is private, and lets no visitor read or edit, if %s say so', async (_who, declare) => {
    const farm = await startConnected();
    await declare(farm);
    await farm.sync('small', true);
    const visitorMay = async (action) => (await farm.operator.check({ wiki: 'small', action })).allowed;
    expect([await farm.api.wiki('small', 'id'), await visitorMay('READ'), await visitorMay('EDIT')]).toEqual([
      null,
      false,
      false,
    ]);
    expect((await farm.operator.check({ wiki: 'small', user: 'Plain', action: 'READ' })).allowed).toBe(true);
  });

  test('is closed to a member whom CentralAuth has locked', async () => {
    const farm = await startConnected();
    await connect(farm.gateway, 'small', farm.standIn.api('small'), { visibility: 'private' });
    await farm.syncAll(true);
    const member = await farm.as('Sysop@small');
    expect(await member.wiki('small', 'id')).toEqual({ id: 'small' });
    farm.standIn.setLocked('Steward', 'Sysop', true);
    await farm.syncAll();
    expect(await member.wiki('small', 'id')).toBeNull();
    expect(codes((await member.change('createToken', { label: 'Tool' })).refusals)).toEqual(['LOCKED']);
  });
});

onEachDatabase('a name that one path has found hidden', (database) => {
  const EVERY_PATH = `{
    globalUsers { nodes { name } }
    people(prefix: "Sys") { nodes { name } }
    globalBlocks { nodes { user } }
    review { counts { nodes { group } } }
    wiki(id: "small") { group(name: "sysop") { members { totalCount nodes { name } } } }
    account(wiki: "small", name: "Sysop") { name }
    log { nodes { target performer } }
  }`;

  test.each([
    ['`user`', (api) => api.user('Sysop', 'name')],
    ['a check', (api) => api.check({ wiki: 'small', user: 'Sysop', right: 'delete' })],
    ['a change', (_api, farm) => farm.acting('Steward').change('unlockUser', { user: 'Sysop', dryRun: true })],
  ])('by %s is hidden on all paths at once, and shows again with the wiki', async (_how, ask) => {
    const farm = await startConnected({ database });
    farm.standIn.setLocked('Steward', 'Sysop', true);
    farm.standIn.globalBlock('meta', 'Steward', 'Sysop');
    await farm.syncAll();
    const everything = async () => JSON.stringify(await farm.api.ask(EVERY_PATH));
    farm.standIn.setStatus('meta', 'Steward', 'Sysop', { locked: true, hidden: 'suppressed' });
    await ask(farm.api, farm);
    expect(await everything()).not.toContain('Sysop');

    farm.standIn.setStatus('meta', 'Steward', 'Sysop', { locked: true });
    await farm.syncAll();
    expect(names(await questionsTo(() => farm.api).sysops())).toEqual(['Sysop']);
  });

  test('someone who was only renamed is not hidden', async () => {
    const farm = await startConnected({ database });
    farm.standIn.rename('meta', 'Steward', 'Sysop', 'Renamed');
    expect(await farm.api.user('Sysop', 'name')).toBeNull();
    expect(
      (await farm.api.wiki('small', 'group(name: "sysop") { members { totalCount } }')).group.members.totalCount,
    ).toBe(1);
  });
});
