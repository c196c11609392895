// When the store answers for a connected wiki, and when the wiki is asked.
import { DAY } from '../support/farm';
import {
  hasStoredGlobalBlocks,
  trustsAccount,
  trustsLogEntry,
  trustsUser,
  trustsUserHiding,
  vouchesForUser,
} from '../../src/farm/reads/connected/trust';
import { Account } from '../../src/farm/account';
import { SyncStatus } from '../../src/farm/reads/connected/sync-status';
import { startConnected } from '../support/connected';

const BOUND_MS = 900_000;
let context, small, meta, holder, member, now;
beforeAll(async () => {
  context = await (await startConnected()).gateway.operatorContext();
  ({ now } = context);
  small = context.farm.wikis.get('small');
  meta = context.farm.wikis.get('meta');
  holder = await context.loaders.accounts.load({ wiki: 'small', name: 'Sysop' });
  member = await context.loaders.users.load('Helper');
});

/** Both wikis are current, apart from what `state` changes. */
function statusWith(state = {}, replicaLagMs = 0) {
  const row = { error: null, confirmedAt: now, logsReadAt: now, ...state };
  return new SyncStatus(
    new Map([
      ['small', row],
      ['meta', row],
    ]),
    BOUND_MS,
    now,
    () => replicaLagMs,
  );
}
const OVERDUE = { confirmedAt: 0 };
const FAILING = { error: 'It is down.' };
const withoutGroups = (at) => ({ memberships: [], observation: { ...holder.observation, assigned: [], at } });

test.each(
  [
    ['a group holder on a current wiki', true, () => ({})],
    ['a holder on a wiki that is overdue', false, () => ({}), OVERDUE],
    ['a holder on a wiki whose sync fails', false, () => ({}), FAILING],
    ['a holder who is marked for rereading', false, () => ({ stale: true })],
    ['a holder whom the wiki was never asked about', false, () => ({ observation: null })],
    [
      'a holder who has lost a group since the wiki reported their rights',
      false,
      () => ({ observation: { ...holder.observation, assigned: ['bot', 'sysop'] } }),
    ],
    ['an account with no group', false, () => withoutGroups(now)],
    ['an account with no group, stored within the lag of its replica', true, () => withoutGroups(now), {}, DAY],
    ['an account with no group, stored before that', false, () => withoutGroups(now - 2 * DAY), {}, DAY],
  ].map(([who, trusted, change, state, lagMs]) => ({ who, trusted, change, state, lagMs })),
)('$who is read from the store: $trusted', ({ trusted, change, state, lagMs }) => {
  expect(trustsAccount(statusWith(state, lagMs), new Account(small, { ...holder, ...change() }, now))).toBe(trusted);
});

test('only the member of a global group is read from the store, and only while the central wiki is current', () => {
  const lapsed = member.memberships.map((held) => ({ ...held, expiresAt: now }));
  expect([
    trustsUser(statusWith(), meta, member, now),
    trustsUser(statusWith(OVERDUE), meta, member, now),
    trustsUser(statusWith(), meta, { ...member, memberships: lapsed }, now),
    trustsUser(statusWith(), meta, { ...member, observedAt: 0 }, now),
  ]).toEqual([true, false, false, false]);
});

test('a user is listed without a new look if they were read within the bound, or have a shown account on a current wiki', () => {
  const readAt = (observedAt) => trustsUserHiding(statusWith(), { ...member, observedAt });
  expect([readAt(now - BOUND_MS), readAt(now - BOUND_MS - 1)]).toEqual([true, false]);
  const account = { wiki: 'small', userId: member.id, hidden: 0 };
  expect([
    vouchesForUser(statusWith(), small, account, member),
    vouchesForUser(statusWith(FAILING), small, account, member),
    vouchesForUser(statusWith(), small, { ...account, hidden: 1 }, member),
    vouchesForUser(statusWith(), small, { ...account, userId: null }, member),
  ]).toEqual([true, false, false, false]);
});

test('the store has the global blocks of group holders alone', () => {
  const stored = (record) => hasStoredGlobalBlocks(new Account(small, record, now));
  expect([stored(holder), stored({ ...holder, ...withoutGroups(now) })]).toEqual([true, false]);
});

test('an old log entry is served as stored only if its whole log was read within the bound', () => {
  const trusts = (kind, at, state = {}) => trustsLogEntry(statusWith(state), small, { kind, at });
  expect([
    trusts('BLOCK', now),
    trusts('BLOCK', 0),
    trusts('GROUPS', 0),
    trusts('GROUPS', 0, { logsReadAt: 0 }),
  ]).toEqual([true, false, true, false]);
});
