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
