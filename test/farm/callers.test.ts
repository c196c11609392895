import { mintTokens, revokeTokens } from '../../src/changes/tokens/mint';
import { OPERATOR, sha256 } from '../../src/farm/caller';
import { movableClock } from '../support/clock';
import { accountIn, openGateway } from '../support/gateway';

const advance = movableClock();
let gateway, load, tokenFor;
beforeAll(async () => {
  ({ gateway, load, tokenFor } = await openGateway({
    policies: { plain: { groups: { sysop: { rights: ['delete'] } } } },
    wikis: ['one', 'two', 'three'].map((id) => ({ id, policy: 'plain' })),
    users: [
      { name: 'Ann', accounts: [accountIn('one'), accountIn('two'), accountIn('three', [], { attached: false })] },
      { name: 'Bob', accounts: [accountIn('one')] },
    ],
  }));
});

const UNAUTHENTICATED = { code: 'UNAUTHENTICATED' };
const callerOf = async (secret) => (await gateway.context(secret)).access.caller;
const underWriteLock = (caller) =>
  gateway.store.writeRepeatably(async (tx) => {
    const { access } = await gateway.contextWithin(tx, caller);
    tx.discard();
    return access;
  });
const summary = ({ operator, user, account, accounts }) => ({
  operator,
  user: user?.name ?? null,
  account: account && `${account.name}@${account.wiki}`,
  wikis: [...accounts.keys()].sort(),
});
const NOBODY = { operator: false, user: null, account: null, wikis: [] };

test('a request with no token is nobody, and the command line is the operator', async () => {
  expect(summary(await callerOf(null))).toEqual(NOBODY);
  expect(summary((await gateway.operatorContext()).access.caller)).toEqual({ ...NOBODY, operator: true });
});

test.each([
  ['operator', 'the operator, who has no account', { operator: true }],
  ['Ann', 'her attached accounts, and not a namesake', { user: 'Ann', wikis: ['one', 'two'] }],
  ['Ann@two', 'that one account', { account: 'Ann@two', wikis: ['two'] }],
])('a token for %s stands for %s', async (name, _, expected) => {
  expect(summary(await callerOf(await tokenFor(name)))).toEqual({ ...NOBODY, ...expected });
});

test('a token keeps the limits that it was made with', async () => {
  const tokenWith = async (limits) => (await callerOf(await tokenFor('Ann', limits))).token;
  expect(await tokenWith({})).toMatchObject({ readOnly: false, wikis: null, rights: null });
  expect(await tokenWith({ readOnly: true, wikis: ['two'] })).toMatchObject({ readOnly: true, wikis: ['two'] });
});

test('an unknown or empty token is refused, and so is the stored hash of a real one', async () => {
  for (const secret of ['wr_unknown', '', sha256(await tokenFor('Ann'))])
    await expect(callerOf(secret)).rejects.toMatchObject(UNAUTHENTICATED);
});

test('a token whose owner is gone is refused, and is not taken for the operator', async () => {
  const terms = {
    label: '',
    readOnly: false,
    wikis: null,
    rights: null,
    expiresAt: null,
    origin: 'operator',
    parentId: null,
  };
  const owners = [
    { userId: 9999, accountId: null },
    { userId: null, accountId: 9999 },
  ];
  for (const { secret } of await gateway.store.writeRepeatably((tx) => mintTokens(tx, owners, terms)))
    await expect(callerOf(secret)).rejects.toMatchObject(UNAUTHENTICATED);
});

test('a token that is in use stops working when it is revoked', async () => {
  const secret = await tokenFor('Ann');
  const caller = await callerOf(secret);
  await revokeTokens(gateway, [secret]);
  await expect(callerOf(secret)).rejects.toMatchObject(UNAUTHENTICATED);
  await expect(underWriteLock(caller)).rejects.toMatchObject(UNAUTHENTICATED);
});

test('a token that is in use stops working when it expires, although nothing is written', async () => {
  const secret = await tokenFor('Ann', { expires: '1 hour' });
  const caller = await callerOf(secret);
  advance(3601);
  await expect(callerOf(secret)).rejects.toMatchObject(UNAUTHENTICATED);
  await expect(underWriteLock(caller)).rejects.toMatchObject(UNAUTHENTICATED);
});

test("under the write lock, the caller's groups and the farm's wikis are read again", async () => {
  const caller = await callerOf(await tokenFor('Bob'));
  await load({
    wikis: [{ id: 'four', policy: 'plain' }],
    users: [{ name: 'Bob', accounts: [accountIn('one', ['sysop'])] }],
  });
  const access = await underWriteLock(caller);
  expect(access.caller.accounts.get('one').memberships).toMatchObject([{ group: 'sysop' }]);
  expect(access.wiki('four')).not.toBeNull();
});

test('the command line needs no token under the write lock', async () => {
  expect((await underWriteLock(OPERATOR)).runsFarm).toBe(true);
});

test('a caller is read again if a restored database has come to the same revision by other writes', async () => {
  const secret = await tokenFor('Ann');
  await callerOf(secret);
  const { revision } = await gateway.head();
  advance(1);
  await revokeTokens(gateway, [secret]);
  await gateway.store.source.query('UPDATE farm SET revision = ?', [revision]);
  expect((await gateway.head()).revision).toBe(revision);
  await expect(callerOf(secret)).rejects.toMatchObject(UNAUTHENTICATED);
});

test('a token is stored as its SHA-256 in hexadecimal, so that those of earlier releases still work', () => {
  expect(sha256('abc')).toBe('ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad');
});
