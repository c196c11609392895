import { blockingDenials } from '../../src/policy/blocking';
import { blockOf, farmOf, NOW, permissionsOf } from '../support/rules';

const { here } = farmOf({
  groups: {
    sysop: { rights: ['block'] },
    unblocker: { rights: ['unblockself'] },
    oversight: { rights: ['hideuser'] },
  },
});

const performer = (groups, blocks = []) => ({ permissions: permissionsOf(here, groups, { name: 'Self' }), blocks });
const denials = (who, target, extraRights = undefined) =>
  blockingDenials(here, who, target, extraRights).map(({ code }) => code);
const byBlocker = blockOf({ by: 'Blocker' });

test('someone who is blocked may block whoever blocked them, and nobody else', () => {
  const blocked = performer(['sysop'], [byBlocker]);
  expect(denials(blocked, 'Blocker')).toEqual([]);
  expect(denials(blocked, 'Other')).toEqual(['BLOCKED']);
});

test('a global block has no exception, either for the blocker or for oneself', () => {
  const blocked = performer(['sysop', 'unblocker'], [{ ...byBlocker, global: true }]);
  expect(denials(blocked, 'Blocker')).toEqual(['BLOCKED']);
  expect(denials(blocked, 'Self')).toEqual(['BLOCKED']);
});

test('blocking needs an account that holds block, and any other right that the terms need', () => {
  expect(denials(null, 'Other')).toEqual(['NO_ATTACHED_ACCOUNT']);
  expect(denials(performer([]), 'Other')).toEqual(['NOT_PERMITTED']);
  expect(denials(performer(['sysop']), 'Other')).toEqual([]);
  expect(blockingDenials(here, performer(['sysop']), 'Other', ['hideuser'])).toMatchObject([{ right: 'hideuser' }]);
  expect(denials(performer(['sysop', 'oversight']), 'Other', ['hideuser'])).toEqual([]);
});

test('being the target of a block gives no right to block the blocker', () => {
  expect(denials(performer([], [byBlocker]), 'Blocker')).toEqual(['NOT_PERMITTED']);
  expect(denials(performer([], [byBlocker]), 'Other')).toEqual(['NOT_PERMITTED', 'BLOCKED']);
});

test('unblockself excuses a block only when acting on oneself', () => {
  expect(denials(performer(['sysop'], [byBlocker]), 'Self')).toEqual(['BLOCKED']);
  expect(denials(performer(['sysop', 'unblocker'], [byBlocker]), 'Self')).toEqual([]);
  expect(denials(performer(['sysop', 'unblocker'], [byBlocker]), 'Other')).toEqual(['BLOCKED']);
});

test('a block by nobody known does not excuse blocking an address', () => {
  expect(denials(performer(['sysop'], [blockOf({ by: null })]), null)).toEqual(['BLOCKED']);
});

test('every sitewide block must be excused, and a partial or expired one does not count', () => {
  expect(denials(performer(['sysop'], [byBlocker, blockOf({ by: 'Another' })]), 'Blocker')).toEqual(['BLOCKED']);
  const harmless = [blockOf({ partial: { namespaces: [0] } }), blockOf({ expiresAt: NOW - 1 })];
  expect(denials(performer(['sysop'], harmless), 'Other')).toEqual([]);
});
