import fc from 'fast-check';
import { escalationPaths } from '../../src/policy/escalation';
import { decideLocalChange } from '../../src/policy/grants';
import { GROUPS, policies } from '../support/arbitraries';
import { farmOf, permissionsOf, SEEDED } from '../support/rules';

const described = (wiki, right) =>
  Object.fromEntries(
    escalationPaths(wiki, right).map(({ group, steps }) => [
      group,
      steps.map((step) => `${step.action} ${step.group}`),
    ]),
  );

test('a path may need a group to be left after it has been used', () => {
  const probation = { revokes: ['delete'], addSelf: ['sysop'], removeSelf: ['probation'] };
  const { here } = farmOf({ groups: { sysop: { rights: ['delete'] }, probation } }, { meta: {} });
  expect(described(here, 'delete')).toEqual({ sysop: [], probation: ['JOIN sysop', 'LEAVE probation'] });
});

test('many groups that can all be joined do not make the search explode', () => {
  const many = Object.fromEntries(Array.from({ length: 60 }, (_, index) => [`g${index}`, { add: ['g0'] }]));
  const { here } = farmOf({ groups: { ...many, owner: { rights: ['userrights'] } } }, { meta: {} });
  expect(described(here, 'delete')).toEqual({});
});

test('a policy with too many combinations is refused, not answered wrongly', () => {
  const group = { revokes: ['delete'], rights: ['userrights'] };
  const { here } = farmOf(
    { groups: Object.fromEntries(Array.from({ length: 16 }, (_, index) => [`g${index}`, group])) },
    { meta: {} },
  );
  expect(() => escalationPaths(here, 'delete')).toThrow('Too many groups');
});

test('for any small policy, the paths are real, and as short as those that brute force finds', () => {
  const counts = { found: 0, withLeave: 0 };
  fc.assert(
    fc.property(policies, policies, fc.subarray(GROUPS), (drawn, central, revoking) => {
      // The paths that are hard to find lead through groups that revoke the right.
      const groups = Object.entries(drawn.groups).map(([name, group]) => [
        name,
        revoking.includes(name) ? { ...group, revokes: ['delete'] } : group,
      ]);
      const policy = { groups: Object.fromEntries(groups) };
      policy.groups.a = { ...drawn.groups.a, rights: ['delete'] };
      const { here, meta } = farmOf(policy, { meta: central });
      const wikis = { here, meta };
      const on = (held, id) =>
        permissionsOf(
          wikis[id],
          GROUPS.filter((group) => held.includes(`${group}@${id}`)),
          { now: Number.MAX_SAFE_INTEGER },
        );
      // Each step is put to the evaluator that real changes use.
      const toggle = (held, key) => {
        const [group, id] = key.split('@');
        const acting = (where) => ({ permissions: on(held, where), blocks: [] });
        const request = held.includes(key) ? { add: [], remove: [group] } : { add: [{ group }], remove: [] };
        if (!decideLocalChange({ local: acting(id), central: acting('meta') }, on(held, id), request).authority)
          return null;
        return held.includes(key) ? held.filter((other) => other !== key) : [...held, key].sort();
      };
      const keys = GROUPS.flatMap((group) => [`${group}@here`, `${group}@meta`]);
      const known = new Map();
      const successors = (held) =>
        known.get(held.join()) ??
        known
          .set(
            held.join(),
            keys.map((key) => toggle(held, key)?.join()),
          )
          .get(held.join());
      const distance = (start) => {
        const depths = new Map([[start.join(), 0]]);
        for (const [state, depth] of depths) {
          const held = state.split(',').filter(Boolean);
          if (on(held, 'here').has('delete')) return depth;
          for (const next of successors(held)) if (next !== undefined && !depths.has(next)) depths.set(next, depth + 1);
        }
        return undefined;
      };

      const paths = new Map(escalationPaths(here, 'delete').map((path) => [`${path.group}@${path.wiki}`, path.steps]));
      expect(paths.get('user@here')?.length).toBe(distance([]));
      for (const key of paths.has('user@here') ? [] : keys) {
        const steps = paths.get(key);
        expect([key, steps?.length]).toEqual([key, distance([key])]);
        if (!steps) continue;
        const reached = steps.reduce((held, step) => toggle(held, `${step.group}@${step.wiki}`), [key]);
        expect(on(reached, 'here').has('delete')).toBe(true);
        counts.found++;
        if (steps.some(({ action }) => action === 'LEAVE')) counts.withLeave++;
      }
    }),
    { ...SEEDED, numRuns: 60 },
  );
  expect([counts.found > 100, counts.withLeave > 5]).toEqual([true, true]);
});
