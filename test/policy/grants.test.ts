import fc from 'fast-check';
import { authorizedGroups } from '../../src/policy/authority';
import { escalationPaths } from '../../src/policy/escalation';
import { decideGlobalChange, decideLocalChange } from '../../src/policy/grants';
import { codes } from '../support/api';
import { GROUPS, policies } from '../support/arbitraries';
import { blockOf, DAY, farmOf, NOW, permissionsOf, SEEDED } from '../support/rules';

const shared = {
  auto: { implicit: true },
  bot: {},
  flood: {},
  sysop: { rights: ['delete'], addSelf: ['flood'], removeSelf: ['flood'] },
  bureaucrat: { add: ['sysop', 'bureaucrat', 'bot'], remove: ['sysop'] },
  checkuser: { requires: { attested: 'adult' } },
  owner: { rights: ['userrights'] },
};
const { here, meta, secret } = farmOf(
  {
    groups: {
      ...shared,
      localOnly: {},
      doorman: { add: ['localOnly'] },
      bouncer: { remove: ['bot'] },
      patron: { add: ['bureaucrat'] },
    },
  },
  {
    meta: {
      groups: {
        ...shared,
        steward: { rights: ['userrights', 'userrights-interwiki', 'globalgroupmembership'] },
        envoy: { rights: ['userrights-interwiki'], add: ['bot'], addSelf: ['sysop'] },
      },
    },
    globalGroups: { staff: { rights: ['userrights'] } },
  },
);

const acting = (wiki, groups, facts = {}, blocks = []) =>
  groups && { permissions: permissionsOf(wiki, groups, { name: 'Performer', ...facts }), blocks };
const request = ({ add = [], remove = [] }) => ({
  add: add.map((group) => (typeof group === 'string' ? { group } : group)),
  remove,
});
function decide(
  { local = null, central = null, blocks = [], facts = {} },
  change,
  held = [],
  target = {},
  wiki = here,
) {
  const performer = { local: acting(wiki, local, facts, blocks), central: acting(meta, central, facts, blocks) };
  const verdict = decideLocalChange(performer, permissionsOf(wiki, held, target), request(change));
  return { ...verdict, result: verdict.authority ?? codes(verdict.refusals).join() };
}
const bureaucrat = { local: ['bureaucrat'] };
const steward = { central: ['steward'] };

test('a bureaucrat may add but not remove bureaucrat, and is told who can', () => {
  expect(decide(bureaucrat, { add: ['bureaucrat'] }).result).toBe('LOCAL');
  const [refusal] = decide(bureaucrat, { remove: ['bureaucrat'] }, ['bureaucrat']).refusals;
  expect(refusal).toMatchObject({ code: 'NOT_PERMITTED', group: 'bureaucrat' });
  expect(refusal.message).toBe(
    'You may not remove bureaucrat. None of your groups allows it. These can: owner on here, the global group staff, steward on meta.',
  );
});

test('userrights, from a local or a global group, covers every assignable group', () => {
  expect(decide({ local: ['owner'] }, { add: ['localOnly'] }).result).toBe('LOCAL');
  expect(decide({ local: [], facts: { global: ['staff'] } }, { add: ['localOnly'] }).result).toBe('LOCAL');
  expect(decide({ local: ['owner'] }, { add: ['auto', 'user', 'nonsense'] }).result).toBe(
    'IMPLICIT_GROUP,IMPLICIT_GROUP,UNKNOWN_GROUP',
  );
});

test('the self lists work only on oneself', () => {
  expect(decide({ local: ['sysop'] }, { add: ['flood'] }, [], { name: 'Performer' }).result).toBe('LOCAL');
  expect(decide({ local: ['sysop'] }, { add: ['flood'] }).result).toBe('NOT_PERMITTED');
});

test('prolonging needs permission to add; shortening needs permission to remove as well', () => {
  const held = (group) => [{ group, expiresAt: NOW + 7 * DAY }];
  expect(decide(bureaucrat, { add: [{ group: 'bot', expiry: '1 month' }] }, held('bot')).result).toBe('LOCAL');
  expect(decide(bureaucrat, { add: [{ group: 'bot', expiry: '1 day' }] }, held('bot')).result).toBe('NOT_PERMITTED');
  expect(decide(bureaucrat, { add: [{ group: 'bot', expiry: '1 day' }] }, ['bot']).result).toBe('NOT_PERMITTED');
  expect(decide({ local: ['bouncer'] }, { add: [{ group: 'bot', expiry: '1 day' }] }, ['bot']).result).toBe(
    'NOT_PERMITTED',
  );
  expect(decide(bureaucrat, { add: [{ group: 'sysop', expiry: '1 day' }] }, held('sysop')).after).toEqual([
    { group: 'sysop', expiresAt: NOW + DAY },
  ]);
});

test('a steward acts from the central wiki, on public wikis, for groups that both have', () => {
  expect(decide(steward, { remove: ['bureaucrat'] }, ['bureaucrat']).result).toBe('INTERWIKI');
  expect(decide(steward, { add: ['localOnly'] }).result).toBe('NOT_PERMITTED');
  expect(decide(steward, { add: ['sysop'] }, [], {}, secret).result).toBe('NO_ATTACHED_ACCOUNT');
});

test('interwiki authority is what the performer may change on the central wiki, self lists aside', () => {
  expect(decide({ central: ['envoy'] }, { add: ['bot'] }).result).toBe('INTERWIKI');
  expect(decide({ central: ['envoy'] }, { add: ['sysop'] }, [], { name: 'Performer' }).result).toBe('NOT_PERMITTED');
  expect(decide({ local: [], central: ['bureaucrat'] }, { add: ['bot'] }).result).toBe('NOT_PERMITTED');
});

test('local authority comes first, and one authority must cover the whole request', () => {
  expect(decide({ ...bureaucrat, ...steward }, { add: ['sysop'] }).result).toBe('LOCAL');
  expect(decide({ ...bureaucrat, ...steward }, { add: ['sysop', 'flood'] }).result).toBe('INTERWIKI');
  expect(decide({ local: ['doorman'], ...steward }, { add: ['localOnly', 'sysop'] }).result).toBe(
    'MIXED_AUTHORITY,MIXED_AUTHORITY',
  );
  expect(decide(bureaucrat, { add: ['sysop', 'flood', 'owner'] }).refusals.map(({ group }) => group)).toEqual([
    'flood',
    'owner',
  ]);
});

test('a sitewide block bars a performer who lacks userrights; a partial one does not; a lock bars anyone', () => {
  expect(decide({ ...bureaucrat, blocks: [blockOf()] }, { add: ['sysop'] }).result).toBe('BLOCKED');
  expect(
    decide({ ...bureaucrat, blocks: [blockOf({ partial: { namespaces: [0] } })] }, { add: ['sysop'] }).result,
  ).toBe('LOCAL');
  expect(decide({ ...steward, blocks: [blockOf()] }, { add: ['sysop'] }).result).toBe('INTERWIKI');
  expect(decide({ ...steward, facts: { locked: true } }, { add: ['sysop'] }).result).toBe('LOCKED');
});

test('the target must meet what the group requires, whoever asks, but can always be removed', () => {
  expect(decide(steward, { add: ['checkuser'] }).result).toBe('REQUIREMENT_NOT_MET');
  expect(decide(steward, { add: ['checkuser'] }, [], { attestations: ['adult'] }).result).toBe('INTERWIKI');
  expect(decide(steward, { remove: ['checkuser'] }, ['checkuser']).result).toBe('INTERWIKI');
  expect(decide(bureaucrat, { add: ['checkuser'] }).result).toBe('NOT_PERMITTED');
});

test('what is not held cannot be removed, and what already holds is no step', () => {
  expect(decide(bureaucrat, { remove: ['sysop'] }, [{ group: 'sysop', expiresAt: NOW - 1 }]).result).toBe(
    'NOT_A_MEMBER',
  );
  expect(decide(bureaucrat, { add: ['sysop'] }, ['sysop'])).toMatchObject({
    steps: [],
    refusals: [],
    warnings: [{ code: 'ALREADY_SO' }],
  });
});

test.each([
  [{ add: ['sysop'], remove: ['sysop'] }, {}, 'CONFLICTING_REQUEST'],
  [{ add: ['bot', { group: 'bot', expiry: '1 day' }] }, {}, 'CONFLICTING_REQUEST'],
  [{ add: [{ group: 'bot', expiry: '2001-01-01' }] }, {}, 'INVALID_EXPIRY'],
  [{ add: ['bot'] }, { name: '~2026-1' }, 'TEMPORARY_ACCOUNT'],
])('%j on %j is refused as %s', (change, target, code) => {
  expect(decide(steward, change, ['sysop'], target).result).toBe(code);
});

test('a global membership needs globalgroupmembership on the central wiki', () => {
  const change = (groups, add) =>
    decideGlobalChange(meta, acting(meta, groups), { name: 'T', memberships: [] }, request({ add }), NOW);
  expect(change(['steward'], ['staff']).authority).toBe('GLOBAL');
  expect(change(['owner'], ['staff']).refusals).toMatchObject([
    { code: 'NOT_PERMITTED', whoCan: [{ group: 'steward', wiki: 'meta' }] },
  ]);
  expect(codes(change(['steward'], ['sysop']).refusals)).toEqual(['UNKNOWN_GROUP']);
});

test('an escalation path is a chain of grants to oneself', () => {
  const paths = Object.fromEntries(
    escalationPaths(here, 'delete').map(({ group, wiki, steps }) => [
      `${group}@${wiki}`,
      steps.map((step) => step.group),
    ]),
  );
  expect(paths).toMatchObject({
    'sysop@here': [],
    'bureaucrat@here': ['sysop'],
    'patron@here': ['bureaucrat', 'sysop'],
    'steward@meta': ['sysop'],
  });
  expect(Object.keys(paths)).not.toEqual(expect.arrayContaining(['doorman@here']));
});

test('for any policy, changeable groups, the groups named in a refusal and the real decision agree', () => {
  fc.assert(
    fc.property(
      policies,
      fc.constantFrom(...GROUPS),
      fc.constantFrom(...GROUPS),
      fc.constantFrom('add', 'remove'),
      (policy, own, group, kind) => {
        const { here: wiki } = farmOf({ groups: { ...policy.groups, auto: null } }, { meta: {} });
        const local = acting(wiki, [own]);
        const { authority } = decideLocalChange(
          { local, central: null },
          permissionsOf(wiki, kind === 'add' ? [] : [group]),
          request({ [kind]: [group] }),
        );
        expect(authority !== null).toBe(local.permissions.changeable[kind].includes(group));
        expect(authority !== null).toBe(authorizedGroups(wiki, kind, group).some((who) => who.group === own));
      },
    ),
    SEEDED,
  );
});
