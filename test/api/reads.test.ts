import fc from 'fast-check';
import { codes, groupsOf, names } from '../support/api';
import { GROUPS, policies, RIGHTS } from '../support/arbitraries';
import { inDays, person, startFarm, startSampleFarm } from '../support/farm';
import { SEEDED } from '../support/rules';
import { onEachDatabase, repetitions } from '../support/services';

onEachDatabase('reading the sample farm', (database) => {
  let farm, api;
  beforeAll(async () => (api = (farm = await startSampleFarm({ database })).anonymous));

  const accounts = async (filter) =>
    names((await api.wiki('enwiki', `accounts(${filter}) { nodes { name } }`)).accounts);
  const review = async (question, who = api) =>
    (await who.ask(`{ review { found: ${question} { nodes { name group wiki { id } } } } }`)).review.found.nodes.map(
      ({ name, group, wiki }) => `${name} ${group}@${wiki?.id ?? 'global'}`,
    );

  test('batches come back in the order asked, with null where there is none', async () => {
    const { users, accounts: found } = await api.ask(`{
      users(names: ["sample_Sysop", "Nobody", "a#b", "Sample Bot"]) { name }
      accounts(keys: [{ wiki: "nowiki", name: "Sample Bot" }, { wiki: "dewiki", name: "Sample Bot" }]) { name } }`);
    expect(users.map((user) => user?.name)).toEqual(['Sample Sysop', undefined, undefined, 'Sample Bot']);
    expect(found).toEqual([null, { name: 'Sample Bot' }]);
  });

  test('accounts are listed by group, prefix, temporary membership and activity', async () => {
    expect(await accounts('group: "bureaucrat"')).toEqual(['Retiring Bureaucrat', 'Sample Bureaucrat']);
    expect(await accounts('group: "bureaucrat", activeWithin: "30 days"')).toEqual(['Sample Bureaucrat']);
    expect(await accounts('prefix: "sample_B"')).toEqual(['Sample Bot', 'Sample Bureaucrat']);
    expect(await accounts('group: "autoconfirmed", prefix: "Sample N"')).toEqual([]);
    expect(names((await api.wiki('dewiki', 'accounts(expiring: true) { nodes { name } }')).accounts)).toEqual([
      'Sample Bot',
    ]);
    expect(
      names(
        (await api.ask('{ globalUsers(group: "global-rollbacker", locked: false) { nodes { name } } }')).globalUsers,
      ),
    ).toEqual(['Global Helper']);
  });

  test.each([
    ['wikis(ARGS) { PAGE nodes { id } }'],
    ['globalUsers(ARGS) { PAGE nodes { name } }'],
    ['log(ARGS) { PAGE nodes { sequence } }'],
    ['wiki(id: "enwiki") { blocks(ARGS) { PAGE nodes { reason } } }'],
    ['wiki(id: "enwiki") { group(name: "sysop") { members(ARGS) { PAGE nodes { name } } } }'],
    ['wiki(id: "enwiki") { right(name: "rollback") { holders(ARGS) { PAGE nodes { name } } } }'],
    ['user(name: "Sample Sysop") { accounts(ARGS) { PAGE nodes { wiki { id } } } }'],
    ['review { expiring(within: "1 year", ARGS) { PAGE nodes { name } } }'],
    ['review { inactive(for: "1 year", ARGS) { PAGE nodes { name group } } }'],
    ['review { counts(ARGS) { PAGE nodes { group count } } }'],
  ])('paging one at a time gives the whole of %s', async (template) => {
    const inner = (value) => (value.pageInfo ? value : inner(Object.values(value)[0]));
    const page = async (first, after) =>
      inner(
        await api.ask(
          `query ($after: String) { ${template.replace('ARGS', `first: ${first}, after: $after`).replace('PAGE', 'pageInfo { hasNextPage endCursor }')} }`,
          { after },
        ),
      );
    const walked = [];
    for (
      let next = await page(1, null);
      next;
      next = next.pageInfo.hasNextPage && (await page(1, next.pageInfo.endCursor))
    )
      walked.push(...next.nodes);
    expect(walked.length).toBeGreaterThan(1);
    expect(walked).toEqual((await page(500, null)).nodes);
  });

  test.each([
    ['{ wikis(after: "nonsense") { totalCount } }', 'not a cursor'],
    ['{ globalUsers(group: "steward ") { totalCount } }', 'not the name of a group'],
    ['{ review { counts(wikis: ["enwiki "]) { nodes { count } } } }', 'not the name of a group or a wiki'],
    [
      `{ wiki(id: "enwiki") { policyImpact(changes: { groups: { bot: { requires: { all: [${'{ any: [{ editCount: 1 } { editCount: 2 }] }'.repeat(40)}] } } } }) { visitors { lost } } } }`,
      'at most 100 parts',
    ],
    ['{ wikis(first: -1) { totalCount } }', 'cannot be negative'],
    ['{ check(input: { wiki: "enwiki" }) { allowed } }', 'either `right` or `action`'],
    ['{ check(input: { wiki: "enwiki", action: EDIT, ip: "1.2.3" }) { allowed } }', 'not an IPv4 or IPv6 address'],
    ['{ review { inactive(for: "ages") { totalCount } } }', 'takes a duration'],
    ['{ account(wiki: "enwiki", name: "Sample Bot") { at(instant: "2999-01-01") { rights } } }', 'in the future'],
    ['{ wiki(id: "enwiki") { policyImpact(changes: { grups: {} }) { visitors { lost } } } }', 'unknown key'],
  ])('%s is told: %s', async (query, cause) => {
    expect((await api.post(query)).errors).toMatchObject([
      { message: expect.stringContaining(cause), extensions: { code: 'BAD_USER_INPUT' } },
    ]);
  });

  test('the past members of an automatic group are an empty list that says why', async () => {
    const { group } = await api.wiki(
      'enwiki',
      'group(name: "user") { members(at: "2020-01-01") { totalCount caveats { message } } }',
    );
    expect(group.members).toEqual({
      totalCount: 0,
      caveats: [{ message: expect.stringContaining('only assigned groups have a history') }],
    });
  });

  test('an unknown wiki, user or name is a denial, not a visitor', async () => {
    const asked = [
      { wiki: 'nowiki' },
      { wiki: 'enwiki', user: 'Nobody' },
      { wiki: 'enwiki', user: '' },
      { wiki: 'newswiki', user: 'Sample Bot' },
    ];
    const answers = await Promise.all(asked.map((input) => api.check({ ...input, action: 'READ' })));
    expect(answers.flatMap(({ reasons }) => codes(reasons))).toEqual([
      'UNKNOWN_WIKI',
      'UNKNOWN_USER',
      'INVALID_NAME',
      'UNKNOWN_USER',
    ]);
  });

  test('the review finds what needs attention', async () => {
    const without = async (more) =>
      names(
        (await api.ask(`{ review { wikisWithout(group: "sysop", ${more}) { nodes { id } } } }`)).review.wikisWithout,
      );
    expect(await without('closed: false')).toEqual(['metawiki', 'smallwiki']);
    expect(await without('activeWithin: "1 year"')).toEqual(['metawiki', 'oldwiki', 'quietwiki', 'smallwiki']);
    expect(await review('inactive(for: "2 years", groups: ["sysop"])')).toEqual([
      'Retiring Bureaucrat sysop@enwiki',
      'Absent Sysop sysop@quietwiki',
    ]);
    expect(await review('expiring(within: "1 month")')).toEqual([
      'Sample Bot bot@dewiki',
      'Global Helper global-sysop@global',
    ]);
    expect(await review('blockedOrLocked(wikis: ["enwiki"])')).toEqual([
      'Blocked Rollbacker rollbacker@enwiki',
      'Compromised Sysop ipblock-exempt@enwiki',
    ]);
    expect([await review('unqualified', farm.steward), await review('unqualified')]).toEqual([
      ['Unattested Oversighter oversight@enwiki'],
      [],
    ]);
  });

  test('the past has the memberships of its time, and says how far it can be trusted', async () => {
    const at = async (days) =>
      (
        await api.account(
          'enwiki',
          'Sample Sysop',
          `at(instant: "${inDays(days)}") { memberships { group } rights caveats { code } }`,
        )
      ).at;
    const unregistered = await api.account('enwiki', 'Sample Editor', `at(instant: "${inDays(-2100)}") { rights }`);
    expect([groupsOf(await at(-1500)), groupsOf(await at(-800)), groupsOf(await at(-600)), unregistered.at]).toEqual([
      [],
      ['rollbacker'],
      ['sysop'],
      null,
    ]);
    expect([(await at(-800)).rights.includes('delete'), codes((await at(-600)).caveats)]).toEqual([
      false,
      ['CURRENT_POLICY'],
    ]);
    const { group } = await api.wiki(
      'enwiki',
      `group(name: "bureaucrat") {
      memberCounts(from: "${inDays(-1800)}", points: 4) { count } members(at: "${inDays(-3000)}") { totalCount caveats { code } } }`,
    );
    expect(group).toEqual({
      memberCounts: [0, 1, 2, 2].map((count) => ({ count })),
      members: { totalCount: 0, caveats: [{ code: 'BEFORE_KNOWN_HISTORY' }] },
    });
  });

  test('a proposed policy says who would gain and lose, and stores nothing', async () => {
    const query =
      'query ($changes: JSON!) { wiki(id: "enwiki") { policyImpact(changes: $changes) { visitors { lost } accounts { nodes { account { name } gained lost } } } } }';
    const changes = {
      groups: {
        rollbacker: null,
        sysop: { add: [], remove: [] },
        autoconfirmed: { autopromote: { editCount: 3 }, rights: ['move'], addRights: [] },
      },
      rateLimits: { rollback: {} },
    };
    const { nodes } = (await api.ask(query, { changes })).wiki.policyImpact.accounts;
    expect(nodes.find(({ account }) => account.name === 'Sample Newcomer')).toMatchObject({
      gained: ['move'],
      lost: [],
    });
    expect(nodes.find(({ account }) => account.name === 'Blocked Rollbacker').lost).toContain('rollback');
    expect((await api.check({ wiki: 'enwiki', user: 'Sample Newcomer', right: 'move' })).allowed).toBe(false);
  });

  test('the difference between two wikis names each setting', async () => {
    expect(
      (await api.wiki('smallwiki', 'policyDifference(to: "dewiki") { group setting added removed }')).policyDifference,
    ).toEqual(
      expect.arrayContaining([
        { group: 'bureaucrat', setting: 'remove', added: ['sysop'], removed: [] },
        { group: 'restricted', setting: 'revokes', added: ['move', 'upload'], removed: [] },
      ]),
    );
  });
});

onEachDatabase('lists and checks', (database) => {
  const account = (wiki) =>
    fc.record({
      wiki: fc.constant(wiki),
      attached: fc.boolean(),
      editCount: fc.nat(20),
      emailConfirmed: fc.boolean(),
      attestations: fc.subarray(['x', 'xy']),
      registeredAt: fc.option(fc.nat(9).map((days) => inDays(-days - 0.5))),
      firstEditAt: fc.option(fc.nat(9).map((days) => inDays(-days - 0.5))),
      groups: fc.uniqueArray(
        fc.record({ group: fc.constantFrom(...GROUPS), expiresAt: fc.constantFrom(null, inDays(1), inDays(-1)) }),
        { selector: ({ group }) => group, maxLength: 2 },
      ),
    });
  const user = fc.record({
    locked: fc.nat(7).map((roll) => roll === 0),
    globalGroups: fc.subarray([{ group: 'g' }]),
    accounts: fc.tuple(fc.option(account('here')), fc.option(account('meta'))).map((both) => both.filter(Boolean)),
  });
  const farms = fc.record({
    policy: policies,
    rights: fc.subarray(RIGHTS, { maxLength: 2 }),
    users: fc.array(user, { minLength: 6, maxLength: 6 }),
  });

  test('names of groups and rights are completed from the wikis that the caller can read', async () => {
    const own = await startSampleFarm({ database });
    await own.load({
      policies: { private: { extends: 'fishbowl', groups: { '*': { rights: [] }, auditor: { rights: ['audit'] } } } },
    });
    const query =
      '{ groupNames(search: "DITOR", first: 3) rightNames(search: "audit") here: groupNames(search: "editor", wiki: "dewiki") }';
    expect(await own.anonymous.ask(query)).toEqual({
      groupNames: ['editor', 'templateeditor'],
      rightNames: [],
      here: ['editor'],
    });
    expect(await own.operator.ask(query)).toMatchObject({
      groupNames: ['auditor', 'editor', 'templateeditor'],
      rightNames: ['audit'],
    });
  });

  test('for any farm, who holds a right, who is in a group and who could change it agree with check and with a dry run', async () => {
    await fc.assert(
      fc.asyncProperty(farms, async ({ policy, rights, users }) => {
        const farm = await startFarm({ database });
        const api = farm.operator;
        const everyone = users.map((_, index) => `U${index}`);
        const target = person('Target', { here: [] }, { locked: true });
        await farm.load({
          centralWiki: 'meta',
          policies: { policy },
          wikis: ['here', 'meta'].map((id) => ({ id, policy: 'policy' })),
          globalGroups: { g: { rights } },
          users: [...users.map((each, index) => ({ ...each, name: everyone[index] })), target],
        });
        const retryable = async (test) =>
          (await Promise.all(everyone.map(async (name) => ((await test(name)) ? [name] : [])))).flat();

        for (const right of RIGHTS) {
          const { holders } = (
            await api.wiki('here', `right(name: "${right}") { holders { nodes { name } caveats { message } } }`)
          ).right;
          const allowed = await retryable(
            async (name) => (await api.check({ wiki: 'here', user: name, right })).allowed,
          );
          const accountless = holders.caveats.some(({ message }) => message.includes('no account'))
            ? await retryable(async (name) => !(await api.account('here', name)))
            : [];
          expect(names(holders).filter((name) => !accountless.includes(name))).toEqual(
            allowed.filter((name) => !accountless.includes(name)),
          );
          expect(allowed).toEqual(expect.arrayContaining(names(holders)));
        }
        for (const name of ['auto', 'a']) {
          const { members } = (
            await api.wiki('here', `group(name: "${name}") { members(prefix: "U") { totalCount nodes { name } } }`)
          ).group;
          const expected = await retryable(async (each) =>
            (await api.account('here', each, 'effectiveGroups'))?.effectiveGroups.includes(name),
          );
          expect([names(members), members.totalCount]).toEqual([expected, expected.length]);
        }
        const { changers } = (
          await api.wiki('here', 'group(name: "a") { changers(change: ADD) { nodes { account { name } } } }')
        ).group;
        const able = async (name) => {
          for (const { wiki } of users[everyone.indexOf(name)].accounts) {
            const { wouldChange } = await (
              await farm.as(`${name}@${wiki}`)
            ).change('changeGroups', { wiki: 'here', user: 'Target', add: [{ group: 'a' }], dryRun: true });
            if (wouldChange) return true;
          }
          return false;
        };
        expect(changers.nodes.map((node) => node.account.name)).toEqual(await retryable(able));
        await farm.stop();
      }),
      { ...SEEDED, numRuns: repetitions(20, 4), endOnFailure: true },
    );
  }, 240_000);
});
