import { Credential } from '../../src/mediawiki/credential';
import { codes } from '../support/api';
import { startConnected } from '../support/connected';
import { person, startSampleFarm } from '../support/farm';

test.each(['Plain', 'Plain@small'])(
  "a token of %s gets nothing of the authority of that name's next owner",
  async (holder) => {
    const farm = await startConnected();
    const old = await farm.as(holder);
    const asker = await farm.as('Helper');
    const { request } = await asker.change('requestGroups', { wiki: 'small', add: [{ group: 'rollbacker' }] });
    await old.change('commentOnRequest', { id: request.id, text: 'Mine' });
    farm.standIn.rename('meta', 'Steward', 'Plain', 'Former');
    farm.standIn.rename('meta', 'Steward', 'Sysop', 'Plain');
    // Any write ends what has been looked up so far.
    await farm.as('operator');

    expect((await old.change('declineRequest', { id: request.id })).changed).toBe(false);
    expect(await old.requests({ decidable: true })).toEqual([]);
    expect(await old.request(request.id, 'caller { authority }')).toEqual({ caller: { authority: null } });
    await farm.syncAll();
    expect((await old.ask('{ caller { name } }')).caller.name).toBe('Former');
    expect(codes((await old.change('declineRequest', { id: request.id })).refusals)).toEqual(['NOT_PERMITTED']);
  },
);

test('a bulk result is replayed only to a token that reaches as far as the one that asked', async () => {
  const farm = await startSampleFarm();
  await farm.load({ users: [person('Target', { enwiki: [], smallwiki: [] })] });
  const input = { idempotencyKey: 'key', changes: [{ wiki: 'smallwiki', user: 'Target', add: [{ group: 'sysop' }] }] };
  expect((await farm.steward.change('changeGroupsInBulk', input)).changed).toBe(true);

  const forOneWiki = await farm.as('Sample Steward', { wikis: ['enwiki'] });
  expect(await forOneWiki.change('changeGroupsInBulk', input)).toMatchObject({
    refusals: [{ code: 'TOKEN_TOO_NARROW' }],
    items: [],
  });
  expect((await (await farm.as('Sample Steward')).change('changeGroupsInBulk', input)).replayed).toBe(true);
});

describe("a bot password with the wiki's own delimiter", () => {
  const GENERATED = 'a1'.repeat(16);

  test.each([
    [`Admin%gw:${GENERATED}`, ['Admin']],
    [`Ann@example.org%gw:${GENERATED}`, ['Ann@example.org', 'Ann@example', 'Ann']],
    [`Ann@example.org:gw%${GENERATED}`, ['Ann@example.org']],
    ['Ann Lee@my-bot:secret', ['Ann Lee@my', 'Ann Lee']],
  ])('%s may belong to %j', (text, possible) => {
    expect(Credential.botPassword(text).possibleUserNames).toEqual(possible);
  });

  test.each(['Admin:main password', 'Ann-Marie:main password', `Admin:${GENERATED}`])(
    '%s would be a main password, and is refused',
    (text) => expect(Credential.botPassword(text)).toBeNull(),
  );
});
