import { codes, names } from '../support/api';
import { inDays, person, startFarm } from '../support/farm';
import { onEachDatabase } from '../support/services';

const holder = (name, editCount, days) =>
  person(name, { one: [{ group: 'sysop', expiresAt: days && inDays(days) }] }, { account: { editCount } });
const FARM = {
  centralWiki: 'one',
  policies: {
    p: {
      groups: {
        '*': { rights: ['read'] },
        sysop: { rights: ['block'] },
        steward: { rights: ['userrights', 'centralauth-rename'] },
      },
    },
    bare: { groups: { '*': { rights: ['read'] } } },
  },
  wikis: [
    { id: 'one', policy: 'p' },
    { id: 'bare', policy: 'bare' },
    { id: 'two', policy: 'p' },
  ],
  users: [
    person('Steward', { one: ['steward'], two: ['sysop'] }),
    person('Plain', { one: [] }),
    holder('Ann', 30, undefined),
    holder('Bea', 10, 9),
    holder('Cy', 20, 2),
    person('Anton', { two: [] }, { account: { attached: false } }),
  ],
};

onEachDatabase('the graph', (database) => {
  let farm, api, steward;
  beforeAll(async () => {
    farm = await startFarm({ database });
    await farm.load(FARM);
    [api, steward] = [farm.anonymous, await farm.as('Steward')];
  });

  test('a payload leads to what changed, and a membership to who gave it and why', async () => {
    const { changeGroups } = await steward.ask(`mutation {
      changeGroups(input: { wiki: "one", user: "Plain", add: [{ group: "steward" }], reason: "Elected" }) {
        logEntry { id at }
        account { memberships { startedAt definition { id } grant {
          id reason performerAccount { name } targetAccount { name }
          typedDetails { ... on GroupsDetails { before { group } after { group } } } } } } } }`);
    expect(changeGroups.account.memberships).toEqual([
      {
        startedAt: changeGroups.logEntry.at,
        definition: (await api.wiki('one', 'group(name: "steward") { id }')).group,
        grant: {
          id: changeGroups.logEntry.id,
          reason: 'Elected',
          performerAccount: { name: 'Steward' },
          targetAccount: { name: 'Plain' },
          typedDetails: { before: [], after: [{ group: 'steward' }] },
        },
      },
    ]);
  });

  test('ids survive a rename', async () => {
    const [user, account] = [await api.user('Plain', 'id'), await api.account('one', 'Plain', 'id')];
    expect((await steward.change('renameUser', { user: 'Plain', newName: 'Renamed' })).refusals).toEqual([]);
    const { nodes } = await api.ask(
      'query ($ids: [ID!]!) { nodes(ids: $ids) { id ... on User { name } ... on Account { name } } }',
      { ids: [user.id, account.id, 'one', 'nonsense:1'] },
    );
    expect(nodes).toEqual([{ ...user, name: 'Renamed' }, { ...account, name: 'Renamed' }, { id: 'one' }, null]);
  });

  test.each([
    ['{ field: NAME }', ['Ann', 'Bea', 'Cy']],
    ['{ field: EDIT_COUNT, direction: DESC }', ['Ann', 'Cy', 'Bea']],
    ['{ field: EXPIRY }', ['Cy', 'Bea', 'Ann']],
  ])("members by %s go on from each edge's cursor", async (order, expected) => {
    const page = async (after) =>
      (
        await api.wiki(
          'one',
          `accounts(group: "sysop", orderBy: ${order}, after: ${JSON.stringify(after)}) {
        nodes { name } edges { cursor } pageInfo { startCursor endCursor hasPreviousPage } }`,
        )
      ).accounts;
    const all = await page(null);
    expect(names(all)).toEqual(expected);
    expect(all.pageInfo).toEqual({
      startCursor: all.edges[0].cursor,
      endCursor: all.edges[2].cursor,
      hasPreviousPage: false,
    });
    for (const [index, { cursor }] of all.edges.entries())
      expect(names(await page(cursor))).toEqual(expected.slice(index + 1));
  });

  test('wikis and members sort and filter by counts and expiry', async () => {
    const { most, soon, wiki } = await api.ask(`{
      most: wikis(group: "sysop", minHolders: 1, orderBy: { field: HOLDER_COUNT }) { nodes { id holderSummary(group: "sysop") { count } } }
      soon: wikis(expiringWithin: "3 days") { nodes { id } }
      wiki(id: "one") { accounts(group: "sysop", expiringWithin: "10 days", minEditCount: 15) { totalCount nodes { name } } } }`);
    expect(most.nodes).toEqual([
      { id: 'two', holderSummary: { count: 1 } },
      { id: 'one', holderSummary: { count: 3 } },
    ]);
    expect([names(soon), wiki.accounts]).toEqual([['one'], { totalCount: 1, nodes: [{ name: 'Cy' }] }]);
  });

  test('a search by prefix finds unattached accounts too', async () => {
    const { people } = await api.ask('{ people(prefix: "an") { nodes { name unattachedAccounts { wiki { id } } } } }');
    expect(people.nodes).toEqual([
      { name: 'Ann', unattachedAccounts: [] },
      { name: 'Anton', unattachedAccounts: [{ wiki: { id: 'two' } }] },
    ]);
  });

  test('a wiki that lacks the group, or a malformed check, costs only its own item', async () => {
    const { wikis, checks } = await api.ask(`{
      wikis { nodes { accounts(group: "sysop") { totalCount caveats { code } } } }
      checks(inputs: [{ wiki: "one", ip: "not an address", right: "read" }, { wiki: "one", user: "Ann", right: "block" }]) {
        allowed reasons { reasonCode } } }`);
    expect(wikis.nodes.map(({ accounts }) => [accounts.totalCount, codes(accounts.caveats)])).toEqual([
      [0, ['UNKNOWN_GROUP']],
      [3, []],
      [1, []],
    ]);
    expect(checks).toMatchObject([{ allowed: false, reasons: [{ reasonCode: 'INVALID_INPUT' }] }, { allowed: true }]);
  });
});
