import { codes, groupsOf, names } from '../support/api';
import { person, startFarm, startSampleFarm } from '../support/farm';
import { onEachDatabase } from '../support/services';

describe('a page title', () => {
  let farm;
  beforeAll(async () => (farm = await startSampleFarm()));
  const edit = async (page, user = null) => {
    const { allowed, reasons } = await farm.anonymous.check({ wiki: 'enwiki', user, action: 'EDIT', page });
    return allowed ? 'allowed' : reasons[0].code;
  };

  test('is judged in the namespace that its prefix names', async () => {
    expect(await edit({ title: 'MediaWiki:Common.js' })).toBe('NAMESPACE_PROTECTED');
    expect(await edit({ title: 'user:sample_Editor/common.js' }, 'Sample Editor')).toBe('allowed');
    expect(await edit({ title: 'User:Sample Sysop/common.js#top' }, 'Sample Editor')).toBe('CODE_PAGE_PROTECTED');
    expect(await edit({ title: 'Special:Log' })).toBe('SPECIAL_PAGE');
    expect(await edit({ title: 'Star Trek: Voyager' })).toBe('allowed');
    expect(await edit({ title: 'A[b]' })).toBe('INVALID_TITLE');
  });

  test("is read the same way in a partial block, with the wiki's own names for namespaces", async () => {
    const partial = { pages: [{ title: 'WP:sandbox' }, { title: 'sun' }] };
    await farm.sysop.change('block', { wiki: 'enwiki', target: 'Sample Editor', partial });
    for (const page of [{ title: 'Wikipedia:Sandbox' }, { namespace: 4, title: 'Sandbox' }, { title: 'Sun' }])
      expect(await edit(page, 'Sample Editor')).toBe('BLOCKED');
    expect(await edit({ title: 'Sandbox' }, 'Sample Editor')).toBe('allowed');
  });
});

describe('a name that no wiki knows', () => {
  let farm;
  beforeAll(async () => (farm = await startSampleFarm()));
  const caveatsOf = async (query, api = farm.anonymous) => {
    let part = await api.ask(query.replace('CAVEATS', 'caveats { code message }'));
    while (!part.caveats) [part] = Object.values(part);
    return part.caveats;
  };

  test.each([
    ['{ review { wikisWithout(group: "sysops") { CAVEATS } } }', 'UNKNOWN_GROUP', 'sysops', 'sysop'],
    ['{ review { counts(groups: ["bot", "Sysop"]) { CAVEATS } } }', 'UNKNOWN_GROUP', 'Sysop', 'sysop'],
    ['{ review { inactive(for: "1 day", wikis: ["enwik"]) { CAVEATS } } }', 'UNKNOWN_WIKI', 'enwik', 'enwiki'],
    ['{ globalUsers(group: "stewards") { CAVEATS } }', 'UNKNOWN_GROUP', 'stewards', 'steward'],
    ['{ log(filter: { group: "sysops" }) { CAVEATS } }', 'UNKNOWN_GROUP', 'sysops', 'sysop'],
    ['{ wiki(id: "enwiki") { right(name: "delte") { CAVEATS } } }', 'UNKNOWN_RIGHT', 'delte', 'delete'],
    ['{ wiki(id: "enwiki") { right(name: "delte") { holders { CAVEATS } } } }', 'UNKNOWN_RIGHT', 'delte', 'delete'],
    [
      '{ user(name: "Sample Sysop") { wikisWithRight(right: "delte") { CAVEATS } } }',
      'UNKNOWN_RIGHT',
      'delte',
      'delete',
    ],
    ['{ check(input: { wiki: "enwiki", right: "delte" }) { CAVEATS } }', 'UNKNOWN_RIGHT', 'delte', 'delete'],
  ])('gets a caveat in %s', async (query, code, typed, nearest) => {
    expect(await caveatsOf(query)).toEqual([{ code, message: expect.stringContaining(`The nearest is "${nearest}"`) }]);
    expect(await caveatsOf(query.replace(`"${typed}"`, `"${nearest}"`))).toEqual([]);
  });

  test('is not completed from a wiki that the caller cannot read', async () => {
    await farm.load({
      policies: { own: { groups: { trustees: {} } } },
      wikis: [{ id: 'trustwiki', policy: 'own', visibility: 'private' }],
    });
    const query = '{ review { wikisWithout(group: "trustee") { CAVEATS } } }';
    expect(JSON.stringify(await caveatsOf(query, farm.operator))).toContain('trustees');
    expect(JSON.stringify(await caveatsOf(query))).not.toContain('trustees');
  });
});

onEachDatabase('a wiki is unattended', (database) => {
  test.each(['sysop', 'auto'])('when every member of %s is locked, hidden or blocked sitewide', async (group) => {
    const farm = await startFarm({ database });
    const ids = ['blocked', 'expired', 'hidden', 'locked', 'partial', 'sound', 'unattached'];
    const admin = (id, facts = {}) => person(`Admin ${id}`, { [id]: ['sysop'] }, facts);
    await farm.load({
      policies: { p: { groups: { sysop: {}, auto: { implicit: true, autopromote: { editCount: 1 } } } } },
      wikis: ids.map((id) => ({ id, policy: 'p' })),
      users: [
        ...['blocked', 'expired', 'partial', 'sound'].map((id) => admin(id)),
        admin('hidden', { hidden: true }),
        admin('locked', { locked: true }),
        admin('unattached', { locked: true, account: { attached: false } }),
      ],
      blocks: [
        { wiki: 'blocked', user: 'Admin blocked' },
        { wiki: 'expired', user: 'Admin expired', expiresAt: '2020-01-01' },
        { wiki: 'partial', user: 'Admin partial', partial: { namespaces: [10] } },
      ],
    });
    const { review } = await farm.operator.ask(`{ review { wikisWithout(group: "${group}") { nodes { id } } } }`);
    expect(names(review.wikisWithout)).toEqual(['blocked', 'hidden', 'locked']);
  });
});

describe('arguments at their edges', () => {
  let farm;
  beforeAll(async () => (farm = await startSampleFarm()));

  test.each(['OPERATOR', 'AUTOMATIC', 'GLOBAL'])('via: %s is refused, not taken for LOCAL', async (via) => {
    const input = { wiki: 'enwiki', user: 'Sample Editor', add: [{ group: 'rollbacker' }], via };
    const outcome = await farm.sysop.change('changeGroups', input);
    expect([codes(outcome.refusals), groupsOf(outcome)]).toEqual([['INVALID_INPUT'], ['extendedconfirmed']]);
  });

  test.each([
    ['{ wikis PAGE }', 'id'],
    ['{ log PAGE }', 'sequence'],
    ['{ wiki(id: "enwiki") { accounts PAGE } }', 'name'],
    ['{ wiki(id: "enwiki") { blocks PAGE } }', 'user address'],
    ['{ wiki(id: "enwiki") { right(name: "delete") { holders PAGE } } }', 'name'],
    ['{ review { counts PAGE } }', 'group count'],
  ])('first: 0 in %s gives a cursor that skips nothing', async (query, fields) => {
    const page = async (first, after = null) => {
      const selection = `(first: ${first}, after: $after) { nodes { ${fields} } pageInfo { hasNextPage endCursor } }`;
      let part = await farm.anonymous.ask(`query ($after: String) ${query.replace('PAGE', selection)}`, { after });
      while (!part.nodes) [part] = Object.values(part);
      return part;
    };
    const start = (await page(0)).pageInfo;
    expect(start).toEqual({ hasNextPage: true, endCursor: expect.any(String) });
    const first = await page(1, start.endCursor);
    const second = await page(1, (await page(0, first.pageInfo.endCursor)).pageInfo.endCursor);
    expect([...first.nodes, ...second.nodes]).toEqual((await page(2)).nodes);
  });
});

describe('the last holder of a right to manage groups', () => {
  const keeper = (name) => person(name, { metawiki: ['bureaucrat'] }, { globalGroups: [{ group: 'keepers' }] });
  let farm;
  beforeEach(async () => {
    farm = await startFarm();
    await farm.load(
      {
        centralWiki: 'metawiki',
        policies: { p: { extends: 'mediawiki' } },
        wikis: [{ id: 'metawiki', policy: 'p' }],
        globalGroups: { keepers: { rights: ['globalgrouppermissions', 'globalgroupmembership'] } },
        users: [keeper('Keeper'), keeper('Heir')],
      },
      ['mediawiki'],
    );
  });

  test.each([
    ['changeGlobalGroups', { remove: ['keepers'] }, ['globalgrouppermissions', 'globalgroupmembership']],
    ['changeGroups', { wiki: 'metawiki', remove: ['bureaucrat'] }, ['userrights']],
  ])('may leave by %s, with a warning, in a dry run too', async (field, input, rights) => {
    const api = await farm.as('Keeper');
    expect(await api.change(field, { ...input, user: 'Heir' })).toMatchObject({ changed: true, warnings: [] });
    const warnings = rights.map((right) => ({ code: 'LAST_MANAGER', message: expect.stringContaining(right) }));
    for (const dryRun of [true, false])
      expect(await api.change(field, { ...input, user: 'Keeper', dryRun })).toMatchObject({
        changed: !dryRun,
        warnings,
      });
  });

  test('may lose it to a policy, with a warning', async () => {
    const document = { extends: 'mediawiki', groups: { bureaucrat: { removeRights: ['userrights'] } } };
    const message = 'After this change nobody holds userrights on metawiki.';
    expect((await farm.operator.change('definePolicy', { name: 'p', document, dryRun: true })).warnings).toEqual([
      { code: 'LAST_MANAGER', message },
    ]);
    expect((await farm.load({ policies: { p: document } })).report.warnings).toEqual([message]);
  });
});
