import { changeGroups } from '../../src/changes/groups/change-groups';
import { revokeTokens } from '../../src/changes/tokens/mint';
import { codes, groupsOf } from '../support/api';
import { startSampleFarm } from '../support/farm';
import { onEachDatabase } from '../support/services';

onEachDatabase('a change that waits for the write lock', (database) => {
  let farm;
  beforeAll(async () => (farm = await startSampleFarm({ database })));

  /** Accepts the token now, and returns the rest of the request, to be run later. */
  async function begin(token) {
    const requester = { context: await farm.gateway.context(token), credential: null, callerKey: 'test' };
    const change = { wiki: 'enwiki', user: 'Sample Editor', add: [{ group: 'bot' }], remove: [], reason: '' };
    return (dryRun) => changeGroups(requester, { ...change, dryRun });
  }
  const held = async () => groupsOf(await farm.anonymous.account('enwiki', 'Sample Editor'));

  test('is not made if its token is revoked meanwhile', async () => {
    const { token } = await farm.as('Sample Bureaucrat');
    const finish = await begin(token);
    expect((await finish(true)).refusals).toEqual([]);
    await revokeTokens(farm.gateway, [token]);
    await expect(finish(false)).rejects.toMatchObject({ code: 'UNAUTHENTICATED' });
    expect(await held()).not.toContain('bot');
  });

  test('is not made if its performer is locked meanwhile', async () => {
    const finish = await begin(farm.bureaucrat.token);
    await farm.steward.change('lockUser', { user: 'Sample Bureaucrat' });
    expect(codes((await finish(false)).refusals)).toEqual(['LOCKED']);
    expect(await held()).not.toContain('bot');
  });
});
