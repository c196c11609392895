import { codes, groupsOf } from '../support/api';
import { inDays, person, startSampleFarm } from '../support/farm';
import { eventually, onEachDatabase } from '../support/services';

onEachDatabase('changing groups', (database) => {
  let farm, steward, bureaucrat, sysop, operator, anonymous;
  beforeEach(
    async () => ({ steward, bureaucrat, sysop, operator, anonymous } = farm = await startSampleFarm({ database })),
  );
  afterEach(() => farm.stop());

  test('a bureaucrat makes a sysop, is refused removing a bureaucrat and told who can, and the steward does it', async () => {
    const made = await bureaucrat.change('changeGroups', {
      wiki: 'enwiki',
      user: 'sample_Editor',
      add: [{ group: 'sysop', expiry: inDays(90) }],
      reason: 'Elected',
    });
    expect(made).toMatchObject({ changed: true, authority: 'LOCAL', refusals: [] });
    expect((await anonymous.check({ wiki: 'enwiki', user: 'Sample Editor', action: 'DELETE' })).allowed).toBe(true);

    const refused = await bureaucrat.revoke('enwiki', 'Retiring Bureaucrat', 'bureaucrat');
    expect(refused).toMatchObject({
      changed: false,
      authority: null,
      refusals: [{ code: 'NOT_PERMITTED', group: 'bureaucrat' }],
    });
    expect(refused.refusals[0].whoCan).toContainEqual({ group: 'steward', wiki: 'metawiki' });
    expect(groupsOf(refused)).toEqual(['bureaucrat', 'sysop']);

    expect(await steward.revoke('enwiki', 'Retiring Bureaucrat', 'bureaucrat')).toMatchObject({
      changed: true,
      authority: 'INTERWIKI',
      warnings: [],
    });
    expect((await anonymous.log({ wiki: 'enwiki' })).slice(0, 2)).toMatchObject([
      { performer: 'Sample Steward', target: 'Retiring Bureaucrat', removed: ['bureaucrat'] },
      {
        performer: 'Sample Bureaucrat',
        target: 'Sample Editor',
        added: [{ group: 'sysop', expiresAt: made.memberships[1].expiresAt }],
        reason: 'Elected',
      },
    ]);
  });

  test('an interwiki change is logged on the central wiki, and found from either', async () => {
    await steward.grant('smallwiki', 'Global Helper', 'sysop');
    for (const wiki of ['smallwiki', 'metawiki']) {
      expect((await anonymous.log({ wiki }, 'wiki { id } loggedOn { id }'))[0]).toEqual({
        wiki: { id: 'smallwiki' },
        loggedOn: { id: 'metawiki' },
      });
    }
  });

  test('a steward is warned where an unblocked local user could have acted', async () => {
    expect(codes((await steward.grant('dewiki', 'Sample Editor', 'sysop')).warnings)).toEqual([
      'LOCAL_AUTHORITY_EXISTS',
    ]);
    await farm.load({ blocks: [{ wiki: 'dewiki', user: 'Beispiel Bürokratin' }] });
    expect((await steward.grant('dewiki', 'Sample Sysop', 'sysop')).warnings).toEqual([]);
  });

  test('a refusal, a dry run and what already holds each change and log nothing', async () => {
    const before = await farm.gateway.head();
    const half = await sysop.change('changeGroups', {
      wiki: 'enwiki',
      user: 'Sample Editor',
      add: [{ group: 'rollbacker' }, { group: 'sysop' }],
    });
    expect([half.changed, half.refusals.map(({ group }) => group), groupsOf(half)]).toEqual([
      false,
      ['sysop'],
      ['extendedconfirmed'],
    ]);
    const dry = await sysop.change('changeGroups', {
      wiki: 'enwiki',
      user: 'Sample Editor',
      add: [{ group: 'rollbacker' }],
      dryRun: true,
    });
    expect([dry.changed, dry.wouldChange, dry.authority, groupsOf(dry)]).toEqual([
      false,
      true,
      'LOCAL',
      ['extendedconfirmed', 'rollbacker'],
    ]);
    expect(await sysop.grant('enwiki', 'Sample Editor', 'extendedconfirmed')).toMatchObject({
      changed: false,
      refusals: [],
    });
    expect(await farm.gateway.head()).toEqual(before);
  });

  test('the performer comes from the token alone', async () => {
    expect(codes((await anonymous.grant('enwiki', 'Sample Editor', 'sysop')).refusals)).toEqual(['NOT_SIGNED_IN']);
    expect(codes((await operator.grant('enwiki', 'Sample Editor', 'sysop')).refusals)).toEqual(['NO_PERFORMER']);
    await farm.load({ users: [person('Namesake', { enwiki: ['bureaucrat'] }, { account: { attached: false } })] });
    expect(codes((await (await farm.as('Namesake')).grant('enwiki', 'Sample Editor', 'sysop')).refusals)).toEqual([
      'NO_ATTACHED_ACCOUNT',
    ]);
  });

  test('an unattached account on the central wiki has no authority beyond it', async () => {
    await farm.load({ users: [person('Loose', { metawiki: ['steward'] }, { account: { attached: false } })] });
    const loose = await farm.as('Loose@metawiki');
    expect(codes((await loose.grant('enwiki', 'Sample Editor', 'sysop')).refusals)).toEqual(['NO_ATTACHED_ACCOUNT']);
    expect(codes((await loose.change('lockUser', { user: 'Sample Bot' })).refusals)).toEqual(['NO_ATTACHED_ACCOUNT']);
    expect((await loose.grant('metawiki', 'Sample Editor', 'sysop')).authority).toBe('LOCAL');
  });

  test('a private wiki is run by its own bureaucrats, and not by stewards', async () => {
    const secretary = await farm.as('Board Secretary@boardwiki');
    expect(await secretary.grant('boardwiki', 'Board Member', 'sysop')).toMatchObject({
      changed: true,
      authority: 'LOCAL',
    });
    expect(codes((await steward.grant('boardwiki', 'Board Member', 'bot')).refusals)).toEqual(['UNKNOWN_WIKI']);
    expect(codes((await secretary.grant('enwiki', 'Sample Editor', 'bot')).refusals)).toEqual(['NO_ATTACHED_ACCOUNT']);
  });

  test('a global membership counts at once on every wiki of its set', async () => {
    const input = { user: 'Sample Editor', add: [{ group: 'global-sysop' }] };
    expect(codes((await bureaucrat.change('changeGlobalGroups', input)).refusals)).toEqual(['NOT_PERMITTED']);
    expect(await steward.change('changeGlobalGroups', input)).toMatchObject({ changed: true, authority: 'GLOBAL' });
    const may = async (wiki) => (await anonymous.check({ wiki, user: 'Sample Editor', right: 'delete' })).allowed;
    expect([await may('smallwiki'), await may('enwiki'), await may('newswiki')]).toEqual([true, false, false]);
  });

  test('an expiry ends the right, closes the interval and is logged once', async () => {
    await sysop.grant('enwiki', 'Sample Editor', 'rollbacker', '2 seconds');
    await eventually(async () =>
      expect(await anonymous.log({ kinds: ['EXPIRY'] })).toMatchObject([
        { target: 'Sample Editor', removed: ['rollbacker'], authority: 'AUTOMATIC' },
      ]),
    );
    const { rights, tenures } = await anonymous.account(
      'enwiki',
      'Sample Editor',
      'rights tenures(group: "rollbacker") { endedAt expiresAt }',
    );
    expect(rights).not.toContain('rollback');
    expect(tenures).toEqual([{ endedAt: tenures[0].expiresAt, expiresAt: expect.any(String) }]);
  });

  test('a second mutation in one request sees the first', async () => {
    const { second } = await steward.ask(`mutation {
      first: createUser(input: { name: "Fresh" }) { changed }
      second: changeGroups(input: { wiki: "metawiki", user: "Fresh", add: [{ group: "bot" }] }) { changed } }`);
    expect(second.changed).toBe(true);
  });

  describe('in bulk', () => {
    const changes = [
      { wiki: 'enwiki', user: 'Sample Editor', add: [{ group: 'bot', expiry: '1 week' }] },
      { wiki: 'dewiki', user: 'Sample Bot', remove: ['bot'] },
      { user: 'Sample Editor', add: [{ group: 'global-rollbacker' }] },
    ];
    const bad = { wiki: 'enwiki', user: 'Nobody', add: [{ group: 'bot' }] };

    test('one refused item stops them all, unless told to skip it', async () => {
      const before = await farm.gateway.head();
      const stopped = await steward.change('changeGroupsInBulk', { changes: [...changes, bad] });
      expect(stopped.items.flatMap(({ refusals }) => codes(refusals))).toEqual([
        ...Array(3).fill('OTHER_ITEM_REFUSED'),
        'UNKNOWN_USER',
      ]);
      const dry = await steward.change('changeGroupsInBulk', { changes, dryRun: true, idempotencyKey: 'k' });
      expect([dry.changed, dry.wouldChange]).toEqual([false, true]);
      expect(await farm.gateway.head()).toEqual(before);
      const skipped = await steward.change('changeGroupsInBulk', { changes: [...changes, bad], skipRefused: true });
      expect(skipped.items.map(({ authority }) => authority)).toEqual(['INTERWIKI', 'INTERWIKI', 'GLOBAL', null]);
      expect(groupsOf(await anonymous.account('dewiki', 'Sample Bot'))).toEqual([]);
    });

    test('a retry with the same key is answered, not made again', async () => {
      const input = { changes, idempotencyKey: 'k' };
      const both = await Promise.all([
        steward.change('changeGroupsInBulk', input),
        steward.change('changeGroupsInBulk', input),
      ]);
      expect(both.map(({ replayed }) => replayed).sort()).toEqual([false, true]);
      expect(both[0].items).toEqual(both[1].items);
      expect(await anonymous.log({ performer: 'Sample Steward' })).toHaveLength(3);
      expect(codes((await steward.change('changeGroupsInBulk', { ...input, changes: [bad] })).refusals)).toEqual([
        'IDEMPOTENCY_KEY_REUSED',
      ]);
      expect((await bureaucrat.change('changeGroupsInBulk', { ...input, changes: [changes[0]] })).replayed).toBe(false);
    });

    test('an outcome too large to keep for a retry is refused, and changes nothing', async () => {
      const remove = Array.from({ length: 450 }, (_, index) => `${index}${'x'.repeat(400)}`);
      const input = { changes: [changes[1], ...Array(10).fill({ ...changes[1], remove })], skipRefused: true };
      expect((await steward.change('changeGroupsInBulk', { ...input, idempotencyKey: 'k' })).refusals).toMatchObject([
        { message: expect.stringContaining('too large to keep for a retry') },
      ]);
      expect(groupsOf(await anonymous.account('dewiki', 'Sample Bot'))).toEqual(['bot']);
      expect((await steward.change('changeGroupsInBulk', input)).changed).toBe(true);
    });

    test('a request that names more than 5,000 groups is refused', async () => {
      const remove = Array.from({ length: 500 }, String);
      const input = {
        changes: Array(11).fill({ wiki: 'enwiki', user: 'Sample Bot', remove }),
        skipRefused: true,
        idempotencyKey: 'k',
      };
      expect((await farm.editor.change('changeGroupsInBulk', input)).refusals).toMatchObject([
        { message: expect.stringContaining('at most 5000 groups') },
      ]);
    });

    test('an item is judged by the groups that earlier items left the performer', async () => {
      const { items } = await steward.change('changeGroupsInBulk', {
        changes: [{ wiki: 'metawiki', user: 'Sample Steward', remove: ['steward'] }, changes[0]],
      });
      expect(codes(items[1].refusals)).toEqual(['NOT_PERMITTED']);
    });

    test('every group of a person is removed everywhere, and a retry is safe', async () => {
      const input = { user: 'Compromised Sysop', idempotencyKey: 'k' };
      expect((await steward.change('removeAllGroups', input)).items.map(({ wiki }) => wiki)).toEqual([
        'dewiki',
        'enwiki',
        null,
      ]);
      expect(
        await anonymous.user(input.user, 'globalMemberships { group } accounts(withGroups: true) { totalCount }'),
      ).toEqual({ globalMemberships: [], accounts: { totalCount: 0 } });
      expect(await steward.change('removeAllGroups', input)).toMatchObject({ replayed: true, changed: true });
    });

    test("a group beyond a steward's reach need not hold up the rest", async () => {
      expect((await steward.change('removeAllGroups', { user: 'Sample Sysop' })).changed).toBe(false);
      const { refusals } = await steward.change('removeAllGroups', { user: 'Sample Sysop', skipRefused: true });
      expect(refusals.map(({ group }) => group)).toEqual(['editor']);
      expect(groupsOf(await anonymous.account('enwiki', 'Sample Sysop'))).toEqual([]);
    });
  });
});
