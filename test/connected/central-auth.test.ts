import { connect } from '../../src/sync/connect/connect';
import { codes, names } from '../support/api';
import { movableClock } from '../support/clock';
import { BOUND_SECONDS, questionsTo, secondsFromNow, startConnected } from '../support/connected';

const wait = movableClock();
let farm, api, standIn;
const start = async (options = {}) => ({ api, standIn } = farm = await startConnected(options));
afterEach(() => farm.stop());

const { may, why, holders, sysops } = questionsTo(() => api);

describe('locks and global groups', () => {
  test('are followed from whichever wiki logs them', async () => {
    await start();
    standIn.setStatus('small', 'Steward', 'Sysop', { locked: true });
    standIn.setGlobalGroups('Steward', 'Helper', {}, undefined, 'small');
    await farm.sync('small');
    expect([names(await holders('delete')), await may('Sysop'), await may('Helper')]).toEqual([[], false, false]);
    expect(await api.log({ kinds: ['LOCK'] }, 'target loggedOn { id }')).toEqual([
      { target: 'Sysop', loggedOn: { id: 'small' } },
    ]);
  });

  test('a check knows of a lock that no connected wiki has logged', async () => {
    await start();
    standIn.setStatus('zh_yue', 'Steward', 'Sysop', { locked: true });
    standIn.setStatus('zh_yue', 'Steward', 'Plain', { locked: true });
    expect([await why({ user: 'Sysop' }), await why({ user: 'Plain' })]).toEqual([['LOCKED'], ['LOCKED']]);
  });

  test.each(['lists', 'suppressed'])(
    'a lock that comes with hiding (%s) denies at once, and leaves the lists within the bound',
    async (hidden) => {
      await start();
      standIn.setStatus('meta', 'Steward', 'Sysop', { locked: true, hidden });
      expect(await may('Sysop')).toBe(false);
      wait((BOUND_SECONDS * 2) / 3);
      await farm.syncAll();
      expect([names(await holders('delete')), await api.user('Sysop', 'name')]).toEqual([['Helper'], null]);
      expect(names(await sysops())).toEqual(hidden === 'lists' ? ['Sysop'] : []);

      standIn.setStatus('meta', 'Steward', 'Sysop', { locked: false });
      await farm.syncAll();
      await farm.syncAll();
      expect([names(await holders('delete')), await api.log({ kinds: ['RECONCILIATION'] })]).toEqual([
        ['Helper', 'Sysop'],
        [],
      ]);
    },
  );

  test("a name's marks do not show that it exists once the wiki has hidden it", async () => {
    await start();
    const marks = async () =>
      (await api.ask('{ moderationStates(keys: [{ wiki: "small", name: "Sysop" }, { name: "Sysop" }]) { locked } }'))
        .moderationStates;
    expect(await marks()).toEqual([{ locked: false }, { locked: false }]);
    standIn.setStatus('meta', 'Steward', 'Sysop', { locked: true, hidden: 'suppressed' });
    wait(BOUND_SECONDS + 1);
    expect(await marks()).toEqual([null, null]);
  });

  test('locking a temporary account stops nothing', async () => {
    await start();
    standIn.addUser('~2026-1', { small: {} });
    standIn.setLocked('Steward', '~2026-1', true);
    standIn.setGlobalGroups('Steward', 'Helper', {});
    expect(await farm.sync('meta')).toMatchObject({ status: 'synced', setAside: [] });
    expect([await why({ user: '~2026-1' }), names(await holders('delete'))]).toEqual([['LOCKED'], ['Sysop']]);
  });

  test('an expiry that is not logged is unknown, unless the wiki lists users in batches', async () => {
    const expiry = secondsFromNow(3600);
    const prepare = (wikis) => (wikis.users.Plain.groups = { 'global-sysop': expiry });
    const held = async () =>
      (await api.user('Plain', 'globalMemberships { expiresAt expiryUnknown }')).globalMemberships;
    await start({ prepare });
    expect(await held()).toEqual([{ expiresAt: null, expiryUnknown: true }]);
    expect(codes((await api.check({ wiki: 'small', user: 'Plain', right: 'delete' })).caveats)).toEqual([
      'UNKNOWN_EXPIRY',
    ]);
    await farm.stop();

    await start({ prepare: (wikis) => (prepare(wikis), (wikis.batchesGlobalUsers = true)) });
    expect(await held()).toEqual([
      { expiresAt: new Date(expiry).toISOString().replace('.000', ''), expiryUnknown: null },
    ]);
    const inputs = Array.from({ length: 8 }, (_, index) => ({ wiki: 'small', user: `Bot ${index}`, right: 'bot' }));
    await api.ask('query ($inputs: [CheckInput!]!) { checks(inputs: $inputs) { allowed } }', { inputs });
    expect(standIn.requests.map(({ params }) => params.list ?? params.meta)).toEqual(['globalusers']);
  });
});

describe('wiki sets', () => {
  const group = async (name = 'global-sysop') =>
    (
      await api.ask(
        `{ globalGroup(name: "${name}") { wikiSetKnown wikiSet { name } wikis { nodes { id } caveats { code } } } }`,
      )
    ).globalGroup;
  const KNOWN = {
    wikiSetKnown: true,
    wikiSet: { name: 'Small wikis' },
    wikis: { nodes: [{ id: 'small' }], caveats: [] },
  };
  const UNKNOWN = {
    wikiSetKnown: false,
    wikiSet: null,
    wikis: { nodes: [{ id: 'small' }], caveats: [{ code: 'UNKNOWN_WIKI_SET' }] },
  };
  const withEmptyGroup = (wikis) => (wikis.globalGroups.helpers = { rights: ['protect'], set: 1 });

  test("one that is not logged is learnt from a member's rights", async () => {
    await start();
    expect([await group(), await may('Helper'), await may('Helper', 'delete', 'meta')]).toEqual([KNOWN, true, false]);
  });

  test('one that stays unknown grants only where every set would, until a farm file names it', async () => {
    await start({ prepare: withEmptyGroup });
    expect([await group('helpers'), codes((await holders('protect', 'meta')).caveats)]).toEqual([
      UNKNOWN,
      ['UNKNOWN_WIKI_SET'],
    ]);
    await farm.load({ globalGroups: { helpers: { wikiSet: 'Small wikis' } } });
    await farm.syncAll(true);
    expect(await group('helpers')).toEqual(KNOWN);
  });

  test('an old positional entry names one, and it is followed through a rename', async () => {
    await start({ prepare: withEmptyGroup });
    standIn.record('meta', 'gblrights', 'groupprms3', 'Steward', 'GlobalUsers/helpers', {
      0: '(none)',
      1: 'Little wikis',
    });
    await farm.syncAll();
    expect(await group('helpers')).toEqual(UNKNOWN);
    standIn.record('meta', 'gblrights', 'setrename', 'Steward', 'WikiSets/1', { 0: 'Small wikis', 1: 'Little wikis' });
    await farm.syncAll();
    expect(await group('helpers')).toEqual(KNOWN);
  });

  test('edits of groups and sets are logged, and count at once', async () => {
    await start();
    standIn.saveWikiSet('small', 'Steward', { id: 1, name: 'Small wikis', type: 'optin', wikis: ['meta'] });
    standIn.saveGlobalGroup('small', 'Steward', 'global-sysop', { name: 'global-admin' });
    await farm.sync('small');
    expect([await may('Helper'), await may('Helper', 'delete', 'meta')]).toEqual([false, true]);
    expect(
      (await api.log({ kinds: ['GLOBAL_GROUP_DEFINITION', 'WIKI_SET', 'RECONCILIATION'] })).map(
        ({ kind, target }) => `${kind} ${target}`,
      ),
    ).toEqual(['GLOBAL_GROUP_DEFINITION global-admin', 'WIKI_SET Small wikis', 'WIKI_SET Small wikis']);
    expect((await api.user('Helper', 'tenures(group: "global-admin") { days }')).tenures).toEqual([{ days: 10 }]);
  });
});

describe('global blocks', () => {
  test('count on accounts and ranges, in checks, lists and the log, unless the wiki has turned one off', async () => {
    await start();
    standIn.addUser('~2026-1', { small: {} });
    standIn.globalBlock('meta', 'Steward', 'Sysop');
    standIn.globalBlock('meta', 'Steward', '192.0.2.0/24', { anononly: true });
    await farm.syncAll();
    const ip = '192.0.2.9';
    const blocked = async () =>
      names((await api.ask('{ review { blockedOrLocked { nodes { name } } } }')).review.blockedOrLocked);
    for (const input of [{ user: 'Sysop' }, { ip }, { user: '~2026-1', ip }])
      expect(await why(input)).toEqual(['GLOBALLY_BLOCKED']);
    expect([await why({ user: 'Plain', ip }), await blocked()]).toEqual([['GRANTED_BY_GROUP'], ['Sysop']]);

    wait(2);
    standIn.whitelist('small', 'Sysop', 'Sysop');
    await farm.syncAll();
    expect([await why({ user: 'Sysop' }), await why({ wiki: 'meta', user: 'Sysop' }), await blocked()]).toEqual([
      ['GRANTED_BY_GROUP'],
      ['GLOBALLY_BLOCKED'],
      [],
    ]);
    expect((await api.ask('{ globalBlocks { nodes { user address exemptWikis } } }')).globalBlocks.nodes).toEqual([
      { user: null, address: '192.0.2.0/24', exemptWikis: [] },
      { user: 'Sysop', address: null, exemptWikis: ['small'] },
    ]);
    expect((await api.log({ target: 'Sysop' })).map(({ kind }) => kind)).toEqual([
      'GLOBAL_BLOCK_EXEMPTION',
      'GLOBAL_BLOCK',
      'GROUPS',
    ]);

    // Before any sync has read its log entries, a new block is not covered by the old exemption.
    wait(70);
    standIn.globalUnblock('meta', 'Steward', 'Sysop');
    standIn.globalBlock('meta', 'Steward', 'Sysop');
    farm.gateway.wikiClients.cache.clear();
    expect(await why({ user: 'Sysop' })).toEqual(['GLOBALLY_BLOCKED']);
  });

  test.each([
    ['is turned on again by its id', (block) => standIn.whitelist('small', 'Sysop', `#${block.id}`, false)],
    [
      'may have been turned on again',
      () =>
        standIn.hideEntry('small', 'Steward', standIn.whitelist('small', 'Sysop', 'Plain', false).logid, ['content']),
    ],
    ['outlasts the expiry that it had', () => (standIn.globalBlock('meta', 'Steward', 'Plain'), wait(120))],
  ])('an exemption ends where the block %s', async (_how, act) => {
    await start();
    standIn.globalBlock('meta', 'Steward', 'Plain', { expiry: new Date(secondsFromNow(100)).toISOString() });
    standIn.whitelist('small', 'Sysop', 'Plain');
    await farm.syncAll();
    expect(await why({ user: 'Plain' })).toEqual(['GRANTED_BY_GROUP']);
    wait(2);
    act(standIn.globalBlocks[0]);
    await farm.syncAll();
    expect(await why({ user: 'Plain' })).toEqual(['GLOBALLY_BLOCKED']);
  });

  test('follow a rename, and cost one more request each', async () => {
    await start();
    standIn.globalBlock('meta', 'Steward', 'Bot 3');
    const blocked = async (users) => {
      const inputs = users.map((user) => ({ wiki: 'small', user, action: 'EDIT' }));
      const { checks } = await api.ask('query ($inputs: [CheckInput!]!) { checks(inputs: $inputs) { allowed } }', {
        inputs,
      });
      return users.filter((_, index) => !checks[index].allowed);
    };
    standIn.batchesGlobalUsers = true;
    await farm.syncAll(true);
    standIn.requests.length = 0;
    const bots = Array.from({ length: 8 }, (_, index) => `Bot ${index}`);
    expect([await blocked(bots), standIn.requests.filter(({ params }) => params.bgtargets).length]).toEqual([
      ['Bot 3'],
      2,
    ]);
    standIn.rename('meta', 'Steward', 'Bot 3', 'Robot');
    standIn.rename('meta', 'Steward', 'Bot 4', 'Bot 3');
    await farm.syncAll();
    expect(await blocked(['Bot 0', 'Bot 1', 'Bot 3', 'Robot'])).toEqual(['Robot']);
  });

  test('that cannot be asked about deny, except for group holders, whose blocks are synced', async () => {
    await start();
    standIn.setLocked('Steward', 'Plain', false);
    await farm.syncAll();
    standIn.fault = ({ params, response }) => params.bgtargets && response.end('{"error":{"code":"busy"}}');
    expect([await why({ user: 'Plain' }), await why({ user: 'Sysop' })]).toEqual([
      ['WIKI_UNAVAILABLE'],
      ['GRANTED_BY_GROUP'],
    ]);
  });

  test('count on a private wiki that runs CentralAuth, as locks do', async () => {
    await start({ env: { WIKIRIGHTS_BOT_PASSWORD_SMALL: 'Helper@bot:secret' } });
    await connect(farm.gateway, 'small', standIn.api('small'), { visibility: 'private' });
    await farm.syncAll(true);
    standIn.globalBlock('meta', 'Steward', 'Plain');
    standIn.setLocked('Steward', 'Sysop', true);
    api = farm.operator;
    expect([await why({ user: 'Plain' }), await why({ user: 'Sysop' })]).toEqual([['GLOBALLY_BLOCKED'], ['LOCKED']]);
    expect(await api.check({ wiki: 'small', user: 'Bot 0', action: 'EDIT' })).toMatchObject({
      allowed: true,
      caveats: [{ code: 'NOT_KNOWN' }],
    });
  });

  test('are set and lifted through the central wiki', async () => {
    await start();
    const steward = farm.acting('Steward');
    expect(codes((await farm.acting('Sysop').change('globalBlock', { target: 'Plain' })).refusals)).toEqual([
      'NOT_PERMITTED',
    ]);
    expect(codes((await steward.change('globalBlock', { target: 'Plain', preventEmail: true })).refusals)).toEqual([
      'FEATURE_DISABLED',
    ]);
    expect(await steward.change('globalBlock', { target: 'Plain', expiry: '2040-01-01' })).toMatchObject({
      changed: true,
      warnings: [],
    });
    expect(await why({ user: 'Plain' })).toEqual(['GLOBALLY_BLOCKED']);
    expect((await steward.change('globalUnblock', { target: 'Plain' })).changed).toBe(true);
    expect([await why({ user: 'Plain' }), standIn.globalBlocks]).toEqual([['GRANTED_BY_GROUP'], []]);
    const { refusals } = await (
      await farm.as('Sysop')
    ).change('setGlobalBlockExemption', { wiki: 'small', target: 'Plain' });
    expect(refusals).toMatchObject([
      {
        code: 'MANAGED_ON_WIKI',
        url: expect.stringMatching(/small\.example\.org.*GlobalBlockWhitelist&address=Plain/),
      },
    ]);
  });
});

test('titles are asked 50 at a time, with no maxlag', async () => {
  await start();
  const inputs = Array.from({ length: 120 }, (_, index) => ({ wiki: 'small', action: 'EDIT', title: `Page ${index}` }));
  const { checks } = await api.ask('query ($inputs: [CheckInput!]!) { checks(inputs: $inputs) { allowed } }', {
    inputs,
  });
  expect([checks.every(({ allowed }) => allowed), standIn.requests.map(({ params }) => params.maxlag)]).toEqual([
    true,
    [undefined, undefined, undefined],
  ]);
});

test('a setting that only shows in what a visitor may do denies, or else adds a caveat', async () => {
  await start({ prepare: (wikis) => (wikis.visitorRefusals = [{ code: 'confirmedittext' }]) });
  expect([await why({}), await why({ user: 'Plain' })]).toEqual([['EMAIL_NOT_CONFIRMED'], ['EMAIL_NOT_CONFIRMED']]);
  standIn.visitorRefusals = [];
  await farm.syncAll(true);
  expect(await api.check({ wiki: 'small', action: 'EDIT' })).toMatchObject({
    allowed: true,
    caveats: [{ code: 'POLICY_DIFFERS' }],
  });
});
