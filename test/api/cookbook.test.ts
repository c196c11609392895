import { readCookbook } from '../../scripts/cookbook.cjs';
import { startSampleFarm } from '../support/farm';
import { eventually, onEachDatabase } from '../support/services';

/** Something that each recipe's answer must show, so that none passes on an empty one. */
const SHOWS = {
  'May they, and why?': 'PAGE_PROTECTED',
  'Make a sysop': '"changed":true,"authority":"LOCAL"',
  'Remove a bureaucrat': '"changed":true,"authority":"INTERWIKI"',
  "A wiki's tables": '"state":"LIMITED"',
  'One person everywhere': '"wikisWithRight":{"nodes":[{"id":"arwiki"}',
  'Who can': 'The global group global-sysop grants delete.',
  'Where stewards must step in': 'quietwiki',
  'Memberships to review': 'Unattested Oversighter',
  'Counts by group and wiki': '"group":"bureaucrat","count":1',
  'Then and now': 'CURRENT_POLICY',
  'The log': '"performer":"Sample Bureaucrat"',
  'How two wikis differ': 'restricted',
  'What a change would do': '"lost":["rollback"]',
  'Escalation paths': '"action":"JOIN","group":"abusefilter"',
  'A bulk change': '"changed":true,"replayed":false',
  'A compromised account': '"wouldChange":true',
  'Ask for rollback': '"state":"OPEN"',
  'What I can decide': 'Keen Patroller',
  'Approve a request': '"state":"APPROVED"',
  'Discuss an adminship': '"supportCount":4,"opposeCount":1',
  'Close the adminship': '"added":[{"group":"sysop"}]',
  'A steward request': '"changed":true,"authority":"INTERWIKI"',
  'A token for a tool': '"token":"wr_',
  'Live changes': '"target":"Sample Editor"',
  Federation: '"effectiveGroups":["*","autoconfirmed","bot","user"]',
};

onEachDatabase('the cookbook', (database) => {
  let farm;
  beforeAll(async () => (farm = await startSampleFarm({ database })));

  test.each(readCookbook().filter(({ query }) => /^query (?!History)/m.test(query)))(
    '$title answers the same each time',
    async ({ query, variables = '{}' }) => {
      const first = await farm.steward.ask(query, JSON.parse(variables));
      for (let run = 0; run < 6; run++) expect(await farm.steward.ask(query, JSON.parse(variables))).toEqual(first);
    },
  );

  test('a repeated query applies defaults, enums and directives, and refuses bad variables', async () => {
    const query =
      'query ($input: CheckInput!, $kind: Visibility = FISHBOWL, $brief: Boolean! = true) { check(input: $input) { allowed reasons @skip(if: $brief) { code } } wikis(visibility: $kind) { totalCount } }';
    for (let run = 0; run < 7; run++) {
      expect(await farm.anonymous.ask(query, { input: { wiki: 'enwiki', action: 'EDIT', page: {} } })).toEqual({
        check: { allowed: true },
        wikis: { totalCount: 1 },
      });
    }
    expect(await farm.anonymous.post(query, { input: { wiki: 'enwiki', action: 'FLY' } })).toMatchObject({
      status: 400,
      errors: [{ extensions: { code: 'BAD_USER_INPUT' } }],
    });
  });

  test("a resolver's error is the same each time", async () => {
    const replies = [];
    for (let run = 0; run < 7; run++) {
      const { status, data, errors } = await farm.anonymous.post(
        '{ wiki(id: "enwiki") { accounts(after: "nonsense") { totalCount } } centralWiki { id } }',
      );
      replies.push({ status, data, errors });
    }
    expect(replies[0].errors).toMatchObject([{ path: ['wiki', 'accounts'], extensions: { code: 'BAD_USER_INPUT' } }]);
    expect(replies[6]).toEqual(replies[0]);
  });

  test.each(readCookbook())('$title', async ({ title, query, variables = '{}', as }) => {
    const caller = as ? await farm.as(as) : farm.anonymous;
    if (!query.startsWith('subscription'))
      return expect(JSON.stringify(await caller.ask(query, JSON.parse(variables)))).toContain(SHOWS[title]);
    const { events } = caller.subscribe(query);
    let days = 0;
    await eventually(async () => {
      await farm.sysop.grant('enwiki', 'Sample Editor', 'rollbacker', `${++days} days`);
      expect(JSON.stringify(events)).toContain(SHOWS[title]);
    });
  });
});
