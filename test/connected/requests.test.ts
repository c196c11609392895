import { apiClient, basic, codes } from '../support/api';
import { movableClock } from '../support/clock';
import { BOUND_SECONDS, startConnected } from '../support/connected';
import { onEachDatabase } from '../support/services';

onEachDatabase('requests on a connected wiki', (database) => {
  const advance = movableClock();
  let farm, plain, id;
  const signedIn = async (name) => {
    const { token } = await farm.acting(name).change('signIn', {});
    return apiClient(farm.url, token, { 'x-mediawiki-authorization': basic(`${name}@bot`, 'secret') });
  };
  const writes = () => farm.standIn.requests.filter(({ params }) => params.action === 'userrights');
  const approve = (who, more = {}) => who.change('approveRequest', { id, ...more });
  beforeEach(async () => {
    farm = await startConnected({ database });
    plain = await signedIn('Plain');
    ({ id } = (await plain.change('requestGroups', { wiki: 'small', add: [{ group: 'rollbacker' }] })).request);
  });
  afterEach(() => farm.stop());

  test('the wiki makes the change as the approver, who needs their credential', async () => {
    const sysop = await signedIn('Sysop');
    expect([
      await sysop.requests({ decidable: true }),
      await (await signedIn('Steward')).requests({ decidable: true }),
    ]).toEqual([[1], []]);
    expect(codes((await approve(await farm.as('Sysop'))).refusals)).toEqual(['CREDENTIAL_NEEDED']);
    expect(await approve(sysop, { dryRun: true })).toMatchObject({ changed: false, wouldChange: true });
    expect(writes()).toEqual([]);
    expect(await approve(sysop)).toMatchObject({
      changed: true,
      request: { state: 'APPROVED' },
      logEntry: { kind: 'GROUPS' },
    });
    expect(farm.standIn.account('small', 'Plain').groups).toContain('rollbacker');
    await farm.syncAll(true);
    expect(await plain.request(id, 'logEntry { performer }')).toEqual({ logEntry: { performer: 'Sysop' } });
  });

  test('approvals at once send one change', async () => {
    const approvers = [farm.acting('Sysop'), await signedIn('Sysop'), await signedIn('Steward')];
    const outcomes = await Promise.all(approvers.map((who, index) => approve(who, { expiry: `${index + 1} days` })));
    expect([outcomes.filter(({ changed }) => changed).length, writes().length]).toEqual([1, 1]);
  });

  test('the credential decides whose approval it is, also after a rename that sync has not seen', async () => {
    const sysop = await signedIn('Sysop');
    ({ id } = (
      await sysop.change('requestGroups', { wiki: 'small', user: 'Helper', add: [{ group: 'rollbacker' }] })
    ).request);
    await (await signedIn('Helper')).change('acceptRequest', { id });
    const borrowed = plain.with({ 'x-mediawiki-authorization': basic('Sysop@bot', 'secret') });
    expect(codes((await approve(borrowed)).refusals)).toEqual(['OWN_REQUEST']);
    farm.standIn.rename('meta', 'Steward', 'Sysop', 'Renamed');
    expect(codes((await approve(farm.acting('Renamed'))).refusals)).toEqual(['OWN_REQUEST']);
  });

  test('a name that has passed to someone else gets nothing, and sync leads the request to the new name', async () => {
    farm.standIn.rename('meta', 'Steward', 'Plain', 'Renamed');
    farm.standIn.addUser('Plain', { small: {} });
    expect(codes((await approve(farm.acting('Sysop'))).refusals)).toEqual(['UNKNOWN_USER']);
    await farm.syncAll(true);
    expect((await approve(farm.acting('Sysop'))).changed).toBe(true);
    expect(writes().map(({ params }) => params.user)).toEqual(['Renamed']);
  });

  test('a change that the wiki drops leaves the request open', async () => {
    farm.standIn.dropped = ['rollbacker'];
    expect(await approve(farm.acting('Sysop'))).toMatchObject({
      refusals: [{ code: 'WIKI_REFUSED' }],
      request: { state: 'OPEN' },
    });
    farm.standIn.dropped = [];
    expect((await approve(farm.acting('Sysop'))).changed).toBe(true);
  });

  test('while an outcome is unknown the request cannot be closed, and afterwards it can', async () => {
    farm.standIn.fault = ({ params, response }) => params.action === 'userrights' && !!response.destroy();
    expect(codes((await approve(farm.acting('Sysop'))).refusals)).toEqual(['OUTCOME_UNKNOWN']);
    expect(codes((await plain.change('withdrawRequest', { id })).refusals)).toEqual(['REQUEST_BUSY']);
    advance(121);
    expect((await plain.change('withdrawRequest', { id })).changed).toBe(true);
  });

  test('a name that the wiki has hidden leaves requests and their events within the bound, with no sync', async () => {
    farm.standIn.setStatus('meta', 'Steward', 'Plain', { locked: true, hidden: 'suppressed' });
    for (const wiki of ['meta', 'small']) farm.standIn.wikis[wiki].accounts.Plain.hidden = true;
    advance(BOUND_SECONDS + 1);
    expect([await farm.api.request(id), await farm.api.requests(), await farm.api.log({ kinds: ['REQUEST'] })]).toEqual(
      [null, [], []],
    );
  });

  test('closing a request that is already met needs a credential that could make the change, or edit', async () => {
    ({ id } = (await plain.change('requestGroups', { add: [{ group: 'global-sysop' }] })).request);
    farm.standIn.setGlobalGroups('Steward', 'Plain', { 'global-sysop': null });
    farm.standIn.ungranted = ['globalgroupmembership', 'edit'];
    expect(codes((await approve(farm.acting('Steward'))).refusals)).toEqual(['CREDENTIAL_TOO_NARROW']);
    expect(codes((await (await signedIn('Steward')).change('declineRequest', { id })).refusals)).toEqual([
      'TOKEN_TOO_NARROW',
    ]);
    farm.standIn.ungranted = ['globalgroupmembership'];
    expect((await approve(farm.acting('Steward'))).request.state).toBe('APPROVED');
  });

  test("a tool's token that can only read and comment declines nothing", async () => {
    const sysop = await signedIn('Sysop');
    const tool = apiClient(farm.url, (await sysop.change('createToken', { rights: ['read', 'edit'] })).token);
    expect(codes((await tool.change('declineRequest', { id })).refusals)).toEqual(['TOKEN_TOO_NARROW']);
    expect((await sysop.change('declineRequest', { id })).changed).toBe(true);
  });

  test('a credential that can edit declines, although the sign-in could not', async () => {
    ({ id } = (await plain.change('requestGroups', { add: [{ group: 'global-sysop' }] })).request);
    farm.standIn.ungranted = ['globalgroupmembership', 'edit'];
    const steward = await signedIn('Steward');
    farm.standIn.ungranted = ['globalgroupmembership'];
    expect((await steward.change('declineRequest', { id, reason: 'No' })).refusals).toEqual([]);
  });

  test('a block on the wiki stops posting', async () => {
    farm.standIn.block('small', 'Sysop', 'Helper', { expiry: 'infinity' });
    await farm.syncAll();
    expect(
      codes((await (await signedIn('Helper')).change('commentOnRequest', { id, text: 'Hello' })).refusals),
    ).toEqual(['BLOCKED']);
  });

  test('a global request is approved through CentralAuth', async () => {
    ({ id } = (await plain.change('requestGroups', { add: [{ group: 'global-sysop' }] })).request);
    const steward = await signedIn('Steward');
    expect(await steward.requests({ decidable: true })).toEqual([2]);
    expect(await approve(steward)).toMatchObject({
      changed: true,
      authority: 'GLOBAL',
      logEntry: { kind: 'GLOBAL_GROUPS' },
    });
  });
});
