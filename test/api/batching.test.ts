import { readFileSync } from 'node:fs';
import { readCookbook } from '../../scripts/cookbook.cjs';
import { PRESETS, sampleFarm } from '../../scripts/sample-farm.cjs';
import { inDays, person, startFarm } from '../support/farm';
import { onEachDatabase } from '../support/services';
import { statementCounter } from '../support/statements';

const range = (count, make) => Array.from({ length: count }, (_, index) => make(index));

const NESTED = `query ($names: [String!]!) { users(names: $names) {
  globalMemberships { group } tenures { group }
  accounts(first: 2) { totalCount nodes {
    rights blocks { reason } progress { editsLeft } user { locked }
    wiki { group(name: "sysop") { memberCount members(first: 2) { nodes { name memberships { group } } } } } } } } }`;
const EVERY_WIKI = `{ wikis(first: 2000) { nodes {
  blocks(first: 1) { nodes { user } } accounts(first: 1) { totalCount }
  group(name: "sysop") { memberCount(activeWithin: "1 year") memberCounts(from: "2020-01-01", points: 2) { count } }
  right(name: "delete") { holders(first: 5) { nodes { name } } } } } }`;

const WALKED = `query ($names: [String!]!) { users(names: $names) { id accounts(first: 2) { edges { node {
  id tenures { definition { id } grant { id } }
  memberships { startedAt definition { label } grant { performerAccount { id } performerUser { id } targetAccount { id } } } } } } } }`;
const SORTED = `{ wikis(first: 2000, orderBy: { field: HOLDER_COUNT }) { nodes { holderSummary { count lastActiveAt nextExpiryAt }
  accounts(first: 1, group: "sysop", orderBy: { field: EDIT_COUNT }) { nodes { id } } } }
  people(prefix: "U", first: 500) { nodes { user { id } unattachedAccounts { id } } } }`;

/** TEST_LARGE_FARM names a farm file whose wikis join the larger farm, under ids that leave the sample wikis alone. */
const renamed = (key, value) =>
  key === 'centralWiki'
    ? undefined
    : key === 'id' || key === 'policy'
      ? `x${value}`
      : key === 'policies'
        ? Object.fromEntries(Object.entries(value).map(([name, policy]) => [`x${name}`, policy]))
        : value;

onEachDatabase('the number of SQL statements', (database) => {
  async function counter(users, wikis, file = undefined) {
    const farm = await startFarm({ database });
    await farm.load(sampleFarm(), PRESETS);
    if (file) await farm.load(JSON.parse(readFileSync(file, 'utf8'), renamed));
    const held = [{ group: 'sysop', expiresAt: inDays(9) }];
    await farm.load({
      wikis: range(wikis, (index) => ({ id: `w${index}`, policy: 'wikimedia-2016' })),
      users: range(users, (index) =>
        person(`U${index}`, { [`w${index % wikis}`]: held, [`w${(index + 1) % wikis}`]: [] }),
      ),
    });
    const counted = statementCounter(farm);
    return async (query, given = undefined) => {
      const variables = typeof given === 'function' ? await given(farm.operator) : given;
      return (await counted(farm.operator, query, variables)).statements;
    };
  }

  let small, large;
  beforeAll(async () => ([small, large] = [await counter(5, 3), await counter(500, 300, process.env.TEST_LARGE_FARM)]));

  test('is the same for 5 users on 3 wikis as for 500 on 300', async () => {
    const count = await small(NESTED, { names: range(5, (index) => `U${index}`) });
    expect(count).toBeGreaterThan(4);
    expect(await large(NESTED, { names: range(500, (index) => `U${index}`) })).toBe(count);
  });

  test('does not grow along memberships and their grants, or with the ids that are asked for', async () => {
    const people = (count) => ({ names: range(count, (index) => `U${index}`) });
    expect(await large(WALKED, people(500))).toBe(await small(WALKED, people(5)));
    const idsOf = (count) => async (api) => ({
      ids: (await api.ask(WALKED, people(count))).users.flatMap(({ id, accounts }) => [id, accounts.edges[0].node.id]),
    });
    const nodes = 'query ($ids: [ID!]!) { nodes(ids: $ids) { id } }';
    expect(await large(nodes, idsOf(500))).toBe(await small(nodes, idsOf(5)));
  });

  test('does not grow with what is sorted or searched', async () => {
    expect(await large(SORTED)).toBeLessThanOrEqual(await small(SORTED));
  });

  test('does not grow with the wikis that a query visits', async () => {
    expect(await large(EVERY_WIKI)).toBeLessThanOrEqual(await small(EVERY_WIKI));
  });

  test.each(readCookbook().filter(({ query }) => /^query/m.test(query)))(
    'does not grow with the farm for the recipe "$title"',
    async ({ query, variables = '{}' }) => {
      expect(await large(query, JSON.parse(variables))).toBe(await small(query, JSON.parse(variables)));
    },
  );
});
