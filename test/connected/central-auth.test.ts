import { syncWiki } from '../../src/sync/sync';
import { codes, groupsOf, names } from '../support/api';
import { movableClock } from '../support/clock';
import { secondsFromNow, startConnected } from '../support/connected';
import { DAY, inDays } from '../support/farm';

const wait = movableClock();
const BOUND_SECONDS = 900;
let farm, api, standIn;
const start = async (options = {}) => ({ api, standIn } = farm = await startConnected(options));
afterEach(() => farm.stop());

const may = async (user, right = 'delete', wiki = 'small') => (await api.check({ wiki, user, right })).allowed;
const why = async (input) => codes((await api.check({ wiki: 'small', action: 'EDIT', ...input })).reasons);
const holders = async (right, wiki = 'small') =>
  (await api.wiki(wiki, `right(name: "${right}") { holders { complete nodes { name } caveats { code } } }`)).right
    .holders;
const sysops = async () =>
  (await api.wiki('small', 'group(name: "sysop") { members { complete nodes { name } caveats { code } } }')).group
    .members;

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
      wiki === 'small' && params.list === 'logevents' && response.writeHead(404).end();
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

  test('so does one that has not run within the bound', async () => {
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
