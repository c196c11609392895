import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import { connect } from '../../src/sync/connect/connect';
import { syncWiki } from '../../src/sync/sync';
import { codes } from '../support/api';
import { startFarm } from '../support/farm';
import { directClient, onEachMediaWiki } from '../support/real-wikis';
import { repetitions } from '../support/services';
import { seeded } from '../support/stewards';

const SETTINGS = `
  $wgLanguageCode = 'de';
  $wgExtraNamespaces = [100 => 'Portal', 101 => 'Portal_Diskussion', 102 => 'Lexikon'];
  $wgNamespaceAliases['P'] = 100;
  $wgCapitalLinkOverrides[102] = false;
  $wgNamespaceProtection[100] = ['editportal'];
  $wgRestrictionLevels[] = 'editportal';
  $wgAutoConfirmCount = 10;
  $wgEnablePartialActionBlocks = true;
  $wgRateLimits = [];
  $wgGroupPermissions['portalist'] = ['editportal' => true, 'delete' => true, 'undelete' => true];
  $wgGroupPermissions['protector'] = ['protect' => true];
  $wgGroupPermissions['2024']['editprotected'] = true;
  $wgRevokePermissions['muted'] = ['createpage' => true, 'move' => true];
  $wgGrantPermissions['all'] = array_filter(array_merge(...array_values($wgGroupPermissions))) + ['read' => true];`;
const GROUPS = ['sysop', 'interface-admin', 'portalist', 'protector', 'muted', '2024'];
const LEVELS = ['autoconfirmed', 'sysop', 'editportal'];
const USERS = Array.from({ length: 10 }, (_, index) => `Tester ${index}`);
const PLAIN = [
  'Alpha',
  'Beta gamma',
  'Diskussion:Alpha',
  'Vorlage:Box',
  'Vorlage:Inner',
  'Portal:Art',
  'Lexikon:iPod',
  'Kategorie:Things',
  'Hilfe:Über',
];
const SPECIAL = [
  'Benutzer:Tester 1',
  'Benutzer:Tester 1/a.js',
  'Benutzer:Tester 2/b.css',
  'Benutzer Diskussion:Tester 3',
  'Benutzer Diskussion:Tester 4',
  'MediaWiki:Common.js',
  'MediaWiki:Sidebar',
];
const TITLES = [...PLAIN, ...SPECIAL];
/** The wiki tests one permission at a time. An action needs all of these. */
const NEEDS = {
  READ: ['read'],
  EDIT: ['edit'],
  MOVE: ['move', 'edit'],
  DELETE: ['delete'],
  PROTECT: ['protect'],
  UNDELETE: ['undelete'],
};
const SPELLINGS = [
  (title) => title,
  (title) => ` ${title.replaceAll(' ', '_')}#Section`,
  (title) =>
    title
      .replace('Vorlage:', 'template: ')
      .replace('Portal:', 'p:')
      .replace('Benutzer:', 'Benutzerin:')
      .replace('Alpha', 'alpha'),
];

async function furnish(wiki, { pick, some, chance }) {
  const account = (name, groups) => ({ name, editCount: pick([0, 20]), groups: groups.map((group) => ({ group })) });
  await wiki.addAccounts([
    account('Admin', GROUPS.slice(0, 3)),
    ...USERS.map((name) => account(name, some(some(GROUPS)))),
  ]);
  const admin = directClient(wiki, await wiki.botPassword('Admin', ['all']));
  const write = (action, parameters) => admin.write({ action, ...parameters }, 'csrf');
  const existing = TITLES.filter(() => chance(0.7));
  for (const title of existing)
    await write('edit', { title, text: title === 'Vorlage:Box' ? '{{Inner}}' : '/* text */' });
  await write('edit', { title: 'Front', text: '{{Box}} {{:Beta gamma}}' });
  await write('protect', { title: 'Front', protections: 'edit=sysop|move=sysop', cascade: '1' });
  for (const title of TITLES.filter((each) => !each.startsWith('MediaWiki:') && chance(0.5))) {
    const types = existing.includes(title) ? pick([['edit'], ['move'], ['edit', 'move']]) : ['create'];
    await write('protect', { title, protections: types.map((type) => `${type}=${pick(LEVELS)}`).join('|') });
  }
  const blocks = [
    { allowusertalk: '1' },
    {},
    { partial: '1', allowusertalk: '1', namespacerestrictions: '0|3' },
    { partial: '1', allowusertalk: '1', pagerestrictions: existing.slice(0, 3).join('|') },
    { partial: '1', allowusertalk: '1', actionrestrictions: pick(['create', 'move', 'create|move']) },
  ];
  for (const [index, terms] of blocks.entries())
    await write('block', { user: USERS[index + 3], expiry: 'infinite', ...terms });
  return existing;
}

async function connected(wiki) {
  const farm = await startFarm({ env: { WIKIRIGHTS_WIKI_TIMEOUT_MS: '30000' } });
  await connect(farm.gateway, 'wiki', wiki.api);
  expect(await syncWiki(farm.gateway, 'wiki', { reconcileAfterMs: 0 })).toMatchObject({ status: 'synced' });
  return farm;
}

onEachMediaWiki('real pages on MediaWiki', ({ install }) => {
  const seeds = Array.from({ length: Number(process.env.TEST_SEEDS ?? repetitions(2, 1)) }, (_, index) => index + 1);

  test.each(seeds)(
    'a check by title agrees with intestactions for each logged-in user, with seed %i',
    async (seed) => {
      const random = seeded(seed);
      const wiki = await install(`pages${seed}`, SETTINGS);
      const existing = await furnish(wiki, random);
      const { anonymous: api } = await connected(wiki);
      const [ours, theirs] = [{}, {}];

      for (const user of USERS) {
        const client = directClient(wiki, await wiki.botPassword(user, ['all']));
        for (const title of TITLES) {
          const intestactions = 'read|edit|create|move|delete|protect|undelete';
          const { query } = await client.query({ action: 'query', prop: 'info', titles: title, intestactions });
          const exists = existing.includes(title);
          for (const action of exists
            ? ['READ', 'EDIT', 'MOVE', 'DELETE', 'PROTECT']
            : ['EDIT', 'PROTECT', 'UNDELETE']) {
            const needs = [...NEEDS[action], ...(action === 'EDIT' && !exists ? ['create'] : [])];
            theirs[[user, action, title].join('|')] = needs.every((need) => query.pages[0].actions[need]);
          }
        }
      }
      const keys = Object.keys(theirs);
      for (let start = 0; start < keys.length; start += 400) {
        const batch = keys.slice(start, start + 400);
        const inputs = batch
          .map((key) => key.split('|'))
          .map(([user, action, title]) => ({ wiki: 'wiki', user, action, title: random.pick(SPELLINGS)(title) }));
        const { checks } = await api.ask('query ($inputs: [CheckInput!]!) { checks(inputs: $inputs) { allowed } }', {
          inputs,
        });
        batch.forEach((key, index) => (ours[key] = checks[index].allowed));
      }
      expect(ours).toEqual(theirs);
      const allowed = keys.filter((key) => theirs[key]).length;
      expect(Math.min(allowed, keys.length - allowed)).toBeGreaterThan(100);
      for (const title of ['a|b', 'wikipedia:Elsewhere', 'Diskussion:'])
        expect(codes((await api.check({ wiki: 'wiki', action: 'EDIT', title })).reasons)).toEqual(['INVALID_TITLE']);
    },
    300_000,
  );

  test('a byte-order mark, a confirmed address to edit, and groups given by a hook', async () => {
    const wiki = await install('odd', SETTINGS);
    await wiki.addAccounts([{ name: 'Staff' }, { name: 'Numbered', groups: [{ group: '2024' }] }]);
    appendFileSync(
      wiki.config,
      `$wgEmailConfirmToEdit = true;
      $wgGroupPermissions['staffers']['block'] = true;
      $wgHooks['UserEffectiveGroups'][] = function ($user, &$groups) { if ($user->getName() === 'Staff') $groups[] = 'staffers'; };`,
    );
    writeFileSync(wiki.config, `\ufeff${readFileSync(wiki.config, 'utf8')}`);
    const { anonymous: api } = await connected(wiki);
    expect(codes((await api.check({ wiki: 'wiki', action: 'EDIT' })).reasons)).toEqual(['EMAIL_NOT_CONFIRMED']);
    expect((await api.check({ wiki: 'wiki', user: 'Staff', right: 'block' })).allowed).toBe(true);
    const lists = await api.wiki(
      'wiki',
      'right(name: "block") { holders { complete } } staff: group(name: "staffers") { members { complete } } numbered: group(name: "2024") { members { complete nodes { name } } }',
    );
    expect([lists.right.holders.complete, lists.staff.members.complete]).toEqual([false, false]);
    expect(!lists.numbered.members.complete || lists.numbered.members.nodes.length === 1).toBe(true);
  }, 120_000);
});
