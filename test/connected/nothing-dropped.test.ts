import { codes, names } from '../support/api';
import { questionsTo, startConnected } from '../support/connected';
import { onEachDatabase } from '../support/services';

onEachDatabase('an account that its wiki reports as missing', (database) => {
  const prepare = (standIn) => standIn.setGroups('small', 'Sysop', 'Plain', { sysop: null });
  const seen = async ({ operator, api }) => ({
    mayDelete: await questionsTo(() => operator).may('Plain'),
    account: await operator.account('small', 'Plain', 'name'),
    sysops: (await operator.wiki('small', 'group(name: "sysop") { members { totalCount } }')).group.members.totalCount,
    publicEntries: (await api.log({ target: 'Plain', kinds: ['GROUPS'] })).length,
  });
  const DELETED = { mayDelete: false, account: null, sysops: 1, publicEntries: 1 };

  test.each([
    ['whose name is free again', true],
    ['whose global user remains', false],
  ])('is deleted, and keeps its entries, if it is one %s', async (_which, withUser) => {
    const farm = await startConnected({ database, prepare });
    delete farm.standIn.wikis.small.accounts.Plain;
    if (withUser) for (const table of [farm.standIn.users, farm.standIn.wikis.meta.accounts]) delete table.Plain;
    await farm.syncAll(true);
    expect(await seen(farm)).toEqual(DELETED);
    const { accounts } = await farm.operator.wiki('small', 'accounts { totalCount nodes { name } }');
    expect(accounts.totalCount).toBe(accounts.nodes.length);
  });

  const grantAndDelete = (standIn) => {
    const entry = prepare(standIn);
    delete standIn.wikis.small.accounts.Plain;
    return entry;
  };

  test('is deleted for a gateway that first reads of it in an old entry', async () => {
    const farm = await startConnected({
      database,
      prepare: (standIn) => void (grantAndDelete(standIn).timestamp = '2020-01-01T00:00:00Z'),
    });
    expect(await seen(farm)).toEqual(DELETED);
  });

  test('is deleted for a gateway that first reads of it in a new entry', async () => {
    const farm = await startConnected({ database });
    grantAndDelete(farm.standIn);
    await farm.syncAll();
    expect(await seen(farm)).toEqual(DELETED);
  });

  test('is hidden if CentralAuth has suppressed its user, while the log still shows the name', async () => {
    const farm = await startConnected({ database, prepare });
    farm.standIn.setStatus('meta', 'Steward', 'Plain', { locked: true, hidden: 'suppressed' });
    await farm.syncAll(true);
    expect(await seen(farm)).toMatchObject({ account: { name: 'Plain' }, publicEntries: 0 });
  });

  test('is hidden if its entries are', async () => {
    const farm = await startConnected({ database, prepare });
    farm.standIn.wikis.small.accounts.Plain.hidden = true;
    await farm.syncAll(true);
    expect(await seen(farm)).toMatchObject({ account: { name: 'Plain' }, sysops: 2, publicEntries: 0 });
  });
});

test('a holder whom the wiki lists and does not answer about makes its lists incomplete', async () => {
  const farm = await startConnected({ synced: false });
  farm.standIn.fault = ({ params, response, answer }) => {
    if (params.list !== 'users') return false;
    const reply = answer();
    reply.query.users = reply.query.users.filter(({ name }) => name !== 'Bot 3');
    return response.end(JSON.stringify(reply));
  };
  await farm.syncAll();
  expect((await questionsTo(() => farm.api).holders('bot')).complete).toBe(false);
  expect((await farm.api.ask('{ review { counts { complete } } }')).review.counts.complete).toBe(false);
});

describe('a global act that is logged once', () => {
  const kindsLogged = async ({ api }, filter) => (await api.log(filter)).map(({ kind }) => kind);

  test("renaming a global group changes no member's groups, whichever wiki is synced first", async () => {
    const farm = await startConnected({ prepare: (standIn) => (standIn.users.Plain.groups['global-sysop'] = null) });
    farm.standIn.saveGlobalGroup('meta', 'Steward', 'global-sysop', { name: 'helpers' });
    farm.standIn.setGlobalGroups('Steward', 'Sysop', { helpers: null }, undefined, 'small');
    await farm.sync('small');
    expect(await kindsLogged(farm, { kinds: ['RECONCILIATION'] })).toEqual([]);
    await farm.sync('meta');
    expect(await kindsLogged(farm, { kinds: ['RECONCILIATION', 'GLOBAL_GROUP_DEFINITION'] })).toEqual([
      'GLOBAL_GROUP_DEFINITION',
    ]);
  });

  test('renaming a user gives one entry on each wiki', async () => {
    const farm = await startConnected();
    farm.standIn.rename('meta', 'Steward', 'Helper', 'Aide');
    await farm.syncAll();
    expect((await farm.api.log({ kinds: ['RENAME'] })).map(({ wiki }) => wiki.id).sort()).toEqual(['meta', 'small']);
  });
});

test('with no list of recent changes a wiki is still followed, and activity has a caveat', async () => {
  const farm = await startConnected();
  farm.standIn.fault = ({ params, response, answer }) => {
    if (!params.list?.includes('recentchanges')) return false;
    const reply = { ...answer(), warnings: { recentchanges: { warnings: 'The module has been disabled.' } } };
    delete reply.query.recentchanges;
    return response.end(JSON.stringify(reply));
  };
  farm.standIn.setGroups('small', 'Sysop', 'Plain', { sysop: null });
  expect(await farm.sync('small')).toMatchObject({
    status: 'synced',
    setAside: [{ cause: expect.stringContaining('$wgAPIListModules') }],
  });
  expect(names(await questionsTo(() => farm.api).sysops())).toEqual(['Plain', 'Sysop']);
  const { accounts } = await farm.api.wiki(
    'small',
    'accounts(group: "sysop", inactiveFor: "1 year") { caveats { code } }',
  );
  expect(codes(accounts.caveats)).toContain('STALE');
});
