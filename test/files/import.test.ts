import { readFileSync } from 'node:fs';
import iconv from 'iconv-lite';
import { stringify } from 'yaml';
import { PRESETS, sampleFarm } from '../../scripts/sample-farm.cjs';
import { importFarm } from '../../src/files/import';
import { fileSource } from '../../src/files/sources';
import { groupsOf } from '../support/api';
import { inDays, person, startFarm } from '../support/farm';
import { fileWith, ROOT } from '../support/processes';
import { onEachDatabase } from '../support/services';

const BASE = {
  policies: { p: { groups: { sysop: {}, bot: {}, auto: { implicit: true } } } },
  wikis: [{ id: 'w', policy: 'p' }],
  globalGroups: { g: {} },
};
const importer =
  (farm) =>
  async (name, content, encoding = undefined) =>
    importFarm(farm.gateway, [await fileSource({ path: fileWith(name, content), encoding }, name)]);

onEachDatabase('importing', (database) => {
  test('importing twice changes nothing', async () => {
    const farm = await startFarm({ database });
    const document = sampleFarm();
    document.blocks.push({ wiki: 'enwiki', user: 'Blocked Rollbacker', expiresAt: inDays(-9) });
    await farm.load(document, PRESETS);
    const before = await farm.gateway.head();
    expect((await farm.load(document, PRESETS)).changed).toBe(false);
    expect(await farm.gateway.head()).toEqual(before);
  });

  test('a later file changes what it states, keeps the rest, and does not rewrite the past', async () => {
    const farm = await startFarm({ database });
    await farm.load({ ...BASE, users: [person('A', { w: ['sysop', { group: 'bot', expiresAt: inDays(-3) }] })] });
    await farm.load({ users: [{ name: 'a', accounts: [{ wiki: 'w', editCount: 7, groups: [{ group: 'bot' }] }] }] });
    const account = await farm.anonymous.account(
      'w',
      'A',
      `editCount registeredAt memberships { group } at(instant: "${inDays(-1)}") { memberships { group } }`,
    );
    expect([account.editCount, account.registeredAt !== null, groupsOf(account), groupsOf(account.at)]).toEqual([
      7,
      true,
      ['bot', 'sysop'],
      ['sysop'],
    ]);
  });

  test('someone known only on a private wiki gets no public name, even with attestations', async () => {
    const farm = await startFarm({ database });
    await farm.load({
      ...BASE,
      wikis: [{ id: 'w', policy: 'p', visibility: 'private' }],
      users: [person('A', { w: [] }, { attestations: ['adult'] })],
    });
    expect([await farm.anonymous.user('A', 'name'), await farm.operator.account('w', 'A', 'attestations')]).toEqual([
      null,
      { attestations: ['adult'] },
    ]);
  });

  test('a duplicate far down a JSON Lines file is found, and nothing is stored', async () => {
    const farm = await startFarm({ database });
    await farm.load(BASE);
    const lines = Array.from({ length: 5000 }, (_, index) => JSON.stringify(person(`U${index}`, { w: ['bot'] })));
    await expect(importer(farm)('a.jsonl', [...lines, '', '{"name":"u7"}'].join('\r\n'))).rejects.toThrow(
      'a.jsonl: line 5002: duplicate user "U7"',
    );
    expect(await farm.anonymous.user('U7', 'name')).toBeNull();
    expect(await importer(farm)('a.jsonl', lines.join('\n'))).toMatchObject({
      users: 5000,
      accounts: 5000,
      memberships: 5000,
    });
  });
});

describe('a bad file gets its name, the place and the cause, and stores nothing', () => {
  let farm;
  beforeAll(async () => await (farm = await startFarm()).load(BASE));
  const account = (more) => ({ users: [{ name: 'A', accounts: [{ wiki: 'w', ...more }] }] });

  test.each([
    [
      'a.json',
      { policies: { q: { groups: { x: { add: ['x', 'y'] } } } } },
      'policies.q.groups.x.add[1]: unknown group "y"',
    ],
    ['a.json', { policies: { q: { groups: { x: { right: [] } } } } }, 'policies.q.groups.x: unknown key "right"'],
    [
      'a.json',
      { policies: { q: { extends: 'mediawiki' } } },
      'policies.q.extends: unknown policy "mediawiki"; define it, or import its preset',
    ],
    ['a.json', { policies: { q: { extends: 'r' }, r: { extends: 'q' } } }, 'would extend itself'],
    [
      'a.json',
      { policies: { q: { groups: { x: { requires: { edits: 1 } } } } } },
      'policies.q.groups.x.requires: unknown key "edits"',
    ],
    [
      'a.json',
      {
        wikis: [
          { id: 'v', policy: 'p' },
          { id: 'u', policy: 'nope' },
        ],
      },
      'wikis[1].policy: unknown policy "nope"',
    ],
    ['a.json', { wikis: [{ id: 'w' }, { id: 'w' }] }, 'wikis[1]: duplicate "w"'],
    [
      'a.json',
      { wikis: [{ id: 'v', policy: 'p', url: 'javascript:alert(1)' }] },
      'wikis[0].url: expected an http or https address',
    ],
    ['a.json', { centralWiki: 'nope' }, 'centralWiki: unknown wiki "nope"'],
    ['a.json', { globalGroups: { h: { wikiSet: 'nope' } } }, 'globalGroups.h.wikiSet: unknown wiki set "nope"'],
    ['a.json', { users: [{ name: 'A b' }, { name: 'a_b' }] }, 'users[1]: duplicate user "A b"'],
    ['a.json', { users: [{ name: 'A#' }] }, 'users[0].name: "A#" is not a user name: it contains "#"'],
    ['a.json', account({ wiki: 'nope' }), 'users[0].accounts[0].wiki: unknown wiki "nope"'],
    ['a.json', account({ groups: [{ group: 'auto' }] }), 'users[0].accounts[0].groups[0]: "auto" is implicit'],
    ['a.json', account({ groups: [{ group: 'bot' }, { group: 'bot' }] }), 'groups[1]: "bot" is listed twice'],
    ['a.json', account({ registeredAt: '01/02/2020' }), 'registeredAt: "01/02/2020" could be day-first or month-first'],
    ['a.json', { ...account({}), blocks: [{ wiki: 'w', user: 'B' }] }, 'blocks[0]: w has no account "B"'],
    ['a.json', { format: 2 }, 'format: a farm file begins with "format: 1"'],
    ['a.json', '{"format": 1,\n "users": [],\n "users": []}', 'line 3, column 2: the key "users" appears twice'],
    ['a.json', '{"format": 1,\n "users": [] "wikis": []}', 'line 2, column 14: it is not valid JSON'],
    ['a.json', '```json\n{\n"format": 1}', 'line 1, column 1: it is not valid JSON'],
    ['a.json', '{"format": 1,\n "users": [],\n "wikis": NaN, "blocks": []}', 'line 3, column 11: it is not valid JSON'],
    ['a.json', '', 'it is empty'],
    ['a.yaml', 'format: 1\nusers:\n\t- name: A', 'line 3, column 1: it is not valid YAML'],
    ['a.yaml', 'format: 1\nusers: &a [*a]', 'not valid YAML'],
    ['a.csv', 'wiki,user\nw,A', 'header with the columns wiki, user and group'],
    ['a.csv', 'wiki,user,group,expirey\nw,A,bot,2030-01-31', 'line 1: the column "expirey" is unknown'],
    ['a.csv', 'wiki,user,group\nw,A,bot\nw,B,bot\nw,A,nope', 'line 4: unknown group "nope" on w'],
    ['a.csv', 'wiki,user,group\n,A,bot', 'line 2: the wiki is empty'],
    ['a.csv', Buffer.from('wiki,user,group\nw,Zoë,bot', 'latin1'), 'not UTF-8 or UTF-16'],
    ['a.csv', Buffer.from('PK\x03\x04'), 'save it as CSV'],
  ])('%s: %#', async (name, content, message) => {
    const before = await farm.gateway.head();
    const error = await importer(farm)(name, content).catch((thrown) => thrown);
    expect(error.message).toContain(`${name}: `);
    expect(error.message).toContain(message);
    expect(await farm.gateway.head()).toEqual(before);
  });

  test('an oversized or deeply nested file is refused', async () => {
    await expect(importer(farm)('a.yaml', ' '.repeat(5_000_000))).rejects.toThrow('larger than 4 MB');
    for (const name of ['a.json', 'a.yaml', 'a.jsonl'])
      await expect(importer(farm)(name, '{"a":'.repeat(200_000))).rejects.toThrow('nested more than 32');
    await expect(
      importer(farm)('a.yaml', Array.from({ length: 900 }, (_, depth) => `${' '.repeat(depth)}a:`).join('\n')),
    ).rejects.toThrow('nested more than 32');
  });
});

describe('files as people save them', () => {
  const users = [
    {
      name: 'Zoë, Jr',
      globalGroups: [{ group: 'g' }],
      accounts: [{ wiki: 'w', groups: [{ group: 'sysop', expiresAt: '2040-01-31T00:00:00Z' }] }],
    },
  ];
  const csv = 'wiki,user,group,expiry\nw,"Zoë, Jr",sysop,2040-01-31\nglobal,"Zoë, Jr",g,infinite\n';
  const clean = {
    'a.json': JSON.stringify({ format: 1, users }, null, 2),
    'a.yaml': stringify({ format: 1, users }),
    'a.jsonl': `${JSON.stringify(users[0])}\n`,
    'a.csv': csv,
  };
  const ways = {
    'a byte-order mark': (text) => `\ufeff${text}`,
    CRLF: (text) => text.replaceAll('\n', '\r\n'),
    CR: (text) => text.replaceAll('\n', '\r'),
    'UTF-16': (text) => iconv.encode(text, 'utf-16le', { addBOM: true }),
    'UTF-16 with no mark': (text) => iconv.encode(text, 'utf-16be'),
    'decomposed letters': (text) => text.normalize('NFD'),
    'a date in words': (text) => text.replace(/2040-01-31(?:T00:00:00Z)?/, '31 Jan 2040'),
  };
  const cases = [
    ...Object.entries(clean).flatMap(([name, text]) =>
      Object.entries(ways).map(([way, save]) => ({ name, way, content: save(text) })),
    ),
    {
      name: 'a.csv',
      way: 'semicolons, a title and empty rows',
      content:
        'Members, 2040\n\n;;;\nWIKI;User Name;Group;Expires\n;;;\nw;Zoë, Jr;sysop;31.01.2040\n\nGlobal; Zoë, Jr ;g;\n',
    },
    {
      name: 'a.tsv',
      way: 'tabs, a sep= line and notes',
      content:
        'sep=\t\nuser\twiki\tgroup\texpiry\tnote\t\nZoë, Jr\tw\tsysop\t1/31/2040\tElected\t\nZoë, Jr\tglobal\tg\n',
    },
    { name: 'a.csv', way: 'a named code page', content: iconv.encode(csv, 'windows-1252'), encoding: 'windows-1252' },
  ];

  test.each(cases)('$name with $way', async ({ name, content, encoding }) => {
    const farm = await startFarm();
    await farm.load(BASE);
    await importer(farm)(name, content, encoding);
    expect(
      await farm.anonymous.user(
        'Zoë, Jr',
        'globalMemberships { group expiresAt } account(wiki: "w") { memberships { group expiresAt } }',
      ),
    ).toEqual({
      globalMemberships: [{ group: 'g', expiresAt: null }],
      account: { memberships: [{ group: 'sysop', expiresAt: '2040-01-31T00:00:00Z' }] },
    });
    await farm.stop();
  });
});

test('the example in docs/farm-files.md imports', async () => {
  const farm = await startFarm();
  await farm.load({}, ['mediawiki']);
  const [, example] = /```yaml\n([^]*?)```/.exec(
    readFileSync(`${ROOT}/docs/farm-files.md`, 'utf8').replaceAll('\r\n', '\n'),
  );
  expect(await importer(farm)('example.yaml', example)).toMatchObject({ users: 1, blocks: 1 });
});
