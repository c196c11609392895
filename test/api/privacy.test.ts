import {
  execute,
  getNamedType,
  isAbstractType,
  isLeafType,
  isNonNullType,
  isObjectType,
  parse,
  validate,
} from 'graphql';
import { farmSchema } from '../../src/graphql/schema';
import { codes } from '../support/api';
import { person, startFarm } from '../support/farm';
import { onEachDatabase, repetitions } from '../support/services';

// Each walk resolves every path of the schema.
jest.setTimeout(240_000);

const schema = farmSchema();
const OLD = { account: { registeredAt: '2020-01-01T00:00:00Z' } };
const SOON = new Date(Date.now() + 86_400_000).toISOString();
const held = (group) => ({ group, startedAt: '2021-01-01T00:00:00Z', expiresAt: SOON });

const OPEN = {
  centralWiki: 'open',
  policies: {
    p: {
      groups: {
        '*': { rights: ['read'] },
        auto: { implicit: true, autopromote: { editCount: 1 } },
        sysop: { rights: ['block', 'hideuser'] },
        steward: {
          rights: [
            'userrights',
            'userrights-interwiki',
            'centralauth-suppress',
            'manageattestations',
            'globalgroupmembership',
          ],
        },
        checked: { rights: ['block'], requires: { attested: 'adult' } },
      },
    },
  },
  wikis: [{ id: 'open', policy: 'p', historySince: '2020-01-01' }],
  wikiSets: [{ name: 'set', type: 'opt-in', wikis: ['open'] }],
  globalGroups: { g: { rights: ['block'], wikiSet: 'set' } },
  users: [
    person('Plain', { open: [] }, OLD),
    person('Steward', { open: [held('steward')] }, OLD),
    person('Checked', { open: [held('checked')] }, OLD),
  ],
  requests: [
    {
      wiki: 'open',
      user: 'Checked',
      add: [{ group: 'checked' }],
      createdAt: '2022-01-01',
      comments: [{ user: 'Plain', at: '2022-01-02', stance: 'support' }],
    },
  ],
};

/** The same farm, with a private wiki, a hidden user and attestations. */
const SECRET = {
  wikis: [{ id: 'secretwiki', policy: 'p', visibility: 'private' }],
  wikiSets: [{ name: 'set', type: 'opt-in', wikis: ['open', 'secretwiki'] }],
  users: [
    person('Secret member', { secretwiki: [held('sysop'), held('checked')] }),
    person(
      'Secret hidden',
      { open: [held('sysop'), held('steward')] },
      { hidden: true, locked: true, globalGroups: [held('g')] },
    ),
    person('Plain', { secretwiki: [held('sysop')] }, { account: { attached: true } }),
    {
      name: 'Checked',
      attestations: ['adult', 'secret-fact'],
      accounts: [{ wiki: 'open', attestations: ['secret-local-fact'] }],
    },
  ],
  blocks: [
    { wiki: 'secretwiki', ip: '192.0.2.1', reason: 'secret' },
    { wiki: 'open', user: 'Secret hidden', reason: 'secret' },
  ],
  requests: [
    { wiki: 'secretwiki', user: 'Secret member', add: [{ group: 'steward' }], createdAt: '2022-01-01' },
    { wiki: 'open', user: 'Secret hidden', by: 'Plain', remove: ['sysop'], createdAt: '2022-01-01' },
  ],
};

/** Values for each argument that the walk must give, by name. A field with a new required argument fails until it is here. */
const argumentsFor = (wiki, user) => ({
  id: `"${wiki}"`,
  ids: `["${wiki}"]`,
  prefix: `"${user.slice(0, 3)}"`,
  wiki: `"${wiki}"`,
  to: `"${wiki}"`,
  name: { group: '"sysop"', right: '"block"', globalGroup: '"g"', policy: '"p"', other: `"${user}"` },
  names: `["${user}"]`,
  keys: `[{ wiki: "${wiki}", name: "${user}" }]`,
  input: `{ wiki: "${wiki}", user: "${user}", ip: "192.0.2.1", action: EDIT }`,
  inputs: `[{ wiki: "${wiki}", user: "${user}", right: "block" }]`,
  representations: `[{ __typename: "User", name: "${user}" }, { __typename: "Wiki", id: "${wiki}" }, { __typename: "Account", name: "${user}", wiki: { id: "${wiki}" } }]`,
  right: '"block"',
  group: '"checked"',
  change: 'REMOVE',
  changes: '{ groups: { sysop: { rights: [] } } }',
  instant: '"2022-01-01"',
  from: '"2020-06-01"',
  for: '"1 day"',
  within: '"1 week"',
});

/** They tell when and in which order things were stored, and nothing of whom. */
const CLOCKS = [
  'LogEntry.at',
  'LogEntry.sequence',
  'LogEntry.cursor',
  'LogEntry.id',
  'LogEntryEdge.cursor',
  'PageInfo.startCursor',
  'Query.logCursor',
  'TokenInfo.id',
  'TokenInfo.createdAt',
  'Wiki.policyChangedAt',
  'CountAt.at',
  'PageInfo.endCursor',
  'PastAccount.caveats',
  '_Service.sdl',
];

/**
 * A query for every field, along paths of up to four objects. CI takes every such path.
 * Elsewhere, each field that leads to an object is followed once at each depth.
 */
function everything(values, visited = new Set(), depth = 4) {
  const followed = new Set();
  const select = (type, room, alias = '') => {
    if (isAbstractType(type))
      return `{ ${schema
        .getPossibleTypes(type)
        .map(
          (member) =>
            `... on ${member.name} ${select(member, type.name === 'LogDetails' && room > 0 ? 1 : 0, member.name)}`,
        )
        .join(' ')} }`;
    const fields = Object.values(type.getFields()).flatMap((field) => {
      // An edge's node is one of the `nodes`, which are walked in full.
      if (field.name === 'node' && type.name.endsWith('Edge'))
        return (visited.add(`${type.name}.node`), 'node { __typename }');
      const inner = getNamedType(field.type);
      const id = `${type.name}.${field.name}`;
      if (!isLeafType(inner) && room <= 0 && !type.name.endsWith('Connection')) return [];
      if (!isLeafType(inner) && !type.name.endsWith('Connection')) {
        if (repetitions(false, followed.has(`${id} ${room}`))) return [];
        followed.add(`${id} ${room}`);
      }
      visited.add(id);
      if (CLOCKS.includes(id)) return [];
      const required = field.args.filter(
        (argument) => isNonNullType(argument.type) && argument.defaultValue === undefined,
      );
      const given = required.map(
        ({ name }) => `${name}: ${name === 'name' ? (values.name[field.name] ?? values.name.other) : values[name]}`,
      );
      return `${alias}${field.name}: ${field.name}${given.length > 0 ? `(${given.join()})` : ''} ${isLeafType(inner) ? '' : select(inner, type.name.endsWith('Connection') ? room : room - 1)}`;
    });
    return `{ __typename ${fields.join(' ')} }`;
  };
  return select(schema.getQueryType(), depth);
}

const documents = new Map();

/** Each query is parsed and validated once, and not for each caller. */
function documentFor(wiki, user) {
  const key = `${user}@${wiki}`;
  if (!documents.has(key)) {
    documents.set(key, parse(everything(argumentsFor(wiki, user)), { noLocation: true }));
    expect(validate(schema, documents.get(key))).toEqual([]);
  }
  return documents.get(key);
}

onEachDatabase('privacy', (database) => {
  let bare, full;
  beforeAll(async () => {
    [bare, full] = [await startFarm({ database }), await startFarm({ database })];
    await bare.load(OPEN);
    await full.load(OPEN);
    await full.load(SECRET);
  });

  /** Straight to the schema: the query is far beyond the server's limits. */
  async function walk(farm, token, wiki, user) {
    const { data, errors } = await execute({
      schema,
      document: documentFor(wiki, user),
      contextValue: { context: await farm.gateway.context(token) },
    });
    expect(errors).toBeUndefined();
    return JSON.stringify(data);
  }

  test('the walk reaches every field that a query can', () => {
    const visited = new Set();
    everything(argumentsFor('open', 'Plain'), visited);
    const fields = Object.values(schema.getTypeMap())
      .filter(
        (type) =>
          isObjectType(type) &&
          !/^__|^(?:Mutation|Subscription|BulkItem|Promotion|Block(?:Setting)?Change)$|Payload$/.test(type.name),
      )
      .flatMap((type) => Object.keys(type.getFields()).map((name) => `${type.name}.${name}`));
    expect(fields.filter((id) => !visited.has(id))).toEqual([]);
  });

  test.each([
    ['secretwiki', 'Secret member'],
    ['open', 'Secret hidden'],
    ['open', 'Checked'],
  ])('asking about %s and %s, outsiders get the same answers as if the secrets did not exist', async (wiki, user) => {
    expect(await walk(full, null, wiki, user)).toBe(await walk(bare, null, wiki, user));
    expect(await walk(full, (await full.as('Plain')).token, wiki, user)).toBe(
      await walk(bare, (await bare.as('Plain')).token, wiki, user),
    );
  });

  test('the same walk shows each secret to those entitled, and only theirs', async () => {
    const found = async (name, options = {}) =>
      [
        ...new Set(
          (await walk(full, (await full.as(name, options)).token, 'open', 'Checked')).match(
            /secret[ -]?(?:wiki|member|hidden|fact|local-fact)/gi,
          ),
        ),
      ].sort();
    expect(await found('operator')).toEqual([
      'Secret hidden',
      'Secret member',
      'secret-fact',
      'secret-local-fact',
      'secretwiki',
    ]);
    expect(await found('Steward')).toEqual(['Secret hidden', 'secret-fact', 'secret-local-fact']);
    expect(await found('Secret member@secretwiki')).toEqual(['Secret member', 'secretwiki']);
    expect(await found('Checked')).toEqual(['secret-fact', 'secret-local-fact']);
    // A hidden user is told only whose token they hold.
    expect(await found('Secret hidden')).toEqual(['Secret hidden']);
    expect(await found('operator', { wikis: ['secretwiki'] })).toEqual(['Secret member', 'secretwiki']);
  });

  test('the id of a secret finds nothing for an outsider', async () => {
    const { wiki, user } = await full.operator.ask(`{
      wiki(id: "secretwiki") { id accounts { nodes { id } } blocks { nodes { id } } group(name: "sysop") { id } right(name: "block") { id } }
      user(name: "Secret hidden") { id accounts { nodes { id blocks { id } } } } }`);
    const { log } = await full.operator.ask('{ log(filter: { wiki: "secretwiki" }) { nodes { id } } }');
    const { requests } = await full.operator.ask('{ requests(first: 2) { nodes { id statement { id } } } }');
    const ids = [...JSON.stringify([wiki, user, log, requests]).matchAll(/"id":"(.+?)"/g)].map(([, id]) => id);
    const found = async (who) => (await who.ask('query ($ids: [ID!]!) { nodes(ids: $ids) { id } }', { ids })).nodes;
    expect(ids.length).toBeGreaterThan(8);
    expect(await found(full.operator)).toEqual(ids.map((id) => ({ id })));
    for (const who of [full.anonymous, await full.as('Checked')]) expect(await found(who)).toEqual(ids.map(() => null));
  });

  test('a refusal tells a secret from nothing no better than a query does', async () => {
    const [one, other] = [await full.as('Checked'), await bare.as('Checked')];
    for (const [field, input] of [
      ['changeGroups', { wiki: 'secretwiki', user: 'Secret member', remove: ['sysop'] }],
      ['changeGroups', { wiki: 'open', user: 'Secret hidden', remove: ['sysop'] }],
      ['changeGlobalGroups', { user: 'Secret hidden', remove: ['g'] }],
      ['removeAllGroups', { user: 'Secret hidden' }],
      ['block', { wiki: 'open', target: 'Secret hidden' }],
      ['createAccount', { wiki: 'open', name: 'Secret hidden' }],
    ]) {
      expect(await one.change(field, input)).toEqual(await other.change(field, input));
    }
  });

  test('a hidden performer vanishes from the log and from their blocks', async () => {
    const farm = await startFarm({ database });
    await farm.load({ ...OPEN, users: [...OPEN.users, person('Rude', { open: ['sysop'] })] });
    await (await farm.as('Rude')).change('block', { wiki: 'open', target: 'Plain' });
    await (await farm.as('Steward')).change('hideUser', { user: 'Rude' });
    const query =
      '{ log { nodes { kind performer target performerAccount { name } performerUser { name } } } by: log(filter: { performer: "Rude" }) { nodes { kind } } wiki(id: "open") { blocks { nodes { by } } } }';
    const seen = await farm.anonymous.ask(query);
    expect([seen.log.nodes[0], seen.by.nodes, seen.wiki.blocks.nodes]).toEqual([
      { kind: 'BLOCK', performer: null, target: 'Plain', performerAccount: null, performerUser: null },
      [],
      [{ by: null }],
    ]);
    expect((await farm.operator.ask(query)).by.nodes).toHaveLength(1);
  });

  test('no mutation does anything for a visitor, or for a read-only token', async () => {
    const blank = ({ type, name }) =>
      String(type).startsWith('[')
        ? []
        : ({ type: 'OPT_IN', document: {}, wiki: 'open', ip: '192.0.2.1', id: '1' }[name] ?? 'Plain');
    const readers = [await full.as('operator', { readOnly: true }), await full.as('Steward', { readOnly: true })];
    const before = await full.gateway.head();
    for (const { name, args } of Object.values(schema.getMutationType().getFields())) {
      if (name === 'signIn' || name === 'signOut') continue;
      const required = Object.values(getNamedType(args[0].type).getFields()).filter(
        (field) => isNonNullType(field.type) && field.defaultValue === undefined,
      );
      const input = Object.fromEntries(required.map((field) => [field.name, blank(field)]));
      const answers = await Promise.all(
        [full.anonymous, ...readers].map(async (who) => codes((await who.change(name, input)).refusals)),
      );
      expect([name, answers.flat()]).toEqual([name, ['NOT_SIGNED_IN', 'TOKEN_TOO_NARROW', 'TOKEN_TOO_NARROW']]);
    }
    expect(await full.gateway.head()).toEqual(before);
  });

  test('a token for certain wikis changes nothing global', async () => {
    const narrow = await full.as('Steward', { wikis: ['open'] });
    expect(
      codes((await narrow.change('changeGlobalGroups', { user: 'Plain', add: [{ group: 'g' }] })).refusals),
    ).toEqual(['TOKEN_TOO_NARROW']);
    expect(
      (await narrow.change('changeGroups', { wiki: 'open', user: 'Plain', add: [{ group: 'sysop' }], dryRun: true }))
        .wouldChange,
    ).toBe(true);
  });
});
