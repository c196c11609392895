import { codes, groupsOf, names } from '../support/api';
import { secondsFromNow, startConnected } from '../support/connected';
import { inDays, startFarm } from '../support/farm';
import { eventually, onEachDatabase, repetitions, sleep } from '../support/services';

const members = async (api, group) =>
  names((await api.wiki('small', `group(name: "${group}") { members { nodes { name } } }`)).group.members);

onEachDatabase('syncing wikis with CentralAuth', (database) => {
  let farm, api, standIn;
  beforeEach(async () => ({ api, standIn } = farm = await startConnected({ database })));
  afterEach(() => farm.stop());

  test('takes every holder to the end of the list, with activity, global groups, their expiries and wiki sets', async () => {
    expect(await members(api, 'bot')).toHaveLength(8);
    expect(await api.account('small', 'Bot 7', 'lastEditAt')).toEqual({ lastEditAt: '2024-05-06T07:08:09Z' });
    expect((await api.user('Helper', 'globalMemberships { group expiresAt }')).globalMemberships).toEqual([
      {
        group: 'global-sysop',
        expiresAt: new Date(standIn.users.Helper.groups['global-sysop']).toISOString().replace('.000', ''),
      },
    ]);
    expect((await api.ask('{ wikiSets { name type wikis } }')).wikiSets).toEqual([
      { name: 'Small wikis', type: 'OPT_OUT', wikis: ['meta'] },
    ]);
    expect((await api.wiki('small', 'sync { lastSyncedAt lastError }')).sync).toEqual({
      lastSyncedAt: expect.any(String),
      lastError: null,
    });
  });

  test("an interwiki change in the central wiki's log is the history of the other wiki", async () => {
    expect((await api.account('small', 'Sysop', 'tenures { group days }')).tenures).toEqual([
      { group: 'sysop', days: 100 },
    ]);
    expect(await api.log({ wiki: 'small', target: 'Sysop' })).toMatchObject([
      { authority: 'INTERWIKI', performer: 'Steward', added: [{ group: 'sysop' }] },
    ]);
    expect(
      groupsOf((await api.account('small', 'Sysop', `at(instant: "${inDays(-101)}") { memberships { group } }`)).at),
    ).toEqual([]);
  });

  test('following the logs fetches only what changed, and a quiet wiki changes nothing', async () => {
    await farm.syncAll();
    await farm.syncAll();
    const before = await farm.gateway.head();
    standIn.requests.length = 0;
    await farm.syncAll();
    expect(await farm.gateway.head()).toEqual(before);

    standIn.setGroups('small', 'Sysop', 'Plain', { rollbacker: null });
    standIn.setGroups('meta', 'Steward', 'Bot 0@small', {});
    standIn.setGlobalGroups('Steward', 'Helper', {});
    standIn.setLocked('Steward', 'Bot 1', true);
    await farm.syncAll();
    const asked = standIn.requests
      .filter(({ wiki, params }) => wiki === 'small' && params.ususers)
      .map(({ params }) => params.ususers);
    expect([asked, standIn.requests.some(({ params }) => params.list === 'allusers')]).toEqual([
      ['Plain|Sysop', 'Bot 0'],
      false,
    ]);
    expect([await members(api, 'rollbacker'), (await members(api, 'bot')).length]).toEqual([['Plain'], 7]);
    expect(codes((await api.check({ wiki: 'small', user: 'Bot 1', right: 'bot' })).reasons)).toEqual(['LOCKED']);
    expect((await api.check({ wiki: 'small', user: 'Helper', right: 'delete' })).allowed).toBe(false);
    await farm.syncAll(true);
    expect(await api.log({ kinds: ['RECONCILIATION'] })).toEqual([]);
  });

  test('reconciliation finds what is never logged: a silent change, a hidden name and a hidden log entry', async () => {
    const entry = standIn.setGroups('small', 'Sysop', 'Plain', { rollbacker: null });
    await farm.syncAll();
    standIn.wikis.small.accounts['Bot 0'].groups = { sysop: null };
    standIn.wikis.small.accounts['Bot 1'].hidden = true;
    Object.assign(entry, { user: undefined, userhidden: true, comment: undefined, commenthidden: true });
    await farm.syncAll(true);
    expect(await api.log({ kinds: ['RECONCILIATION'] })).toMatchObject([
      { target: 'Bot 0', added: [{ group: 'sysop' }], removed: ['bot'] },
    ]);
    expect([(await members(api, 'bot')).length, await api.account('small', 'Bot 1')]).toEqual([6, null]);
    expect((await api.check({ wiki: 'small', user: 'Bot 1', action: 'EDIT' })).allowed).toBe(false);
    expect(await api.log({ target: 'Plain' })).toMatchObject([{ performer: null, reason: '' }]);
  });

  test('a change whose log entry is hidden is followed all the same, and so is a copy of an interwiki one', async () => {
    standIn.setGroups('small', 'meta>Steward', 'Bot 0', {});
    await farm.sync('small');
    expect(await members(api, 'bot')).toHaveLength(7);
    Object.assign(standIn.setGroups('small', 'Sysop', 'Bot 1', {}), {
      title: undefined,
      params: undefined,
      actionhidden: true,
    });
    await farm.sync('small');
    expect(await members(api, 'bot')).toHaveLength(6);
  });

  test('an account from a lagging replica does not undo what the log says', async () => {
    const before = standIn.account('small', 'Bot 0');
    standIn.setGroups('small', 'Sysop', 'Bot 0', {});
    standIn.fault = ({ params, response }) =>
      params.ususers && response.end(JSON.stringify({ query: { users: [before, standIn.account('small', 'Sysop')] } }));
    await farm.sync('small');
    standIn.fault = null;
    expect([groupsOf(await api.account('small', 'Bot 0')), await api.log({ kinds: ['RECONCILIATION'] })]).toEqual([
      [],
      [],
    ]);
  });

  test('a hidden global user stays hidden', async () => {
    standIn.setLocked('Steward', 'Helper', true);
    await farm.syncAll();
    standIn.users.Helper.hidden = 'lists';
    await farm.syncAll(true);
    await farm.syncAll(true);
    expect(await api.log({ kinds: ['LOCK'] })).toEqual([]);
  });

  test('history follows a rename on the wiki', async () => {
    for (const table of [standIn.users, standIn.wikis.meta.accounts, standIn.wikis.small.accounts]) {
      table.Renamed = table.Sysop;
      delete table.Sysop;
    }
    standIn.record('small', 'renameuser', 'renameuser', 'Helper', 'Sysop', { olduser: 'Sysop', newuser: 'Renamed' });
    await farm.syncAll();
    expect([await members(api, 'sysop'), (await api.account('small', 'Renamed', 'tenures { days }')).tenures]).toEqual([
      ['Renamed'],
      [{ days: 100 }],
    ]);
  });

  test('a membership that expires between syncs stops counting at once, even if the wiki is down', async () => {
    const expiry = secondsFromNow(2);
    standIn.setGroups('small', 'Sysop', 'Plain', { rollbacker: expiry, bot: null });
    await farm.syncAll();
    standIn.fault = ({ response }) => response.destroy();
    expect((await api.account('small', 'Plain', 'rights')).rights).toContain('rollback');
    await sleep(expiry - Date.now() + 10);
    expect(await api.account('small', 'Plain', 'rights effectiveGroups')).toEqual({
      rights: ['bot', 'edit', 'read'],
      effectiveGroups: ['*', 'bot', 'user'],
    });
  });

  test('one person everywhere includes accounts that hold no group, and lists say when they cannot be complete', async () => {
    expect((await api.user('Plain', 'accounts { nodes { wiki { id } } }')).accounts.nodes).toEqual([
      { wiki: { id: 'meta' } },
      { wiki: { id: 'small' } },
    ]);
    const holders = async (right) =>
      (await api.wiki('small', `right(name: "${right}") { holders { nodes { name } caveats { code } } }`)).right
        .holders;
    expect(await holders('delete')).toEqual({ nodes: [{ name: 'Helper' }, { name: 'Sysop' }], caveats: [] });
    expect(codes((await holders('edit')).caveats)).toContain('LIST_INCOMPLETE');
  });
});

test('a lock and an expiry logged before a rename belong to the new name', async () => {
  const { api, standIn, syncAll } = await startConnected({ synced: false });
  standIn.setLocked('Steward', 'Bot 0', true);
  for (const [from, to] of [
    ['Helper', 'Aide'],
    ['Bot 0', 'Robot'],
  ]) {
    for (const table of [standIn.users, standIn.wikis.meta.accounts, standIn.wikis.small.accounts]) {
      if (table[from]) table[to] = table[from];
      delete table[from];
    }
    standIn.record('meta', 'gblrename', 'rename', 'Steward', to, { olduser: from, newuser: to });
  }
  await syncAll();
  expect(await api.user('Aide', 'globalMemberships { expiresAt }')).toEqual({
    globalMemberships: [{ expiresAt: expect.any(String) }],
  });
  expect(codes((await api.check({ wiki: 'small', user: 'Robot', right: 'bot' })).reasons)).toEqual(['LOCKED']);
});

describe('looking up on demand', () => {
  const keys = Array.from({ length: 200 }, (_, index) => ({
    wiki: 'small',
    name: index === 0 ? 'Plain' : `N${index}`,
  }));
  const BATCH = 'query ($keys: [AccountKey!]!) { accounts(keys: $keys) { name rights } }';

  test('200 names cost 4 requests, and none while they are cached', async () => {
    const { api, standIn } = await startConnected({ env: { WIKIRIGHTS_CACHE_SECONDS: '2' } });
    const { accounts } = await api.ask(BATCH, { keys });
    expect([accounts.filter(Boolean), standIn.requests.length]).toEqual([
      [{ name: 'Plain', rights: ['edit', 'read'] }],
      4,
    ]);
    await api.ask(BATCH, { keys });
    expect(standIn.requests).toHaveLength(4);
    await eventually(async () =>
      expect((await api.ask(BATCH, { keys })) && standIn.requests.length).toBeGreaterThan(4),
    );
  });

  test('a wiki that hangs costs only its own fields, and is never an "allowed"', async () => {
    const { api, standIn } = await startConnected({ env: { WIKIRIGHTS_WIKI_TIMEOUT_MS: '400' } });
    standIn.fault = ({ wiki }) => wiki === 'small';
    const { data, errors } = await api.post(`{
      accounts(keys: [{ wiki: "small", name: "Plain" }, { wiki: "meta", name: "Plain" }, { wiki: "small", name: "Bot 0" }]) { name }
      check(input: { wiki: "small", user: "Plain", action: EDIT }) { allowed reasons { code } }
      user(name: "Plain") { accounts { totalCount caveats { code } } } }`);
    expect(errors).toMatchObject([{ path: ['accounts', 0], extensions: { code: 'WIKI_UNAVAILABLE' } }]);
    const unavailable = [{ code: 'WIKI_UNAVAILABLE' }];
    expect(data).toEqual({
      accounts: [null, { name: 'Plain' }, { name: 'Bot 0' }],
      check: { allowed: false, reasons: unavailable },
      user: { accounts: { totalCount: 2, caveats: unavailable } },
    });
  });
});

test('stopping a gateway in the middle of a sync reports no failure of the wiki', async () => {
  const { standIn, databaseUrl } = await startConnected();
  const [asked, env] = [[], { WIKIRIGHTS_SYNC_SECONDS: '1' }];
  standIn.fault = ({ wiki }) => asked.push(wiki);
  const following = await startFarm({ url: databaseUrl, env });
  await eventually(() => expect(asked).not.toEqual([]));
  await following.stop();
  expect(following.logLines.filter((line) => line.includes('"level":"warn"'))).toEqual([]);
});

test('turning shared names on or off counts at once, also for a wiki that cannot be asked', async () => {
  const farm = await startConnected({ prepare: (standIn) => (standIn.idProvider = 'local') });
  const owner = async () => (await farm.api.account('small', 'Sysop', 'user { name }')).user;
  const failing = ({ wiki, response }) => wiki === 'small' && response.writeHead(500).end();
  expect(await owner()).toBeNull();

  await farm.load({ sharedNames: true, users: [{ name: 'Bot 0', hidden: true }] });
  farm.standIn.fault = failing;
  expect(await farm.api.account('small', 'Bot 0', 'name')).toBeNull();
  expect(await owner()).toEqual({ name: 'Sysop' });
  expect((await farm.api.user('Sysop', 'accounts { nodes { wiki { id } } }')).accounts.nodes).toEqual([
    { wiki: { id: 'meta' } },
    { wiki: { id: 'small' } },
  ]);

  farm.standIn.fault = null;
  await eventually(() => farm.syncAll());
  await farm.load({ sharedNames: false });
  farm.standIn.fault = failing;
  expect(await owner()).toBeNull();
});

test("one person's groups on 800 wikis take at most 2 requests, wherever they have accounts", async () => {
  const ids = Array.from({ length: 800 }, (_, index) => `w${index}`);
  const holding = ids.filter((_, index) => index % 4 === 0);
  const farm = await startConnected({
    env: { WIKIRIGHTS_REQUESTS_PER_MINUTE: '10000000' },
    prepare(standIn) {
      for (const id of ids) standIn.wikis[id] = { accounts: {}, log: [], blocks: [], edits: [] };
      standIn.addUser(
        'Traveller',
        Object.fromEntries(ids.map((id) => [id, holding.includes(id) ? { bot: null } : {}])),
      );
    },
  });
  await farm.load({ wikis: ids.map((id) => ({ id, api: farm.standIn.api(id) })) });
  for (const id of [...ids.slice(0, repetitions(800, 40)), 'meta']) await farm.sync(id);
  farm.standIn.requests.length = 0;
  const { accounts, all } = await farm.api.user(
    'Traveller',
    'lastActiveAt globalMemberships { group } all: accounts(first: 0) { totalCount } accounts(withGroups: true, first: 500) { complete nodes { wiki { id } memberships { group } } }',
  );
  const synced = repetitions(800, 40);
  expect([accounts.nodes.length, accounts.complete, all.totalCount]).toEqual([synced / 4, synced === 800, synced]);
  expect(farm.standIn.requests.length).toBeLessThanOrEqual(2);
}, 900_000);
