import {
  actsBeyondItsWiki,
  authorizedGroups,
  covers,
  describeAuthorized,
  groupsWithRight,
  interwikiSource,
  rightDenials,
} from '../../src/policy/authority';
import { Farm } from '../../src/policy/farm';
import { decideGlobalChange, decideLocalAuthority, decideLocalChange } from '../../src/policy/grants';
import { blockOf, DAY, farmOf, NOW, permissionsOf } from '../support/rules';

const groups = {
  user: { rights: ['edit'] },
  auto: { implicit: true },
  bot: {},
  flood: {},
  sysop: { rights: ['delete'], addSelf: ['flood'] },
  owner: { rights: ['userrights'] },
  checkuser: { requires: { attested: 'adult' } },
  veteran: { requires: { editCount: 100 } },
  deputy: { requires: { inGroups: ['sysop'] } },
  guarded: { performerRequires: { editCount: 100 } },
};
const central = {
  ...groups,
  steward: { rights: ['userrights', 'userrights-interwiki', 'globalgroupmembership'] },
  envoy: { rights: ['userrights-interwiki'], add: ['bot'], addSelf: ['flood'] },
};
const { here, meta, secret } = farmOf(
  { groups: { ...groups, localOnly: {} } },
  { meta: { groups: central }, globalGroups: { staff: { rights: [] }, derived: { rights: [], automatic: true } } },
);

/** The same wikis, of which these are connected. */
function connecting(...ids) {
  const config = here.farm.draft();
  for (const id of ids) config.wikis.set(id, { ...config.wikis.get(id), api: `https://${id}.example.org/w/api.php` });
  return Object.fromEntries(new Farm(config).wikis);
}

const acting = (wiki, held, facts = {}) => ({
  permissions: permissionsOf(wiki, held, { name: 'Performer', ...facts }),
  blocks: [],
});
const adding = (...names) => ({ add: names.map((group) => ({ group })), remove: [] });
const removing = (...names) => ({ add: [], remove: names });
const codes = (reasons) => reasons.map(({ code }) => code);
const result = ({ authority, refusals }) => authority ?? codes(refusals).join();
const decide = (performers, change, target = permissionsOf(here)) =>
  decideLocalChange({ local: null, central: null, ...performers }, target, change);
const owner = { local: acting(here, ['owner']) };

test.each([
  [['add'], false, ['add', 'prolong']],
  [['remove'], false, ['remove']],
  [['add', 'remove'], false, ['add', 'prolong', 'shorten', 'remove']],
  [['addSelf', 'removeSelf'], false, []],
  [['addSelf'], true, ['add', 'prolong']],
  [['removeSelf'], true, ['remove']],
  [['add', 'removeSelf'], true, ['add', 'prolong', 'shorten', 'remove']],
])('a group in the lists %j (on oneself: %s) allows the steps %j', (lists, onSelf, expected) => {
  const changeable = { add: [], remove: [], addSelf: [], removeSelf: [] };
  for (const list of lists) changeable[list].push('bot');
  const steps = ['add', 'prolong', 'shorten', 'remove'];
  expect(steps.filter((kind) => covers(changeable, kind, 'bot', onSelf))).toEqual(expected);
});

describe('authority from the central wiki', () => {
  test('reaches other wikis that the same system keeps, and private ones only if they are connected', () => {
    const reached = (wikis) => Object.keys(wikis).filter((id) => interwikiSource(wikis[id]) === wikis.meta);
    expect(reached({ here, meta, secret })).toEqual(['here']);
    expect(reached(connecting('here', 'meta', 'secret'))).toEqual(['here', 'secret']);
    expect(reached(connecting('meta'))).toEqual([]);
    expect(reached(connecting('here', 'secret'))).toEqual([]);
  });

  test('is not for an unattached account, unless a connected wiki judges it', () => {
    const unattached = acting(meta, ['steward'], { attached: false });
    expect(result(decide({ central: unattached }, adding('bot')))).toBe('NO_ATTACHED_ACCOUNT');
    const target = { name: 'Target', memberships: [] };
    expect(result(decideGlobalChange(meta, unattached, target, adding('staff'), NOW))).toBe('NO_ATTACHED_ACCOUNT');
    expect(actsBeyondItsWiki(permissionsOf(connecting('meta').meta, [], { attached: false }))).toBe(true);
  });

  test('explains a refusal by a group that the central wiki lacks, only where that is the cause', () => {
    const message = (performers, group) => decide(performers, adding(group)).refusals[0].message;
    const envoy = { local: acting(here, []), central: acting(meta, ['envoy']) };
    expect(message(envoy, 'localOnly')).toContain('the central wiki, which has no localOnly');
    expect(message(envoy, 'sysop')).toContain('None of your groups');
  });
});

describe('who could make a change', () => {
  test('each group is named with its authority, and a self list counts only locally and on oneself', () => {
    const owners = { group: 'owner', wiki: 'here', authority: 'LOCAL' };
    const stewards = { group: 'steward', wiki: 'meta', authority: 'INTERWIKI' };
    expect(authorizedGroups(here, 'add', 'flood')).toEqual([owners, stewards]);
    expect(
      authorizedGroups(here, 'add', 'flood', true)
        .map(({ group }) => group)
        .sort(),
    ).toEqual(['owner', 'steward', 'sysop']);
    expect(groupsWithRight(meta, 'globalgroupmembership')).toEqual([{ ...stewards, authority: 'GLOBAL' }]);
  });

  test('nobody can give a group that only the central wiki has', () => {
    expect(describeAuthorized(authorizedGroups(here, 'add', 'steward'))).toBe('No group can.');
  });

  test('where every account can, only user is named', () => {
    expect(groupsWithRight(meta, 'edit')).toEqual([{ group: 'user', wiki: 'meta', authority: 'GLOBAL' }]);
  });
});

test('using a right takes an account that holds it and is not locked', () => {
  const denials = (performer) => rightDenials(here, performer, 'delete');
  expect(denials(acting(here, ['sysop']))).toEqual([]);
  expect(codes(denials(null))).toEqual(['NO_ATTACHED_ACCOUNT']);
  expect(codes(denials(acting(here, ['sysop'], { locked: true })))).toEqual(['LOCKED']);
  expect(denials(acting(here, []))).toMatchObject([
    { code: 'NOT_PERMITTED', right: 'delete', whoCan: [{ group: 'sysop', wiki: 'here', authority: 'LOCAL' }] },
  ]);
});

describe('a local change', () => {
  test("is limited by the performer's token, and by what a connected wiki says that they may change", () => {
    const groupDenials = [{ code: 'TOKEN_TOO_NARROW', message: '' }];
    expect(result(decide({ local: { ...owner.local, groupDenials } }, adding('bot')))).toBe('TOKEN_TOO_NARROW');
    const changeable = { add: ['flood'], remove: [], addSelf: [], removeSelf: [] };
    expect(result(decide({ local: { ...owner.local, changeable } }, adding('bot')))).toBe('NOT_PERMITTED');
  });

  test('that would change nothing is still refused to someone who is blocked or has no account', () => {
    const bot = permissionsOf(here, ['bot']);
    expect(result(decide({}, adding('bot'), bot))).toBe('NO_ATTACHED_ACCOUNT');
    expect(result(decide({ local: { ...acting(here, []), blocks: [blockOf()] } }, adding('bot'), bot))).toBe('BLOCKED');
  });

  test('is refused with every fault in it, each naming its group', () => {
    const temporary = permissionsOf(here, [], { name: '~2040-1' });
    expect(decide(owner, adding('bot'), temporary).refusals).toMatchObject([
      { code: 'TEMPORARY_ACCOUNT', group: 'bot' },
    ]);
    expect(decide({ local: acting(here, []) }, adding('nonsense', 'auto', 'bot')).refusals).toMatchObject([
      { code: 'UNKNOWN_GROUP', group: 'nonsense' },
      { code: 'IMPLICIT_GROUP', group: 'auto' },
      { code: 'NOT_PERMITTED', group: 'bot' },
    ]);
  });
});

describe('what a group requires', () => {
  test('of its members counts when a membership is prolonged, but not when it is shortened', () => {
    const member = permissionsOf(here, [{ group: 'veteran', expiresAt: NOW + 7 * DAY }]);
    const until = (expiry) => decide(owner, { add: [{ group: 'veteran', expiry }], remove: [] }, member);
    expect(until('1 month').refusals).toMatchObject([{ code: 'REQUIREMENT_NOT_MET', group: 'veteran' }]);
    expect(result(until('1 day'))).toBe('LOCAL');
  });

  test('of its members is judged by the groups that they would have afterwards', () => {
    expect(result(decide(owner, adding('deputy', 'sysop')))).toBe('LOCAL');
    const swap = { ...adding('deputy'), remove: ['sysop'] };
    expect(result(decide(owner, swap, permissionsOf(here, ['sysop'])))).toBe('REQUIREMENT_NOT_MET');
  });

  test('of its members does not affect who may decide on a request for it', () => {
    const deciding = (local) => decideLocalAuthority({ local, central: null }, permissionsOf(here), adding('veteran'));
    expect([result(deciding(owner.local)), result(deciding(acting(here, [])))]).toEqual(['LOCAL', 'NOT_PERMITTED']);
  });

  test('is not itemised where that would tell of attestations that the performer may not read', () => {
    const message = (performers, group) => decide(performers, adding(group)).refusals[0].message;
    expect(message(owner, 'checkuser')).not.toContain('Missing');
    expect(message({ ...owner, readsAttestations: true }, 'checkuser')).toContain('Missing: attested adult');
    expect(message(owner, 'veteran')).toContain('Missing: at least 100 edits');
  });

  test('of whoever gives it is asked of the account with the authority, and not for a removal', () => {
    const seasoned = { editCount: 100 };
    expect(decide(owner, adding('guarded')).refusals).toMatchObject([
      { code: 'REQUIREMENT_NOT_MET', group: 'guarded' },
    ]);
    expect(result(decide({ local: acting(here, ['owner'], seasoned) }, adding('guarded')))).toBe('LOCAL');
    const newSteward = { local: acting(here, [], seasoned), central: acting(meta, ['steward']) };
    expect(result(decide(newSteward, adding('guarded')))).toBe('REQUIREMENT_NOT_MET');
    expect(result(decide(owner, removing('guarded'), permissionsOf(here, ['guarded'])))).toBe('LOCAL');
  });
});

describe('a global change', () => {
  const steward = acting(meta, ['steward']);
  const change = (performer, request, target = {}) =>
    decideGlobalChange(meta, performer, { name: 'Target', memberships: [], ...target }, request, NOW);

  test('needs an account on the central wiki that is not locked', () => {
    expect(result(change(null, adding('staff')))).toBe('NO_ATTACHED_ACCOUNT');
    expect(result(change(acting(meta, ['steward'], { locked: true }), adding('staff')))).toBe('LOCKED');
  });

  test('gives no automatic or unknown group, and none to a temporary account', () => {
    expect(change(steward, adding('derived', 'nonsense')).refusals).toMatchObject([
      { code: 'IMPLICIT_GROUP', group: 'derived' },
      { code: 'UNKNOWN_GROUP', group: 'nonsense' },
    ]);
    expect(result(change(steward, adding('staff'), { name: '~2040-1' }))).toBe('TEMPORARY_ACCOUNT');
  });

  test('removes only a membership that has not expired', () => {
    const until = (expiresAt) => change(steward, removing('staff'), { memberships: [{ group: 'staff', expiresAt }] });
    expect([result(until(NOW + DAY)), result(until(NOW - DAY))]).toEqual(['GLOBAL', 'NOT_A_MEMBER']);
  });
});
