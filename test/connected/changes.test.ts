import { exportFarm } from '../../src/files/export';
import { apiClient, basic, codes, groupsOf } from '../support/api';
import { startConnected } from '../support/connected';
import { startFarm } from '../support/farm';
import { eventually } from '../support/services';

let farm, api, standIn, acting;
beforeEach(
  async () => ({ api, standIn, acting } = farm = await startConnected({ env: { WIKIRIGHTS_WIKI_TIMEOUT_MS: '300' } })),
);
afterEach(() => farm.stop());

const writes = () =>
  standIn.requests
    .filter(({ params }) => params.token)
    .map(({ wiki, params }) => `${wiki} ${params.action} ${params.user}`);
const shownCredential = () => [
  ...new Set(
    standIn.requests
      .filter(({ params, headers }) => params.lgpassword || headers.cookie || headers.authorization)
      .map(({ wiki }) => wiki),
  ),
];
const both = { wiki: 'small', user: 'Plain', add: [{ group: 'bot' }, { group: 'rollbacker', expiry: '1 week' }] };

test('a change is made by the wiki as the caller, and every gateway answers by it at once', async () => {
  const other = apiClient((await startFarm({ url: farm.databaseUrl })).url);
  expect(groupsOf(await other.account('small', 'Plain'))).toEqual([]);
  const outcome = await acting('Sysop').change('changeGroups', both);
  expect(outcome).toMatchObject({ changed: true, authority: 'LOCAL', warnings: [] });
  expect(await other.account('small', 'Plain')).toEqual({ memberships: outcome.memberships });
  expect(await other.log({ target: 'Plain' })).toMatchObject([{ performer: 'Sysop' }]);
  expect([writes(), shownCredential()]).toEqual([['small userrights Plain'], ['small']]);
});

test("a steward's credential goes only to the central wiki, and is neither stored nor logged", async () => {
  expect(await acting('Steward').grant('small', 'Plain', 'bot')).toMatchObject({
    changed: true,
    authority: 'INTERWIKI',
    warnings: [{ code: 'LOCAL_AUTHORITY_EXISTS' }],
  });
  expect([writes(), shownCredential()]).toEqual([['meta userrights Plain@small'], ['meta']]);
  let kept = farm.logLines.join();
  await exportFarm(farm.gateway.store, async (text) => void (kept += text));
  expect(kept).not.toMatch(/secret|Steward@bot|U3Rld2FyZEBib3/);
});

test('an OAuth token goes to the wiki that `via` names', async () => {
  const steward = api.with({ 'x-mediawiki-authorization': 'Bearer token-Steward' });
  expect(codes((await steward.change('changeGroups', both)).refusals)).toEqual(['INVALID_INPUT']);
  expect((await steward.change('changeGroups', { ...both, via: 'INTERWIKI' })).authority).toBe('INTERWIKI');
  expect(shownCredential()).toEqual(['meta']);
});

test('a half-permitted request, a dry run and a missing or wrong credential send no change', async () => {
  expect(
    (await acting('Sysop').change('changeGroups', { ...both, add: [{ group: 'bot' }, { group: 'steward' }] })).refusals,
  ).toMatchObject([{ code: 'NOT_PERMITTED', group: 'steward' }]);
  expect(await acting('Sysop').change('changeGroups', { ...both, dryRun: true })).toMatchObject({
    changed: false,
    wouldChange: true,
  });
  expect(codes((await (await farm.as('Sysop')).change('changeGroups', both)).refusals)).toEqual(['CREDENTIAL_NEEDED']);
  expect(codes((await acting('Sysop', 'wrong').change('changeGroups', both)).refusals)).toEqual([
    'CREDENTIAL_REJECTED',
  ]);
  expect(writes()).toEqual([]);
});

test('authority is checked against the wiki as it is now, not as it was synced', async () => {
  standIn.wikis.small.accounts.Sysop.groups = {};
  expect([codes((await acting('Sysop').grant('small', 'Plain', 'bot')).refusals), writes()]).toEqual([
    ['NOT_PERMITTED'],
    [],
  ]);
});

test('what the wiki drops in silence is reported, in part or whole', async () => {
  standIn.dropped = ['rollbacker'];
  const partly = await acting('Sysop').change('changeGroups', both);
  expect([partly.changed, codes(partly.warnings), groupsOf(partly)]).toEqual([true, ['PARTLY_APPLIED'], ['bot']]);
  expect(await acting('Sysop').grant('small', 'Plain', 'rollbacker')).toMatchObject({
    changed: false,
    refusals: [{ code: 'WIKI_REFUSED', group: 'rollbacker' }],
  });
});

test.each([
  ['made', true, []],
  ['not made', false, ['OUTCOME_UNKNOWN']],
])('after a time-out the change is read back, never sent again: it was %s', async (_what, made, refusals) => {
  standIn.fault = ({ params, answer }) => params.action === 'userrights' && (!made || answer());
  const outcome = await acting('Sysop').grant('small', 'Plain', 'bot');
  expect([outcome.changed, codes(outcome.refusals), writes().length]).toEqual([made, refusals, 1]);
});

test('a login follows no redirect', async () => {
  standIn.fault = ({ params, response }) =>
    params.action === 'login' && response.writeHead(307, { location: standIn.api('meta') }).end();
  expect([codes((await acting('Sysop').grant('small', 'Plain', 'bot')).refusals), shownCredential()]).toEqual([
    ['WIKI_UNAVAILABLE'],
    ['small'],
  ]);
});

test('a temporary global grant is refused where the API would make it permanent', async () => {
  const input = { user: 'Plain', add: [{ group: 'global-sysop', expiry: '2040-01-01' }] };
  standIn.takesGlobalExpiry = false;
  expect([codes((await acting('Steward').change('changeGlobalGroups', input)).refusals), writes()]).toEqual([
    ['EXPIRY_NOT_SUPPORTED'],
    [],
  ]);
  standIn.takesGlobalExpiry = true;
  const memberships = [{ group: 'global-sysop', expiresAt: '2040-01-01T00:00:00Z' }];
  expect(await acting('Steward').change('changeGlobalGroups', input)).toMatchObject({
    changed: true,
    authority: 'GLOBAL',
    memberships,
  });
  expect((await api.user('Plain', 'globalMemberships { group expiresAt }')).globalMemberships).toEqual(memberships);
  expect((await api.check({ wiki: 'small', user: 'Plain', right: 'delete' })).allowed).toBe(true);
});

test('a lock goes through CentralAuth', async () => {
  expect(codes((await acting('Sysop').change('lockUser', { user: 'Plain' })).refusals)).toEqual(['NOT_PERMITTED']);
  expect((await acting('Steward').change('lockUser', { user: 'Sysop' })).changed).toBe(true);
  expect([
    standIn.users.Sysop.locked,
    codes((await api.check({ wiki: 'small', user: 'Sysop', right: 'block' })).reasons),
  ]).toEqual([true, ['LOCKED']]);
});

test('a steward cannot lock themselves through CentralAuth either', async () => {
  const { refusals } = await acting('Steward').change('lockUser', { user: 'Steward' });
  expect([refusals, writes()]).toMatchObject([[{ message: expect.stringContaining('lock yourself') }], []]);
});

test('what the API cannot change is refused, with where to do it', async () => {
  const message = async (field, input) =>
    (await farm.operator.change(field, input)).refusals.map((refusal) => `${refusal.code} ${refusal.message}`).join();
  expect(await message('defineWikiSet', { name: 'A', type: 'OPT_IN', wikis: [] })).toMatch(
    /^MANAGED_ON_WIKI .*Special:WikiSets on meta/,
  );
  expect(await message('definePolicy', { name: 'small', document: {} })).toMatch(
    /^MANAGED_ON_WIKI .*LocalSettings\.php/,
  );
});

test('a bulk change checks every item first, and a retry takes up only what is still open', async () => {
  const steward = (await farm.as('Steward')).with({ 'x-mediawiki-authorization': 'Bearer token-Steward' });
  const changes = ['Bot 0', 'Bot 1', 'Bot 2'].map((user) => ({ wiki: 'small', user, remove: ['bot'] }));
  await steward.change('changeGroupsInBulk', {
    changes: [...changes, { wiki: 'small', user: 'Nobody', remove: ['bot'] }],
  });
  expect(writes()).toEqual([]);

  standIn.fault = ({ params }) => params.user === 'Bot 1@small';
  const input = { changes, idempotencyKey: 'k' };
  expect((await steward.change('changeGroupsInBulk', input)).items.map(({ changed }) => changed)).toEqual([
    true,
    false,
    true,
  ]);
  standIn.fault = null;
  standIn.requests.length = 0;
  expect((await steward.change('changeGroupsInBulk', input)).items.map(({ changed }) => changed)).toEqual([
    true,
    true,
    true,
  ]);
  expect(writes()).toEqual(['meta userrights Bot 1@small']);
});

test('a retry waits while the first request is under way, and takes up an item whose wiki was down', async () => {
  const steward = (await farm.as('Steward')).with({ 'x-mediawiki-authorization': 'Bearer token-Steward' });
  const input = {
    changes: [{ wiki: 'small', user: 'Bot 0', remove: ['bot'] }],
    idempotencyKey: 'k',
    skipRefused: true,
  };
  standIn.fault = ({ response }) => response.writeHead(404).end();
  expect(codes((await steward.change('changeGroupsInBulk', input)).refusals)).toEqual(['WIKI_UNAVAILABLE']);
  let second;
  standIn.fault = async ({ params }) =>
    void (params.token && (second = await steward.change('changeGroupsInBulk', input)));
  expect((await steward.change('changeGroupsInBulk', input)).changed).toBe(true);
  expect([codes(second.refusals), writes().length]).toEqual([['OUTCOME_UNKNOWN'], 1]);
});

test('removing every group includes those given since the last sync', async () => {
  standIn.setGroups('small', 'Sysop', 'Bot 0', { bot: null, rollbacker: null });
  standIn.setGlobalGroups('Steward', 'Bot 0', { steward: null });
  const steward = (await farm.as('Steward')).with({ 'x-mediawiki-authorization': 'Bearer token-Steward' });
  expect((await steward.change('removeAllGroups', { user: 'Bot 0' })).refusals).toEqual([]);
  expect([standIn.wikis.small.accounts['Bot 0'].groups, standIn.users['Bot 0'].groups]).toEqual([{}, {}]);
});

test('a slow sync does not bring back a group whose removal was acknowledged', async () => {
  standIn.setGroups('small', 'Sysop', 'Bot 0', { bot: null, rollbacker: null });
  let release;
  standIn.fault = ({ params, response, answer }) => {
    if (!params.ususers || release) return false;
    const old = JSON.stringify(answer());
    return (release = () => response.end(old));
  };
  const syncing = farm.sync('small');
  await eventually(() => expect(release).toBeDefined());
  expect((await acting('Sysop').revoke('small', 'Bot 0', 'rollbacker')).changed).toBe(true);
  release();
  await syncing;
  expect(groupsOf(await api.account('small', 'Bot 0'))).toEqual(['bot']);
});

test('when a change cannot be read back, what was stored of its target is no longer trusted', async () => {
  standIn.fault = ({ params, response }) => !params.token && writes().length > 0 && response.writeHead(404).end();
  expect(
    codes(
      (await acting('Steward').change('changeGlobalGroups', { user: 'Helper', remove: ['global-sysop'] })).refusals,
    ),
  ).toEqual(['OUTCOME_UNKNOWN']);
  standIn.fault = null;
  await eventually(async () =>
    expect(await api.user('Helper', 'globalMemberships { group }')).toEqual({ globalMemberships: [] }),
  );
  expect((await api.check({ wiki: 'small', user: 'Helper', right: 'delete' })).allowed).toBe(false);
});

test("an account's main password is not taken for a bot password", async () => {
  expect(
    (await api.with({ 'x-mediawiki-authorization': basic('Sysop', 'p@ssword') }).post('{ __typename }')).status,
  ).toBe(400);
});
