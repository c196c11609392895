import fc from 'fast-check';

export const GROUPS = ['a', 'b', 'c', 'd'];
export const RIGHTS = ['read', 'edit', 'delete', 'userrights', 'userrights-interwiki'];

export const conditions = fc.letrec((tie) => ({
  condition: fc.oneof(
    { maxDepth: 2 },
    fc.record({ editCount: fc.nat(20) }),
    fc.record({ ageSeconds: fc.nat(9).map((days) => days * 86_400) }),
    fc.record({ firstEditAgeSeconds: fc.nat(9).map((days) => days * 86_400) }),
    fc.record({ inGroups: fc.subarray(GROUPS, { maxLength: 2 }) }),
    fc.record({ emailConfirmed: fc.boolean() }),
    fc.record({ attested: fc.constantFrom('x', 'xy') }),
    fc.record({ viaTor: fc.boolean() }),
    ...['all', 'any', 'none'].map((key) => fc.record({ [key]: fc.array(tie('condition'), { maxLength: 3 }) })),
  ),
})).condition;

const few = (items) => fc.subarray(items, { maxLength: 2 });
const group = fc.record(
  {
    rights: few(RIGHTS),
    revokes: fc.subarray(RIGHTS, { maxLength: 1 }),
    inherits: fc.constantFrom(...GROUPS),
    add: few(GROUPS),
    remove: few(GROUPS),
    addSelf: few(GROUPS),
    removeSelf: few(GROUPS),
  },
  { requiredKeys: ['rights'] },
);

export const policies = fc.record({
  groups: fc.record({
    '*': fc.record({ rights: fc.subarray(['read']) }),
    user: fc.record({ rights: fc.subarray(['read', 'edit']) }),
    auto: fc.record({ rights: few(RIGHTS), implicit: fc.constant(true), autopromote: conditions }),
    ...Object.fromEntries(GROUPS.map((name) => [name, group])),
  }),
});
