import { checkReason, requireGrants, requireOperator, requireRight, requireSignedIn } from '../../src/changes/guards';
import { done } from '../../src/changes/outcome';
import { runManaged } from '../../src/changes/run';
import { mintTokens } from '../../src/changes/tokens/mint';
import { Account } from '../../src/farm/account';
import { Refusal } from '../../src/policy/reasons';
import { accountOf, farmWith } from '../support/callers';
import { accountIn, openGateway } from '../support/gateway';
import { NOW } from '../support/rules';

let gateway, contextFor;
beforeAll(async () => {
  ({ gateway, contextFor } = await openGateway({
    policies: { plain: { groups: { sysop: { rights: ['delete'] } } } },
    wikis: ['here', 'there'].map((id) => ({ id, policy: 'plain' })),
    users: [
      { name: 'Sysop', accounts: [accountIn('here', ['sysop'])] },
      { name: 'Blocked', accounts: [accountIn('here', ['sysop'])] },
      { name: 'Locked', accounts: [accountIn('here', ['sysop'])], locked: true },
      { name: 'Editor', accounts: [accountIn('here')] },
      { name: 'Stranger', accounts: [accountIn('there', ['sysop'])] },
    ],
    blocks: [{ wiki: 'here', user: 'Blocked' }],
  }));
});

/** The reasons for which a guard refuses; none if it passes. */
function refusals(guard) {
  try {
    guard();
    return [];
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return error.reasons;
  }
}
const verdict = (guard) => refusals(guard)[0]?.code ?? 'passes';

test('a reason has at most 500 characters, each of which may take two code units, and is valid Unicode', () => {
  const reasons = ['😀'.repeat(500), 'a'.repeat(501), 'half of \ud83d'];
  expect(reasons.map((reason) => verdict(() => checkReason({ reason, dryRun: false })))).toEqual([
    'passes',
    'INVALID_INPUT',
    'INVALID_INPUT',
  ]);
});

test.each([
  ['a visitor', 'NOT_SIGNED_IN', 'NOT_SIGNED_IN', () => gateway.context(null)],
  ['a user', 'passes', 'OPERATOR_ONLY', () => contextFor('Sysop')],
  ['a user of one wiki', 'passes', 'OPERATOR_ONLY', () => contextFor('Sysop', { wikis: ['here'] })],
  ['a read-only user', 'TOKEN_TOO_NARROW', 'TOKEN_TOO_NARROW', () => contextFor('Sysop', { readOnly: true })],
  ['the operator', 'passes', 'passes', () => contextFor('operator')],
  ['a read-only operator', 'TOKEN_TOO_NARROW', 'TOKEN_TOO_NARROW', () => contextFor('operator', { readOnly: true })],
  ['the command line', 'passes', 'passes', () => gateway.operatorContext()],
])('for %s, requireSignedIn gives %s and requireOperator gives %s', async (_, signedIn, operator, open) => {
  const context = await open();
  expect(verdict(() => requireSignedIn(context))).toBe(signedIn);
  expect(verdict(() => requireOperator(context))).toBe(operator);
});

describe("a credential's grants", () => {
  const farm = farmWith({ meta: { api: 'https://meta.example.org/w/api.php' } });
  const acting = (id, credentialRights) => ({
    account: new Account(farm.wikis.get(id), accountOf(id), NOW),
    credentialRights,
  });

  test('must have every right that the change needs, if they are limited', () => {
    const needing = (granted) => refusals(() => requireGrants(acting('here', granted), ['block', 'hideuser']));
    expect(needing(undefined)).toEqual([]);
    expect(needing(['block', 'hideuser'])).toEqual([]);
    expect(needing(['block'])).toMatchObject([{ code: 'CREDENTIAL_TOO_NARROW', right: 'hideuser' }]);
  });

  test('are refused with a link to the special page only on a connected wiki', () => {
    const link = (id, page) => refusals(() => requireGrants(acting(id, []), ['block'], page))[0].url;
    expect(link('meta', { name: 'Block' })).toBe('https://meta.example.org/w/index.php?title=Special%3ABlock');
    expect(link('meta', undefined)).toBeFalsy();
    expect(link('here', { name: 'Block' })).toBeFalsy();
  });
});

async function deleting(context) {
  const outcome = await runManaged(context, { reason: '', dryRun: true }, async (backend) => {
    await requireRight(backend, await backend.openWiki('here'), 'delete');
    return done();
  });
  return outcome.refusals.map(({ code }) => code);
}

test.each([
  ['Sysop', []],
  ['Editor', ['NOT_PERMITTED']],
  ['Stranger', ['NO_ATTACHED_ACCOUNT']],
  ['Blocked', ['BLOCKED']],
  ['Locked', ['LOCKED']],
])('a change that needs a right gives %s the refusals %j', async (name, expected) => {
  expect(await deleting(await contextFor(name))).toEqual(expected);
});

test('a right that its holder has is of no use through a token that leaves it out', async () => {
  const { token } = (await contextFor('Sysop')).access.caller;
  const toolWith = async (rights) => {
    const terms = {
      label: '',
      readOnly: false,
      wikis: null,
      rights,
      expiresAt: null,
      origin: 'holder',
      parentId: token.id,
    };
    const owner = { userId: token.userId, accountId: null };
    const [{ secret }] = await gateway.store.writeRepeatably((tx) => mintTokens(tx, [owner], terms));
    return gateway.context(secret);
  };
  expect(await deleting(await toolWith(['delete']))).toEqual([]);
  expect(await deleting(await toolWith(['edit']))).toEqual(['CREDENTIAL_TOO_NARROW']);
});
