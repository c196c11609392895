import { exportFarm } from '../../src/files/export';
import { connect } from '../../src/sync/connect/connect';
import { syncWiki } from '../../src/sync/sync';
import { groupsOf } from '../support/api';
import { DAY, inDays, startFarm } from '../support/farm';
import { fileWith, succeed } from '../support/processes';
import { directClient, onEachMediaWiki } from '../support/real-wikis';
import { readerOf, redactedViews } from '../support/replicas';
import { sleep } from '../support/services';
import { expectSameAnswers } from '../support/source-contract';

const SETTINGS = `
  $wgAutoConfirmCount = 10;
  $wgAutoConfirmAge = 4 * 86400;
  $wgEnablePartialActionBlocks = true;
  $wgEnableEmail = $wgEnableUserEmail = $wgEmailAuthentication = true;
  $wgRateLimits = [];
  $wgLogTypes[] = 'private';
  $wgLogRestrictions['private'] = 'suppressionlog';
  $wgRevokePermissions['muted']['edit'] = true;
  $wgGroupInheritsPermissions['confirmed'] = 'autoconfirmed';
  $wgGrantPermissions['all'] = array_filter(array_merge(...array_values($wgGroupPermissions))) + ['read' => true];`;
const GROUPS = ['bot', 'muted', 'confirmed'];
const CROWD = Array.from({ length: 240 }, (_, index) => ({
  name: `${['Tester', 'TESTER', 'Tëster', "O'Tester", 'Тестер', 'A\\&B'][index % 6]} ${Math.floor(index / 6)}`,
  editCount: index % 23,
  registeredAt: index % 7 === 0 ? null : inDays(0.5 - (index % 11) - 1),
  groups: GROUPS.filter((_, bit) => index & (1 << bit)).map((group, position) => ({
    group,
    expiresAt: [null, inDays(-1), inDays(30)][(index + position) % 3],
  })),
}));
const CAST = ['Admin', 'Promoted', 'Quiet', 'Concealed', 'Vandal', 'Partly', 'Suppressed', 'Mailed'];
const ADDRESSES = ['192.0.2.7', '198.51.100.0/24', '198.51.100.9', '2001:db8::/32', '2001:db8::1', '203.0.113.1'];

async function furnish(wiki) {
  const powers = ['sysop', 'bureaucrat', 'suppress'].map((group) => ({ group }));
  await wiki.addAccounts([
    ...CAST.map((name) => ({ name, editCount: 20, groups: name === 'Admin' ? powers : [] })),
    ...CROWD,
  ]);
  const admin = directClient(wiki, await wiki.botPassword('Admin', ['all']));
  const write = (action, parameters) =>
    admin.write({ action, ...parameters }, action === 'userrights' ? action : 'csrf');
  for (const title of ['Alpha beta', 'Talk:Über']) await write('edit', { title, text: 'Text' });
  for (const user of ['Promoted', 'Quiet', 'Concealed', 'Suppressed'])
    await write('userrights', { user, add: 'sysop|bot', expiry: 'infinite|1 year', reason: `Secret of ${user}` });
  await write('userrights', { user: 'Promoted', remove: 'bot', reason: 'Nicht mehr nötig' });
  await write('block', { user: 'Vandal', expiry: '31 hours', nocreate: '1', noemail: '1', reason: 'Vandalism' });
  const partial = {
    partial: '1',
    pagerestrictions: 'Alpha beta|Talk:Über',
    namespacerestrictions: '4|10',
    actionrestrictions: 'move',
  };
  await write('block', { user: 'Partly', ...partial, allowusertalk: '1' });
  for (const user of ['192.0.2.7', '198.51.100.0/24', '2001:db8::/32'])
    await write('block', { user, anononly: '1', expiry: '2099-01-01T00:00:00Z' });
  await write('block', { user: 'Suppressed', hidename: '1' });

  const idOf = async (title) =>
    (await wiki.sql.query("SELECT log_id FROM logging WHERE log_type = 'rights' AND log_title = ?", [title]))[0][0]
      .log_id;
  await write('revisiondelete', { type: 'logging', ids: String(await idOf('Quiet')), hide: 'comment|user' });
  await write('revisiondelete', {
    type: 'logging',
    ids: String(await idOf('Concealed')),
    hide: 'content|comment',
    suppress: 'yes',
  });
  // Entries as old versions wrote them, and one in a restricted log.
  await wiki.sql.query(
    `INSERT INTO logging (log_type, log_action, log_timestamp, log_actor, log_namespace, log_title, log_comment_id, log_params)
    SELECT t.*, actor_id, 2, 'Promoted', 1, p FROM actor JOIN (SELECT 'rights' a, 'rights' b, '20050101000000' c) t JOIN (SELECT '' p UNION SELECT '\nsysop, bot') q WHERE actor_name = 'Admin'
    UNION ALL SELECT 'private', 'look', '20200101000000', actor_id, 2, 'Admin', 1, '' FROM actor WHERE actor_name = 'Promoted'`,
  );
  await wiki.sql.query(
    "UPDATE user SET user_email = 'someone@example.org', user_email_authenticated = '20200101000000' WHERE user_name = 'Mailed'",
  );
}

onEachMediaWiki('a replica of real MediaWiki', ({ install, release }) => {
  let wiki, settings;
  beforeAll(async () => {
    wiki = await install('replica', SETTINGS);
    await furnish(wiki);
    settings = JSON.parse(
      await wiki.run(fileWith('settings.php', await succeed({}, 'settings-script')), '--id', 'wiki'),
    );
  }, 180_000);

  async function gatewayOn(database, withSettings = true) {
    const { url } = await readerOf([database]);
    const farm = await startFarm({
      env: {
        WIKIRIGHTS_WIKI_TIMEOUT_MS: '30000',
        WIKIRIGHTS_REPLICA_URL: `${url}/${database.replace(wiki.database, '{wiki}')}`,
      },
    });
    await connect(farm.gateway, 'wiki', wiki.api);
    if (withSettings) await farm.load(settings);
    const before = farm.gateway.wikiClients.requests;
    const result = await syncWiki(farm.gateway, 'wiki', { reconcileAfterMs: DAY });
    return { ...farm, result, requests: farm.gateway.wikiClients.requests - before };
  }
  const listed = async (parameters) => {
    const query = new URLSearchParams({
      action: 'query',
      list: 'allusers',
      aulimit: 'max',
      auprop: 'implicitgroups',
      format: 'json',
      ...parameters,
    });
    return (await (await fetch(`${wiki.api}?${query}`)).json()).query.allusers;
  };

  describe.each(['raw tables', 'redacted views'])('through %s, with SELECT on no secret column', (kind) => {
    let farm;
    beforeAll(async () => {
      farm = await gatewayOn(kind === 'raw tables' ? wiki.database : await redactedViews(wiki.database));
    });

    test('a first sync has last activity too, and asks the API only a few times', async () => {
      expect(farm.result).toMatchObject({ status: 'synced', setAside: [] });
      expect(farm.requests).toBeLessThan(15);
      expect(await farm.anonymous.account('wiki', 'Admin', 'lastEditAt wiki { sync { activityPending } }')).toEqual({
        lastEditAt: expect.any(String),
        wiki: { sync: { activityPending: 0 } },
      });
    });

    test("its answers equal the API's", async () => {
      // The views do not say whether an address is confirmed.
      const cast = CAST.filter((name) => name !== 'Mailed' || kind === 'raw tables');
      const subjects = { names: [...cast, ...CROWD.map(({ name }) => name), 'Nobody'], addresses: ADDRESSES };
      const { answers } = await expectSameAnswers(farm.gateway, 'wiki', subjects);
      expect([Object.keys(answers.accounts).length, answers.blocks.length, answers.logs.groups.length]).toEqual([
        cast.length - 1 + CROWD.length,
        5,
        7,
      ]);
      expect(answers.activity.Promoted).toEqual({ lastEditAt: null, lastActionAt: null, complete: true });
    });

    test('nothing that the wiki hides is stored', async () => {
      let exported = '';
      await exportFarm(farm.gateway.store, async (text) => void (exported += text));
      expect(exported).toContain('Secret of Promoted');
      expect(exported).not.toMatch(/Secret of (?:Quiet|Concealed)|"Suppressed"|example\.org/);
      expect(await farm.anonymous.account('wiki', 'Suppressed')).toBeNull();
      expect(await farm.anonymous.log({ target: 'Concealed' })).toEqual([]);
    });

    test('any account is listed by prefix and by automatic group, and looked up without the API', async () => {
      const everyone = await listed({});
      const page = (filter) =>
        farm.anonymous.wiki('wiki', `accounts(${filter}, first: 500) { complete totalCount nodes { name } }`);
      const expected = (rows) => ({
        accounts: { complete: true, totalCount: rows.length, nodes: rows.map(({ name }) => ({ name })) },
      });
      expect(await page('prefix: "Të"')).toEqual(expected(await listed({ auprefix: 'Të' })));
      expect(await page('group: "autoconfirmed"')).toEqual(
        expected(everyone.filter(({ implicitgroups }) => implicitgroups.includes('autoconfirmed'))),
      );
      await page('prefix: ""');
      await sleep(1100);
      const before = farm.gateway.wikiClients.requests;
      const { rights } = await farm.anonymous.account('wiki', CROWD[16].name, 'rights');
      expect([rights.includes('edit'), farm.gateway.wikiClients.requests]).toEqual([true, before]);
    });
  });

  test('without its settings, accounts come from the API where that hides the rule for an automatic group', async () => {
    const { result, anonymous } = await gatewayOn(wiki.database, false);
    const hidden = release === '1.39';
    expect(result.setAside.map(({ cause }) => cause)).toEqual(
      hidden ? [expect.stringContaining('the rule for autoconfirmed is not known')] : [],
    );
    expect((await anonymous.wiki('wiki', 'accounts(group: "autoconfirmed") { complete }')).accounts.complete).toBe(
      !hidden,
    );
    expect(await anonymous.account('wiki', CROWD[18].name, 'memberships { group } rights')).toMatchObject({
      memberships: [{ group: 'muted' }],
      rights: expect.not.arrayContaining(['edit']),
    });
  });

  test("another wiki's database is not taken for its replica", async () => {
    const other = await install('other', '');
    const { result, anonymous } = await gatewayOn(other.database);
    expect(result.setAside).toMatchObject([
      { name: 'the replica', cause: expect.stringContaining("its accounts are not the wiki's") },
    ]);
    expect(groupsOf(await anonymous.account('wiki', 'Promoted'))).toEqual(['sysop']);
  });
});
