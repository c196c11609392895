import { createTokens, revokeTokens } from '../../src/changes/tokens/mint';
import { apiClient, codes } from '../support/api';
import { movableClock } from '../support/clock';
import { person, startSampleFarm } from '../support/farm';
import { onEachDatabase } from '../support/services';

onEachDatabase("people's own tokens", (database) => {
  const advance = movableClock();
  let farm;
  beforeAll(async () => (farm = await startSampleFarm({ database })));
  const make = async (who, input) => apiClient(farm.url, (await who.change('createToken', input)).token);
  const works = async (who) => (await who.post('{ caller { name } }')).status === 200;
  const labels = async (who) => (await who.ask('{ tokens { label } }')).tokens.map(({ label }) => label);

  test("a person's 50 tokens are counted across their user and accounts, and on the command line too", async () => {
    await farm.load({ users: [person('Busy', { enwiki: [] })] });
    const user = await farm.as('Busy');
    const account = await farm.as('Busy@enwiki');
    const refusalsOf = async (who) => codes((await who.change('createToken', {})).refusals);
    for (let count = 0; count < 50; count++) expect(await refusalsOf(count % 2 ? user : account)).toEqual([]);
    expect([await refusalsOf(user), await refusalsOf(account)]).toEqual([['TOO_MANY'], ['TOO_MANY']]);
    await expect(farm.as('Busy@enwiki')).rejects.toThrow('"Busy@enwiki" would have more than 50 tokens');
    await expect(createTokens(farm.gateway, Array(51).fill('Global Helper'))).rejects.toThrow('so none was made');
    expect(await labels(await farm.as('Global Helper'))).toHaveLength(1);
  });

  test('a token narrowed to some rights uses no other, to read or to change', async () => {
    await farm.steward.change('hideUser', { user: 'Sample Newcomer' });
    const tool = await make(farm.steward, { rights: ['centralauth-lock'] });
    expect([
      await farm.steward.user('Sample Newcomer', 'hidden'),
      await tool.user('Sample Newcomer', 'hidden'),
    ]).toEqual([{ hidden: true }, null]);
    const changes = [
      ['changeGroups', { wiki: 'metawiki', user: 'Sample Editor', add: [{ group: 'sysop' }] }],
      ['changeGroups', { wiki: 'smallwiki', user: 'Global Helper', add: [{ group: 'sysop' }] }],
      ['changeGlobalGroups', { user: 'Sample Editor', add: [{ group: 'steward' }] }],
      ['block', { wiki: 'enwiki', target: 'Sample Editor' }],
      ['globalBlock', { target: 'Sample Editor' }],
      ['renameUser', { user: 'Sample Editor', newName: 'Other' }],
      ['defineGlobalGroup', { name: 'new', rights: ['delete'] }],
      ['changeAttestations', { user: 'Sample Editor', add: ['adult'] }],
      ['commentOnRequest', { id: '1', text: 'Hello' }],
      ['approveRequest', { id: '3' }],
      ['declineRequest', { id: '3' }],
      ['lockUser', { user: 'Sample Editor' }],
    ];
    const allowedTo = async (who) => {
      const outcomes = await Promise.all(
        changes.map(([field, input]) => who.change(field, { ...input, dryRun: true })),
      );
      return changes.flatMap(([field], index) => (outcomes[index].wouldChange ? field : []));
    };
    expect(await allowedTo(farm.steward)).toHaveLength(changes.length);
    expect(await allowedTo(tool)).toEqual(['lockUser']);
  });

  test("an administrator's token for some rights changes groups only if userrights is among them", async () => {
    const changes = [
      ['changeGroups', { wiki: 'enwiki', user: 'Sample Editor', add: [{ group: 'reviewer' }] }],
      ['approveRequest', { id: '1' }],
      ['declineRequest', { id: '1' }],
      ['declineRequest', { id: '1', reason: 'A text' }],
      ['changeGroups', { wiki: 'enwiki', user: 'Sample Editor', add: [{ group: 'sysop' }] }],
    ];
    const tried = async (rights) => {
      const tool = await make(farm.sysop, { rights });
      const outcomes = await Promise.all(
        changes.map(([field, input]) => tool.change(field, { ...input, dryRun: true })),
      );
      return [await tool.requests({ decidable: true }), ...outcomes.map(({ refusals }) => codes(refusals).join())];
    };
    const [narrow, unable] = ['TOKEN_TOO_NARROW', 'NOT_PERMITTED'];
    expect(await tried(['read', 'edit'])).toEqual([[], narrow, narrow, narrow, narrow, unable]);
    expect(await tried(['userrights'])).toEqual([[1], '', '', '', narrow, unable]);
    expect(await tried(null)).toEqual([[1], '', '', '', '', unable]);
  });

  test('a misspelt right gets a warning, and an empty list of wikis is refused', async () => {
    expect((await farm.editor.change('createToken', { rights: ['edti', 'read'] })).warnings).toMatchObject([
      { code: 'UNKNOWN_RIGHT', message: expect.stringContaining('edti') },
    ]);
    expect(codes((await farm.editor.change('createToken', { wikis: [] })).refusals)).toEqual(['INVALID_INPUT']);
  });

  test('a new token is never wider or longer-lived than its maker, and makes no others', async () => {
    const maker = await farm.as('Sample Sysop', { wikis: ['enwiki'], expires: '10 days' });
    const refusal = async (who, input) => codes((await who.change('createToken', input)).refusals);
    expect(await refusal(maker, { wikis: ['dewiki'] })).toEqual(['UNKNOWN_WIKI']);
    expect(await refusal(maker, { expiry: '11 days' })).toEqual(['INVALID_EXPIRY']);
    expect(await refusal(farm.operator, {})).toEqual(['NO_PERFORMER']);
    expect(await refusal(await farm.as('Compromised Sysop'), {})).toEqual(['LOCKED']);
    const tool = await make(maker, {});
    expect((await tool.ask('{ caller { wikis } }')).caller.wikis).toEqual(['enwiki']);
    expect(await refusal(tool, {})).toEqual(['TOKEN_TOO_NARROW']);
    advance(10 * 86_400);
    expect(await works(tool)).toBe(false);
  });

  test('people list and revoke only their own, and a tool only itself', async () => {
    const own = await farm.as('Sample Bot', { label: 'main' });
    const [one, two] = [await make(own, { label: 'one' }), await make(own, { label: 'two' })];
    expect([await labels(own), await labels(one), await labels(farm.anonymous), await labels(farm.operator)]).toEqual([
      ['main', 'one', 'two'],
      ['one'],
      [],
      [],
    ]);
    const [, { id }] = (await own.ask('{ tokens { id } }')).tokens;
    for (const other of [farm.steward, two])
      expect(codes((await other.change('revokeToken', { id })).refusals)).toEqual(['UNKNOWN_TOKEN']);
    await own.change('revokeToken', { id });
    expect([await works(one), await works(two)]).toEqual([false, true]);
  });

  test('revoking a token ends those made with it, and signing out does not', async () => {
    const [stolen, left] = [await farm.as('Global Helper'), await farm.as('Global Helper')];
    const [thiefs, kept] = [await make(stolen, {}), await make(left, { readOnly: true })];
    await revokeTokens(farm.gateway, [stolen.token]);
    await left.ask('mutation { signOut { changed } }');
    expect(await Promise.all([thiefs, left, kept].map(works))).toEqual([false, false, true]);
    expect(await kept.ask('mutation { signOut { changed } }')).toEqual({ signOut: { changed: true } });
    expect(await works(kept)).toBe(false);
  });
});
