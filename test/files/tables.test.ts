import { importFarm } from '../../src/files/import';
import { fileSource } from '../../src/files/sources';
import { DAY, inDays, person, startFarm } from '../support/farm';
import { cli, fileWith, succeed } from '../support/processes';
import { emptyDatabase } from '../support/services';

const ODD_GROUPS = ['trusted user', 'bot (global)', 'a|b', 'x, y', '2024', 'Ü'.repeat(120)];
const BASE = {
  policies: { p: { groups: Object.fromEntries(['sysop', 'bot', ...ODD_GROUPS].map((name) => [name, {}])) } },
  wikis: [{ id: 'w', policy: 'p' }],
  globalGroups: { g: {} },
};

let farm;
let serial = 0;
beforeAll(async () => await (farm = await startFarm()).load(BASE));
const load = async (name, content, wiki = undefined) =>
  importFarm(farm.gateway, [await fileSource({ path: fileWith(name, content), wiki }, name)]);
const held = async (name) =>
  (await farm.anonymous.account('w', name))?.memberships.map(({ group, expiresAt }) => [group, expiresAt]);
const fresh = () => `Example ${++serial}`;
const LATER = '2040-01-31T12:00:00Z';

describe('an expiry that a file does not state', () => {
  test.each([
    ['a.csv', 'wiki,user,group\nw,NAME,sysop', LATER],
    ['a.csv', 'wiki,user,group,expiry\nw,NAME,sysop', LATER],
    ['a.jsonl', '{"name":"NAME","accounts":[{"wiki":"w","groups":[{"group":"sysop"}]}]}', LATER],
    ['a.csv', 'wiki,user,group,expiry\nw,NAME,sysop,infinite', null],
    ['a.jsonl', '{"name":"NAME","accounts":[{"wiki":"w","groups":[{"group":"sysop","expiresAt":null}]}]}', null],
  ])('is left alone, and one that it states is set: %s %j', async (file, content, expiry) => {
    const name = fresh();
    await farm.load({ users: [person(name, { w: [{ group: 'sysop', expiresAt: LATER }] })] });
    const { changed } = await load(file, content.replace('NAME', name));
    expect([changed, await held(name)]).toEqual([expiry === null, [['sysop', expiry]]]);
  });
});

test.each([
  [
    'the client, in batch mode',
    'a.tsv',
    'user_name\tug_group\tug_expiry\nNAME\tsysop\tNULL\nNAME\tbot\t20400131120000\n',
  ],
  [
    'Quarry, as TSV, in a Markdown fence',
    'a.tsv',
    '```\nuser_name\tug_expiry\tug_group\nNAME\t\tsysop\nNAME\t20400131120000\tbot\n```',
  ],
  [
    'the client, in a box',
    'a.txt',
    `MariaDB [w]> SELECT user_name, ug_group, ug_expiry FROM user JOIN user_groups ON ug_user = user_id;
+-----------+----------+----------------+
| user_name | ug_group | ug_expiry      |
+-----------+----------+----------------+
| NAME | sysop    | NULL           |
| NAME | bot      | 20400131120000 |
+-----------+----------+----------------+
2 rows in set (0.001 sec)
`,
  ],
  [
    'the client, vertically',
    'a.txt',
    '*** 1. row ***\nuser_name: NAME\n ug_group: sysop\nug_expiry: NULL\n*** 2. row ***\nuser_name: NAME\n ug_group: bot\nug_expiry: 20400131120000\n2 rows in set (0.001 sec)',
  ],
  [
    'Quarry, as CSV',
    'a.csv',
    'database(),user_id,user_name,ug_group,ug_expiry\r\nw_p,7,NAME,sysop,\r\nw_p,7,NAME,bot,20400131120000\r\n',
  ],
  [
    'Quarry, as JSON',
    'a.json',
    '{"meta":{},"headers":["user_name","ug_group","ug_expiry"],"rows":[["NAME","sysop",null],["NAME","bot","20400131120000"]]}',
  ],
  [
    'Quarry, as JSON Lines',
    'a.jsonl',
    '{"user_name":"NAME","ug_group":"sysop","ug_expiry":null}\n{"user_name":"NAME","ug_group":"bot","ug_expiry":"20400131120000"}',
  ],
  [
    'Quarry, as a wiki table',
    'a.wikitable',
    '{| class="wikitable"\n!user_name!!ug_group!!ug_expiry\n|-\n|NAME||sysop||\n|-\n|NAME\n|bot\n|20400131120000\n|-\n|}',
  ],
])('a table from %s is read', async (_source, file, content) => {
  const name = fresh();
  await load(file, content.replaceAll('NAME', name), 'w');
  expect(await held(name)).toEqual([
    ['bot', LATER],
    ['sysop', null],
  ]);
});

test("the client's backslashes and quotation marks, and CentralAuth's columns, are read", async () => {
  await load('a.tsv', 'user_name\tug_group\nA\\\\B "C"\tbot', 'w');
  expect(await held('A\\B "C"')).toEqual([['bot', null]]);
  await load('a.csv', 'gu_name,gug_group,gug_expiry\nWide,g,\\N');
  expect(await farm.anonymous.user('Wide', 'globalMemberships { group }')).toEqual({
    globalMemberships: [{ group: 'g' }],
  });
});

test.each([
  'User:NAME',
  'user talk: NAME',
  'Benutzer:NAME',
  '[[User:NAME|someone]]',
  '{{u|NAME}}',
  'NAME\u200e (talk | contribs)',
  'NAME@w',
  'Special:Contributions/NAME',
  'https://w.example.org/wiki/User:NAME',
])('the name %j is the account NAME', async (copied) => {
  const name = fresh();
  await load('a.csv', `wiki,user,group\nw,"${copied.replace('NAME', name.replace(' ', '_'))}",sysop`);
  expect(await held(name)).toEqual([['sysop', null]]);
});

test.each([
  ['12:00, 31 January 2040', LATER],
  ['12:00, 31 January 2040 (UTC)', LATER],
  ['12:00, January 31, 2040', LATER],
  ['12:00, 2040 January 31', LATER],
  ['expires 31 January 2040 at 12:00', LATER],
  ['Does not expire', null],
])('the expiry %j is %s', async (copied, expiry) => {
  const name = fresh();
  await load('a.csv', `wiki,user,group,expiry\nw,${name},sysop,"${copied}"`);
  expect(await held(name)).toEqual([['sysop', expiry]]);
});

test('a duration counts from the start, or else from now', async () => {
  const [name, start, before] = [fresh(), inDays(-4), Date.parse(inDays(14))];
  await load('a.csv', `wiki,user,group,expiry,start\nw,${name},bot,1 week,${start}\nw,${name},sysop,2 weeks,`);
  const [bot, sysop] = (await held(name)).map(([, expiry]) => Date.parse(expiry));
  expect([bot - Date.parse(start), sysop >= before && sysop <= Date.parse(inDays(14))]).toEqual([7 * DAY, true]);
});

test.each([
  ['sysop, bot', ['bot', 'sysop']],
  ['sysop;bot', ['bot', 'sysop']],
  ['sysop and bot', ['bot', 'sysop']],
  ['trusted user|bot', ['bot', 'trusted user']],
  ...ODD_GROUPS.map((group) => [group, [group]]),
])('the cell %j holds %j', async (cell, groups) => {
  const name = fresh();
  await load('a.csv', `wiki,user,group\nw,${name},"${cell}"`);
  expect((await held(name)).map(([group]) => group)).toEqual(groups);
  expect(await farm.anonymous.log({ target: name, group: groups[0] })).toHaveLength(1);
  expect(await farm.anonymous.log({ target: name, group: 'a' })).toEqual([]);
});

test('YAML may name a group or a right by a number, and a right may have spaces', async () => {
  await load(
    'a.yaml',
    'format: 1\npolicies: { q: { groups: { 2024: { rights: [1, "edit (old) pages"], add: [2024] } } } }',
  );
  const { policy } = await farm.operator.ask('{ policy(name: "q") }');
  expect(policy.groups).toEqual({ 2024: { rights: ['1', 'edit (old) pages'], add: ['2024'] } });
});

test("a note is the log's reason", async () => {
  const name = fresh();
  await load('a.csv', `wiki,user,group,note\nw,${name},sysop,Elected\nw,${name},bot,\nw,${name},2024,Elected`);
  expect(await farm.anonymous.log({ target: name })).toMatchObject([
    { reason: 'Imported', added: [{ group: 'bot' }], removed: [] },
    { reason: 'Elected', added: [{ group: '2024' }, { group: 'sysop' }], removed: [] },
  ]);
});

describe('faults', () => {
  const faults = (name, content) =>
    load(name, content).then(
      () => [],
      ({ message }) => message.split('\n'),
    );

  test.each([
    [
      'a.csv',
      'wiki,user,group,expiry\nw,A,sysops,\nw,B#,bot,soon\nv,C,bot,\nw,D,bot,\nw,Talk:E,bot,',
      [
        /line 2: unknown group "sysops" on w. The nearest is "sysop"/,
        /line 3: .*"B#"/,
        /line 3: "soon"/,
        /line 4: unknown wiki "v"/,
        /line 6: .*outside the user/,
      ],
    ],
    [
      'a.jsonl',
      '{"name":"Z","accounts":[{"wiki":"v"}]}\n{\n{"name":"A","lock":true}',
      [/line 1: .*unknown wiki/, /line 2: it is not valid JSON/, /line 3: unknown key/],
    ],
    [
      'a.json',
      { users: [{ name: 'A#' }, person('B', { w: ['x', 'y'] })], blocks: [{ wiki: 'v', ip: '192.0.2.1' }] },
      [/blocks\[0\]: unknown wiki/, /users\[0\].name/, /unknown group "x"/, /unknown group "y"/],
    ],
    [
      'a.json',
      { policies: { r: { groups: { a: { add: ['b'], inherits: 'c' } } } }, centralWiki: 'v' },
      [/centralWiki/, /unknown group "b"/, /unknown group "c"/],
    ],
  ])('are all reported at once: %s %#', async (name, content, expected) => {
    expect(await faults(name, content)).toEqual(expected.map((pattern) => expect.stringMatching(pattern)));
  });

  test('stop at twenty', async () => {
    const lines = await faults('a.csv', `wiki,user,group\n${'w,A#,bot\n'.repeat(50)}`);
    expect([lines.length, lines.at(-1)]).toEqual([21, 'There are more faults than these 20.']);
  });

  test('a table with no wiki says how to name one', async () => {
    expect(await faults('a.csv', 'user,group\nA,bot')).toEqual([expect.stringContaining('--wiki')]);
  });
});

test('a file that lifts the limit of a global group says so', async () => {
  await farm.load({ wikiSets: [{ name: 'Few', type: 'opt-in' }], globalGroups: { h: { wikiSet: 'Few' } } });
  expect((await farm.load({ globalGroups: { h: { label: 'H' } } })).report.warnings).toEqual([
    expect.stringContaining('h was limited to Few'),
  ]);
});

test('the command names what it creates, adds and prolongs, in a dry run too, and says when a file has no rows', async () => {
  const env = { DATABASE_URL: await emptyDatabase() };
  const users = [person('Example', { w: [{ group: 'sysop', expiresAt: LATER }] })];
  await succeed(env, 'import', fileWith('a.json', { ...BASE, users }));
  const rows = Array.from({ length: 11 }, (_, index) => `Zed ${index},bot,`);
  const file = fileWith('a.csv', ['user,group,expiry', 'Exmaple,sysop,', 'Example,sysop,never', ...rows].join('\n'));
  const dry = await succeed(env, 'import', '--wiki', 'w', '--dry-run', file);
  expect(dry).toMatch(/12 accounts would be created:\n {2}Exmaple@w\n[^]* {2}and 2 more\n/);
  expect(dry).toContain('12 memberships would be added:\n  Exmaple@w: sysop, permanent\n');
  expect(dry).toContain('1 membership would be prolonged:\n  Example@w: sysop, permanent');
  expect(await succeed(env, 'import', '--wiki', 'w', file)).toBe(
    dry.replace('Would add or change', 'Added or changed').replaceAll('would be ', ''),
  );

  expect(await succeed(env, 'import', fileWith('a.csv', 'wiki,user,group\n'))).toMatch(
    /a\.csv has no rows\.\nNothing changed\.$/,
  );
  expect((await cli(env, 'import', fileWith('a.tsv', ''))).stderr).toContain('it has no rows');
});
