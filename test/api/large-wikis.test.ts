import { encodeCursor } from '../../src/queries/paging';
import { SCAN_WINDOW } from '../../src/store/engine/sql';
import { names } from '../support/api';
import { inDays, person, startFarm, startSampleFarm } from '../support/farm';
import { onEachDatabase } from '../support/services';

const ACCOUNTS = 2.5 * SCAN_WINDOW;
const nameOf = (index) => `U${String(index).padStart(5, '0')}`;
/** They lie at the edges of the windows. */
const ACTIVE = [3, SCAN_WINDOW - 1, SCAN_WINDOW, ACCOUNTS - 1].map(nameOf);

onEachDatabase('a wiki with more accounts than one page may look at', (database) => {
  let farm;
  beforeAll(async () => {
    farm = await startFarm({ database });
    const entry = (name) => {
      const account = {
        registeredAt: null,
        editCount: ACTIVE.includes(name) ? 99 : 0,
        lastEditAt: ACTIVE.includes(name) ? inDays(-1) : null,
      };
      return person(name, { w: [name === ACTIVE[0] ? 'rare' : 'common'] }, { account });
    };
    await farm.load({
      policies: {
        p: {
          groups: {
            '*': { rights: ['read', 'edit'] },
            common: {},
            rare: {},
            seasoned: { implicit: true, autopromote: { editCount: 50 }, rights: ['move'] },
            veteran: { implicit: true, autopromote: { editCount: 5000 }, add: ['rare'] },
            keeper: { add: ['rare'] },
          },
        },
      },
      wikis: [{ id: 'w', policy: 'p', historySince: '2020-01-01' }],
      users: Array.from({ length: ACCOUNTS }, (_, index) => entry(nameOf(index))),
    });
  }, 240_000);

  async function pages(list, fields = 'name') {
    const found = [];
    for (let after = null, more = true; more;) {
      let page = await farm.anonymous.ask(
        `query ($after: String) { ${list.replace('PAGE', `after: $after) { nodes { ${fields} } pageInfo { hasNextPage endCursor } }`)} }`,
        { after },
      );
      while (!page.nodes) [page] = Object.values(page);
      found.push(page.nodes.map((node) => node[fields]));
      ({ hasNextPage: more, endCursor: after } = page.pageInfo);
    }
    return found;
  }

  test.each([
    'wiki(id: "w") { accounts(activeWithin: "1 week", PAGE }',
    'wiki(id: "w") { group(name: "seasoned") { members(PAGE } }',
    'wiki(id: "w") { right(name: "move") { holders(PAGE } }',
  ])('%s comes in short pages, with no gap and no repeat', async (list) => {
    expect(await pages(list)).toEqual([ACTIVE.slice(0, 2), [ACTIVE[2]], [ACTIVE[3]]]);
  });

  test('so does a filter on an assigned group, and one on the log', async () => {
    expect((await pages('wiki(id: "w") { group(name: "common") { members(minEditCount: 1, PAGE } }')).flat()).toEqual(
      ACTIVE.slice(1),
    );
    for (const filter of ['group: "rare"', 'group: "rare", wiki: "w"', 'group: "rare", kinds: [GROUPS, BLOCK]'])
      expect(await pages(`log(filter: { ${filter} }, PAGE`, 'target')).toEqual([[], [], [ACTIVE[0]]]);
  });

  test('a query that would read too many rows is refused with its cost, but not for the operator', async () => {
    const counts = (many) =>
      `{ wiki(id: "w") { ${Array.from({ length: many }, (_, index) => `a${index}: accounts(minEditCount: ${index + 1}, first: 0) { totalCount }`).join(' ')} } }`;
    expect((await farm.anonymous.ask(counts(1))).wiki.a0.totalCount).toBe(4);
    expect((await farm.anonymous.post(counts(9))).errors[0]).toMatchObject({
      message: expect.stringMatching(/^The query would cost \d+, and the limit is 200000: .* adds 225000\./),
      extensions: { code: 'LIMIT_EXCEEDED' },
    });
    expect((await farm.operator.ask(counts(9))).wiki.a8.totalCount).toBe(4);
  });

  test('pages of more than 10,000 accounts together are answered', async () => {
    const query = (group) =>
      `{ wiki(id: "w") { group(name: "${group}") { ${Array.from({ length: 25 }, (_, index) => `a${index}: members(first: ${500 - index}) { nodes { name } }`).join(' ')} } } }`;
    const pages = Object.values((await farm.anonymous.ask(query('common'))).wiki.group);
    expect(pages.map(({ nodes }) => nodes.length)).toEqual(Array.from({ length: 25 }, (_, index) => 500 - index));
    expect(names((await farm.anonymous.ask(query('rare'))).wiki.group.a24)).toEqual([ACTIVE[0]]);
  });

  test("a group's history is read once for any number of instants", async () => {
    const { group } = await farm.anonymous.wiki(
      'w',
      'group(name: "common") { memberCounts(from: "2021-01-01", points: 60) { count } }',
    );
    expect([group.memberCounts.length, group.memberCounts.at(-1).count]).toEqual([60, ACCOUNTS - 1]);
  });

  // The tests below change the farm.

  test('no window ends at a name or an entry that the caller may not see', async () => {
    const hide = (name) => farm.load({ users: [{ name, accounts: [{ wiki: 'w', hidden: true }] }] });
    const members = async () =>
      (await farm.anonymous.wiki('w', 'accounts(minEditCount: 500) { pageInfo { endCursor } }')).accounts.pageInfo
        .endCursor;
    expect(await members()).toBe(encodeCursor(nameOf(SCAN_WINDOW - 1)));
    await hide(nameOf(SCAN_WINDOW - 1));
    expect(await members()).toBe(encodeCursor(nameOf(SCAN_WINDOW)));

    const log = async (args) =>
      (await farm.anonymous.ask(`{ log(${args}) { nodes { target } pageInfo { endCursor } } }`)).log;
    const edge = async () =>
      JSON.parse(
        Buffer.from(
          (await log('filter: { group: "rare", kinds: [GROUPS] }')).pageInfo.endCursor,
          'base64url',
        ).toString(),
      );
    const [at, id] = await edge();
    await hide((await log(`first: 1, after: "${encodeCursor([at, id + 1])}"`)).nodes[0].target);
    expect(await edge()).toEqual([at, id - 1]);
  });

  test("a refusal's cost tells nothing of a private wiki or of hidden people", async () => {
    const refusal = async (wiki) => {
      const { rows } = await fresh.gateway.context(null);
      rows.terms = { cost: 0, limit: () => -1 };
      return rows.spend((sizes) => sizes.memberships('open', [wiki])).catch(({ message }) => message);
    };
    await farm.load({
      wikis: [
        { id: 'secret', policy: 'p', visibility: 'private' },
        { id: 'open', policy: 'p' },
      ],
      users: [
        person('Insider', { secret: ['rare'], open: ['rare'] }),
        person('Unseen', { open: ['rare'] }, { account: { hidden: true } }),
      ],
    });
    // A gateway reads the sizes again only now and then.
    const fresh = await startFarm({ url: farm.databaseUrl });
    expect(await refusal('open')).toContain('adds 1.');
    expect(await refusal('secret')).toBe(await refusal('nowhere'));
  });

  test('someone who can decide a request is found beyond the window of an automatic group that could too', async () => {
    const asked = await (
      await farm.as(nameOf(7))
    ).change('requestGroups', { wiki: 'w', add: [{ group: 'rare' }], reason: 'Please' });
    expect(asked.refusals).toEqual([]);
    expect(await farm.anonymous.requests({ unattended: true })).toEqual([1]);
    await farm.load({ users: [person('Zoe', { w: ['keeper'] })] });
    expect(await farm.anonymous.requests({ unattended: true })).toEqual([]);
  });
});

onEachDatabase('the kept counts of people', (database) => {
  test('stay exact through every kind of change', async () => {
    const farm = await startSampleFarm({ database });
    const lists = ['', 'temporaryAccount: true', 'temporaryAccount: false'].map(
      (filter, index) => `l${index}: accounts(first: 500 ${filter}) { totalCount nodes { name } }`,
    );
    const query = `{ users: globalUsers(first: 500) { totalCount nodes { name } } wiki(id: "enwiki") { ${lists.join(' ')} } }`;
    const changes = [
      () =>
        farm.load({ users: [person('~2026-1', { enwiki: [] }), person('~2026-2', { enwiki: [] }, { hidden: true })] }),
      () => farm.steward.change('hideUser', { user: 'Sample Editor' }),
      () => farm.steward.change('renameUser', { user: 'Sample Editor', newName: 'Other' }),
      () => farm.steward.change('unhideUser', { user: 'Other' }),
      () => farm.operator.change('createUser', { name: 'Fresh', wiki: 'enwiki' }),
      () => farm.load({ users: [{ name: 'Fresh', accounts: [{ wiki: 'enwiki', hidden: true }] }] }),
    ];
    for (const change of changes) {
      expect((await change()).changed).toBe(true);
      await farm.operator.change('createUser', { name: 'Never', wiki: 'enwiki', dryRun: true });
      for (const who of [farm.anonymous, farm.operator]) {
        const { users, wiki } = await who.ask(query);
        for (const { totalCount, nodes } of [users, ...Object.values(wiki)]) expect(totalCount).toBe(nodes.length);
      }
    }
  });
});
