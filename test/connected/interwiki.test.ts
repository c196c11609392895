import { connect } from '../../src/sync/connect/connect';
import { basic, codes } from '../support/api';
import { startFarm } from '../support/farm';
import { directClient, onEachMediaWiki } from '../support/real-wikis';

const NAMES = ['central', 'plain', 'zh_yue'];

onEachMediaWiki('interwiki changes on MediaWiki', ({ install, database }) => {
  let central, farm;
  const logins = {};

  beforeAll(async () => {
    const settings = `
      $wgLocalDatabases = ${JSON.stringify(NAMES.map(database))};
      $wgGroupPermissions['steward'] = $wgGrantPermissions['steward'] = ['userrights' => true, 'userrights-interwiki' => true];
      $wgGroupPermissions['helper']['userrights-interwiki'] = true;
      $wgAddGroups['helper'] = ['sysop'];`;
    const wikis = await Promise.all(
      NAMES.map((name) =>
        install(name, settings + (name === 'plain' ? "$wgGroupPermissions['local']['move'] = true;" : '')),
      ),
    );
    [central] = wikis;
    farm = await startFarm({ env: { WIKIRIGHTS_WIKI_TIMEOUT_MS: '30000' } });
    for (const [index, wiki] of wikis.entries()) {
      await wiki.addAccounts(
        index === 0
          ? ['Steward', 'Helper'].map((name) => ({ name, groups: [{ group: name.toLowerCase() }] }))
          : [{ name: 'Target' }],
      );
      await connect(farm.gateway, NAMES[index], wiki.api, { central: index === 0 });
    }
    for (const name of ['Steward', 'Helper']) logins[name] = await central.botPassword(name, ['basic', 'steward']);
  }, 300_000);

  test.each([
    ['Steward', 'plain', 'bot', null],
    ['Steward', 'zh_yue', 'bot', /underscore.*Special:UserRights/],
    ['Steward', 'plain', 'local', /central/],
    ['Helper', 'plain', 'sysop', /without userrights.*Special:UserRights/],
  ])('a dry run foresees what the wiki does when %s, on %s, adds %s', async (performer, wiki, group, cause) => {
    const caller = farm.anonymous.with({ 'x-mediawiki-authorization': basic(...logins[performer]) });
    const { wouldChange, refusals } = await caller.change('changeGroups', {
      wiki,
      user: 'Target',
      add: [{ group }],
      dryRun: true,
    });

    const direct = directClient(central, logins[performer], 30_000);
    const reply = await direct
      .write({ action: 'userrights', user: `Target@${database(wiki)}`, add: group }, 'userrights')
      .catch(() => null);
    expect([wouldChange, codes(refusals).length]).toEqual(
      reply?.userrights?.added.includes(group) ? [true, 0] : [false, 1],
    );
    if (!wouldChange) expect(refusals[0].message).toMatch(cause);
  });
});
