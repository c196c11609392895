import { apiClient, basic, codes, groupsOf, names } from '../support/api';
import { inDays } from '../support/farm';
import { cli, fileWith, serve, succeed } from '../support/processes';
import { directClient, onEachMediaWiki } from '../support/real-wikis';
import { emptyDatabase, eventually } from '../support/services';

const SETTINGS = `
  
  $wgAutoConfirmCount = 10;
  $wgGroupPermissions['user']['move'] = false;
  $wgGroupPermissions['autoconfirmed']['move'] = true;
  $wgGroupPermissions['bureaucrat']['userrights'] = false;
  $wgGroupPermissions['rollbacker']['rollback'] = true;
  $wgGroupPermissions['steward'] = ['userrights' => true, 'userrights-interwiki' => true];
  $wgGroupInheritsPermissions['confirmed'] = 'autoconfirmed';
  $wgRevokePermissions['muted']['edit'] = true;
  $wgAddGroups['bureaucrat'] = ['sysop', 'bureaucrat', 'rollbacker', 'muted'];
  $wgRemoveGroups['bureaucrat'] = ['sysop', 'rollbacker', 'muted'];
  $wgGrantPermissions['steward'] = ['userrights' => true, 'userrights-interwiki' => true];`;

const account = (name, ...groups) => ({ name, editCount: 20, groups: groups.map((group) => ({ group })) });
const GROUPS = ['rollbacker', 'confirmed', 'muted', 'bot', 'sysop'];
const CROWD = Array.from({ length: 620 }, (_, index) => ({
  name: `${['Tester', 'TESTER', 'Tëster', "O'Tester", 'Тестер', 'A&B'][index % 6]} ${Math.floor(index / 6)}`,
  editCount: index % 13,
  registeredAt: index % 7 === 0 ? null : inDays(-index),
  groups: GROUPS.filter((_, bit) => (index % 32) & (1 << bit))
    .map((group, position) => ({ group, expiresAt: inDays([30, -1, 400][(index + position) % 3]) }))
    .map((held, position) => (position === 0 ? { group: held.group } : held)),
}));

onEachMediaWiki('real MediaWiki', ({ install, database }) => {
  let meta, local, secret, logins, env, api, operator, acting;
  const ask = async (wiki, parameters) =>
    (
      await (
        await fetch(
          `${wiki.api}?${new URLSearchParams({ action: 'query', format: 'json', formatversion: '2', ...parameters })}`,
        )
      ).json()
    ).query;
  const lastLogged = async (wiki, letype) =>
    (await ask(wiki, { list: 'logevents', letype, lelimit: '1' })).logevents[0];

  test("labels are the wiki's own messages, and an account that is not stored is found by its id", async () => {
    const { group, right } = await api.wiki(
      'local',
      'group(name: "bureaucrat") { label(language: "fr") } right(name: "delete") { label(language: "de") }',
    );
    expect([group.label, right.label]).toEqual(['Bureaucrates', 'Seiten löschen']);
    const { id } = await api.account('local', 'Tester 0', 'id');
    const { node, people } = await api.ask(
      'query ($id: ID!) { node(id: $id) { ... on Account { name } } people(prefix: "Old") { nodes { name } } }',
      { id },
    );
    expect([node.name, names(people)]).toEqual(['Tester 0', ['Old crat']]);
  });

  beforeAll(async () => {
    const settings = `${SETTINGS} $wgLocalDatabases = ${JSON.stringify(['meta', 'local', 'secret'].map(database))};`;
    [meta, local, secret] = await Promise.all([
      install('meta', settings),
      install('local', `${settings} $wgLanguageCode = 'de';`),
      install('secret', `${settings} $wgGroupPermissions['*']['read'] = false;`),
    ]);
    await meta.addAccounts([account('Steward', 'steward'), account('Target')]);
    await local.addAccounts([
      account('Crat', 'bureaucrat', 'sysop'),
      account('Old crat', 'bureaucrat'),
      account('Target'),
      account('Vandal'),
      ...CROWD,
    ]);
    await secret.addAccounts([account('Reader'), account('Keeper', 'bureaucrat', 'sysop')]);
    logins = {
      crat: await local.botPassword('Crat', ['basic', 'blockusers']),
      narrowCrat: await local.botPassword('Crat', ['basic'], 'narrow'),
      steward: await meta.botPassword('Steward', ['basic', 'steward']),
      narrowSteward: await meta.botPassword('Steward', ['basic'], 'narrow'),
      keeper: await secret.botPassword('Keeper', ['basic']),
    };

    env = {
      DATABASE_URL: await emptyDatabase('MariaDB'),
      WIKIRIGHTS_WIKI_TIMEOUT_MS: '30000',
      WIKIRIGHTS_BOT_PASSWORD_SECRET: (await secret.botPassword('Reader', ['basic'])).join(':'),
    };
    await succeed(env, 'connect', 'meta', meta.api.replace('api.php', 'index.php?title=Special:Version'), '--central');
    await succeed(
      env,
      'import',
      fileWith('wikis.json', {
        wikis: [
          { id: 'local', api: local.api },
          { id: 'secret', api: secret.api },
        ],
      }),
    );
    await succeed(env, 'sync');
    const { url } = await serve({ ...env, WIKIRIGHTS_SYNC_SECONDS: '1' });
    [api, operator] = [apiClient(url), apiClient(url, await succeed(env, 'token', 'create', '--operator'))];
    acting = (who) => api.with({ 'x-mediawiki-authorization': basic(...logins[who]) });
  }, 600_000);

  test("with over 500 group holders, a revoking group and an inheriting one, every account's groups and rights match the wiki's", async () => {
    expect(CROWD.filter(({ groups }) => groups.length > 0).length).toBeGreaterThan(500);
    for (let start = 0; start < CROWD.length; start += 50) {
      const batch = CROWD.slice(start, start + 50).map(({ name }) => name);
      const { users } = await ask(local, {
        list: 'users',
        ususers: batch.join('|'),
        usprop: 'groups|rights|groupmemberships',
      });
      const keys = users.map(({ name }) => ({ wiki: 'local', name }));
      const { accounts } = await api.ask(
        'query ($keys: [AccountKey!]!) { accounts(keys: $keys) { effectiveGroups rights memberships { group expiresAt } } }',
        { keys },
      );
      expect(accounts).toEqual(
        users.map(({ groups, rights, groupmemberships }) => ({
          effectiveGroups: groups.sort(),
          rights: rights.sort(),
          memberships: groupmemberships.map(({ group, expiry }) => ({
            group,
            expiresAt: expiry === 'infinity' ? null : expiry,
          })),
        })),
      );
    }
    const muted = CROWD.filter(({ groups }) =>
      groups.some(({ group, expiresAt }) => group === 'muted' && !(expiresAt < inDays(0))),
    );
    expect((await api.wiki('local', 'group(name: "muted") { memberCount }')).group.memberCount).toBe(muted.length);
  });

  test('verify lists what the API hides by its cause, and the settings script explains all of it', async () => {
    const before = await cli(env, 'verify', 'local');
    expect(before.status).toBe(2);
    expect(before.stdout).toMatch(
      /\$wgRevokePermissions.*\n +rights: the wiki withholds edit .*\n +To mend: Run the script/,
    );
    expect(before.stdout).toMatch(/\$wgGroupInheritsPermissions.*\n +rights: the wiki also gives autoconfirmed/);
    const printed = await local.run(fileWith('settings.php', await succeed(env, 'settings-script')), '--id', 'local');
    await succeed(env, 'import', fileWith('hidden.json', printed));
    expect(await succeed(env, 'verify', 'local')).toMatch(/^local: \d{3} accounts compared, 0 differences/);
    expect((await api.check({ wiki: 'local', action: 'EDIT' })).rateLimits).toEqual([
      { count: 8, seconds: 60, perAddress: true },
    ]);
  });

  test("a grant through the gateway is in the wiki's log under the caller's name", async () => {
    const outcome = await acting('crat').change('changeGroups', {
      wiki: 'local',
      user: 'target',
      add: [{ group: 'rollbacker', expiry: '2040-01-01' }, { group: 'sysop' }],
      reason: 'Ünï & <b>',
    });
    expect(outcome).toMatchObject({
      changed: true,
      authority: 'LOCAL',
      memberships: [{ expiresAt: '2040-01-01T00:00:00Z' }, { expiresAt: null }],
    });
    expect(await lastLogged(local, 'rights')).toMatchObject({
      user: 'Crat',
      title: 'Benutzer:Target',
      comment: 'Ünï & <b>',
    });
    expect(await api.log({ wiki: 'local', target: 'Target' })).toMatchObject([
      { performer: 'Crat', reason: 'Ünï & <b>' },
    ]);
  });

  test('what the wiki would drop in silence is refused, and nothing is sent', async () => {
    const before = await lastLogged(local, 'rights');
    const { refusals } = await acting('crat').change('changeGroups', {
      wiki: 'local',
      user: 'Old crat',
      add: [{ group: 'sysop' }],
      remove: ['bureaucrat'],
    });
    expect(refusals).toMatchObject([
      { group: 'bureaucrat', whoCan: expect.arrayContaining([{ group: 'steward', wiki: 'meta' }]) },
    ]);
    expect(await lastLogged(local, 'rights')).toEqual(before);
  });

  test("an interwiki grant is in the central wiki's log, and needs a credential with the right grants", async () => {
    expect(codes((await acting('narrowSteward').revoke('local', 'Old crat', 'bureaucrat')).refusals)).toEqual([
      'CREDENTIAL_TOO_NARROW',
    ]);
    expect(await acting('steward').revoke('local', 'Old crat', 'bureaucrat')).toMatchObject({
      changed: true,
      authority: 'INTERWIKI',
      memberships: [],
    });
    expect(await lastLogged(meta, 'rights')).toMatchObject({
      user: 'Steward',
      title: `User:Old crat@${database('local')}`,
    });
    expect(await api.log({ target: 'Old crat' })).toMatchObject([
      { performer: 'Steward', authority: 'INTERWIKI', wiki: { id: 'local' }, removed: ['bureaucrat'] },
    ]);
  });

  test('a grant made on the wiki appears in the gateway', async () => {
    const direct = directClient(local, logins.crat, 20_000);
    await direct.write({ action: 'userrights', user: 'Vandal', add: 'bureaucrat' }, 'userrights');
    await eventually(async () => {
      expect(
        names((await api.wiki('local', 'group(name: "bureaucrat") { members { nodes { name } } }')).group.members),
      ).toContain('Vandal');
    });
  });

  test('blocks go through the wiki, and decide checks', async () => {
    const edit = async (more) => (await api.check({ wiki: 'local', action: 'EDIT', ...more })).allowed;
    const partial = {
      wiki: 'local',
      target: 'Vandal',
      expiry: '1 week',
      partial: { namespaces: [10], pages: [{ title: 'Main Page' }] },
    };
    expect(codes((await acting('narrowCrat').change('block', partial)).refusals)).toEqual(['CREDENTIAL_TOO_NARROW']);
    for (const input of [partial, { wiki: 'local', target: '2001:db8::/48', anonOnly: true }]) {
      expect(await acting('crat').change('block', input)).toMatchObject({ changed: true, warnings: [] });
    }
    expect([
      await edit({ user: 'Vandal', page: { title: 'Main_Page' } }),
      await edit({ user: 'Vandal', ip: '2001:db8::1' }),
      await edit({ ip: '2001:db8::1' }),
    ]).toEqual([false, true, false]);
    for (const target of ['Vandal', '2001:db8::/48'])
      expect((await acting('crat').change('unblock', { wiki: 'local', target })).changed).toBe(true);
    expect([
      await edit({ user: 'Vandal', page: { namespace: 10 } }),
      await edit({ ip: '2001:db8::1' }),
      (await lastLogged(local, 'block')).user,
    ]).toEqual([true, true, 'Crat']);
  });

  test('a private wiki is read with a bot password, shown only to those entitled, and changed by its own bureaucrat', async () => {
    expect(await api.wiki('secret', 'id')).toBeNull();
    expect((await operator.account('secret', 'Keeper', 'rights')).rights).toEqual(
      expect.arrayContaining(['read', 'delete']),
    );
    expect(codes((await acting('crat').grant('secret', 'Reader', 'rollbacker')).refusals)).toEqual(['NOT_SIGNED_IN']);
    expect((await acting('keeper').grant('secret', 'Reader', 'rollbacker')).changed).toBe(true);
    expect(groupsOf(await operator.account('secret', 'Reader'))).toEqual(['rollbacker']);
    expect((await cli({ ...env, WIKIRIGHTS_BOT_PASSWORD_SECRET: '' }, 'sync', 'secret')).stderr).toContain(
      'Set WIKIRIGHTS_BOT_PASSWORD_SECRET',
    );
  });

  test('a steward changes groups on the private wiki from the central one', async () => {
    expect(await acting('steward').grant('secret', 'Reader', 'muted')).toMatchObject({
      changed: true,
      authority: 'INTERWIKI',
    });
    expect([groupsOf(await operator.account('secret', 'Reader')), await api.log({ target: 'Reader' })]).toEqual([
      ['muted', 'rollbacker'],
      [],
    ]);
  });

  test('without CentralAuth, accounts are separate until the operator says that names are shared', async () => {
    expect([await api.user('Target', 'name'), await api.account('local', 'Target', 'user { name }')]).toEqual([
      null,
      { user: null },
    ]);
    await succeed(env, 'import', fileWith('shared.json', { sharedNames: true }));
    expect((await api.user('Target', 'accounts { totalCount }')).accounts.totalCount).toBe(2);
  });

  test('a person signs in and asks for a group, and a bureaucrat approves it through the wiki', async () => {
    await local.addAccounts([account('Applicant')]);
    logins.applicant = await local.botPassword('Applicant', ['basic', 'editpage']);
    const signedIn = async (who) => {
      const { token, info } = await acting(who).change('signIn', { wiki: 'local' });
      return [acting(who).with({ authorization: `Bearer ${token}` }), info.rights];
    };
    const [[applicant], [crat, granted], [, narrow]] = [
      await signedIn('applicant'),
      await signedIn('crat'),
      await signedIn('narrowCrat'),
    ];
    expect([granted.includes('block'), narrow.includes('block')]).toEqual([true, false]);
    const { request } = await applicant.change('requestGroups', { wiki: 'local', add: [{ group: 'rollbacker' }] });
    expect(await crat.requests({ decidable: true })).toEqual([1]);
    const expiry = inDays(30);
    expect(await crat.change('approveRequest', { id: request.id, expiry })).toMatchObject({
      request: { state: 'APPROVED' },
      logEntry: { kind: 'GROUPS', reason: 'Request 1' },
    });
    expect(await lastLogged(local, 'rights')).toMatchObject({
      user: 'Crat',
      comment: 'Request 1',
      params: { newmetadata: [{ group: 'rollbacker', expiry }] },
    });
  });

  test('someone whose userrights no default grant holds declines requests, and closes those that were met by hand', async () => {
    await meta.addAccounts([account('Hopeful')]);
    logins.hopeful = await meta.botPassword('Hopeful', ['basic', 'editpage']);
    logins.editingSteward = await meta.botPassword('Steward', ['basic', 'editpage'], 'editing');
    const signedIn = async (who) =>
      acting(who).with({ authorization: `Bearer ${(await acting(who).change('signIn', {})).token}` });
    const [hopeful, steward] = [await signedIn('hopeful'), await signedIn('editingSteward')];
    const asked = async (group) =>
      (await hopeful.change('requestGroups', { wiki: 'meta', add: [{ group, expiry: '30 days' }] })).request.id;
    const [met, unwanted] = [await asked('rollbacker'), await asked('sysop')];
    const refusals = async (who, field, input) => codes((await who.change(field, input)).refusals);

    expect((await steward.change('approveRequest', { id: met })).refusals).toMatchObject([
      { code: 'CREDENTIAL_TOO_NARROW', message: expect.stringContaining('approve again, with the exact end') },
    ]);
    const byHand = { action: 'userrights', user: 'Hopeful', add: 'rollbacker', expiry: '30 days' };
    await directClient(meta, logins.steward).write(byHand, 'userrights');
    const entry = await lastLogged(meta, 'rights');
    const closing = { id: met, expiry: entry.params.newmetadata[0].expiry };
    expect(await refusals(acting('narrowSteward'), 'approveRequest', closing)).toEqual(['CREDENTIAL_TOO_NARROW']);
    expect(await refusals(steward, 'approveRequest', closing)).toEqual([]);
    expect(await refusals(steward, 'declineRequest', { id: unwanted })).toEqual([]);
    expect([(await api.request(met)).state, (await api.request(unwanted)).state]).toEqual(['APPROVED', 'DECLINED']);
    expect(await lastLogged(meta, 'rights')).toEqual(entry);
  });
});
