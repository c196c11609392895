import { createHash } from 'node:crypto';
import { exportFarm } from '../../src/files/export';
import { connect } from '../../src/sync/connect/connect';
import { apiClient, basic, codes } from '../support/api';
import { movableClock } from '../support/clock';
import { populatedStandIn, startConnected } from '../support/connected';
import { startSampleFarm } from '../support/farm';
import { onEachDatabase } from '../support/services';
import { allTokens } from '../../src/changes/tokens/mint';
onEachDatabase('signing in with a wiki credential', (database) => {
  const advance = movableClock();
  let farm;
  beforeEach(async () => (farm = await startConnected({ database })));
  afterEach(() => farm.stop());
  const signIn = (who, input = {}) => who.change('signIn', input);
  const callerOf = async (token) => (await apiClient(farm.url, token).post('{ caller { name wiki } }')).data?.caller;
  const oauth = (name) => ({ 'x-mediawiki-authorization': `Bearer token-${name}` });

  test('the wiki says who it is, and the token is short-lived', async () => {
    const { token, name } = await signIn(farm.acting('Plain'));
    expect([name, await callerOf(token)]).toEqual(['Plain', { name: 'Plain', wiki: null }]);
    advance(4 * 3600);
    expect(await callerOf(token)).toBeUndefined();
  });

  test('on another wiki than the central one, the token is that of one account', async () => {
    expect(await callerOf((await signIn(farm.acting('Plain'), { wiki: 'small' })).token)).toEqual({
      name: 'Plain',
      wiki: 'small',
    });
  });

  test('a wrong password, a locked user and a hidden one get no token', async () => {
    farm.standIn.setLocked('Steward', 'Helper', true);
    farm.standIn.setStatus('meta', 'Steward', 'Sysop', { locked: false, hidden: true });
    const callers = [
      farm.anonymous,
      farm.acting('Plain', 'wrong'),
      farm.acting('Helper'),
      farm.anonymous.with(oauth('Helper')),
      farm.anonymous.with(oauth('Sysop')),
    ];
    const outcomes = [];
    for (const who of callers) outcomes.push(await signIn(who));
    expect(outcomes.map(({ token, refusals }) => [token, ...codes(refusals)])).toEqual(
      ['NOT_SIGNED_IN', 'CREDENTIAL_REJECTED', 'LOCKED', 'LOCKED', 'LOCKED'].map((code) => [null, code]),
    );
  });

  test("the token, and any made with it, has no right that the credential's grants leave out", async () => {
    farm.standIn.ungranted = ['userrights', 'edit'];
    const { token, info } = await signIn(farm.acting('Steward'));
    expect(info.rights).toContain('userrights-interwiki');
    expect(info.rights).not.toContain('userrights');
    const steward = apiClient(farm.url, token);
    expect(codes((await steward.change('requestGroups', { wiki: 'meta', add: [{ group: 'bot' }] })).refusals)).toEqual([
      'TOKEN_TOO_NARROW',
    ]);
    expect(codes((await steward.change('createToken', { rights: ['userrights'] })).refusals)).toEqual([
      'TOKEN_TOO_NARROW',
    ]);
    expect(codes((await steward.change('createToken', { expiry: '91 days' })).refusals)).toEqual(['INVALID_EXPIRY']);
    expect((await steward.change('createToken', {})).info.rights).toEqual(info.rights);
  });

  test('an OAuth token then needs no `via`, and is stored nowhere', async () => {
    const { token } = await signIn(farm.anonymous.with(oauth('Steward')));
    const steward = apiClient(farm.url, token, oauth('Steward'));
    expect(await steward.grant('small', 'Plain', 'sysop')).toMatchObject({ changed: true, authority: 'INTERWIKI' });
    let stored = farm.logLines.join('');
    await exportFarm(farm.gateway.store, async (text) => void (stored += text));
    for (const secret of ['token-Steward', token]) expect(stored).not.toContain(secret);
  });

  test('a narrow credential cannot revoke a wider token', async () => {
    const wide = await farm.as('Steward');
    const [{ id }] = (await wide.ask('{ tokens { id } }')).tokens;
    const narrow = apiClient(farm.url, (await signIn(farm.acting('Steward'))).token);
    expect(codes((await narrow.change('revokeToken', { id })).refusals)).toEqual(['UNKNOWN_TOKEN']);
  });

  test('the twenty-first sign-in ends the first', async () => {
    const tokens = [];
    for (let count = 0; count < 21; count++) tokens.push((await signIn(farm.anonymous.with(oauth('Plain')))).token);
    expect([await callerOf(tokens[0]), (await callerOf(tokens[1])).name]).toEqual([undefined, 'Plain']);
  });

  test("sign-ins on several wikis come to 50 at most, and never end the global user's", async () => {
    farm.standIn.wikis.third = { ...structuredClone(farm.standIn.wikis.small), log: [] };
    await connect(farm.gateway, 'third', farm.standIn.api('third'));
    const firsts = [];
    for (const wiki of ['meta', 'small', 'third']) {
      for (let count = 0; count < 20; count++) {
        const { token } = await signIn(farm.anonymous.with(oauth('Plain')), { wiki });
        if (count === 0) firsts.push(token);
      }
    }
    expect(
      (await allTokens(farm.gateway)).filter(({ origin, revokedAt }) => origin === 'signIn' && !revokedAt),
    ).toHaveLength(50);
    expect(await Promise.all(firsts.map(async (token) => (await callerOf(token))?.name))).toEqual([
      'Plain',
      undefined,
      'Plain',
    ]);
  });
});

describe('when callers without a token have used up their rate', () => {
  let farm;
  beforeAll(async () => {
    farm = await startConnected({ env: { WIKIRIGHTS_RATE_LIMIT: '5' } });
    for (let count = 0; count < 5; count++) await farm.anonymous.post('{ __typename }');
  });

  test('someone at the same address can still sign in, and then ask', async () => {
    expect((await farm.anonymous.post('{ __typename }')).status).toBe(429);
    expect((await farm.anonymous.post('{ oauthClient { authorizationUrl } }')).status).toBe(200);
    const { token } = await farm.acting('Plain').change('signIn', {});
    expect((await apiClient(farm.url, token).ask('{ caller { name } }')).caller).toEqual({ name: 'Plain' });
  });

  test('nothing else gets through beside a sign-in', async () => {
    expect((await farm.anonymous.post('{ oauthClient { authorizationUrl } logCursor }')).status).toBe(429);
  });

  test('a credential that is tried over and over has a rate of its own', async () => {
    const statuses = [];
    for (let count = 0; count < 6; count++)
      statuses.push((await farm.acting('Helper', 'wrong').post('mutation { signIn(input: {}) { token } }')).status);
    expect(statuses).toEqual([200, 200, 200, 200, 200, 429]);
  });
});

test('the token route passes a code on with the secret, and holds back the refresh token', async () => {
  const farm = await startConnected({
    env: { WIKIRIGHTS_OAUTH_CLIENT_ID: 'client', WIKIRIGHTS_OAUTH_CLIENT_SECRET: 'hush' },
  });
  const { authorizationUrl } = (await farm.api.ask('{ oauthClient { authorizationUrl } }')).oauthClient;
  const verifier = 'v'.repeat(43);
  const asked = new URLSearchParams({
    client_id: 'client',
    redirect_uri: farm.url,
    state: 's',
    code_challenge: createHash('sha256').update(verifier).digest('base64url'),
  });
  farm.standIn.consenting = 'Plain';
  const consent = await fetch(`${authorizationUrl}?${asked}`, { redirect: 'manual' });
  const code = new URL(consent.headers.get('location')).searchParams.get('code');
  const redeem = async (code_verifier) =>
    (
      await fetch(`${farm.url}/oauth/token`, { method: 'POST', body: new URLSearchParams({ code, code_verifier }) })
    ).json();
  expect([(await redeem('short')).error, (await redeem('w'.repeat(43))).error]).toEqual([
    'invalid_request',
    'invalid_grant',
  ]);
  expect(await redeem(verifier)).toEqual({ access_token: 'token-Plain', token_type: 'Bearer', expires_in: 3600 });
  expect(farm.standIn.requests.at(-1).params).toMatchObject({ client_id: 'client', client_secret: 'hush' });
  expect((await redeem(verifier)).error).toBe('invalid_grant');
});

test('an account on a connected wiki is not taken for its namesake on the managed ones', async () => {
  const [farm, standIn] = [await startSampleFarm(), await populatedStandIn()];
  standIn.addUser('Sample Bureaucrat', { small: {} });
  await connect(farm.gateway, 'small', standIn.api('small'));
  const { token } = await farm.anonymous
    .with({ 'x-mediawiki-authorization': basic('Sample Bureaucrat@bot', 'secret') })
    .change('signIn', {});
  expect(codes((await apiClient(farm.url, token).grant('enwiki', 'Sample Editor', 'sysop')).refusals)).toEqual([
    'NO_ATTACHED_ACCOUNT',
  ]);
});

test('a farm with no connected wiki says that the operator makes the tokens', async () => {
  const { anonymous } = await startSampleFarm();
  const { refusals } = await anonymous
    .with({ 'x-mediawiki-authorization': basic('A@bot', 'secret') })
    .change('signIn', {});
  expect(refusals).toMatchObject([{ code: 'FEATURE_DISABLED', message: expect.stringContaining('Ask the operator') }]);
});

test('nobody is taken to be missing from a wiki whose first sync has not ended', async () => {
  const farm = await startConnected({ synced: false });
  const plain = apiClient(farm.url, (await farm.acting('Plain').change('signIn', { wiki: 'small' })).token);
  await plain.change('requestGroups', { wiki: 'small', add: [{ group: 'rollbacker' }] });
  const { requests } = await farm.api.ask('{ requests(filter: { unattended: true }) { nodes { id } complete } }');
  expect([await farm.api.requests(), requests]).toEqual([[1], { nodes: [], complete: false }]);
});
