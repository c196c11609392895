// Real wikis, set up as people run them.
import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { connect } from '../../src/sync/connect/connect';
import { syncWiki } from '../../src/sync/sync';
import { basic, codes, groupsOf, names } from '../support/api';
import { DAY, startFarm } from '../support/farm';
import { directClient, onEachMediaWiki } from '../support/real-wikis';

const SETTINGS_SCRIPT = join(__dirname, '../../php/wikirights-settings.php');
const GRANT = "$wgGrantPermissions['steward']['userrights'] = true;";
const account = (name, ...groups) => ({ name, registeredAt: '2020-01-01', groups: groups.map((group) => ({ group })) });
const sysopsOn = async (api, wiki) =>
  (await api.wiki(wiki, 'group(name: "sysop") { members { complete nodes { name } } }')).group.members;

/** A gateway that has connected and synced these wikis, by their ids. */
async function gatewayFor(wikis, { env = {}, ...options } = {}) {
  const farm = await startFarm({ env: { WIKIRIGHTS_WIKI_TIMEOUT_MS: '60000', ...env } });
  const sync = async (id, full = false) => {
    const result = await syncWiki(farm.gateway, id, { reconcileAfterMs: full ? 0 : DAY });
    expect(result).toMatchObject({ status: 'synced' });
    return result;
  };
  for (const [id, wiki] of Object.entries(wikis)) {
    await connect(farm.gateway, id, wiki.api, options);
    await sync(id);
  }
  const acting = (login) => farm.operator.with({ 'x-mediawiki-authorization': basic(...login) });
  return { ...farm, sync, acting };
}

onEachMediaWiki('as people run MediaWiki', ({ install, database }) => {
  let wiki, login;
  const asKeeper = (parameters, token = 'csrf') => directClient(wiki, login).write(parameters, token);

  beforeAll(async () => {
    wiki = await install(
      'odd',
      `${GRANT} $wgLanguageCode = 'de'; $wgUserrightsInterwikiDelimiter = '%'; $wgInvalidUsernameCharacters = ':>=';`,
    );
    await wiki.addAccounts([
      account('Keeper', 'sysop', 'bureaucrat'),
      account('Ann@example.org', 'bureaucrat'),
      account('Under_score', 'sysop'),
      ...['Ann', 'Under score', 'Dup', 'Plain'].map((name) => account(name)),
    ]);
    login = await botLogin('Keeper');
  }, 300_000);

  async function botLogin(name) {
    const [, password] = await wiki.botPassword(name, ['basic', 'steward', 'blockusers'], 'gw');
    return [`${name}%gw`, password];
  }

  test("a bot login is split at the wiki's own delimiter", async () => {
    const farm = await gatewayFor({ odd: wiki });
    for (const [name, own] of [
      ['Keeper', login],
      ['Ann@example.org', await botLogin('Ann@example.org')],
    ]) {
      const caller = farm.anonymous.with({ 'x-mediawiki-authorization': basic(...own) });
      expect((await caller.change('signIn', { wiki: 'odd' })).name).toBe(name);
    }
  });

  test('a name that is not in normal form is listed and checked by its id, and no change reaches its namesake', async () => {
    const farm = await gatewayFor({ odd: wiki });
    expect(await sysopsOn(farm.anonymous, 'odd')).toMatchObject({
      complete: true,
      nodes: expect.arrayContaining([{ name: 'Under_score' }]),
    });
    const keeper = farm.acting(login);
    expect(codes((await keeper.grant('odd', 'Under_score', 'bot')).refusals)).toEqual(['INVALID_NAME']);
    expect(codes((await keeper.change('block', { wiki: 'odd', target: 'Under_score' })).refusals)).toEqual([
      'INVALID_NAME',
    ]);
    await farm.sync('odd', true);
    expect(await farm.anonymous.log({ target: 'Under score' })).toEqual([]);
    expect(groupsOf(await farm.anonymous.account('odd', 'Under_score'))).toEqual(['sysop']);
    expect(groupsOf(await farm.anonymous.account('odd', 'Under score'))).toEqual([]);
  });

  test('a dry run foresees a partial block on a missing page', async () => {
    const farm = await gatewayFor({ odd: wiki });
    const partial = { pages: [{ title: 'Diskussion:Nirgends' }] };
    const { refusals } = await farm
      .acting(login)
      .change('block', { wiki: 'odd', target: 'Plain', partial, dryRun: true });
    expect(refusals).toMatchObject([
      { code: 'INVALID_TITLE', message: expect.stringContaining('Diskussion:Nirgends') },
    ]);
  });

  test('a deleted sysop is unknown, and their entries stay', async () => {
    await asKeeper({ action: 'userrights', user: 'Dup', add: 'sysop' }, 'userrights');
    const farm = await gatewayFor({ odd: wiki });
    await wiki.sql.query(
      "DELETE u, g, a FROM user u JOIN user_groups g ON ug_user = user_id JOIN actor a ON actor_user = user_id WHERE user_name = 'Dup'",
    );
    await farm.sync('odd', true);
    expect(codes((await farm.operator.check({ wiki: 'odd', user: 'Dup', right: 'delete' })).reasons)).toEqual([
      'UNKNOWN_USER',
    ]);
    expect(await farm.anonymous.log({ target: 'Dup', kinds: ['GROUPS'] })).toMatchObject([{ performer: 'Keeper' }]);
  });

  test('a restricted log is left out and said to be, with a bot password and without', async () => {
    appendFileSync(wiki.config, "$wgLogRestrictions['rights'] = 'autoconfirmed';");
    for (const env of [{ WIKIRIGHTS_BOT_PASSWORD_ODD: login.join(':') }, {}]) {
      const farm = await gatewayFor({ odd: wiki }, { env });
      await asKeeper(
        { action: 'userrights', user: 'Plain', [env.WIKIRIGHTS_BOT_PASSWORD_ODD ? 'add' : 'remove']: 'sysop' },
        'userrights',
      );
      await farm.sync('odd');
      expect((await farm.anonymous.ask('{ log(filter: { kinds: [GROUPS] }) { complete nodes { id } } }')).log).toEqual({
        complete: false,
        nodes: [],
      });
    }
  });

  test('optional parts of the API cost only their features', async () => {
    appendFileSync(
      wiki.config,
      "$wgAPIModules['paraminfo'] = 'ApiDisabled'; $wgAPIListModules['recentchanges'] = $wgAPIListModules['logevents'] = 'ApiQueryDisabled';",
    );
    const farm = await gatewayFor({ odd: wiki });
    expect(names(await sysopsOn(farm.anonymous, 'odd'))).toContain('Keeper');
    expect((await farm.sync('odd', true)).setAside.map(({ name }) => name).sort()).toEqual([
      'logevents',
      'paraminfo',
      'recentchanges',
    ]);
  });

  test('a wiki that trusts our address is private by its settings, and open only to those who may really read', async () => {
    const members = await install(
      'members',
      `$near = isset($_SERVER['REMOTE_ADDR']);
      $wgGroupPermissions['*']['read'] = $wgGroupPermissions['*']['edit'] = $near;
      $wgGroupPermissions['user']['read'] = $wgGroupPermissions['user']['edit'] = false;
      $wgGroupPermissions['sysop']['read'] = true;`,
    );
    await members.addAccounts([account('Member', 'sysop'), account('Outsider')]);
    const farm = await gatewayFor({ members });
    await farm.load(JSON.parse(await members.run(SETTINGS_SCRIPT, '--id', 'members')));
    const reads = async (user) => (await farm.operator.check({ wiki: 'members', user, action: 'READ' })).allowed;
    const sees = async (api) => (await api.wiki('members', 'id')) !== null;
    expect([await reads(null), await reads('Outsider'), await reads('Member')]).toEqual([false, false, true]);
    expect([
      await sees(farm.anonymous),
      await sees(await farm.as('Outsider@members')),
      await sees(await farm.as('Member@members')),
    ]).toEqual([false, false, true]);
  }, 300_000);

  test('groups that two wikis share change on both at once', async () => {
    const first = await install('first', GRANT);
    const second = await install(
      'second',
      `${GRANT} $wgSharedDB = '${database('first')}'; $wgSharedTables = ['user', 'user_properties', 'actor', 'user_groups', 'bot_passwords'];`,
    );
    await first.addAccounts([
      account('Crat', 'bureaucrat'),
      account('Old', 'sysop'),
      account('Gone', 'sysop'),
      account('New'),
    ]);
    const own = await first.botPassword('Crat', ['basic', 'steward']);
    const farm = await gatewayFor({ first, second }, { sharedNames: true });
    const crat = (await farm.as('Crat')).with({ 'x-mediawiki-authorization': basic(...own) });

    await crat.revoke('first', 'Old', 'sysop');
    expect((await farm.anonymous.check({ wiki: 'second', user: 'Old', right: 'delete' })).allowed).toBe(false);
    expect(await crat.change('removeAllGroups', { user: 'Gone' })).toMatchObject({ changed: true, refusals: [] });
    await directClient(first, own).write({ action: 'userrights', user: 'New', add: 'sysop' }, 'userrights');
    for (const id of ['first', 'second']) await farm.sync(id);
    expect(names(await sysopsOn(farm.anonymous, 'second'))).toEqual(['Installer', 'New']);
  }, 300_000);
});
