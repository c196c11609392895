import fc from 'fast-check';
import { decideRight } from '../../src/policy/decisions';
import { codes } from '../support/api';
import { GROUPS, policies, RIGHTS } from '../support/arbitraries';
import { DAY, farmOf, NOW, permissionsOf, SEEDED, visitor } from '../support/rules';

const { here, meta, secret } = farmOf(
  {
    groups: {
      '*': { rights: ['read'] },
      user: { rights: ['edit'] },
      temp: { rights: ['sign'] },
      settled: {
        rights: ['move'],
        implicit: true,
        autopromote: { all: [{ editCount: 10 }, { ageSeconds: 4 * 86_400 }] },
      },
      veteran: { implicit: true, autopromote: { firstEditAgeSeconds: 86_400 } },
      confirmed: { inherits: 'settled' },
      grandchild: { inherits: 'confirmed' },
      sysop: { rights: ['delete'], add: ['confirmed'] },
      deputy: { inherits: 'sysop' },
      muted: { revokes: ['edit', 'delete'] },
      hushed: { inherits: 'muted' },
    },
  },
  {
    wikiSets: [
      { name: 'in', type: 'opt-in', wikis: ['here', 'secret'] },
      { name: 'out', type: 'opt-out', wikis: ['here'] },
    ],
    globalGroups: {
      everywhere: { rights: ['delete'] },
      inside: { rights: ['block'], wikiSet: 'in' },
      outside: { rights: ['protect'], wikiSet: 'out' },
    },
  },
);

test('a visitor has only *, and an account has user too', () => {
  expect(visitor(here).groups).toEqual(['*']);
  expect(permissionsOf(here).groups).toEqual(['*', 'user']);
  expect(permissionsOf(here).rights).toEqual(['edit', 'read']);
});

test('a temporary account has temp instead of user, and no group counts for it', () => {
  const temporary = permissionsOf(here, ['sysop'], {
    name: '~2026-12345',
    global: ['everywhere'],
    editCount: 99,
    registeredAt: null,
  });
  expect(temporary.groups).toEqual(['*', 'temp']);
  expect(temporary.rights).toEqual(['read', 'sign']);
});

test('a membership stops counting at its expiry', () => {
  expect(permissionsOf(here, [{ group: 'sysop', expiresAt: NOW + 1 }]).has('delete')).toBe(true);
  expect(permissionsOf(here, [{ group: 'sysop', expiresAt: NOW }]).has('delete')).toBe(false);
  expect(permissionsOf(here, [], { global: [{ group: 'everywhere', expiresAt: NOW }] }).has('delete')).toBe(false);
});

test.each([
  [10, NOW - 4 * DAY, true],
  [9, NOW - 4 * DAY, false],
  [10, NOW - 4 * DAY + 1, false],
  [10, null, true],
])(
  'autopromotion with %d edits and registration at %s is %s; an unknown date counts as old',
  (editCount, registeredAt, promoted) => {
    expect(permissionsOf(here, [], { editCount, registeredAt }).groups.includes('settled')).toBe(promoted);
  },
);

test('an account that has never edited has no time since its first edit', () => {
  expect(permissionsOf(here, [], { registeredAt: null, firstEditAt: null }).groups).not.toContain('veteran');
  expect(permissionsOf(here, [], { firstEditAt: NOW - DAY }).groups).toContain('veteran');
});

test('inheritance goes one level, and carries rights and revocations but not permission to grant', () => {
  expect(permissionsOf(here, ['confirmed']).has('move')).toBe(true);
  expect(permissionsOf(here, ['confirmed']).groups).not.toContain('settled');
  expect(permissionsOf(here, ['grandchild']).has('move')).toBe(false);
  expect(permissionsOf(here, ['hushed']).has('edit')).toBe(false);
  expect(permissionsOf(here, ['deputy']).changeable.add).toEqual([]);
});

test('a revocation beats every local grant, but not a global one', () => {
  expect(decideRight(permissionsOf(here, ['sysop', 'muted']), 'delete')).toMatchObject({
    allowed: false,
    reasons: [{ code: 'RIGHT_REVOKED', group: 'muted' }],
  });
  const global = decideRight(permissionsOf(here, ['sysop', 'muted'], { global: ['everywhere'] }), 'delete');
  expect([global.allowed, codes(global.reasons)]).toEqual([true, ['GRANTED_BY_GLOBAL_GROUP']]);
});

test('a wiki set opts wikis in or out', () => {
  const global = ['inside', 'outside'];
  expect(permissionsOf(here, [], { global }).rights).toEqual(['block', 'edit', 'read']);
  expect(permissionsOf(meta, [], { global }).rights).toEqual(['edit', 'protect', 'read']);
});

test('global groups and locks reach neither an unattached account nor a private wiki', () => {
  expect(permissionsOf(here, [], { global: ['everywhere'], attached: false }).has('delete')).toBe(false);
  expect(permissionsOf(secret, [], { global: ['everywhere', 'inside'] }).rights).toEqual(['edit', 'read']);
  expect(decideRight(permissionsOf(secret, [], { locked: true }), 'edit').allowed).toBe(true);
});

test('a locked user keeps their rights, and may use none', () => {
  const locked = permissionsOf(here, ['sysop'], { locked: true });
  expect(locked.has('delete')).toBe(true);
  expect(codes(decideRight(locked, 'delete').reasons)).toEqual(['LOCKED']);
});

test('for any policy, a right is held exactly when some group grants it and none revokes it, and the reasons say so', () => {
  fc.assert(
    fc.property(policies, fc.subarray(GROUPS), fc.constantFrom(...RIGHTS), (policy, held, right) => {
      const account = permissionsOf(farmOf(policy).here, held);
      const stated = account.groups.flatMap((name) => [
        policy.groups[name],
        policy.groups[policy.groups[name].inherits] ?? {},
      ]);
      const expected =
        stated.some(({ rights }) => rights?.includes(right)) && !stated.some(({ revokes }) => revokes?.includes(right));
      const { allowed, reasons } = decideRight(account, right);
      expect([allowed, account.rights.includes(right)]).toEqual([expected, expected]);
      expect(new Set(reasons.map(({ code }) => code === 'GRANTED_BY_GROUP'))).toEqual(new Set([expected]));
    }),
    SEEDED,
  );
});
