import { ANONYMOUS } from '../../src/farm/caller';
import { EffectivePermissions } from '../../src/policy/effective-permissions';
import { GLOBAL } from '../../src/store/entities';
import { accessOf, accountOf, asAccount, asUser, farmWith, operator, userOf } from '../support/callers';

// The wikis are `meta` (central), `here` (public), `news` (fishbowl) and `secret` (private).
const CALLERS = {
  visitor: ANONYMOUS,
  operator,
  editor: asUser({ meta: [], here: [] }),
  oversighter: asUser({ meta: [], here: ['oversight'] }),
  clerk: asUser({ meta: [], here: ['clerk'] }),
  steward: asUser({ meta: ['steward'], here: [] }),
  'locked steward': asUser({ meta: ['steward'], here: ['oversight'] }, { locked: true }),
  'steward@meta': asAccount('meta', ['steward'], { user: userOf() }),
  'unattached steward': asAccount('meta', ['steward']),
  'fishbowl oversighter': asAccount('news', ['oversight']),
  'private member': asAccount('secret'),
  'private oversighter': asAccount('secret', ['oversight']),
  // When CentralAuth hides a global user, it locks them out of every wiki.
  'locked-out member': asAccount('secret', ['oversight'], { ownerHidden: true }),
  'hidden member': asAccount('secret', ['oversight'], { hidden: true }),
};

const TOKENS = {
  none: {},
  full: {},
  'read-only': { readOnly: true },
  'for here': { wikis: ['here'] },
  'for secret': { wikis: ['secret'] },
  'sign-in: read': { origin: 'signIn', rights: ['read'] },
  'sign-in: hide': { origin: 'signIn', rights: ['read', 'hideuser', 'centralauth-suppress'] },
  'tool: all': { origin: 'holder' },
  'tool: edit': { origin: 'holder', rights: ['edit'] },
  'tool: attest': { origin: 'holder', rights: ['read', 'manageattestations'] },
};

/**
 * One cell of the table below. `wiki` is null for the farm as a whole.
 *   read    the wiki can be seen
 *   run     the caller runs the farm
 *   hidden  hidden names can be seen
 *   attest  other people's attestations can be seen and changed
 *   write   the token does not forbid a change; whether its holder may make one is for the rules to say
 */
function cell(access, wiki) {
  const answers = {
    read: wiki !== null && access.canRead(wiki),
    run: wiki === null && access.runsFarm,
    hidden: access.seesHidden(wiki),
    attest: access.managesAttestations(wiki),
    write: access.writeDenials(wiki).length === 0,
  };
  return Object.keys(answers)
    .filter((word) => answers[word])
    .join(' ');
}

describe.each`
  caller                    | token              | onPublic                      | onFishbowl                    | onPrivate                     | onFarm
  ${'visitor'}              | ${'none'}          | ${'read write'}               | ${'read write'}               | ${'write'}                    | ${'write'}
  ${'operator'}             | ${'full'}          | ${'read hidden attest write'} | ${'read hidden attest write'} | ${'read hidden attest write'} | ${'run hidden attest write'}
  ${'operator'}             | ${'read-only'}     | ${'read hidden attest'}       | ${'read hidden attest'}       | ${'read hidden attest'}       | ${'run hidden attest'}
  ${'operator'}             | ${'for here'}      | ${'read hidden attest write'} | ${''}                         | ${''}                         | ${''}
  ${'operator'}             | ${'for secret'}    | ${''}                         | ${''}                         | ${'read hidden attest write'} | ${''}
  ${'editor'}               | ${'full'}          | ${'read write'}               | ${'read write'}               | ${'write'}                    | ${'write'}
  ${'editor'}               | ${'read-only'}     | ${'read'}                     | ${'read'}                     | ${''}                         | ${''}
  ${'editor'}               | ${'for here'}      | ${'read write'}               | ${''}                         | ${''}                         | ${''}
  ${'editor'}               | ${'for secret'}    | ${''}                         | ${''}                         | ${'write'}                    | ${''}
  ${'editor'}               | ${'sign-in: hide'} | ${'read write'}               | ${'read write'}               | ${'write'}                    | ${'write'}
  ${'editor'}               | ${'tool: attest'}  | ${'read write'}               | ${'read write'}               | ${'write'}                    | ${'write'}
  ${'oversighter'}          | ${'full'}          | ${'read hidden write'}        | ${'read write'}               | ${'write'}                    | ${'write'}
  ${'oversighter'}          | ${'read-only'}     | ${'read hidden'}              | ${'read'}                     | ${''}                         | ${''}
  ${'oversighter'}          | ${'for here'}      | ${'read hidden write'}        | ${''}                         | ${''}                         | ${''}
  ${'oversighter'}          | ${'for secret'}    | ${''}                         | ${''}                         | ${'write'}                    | ${''}
  ${'oversighter'}          | ${'sign-in: read'} | ${'read write'}               | ${'read write'}               | ${'write'}                    | ${'write'}
  ${'oversighter'}          | ${'sign-in: hide'} | ${'read hidden write'}        | ${'read write'}               | ${'write'}                    | ${'write'}
  ${'oversighter'}          | ${'tool: all'}     | ${'read hidden write'}        | ${'read write'}               | ${'write'}                    | ${'write'}
  ${'oversighter'}          | ${'tool: edit'}    | ${'read write'}               | ${'read write'}               | ${'write'}                    | ${'write'}
  ${'clerk'}                | ${'full'}          | ${'read attest write'}        | ${'read write'}               | ${'write'}                    | ${'write'}
  ${'clerk'}                | ${'tool: edit'}    | ${'read write'}               | ${'read write'}               | ${'write'}                    | ${'write'}
  ${'clerk'}                | ${'tool: attest'}  | ${'read attest write'}        | ${'read write'}               | ${'write'}                    | ${'write'}
  ${'steward'}              | ${'full'}          | ${'read hidden attest write'} | ${'read write'}               | ${'write'}                    | ${'hidden attest write'}
  ${'steward'}              | ${'read-only'}     | ${'read hidden attest'}       | ${'read'}                     | ${''}                         | ${'hidden attest'}
  ${'steward'}              | ${'for here'}      | ${'read hidden attest write'} | ${''}                         | ${''}                         | ${''}
  ${'steward'}              | ${'for secret'}    | ${''}                         | ${''}                         | ${'write'}                    | ${''}
  ${'steward'}              | ${'sign-in: read'} | ${'read write'}               | ${'read write'}               | ${'write'}                    | ${'write'}
  ${'steward'}              | ${'sign-in: hide'} | ${'read hidden write'}        | ${'read write'}               | ${'write'}                    | ${'hidden write'}
  ${'steward'}              | ${'tool: all'}     | ${'read hidden attest write'} | ${'read write'}               | ${'write'}                    | ${'hidden attest write'}
  ${'steward'}              | ${'tool: edit'}    | ${'read write'}               | ${'read write'}               | ${'write'}                    | ${'write'}
  ${'steward'}              | ${'tool: attest'}  | ${'read attest write'}        | ${'read write'}               | ${'write'}                    | ${'attest write'}
  ${'locked steward'}       | ${'full'}          | ${'read write'}               | ${'read write'}               | ${'write'}                    | ${'write'}
  ${'steward@meta'}         | ${'full'}          | ${'read hidden attest write'} | ${'read write'}               | ${'write'}                    | ${'hidden attest write'}
  ${'unattached steward'}   | ${'full'}          | ${'read write'}               | ${'read write'}               | ${'write'}                    | ${'write'}
  ${'fishbowl oversighter'} | ${'full'}          | ${'read write'}               | ${'read hidden write'}        | ${'write'}                    | ${'write'}
  ${'fishbowl oversighter'} | ${'read-only'}     | ${'read'}                     | ${'read hidden'}              | ${''}                         | ${''}
  ${'fishbowl oversighter'} | ${'sign-in: read'} | ${'read write'}               | ${'read write'}               | ${'write'}                    | ${'write'}
  ${'private member'}       | ${'full'}          | ${'read write'}               | ${'read write'}               | ${'read write'}               | ${'write'}
  ${'private member'}       | ${'sign-in: hide'} | ${'read write'}               | ${'read write'}               | ${'read write'}               | ${'write'}
  ${'private oversighter'}  | ${'full'}          | ${'read write'}               | ${'read write'}               | ${'read hidden write'}        | ${'write'}
  ${'private oversighter'}  | ${'read-only'}     | ${'read'}                     | ${'read'}                     | ${'read hidden'}              | ${''}
  ${'private oversighter'}  | ${'for here'}      | ${'read write'}               | ${''}                         | ${''}                         | ${''}
  ${'private oversighter'}  | ${'for secret'}    | ${''}                         | ${''}                         | ${'read hidden write'}        | ${''}
  ${'private oversighter'}  | ${'sign-in: read'} | ${'read write'}               | ${'read write'}               | ${'read write'}               | ${'write'}
  ${'private oversighter'}  | ${'sign-in: hide'} | ${'read write'}               | ${'read write'}               | ${'read hidden write'}        | ${'write'}
  ${'private oversighter'}  | ${'tool: all'}     | ${'read write'}               | ${'read write'}               | ${'read hidden write'}        | ${'write'}
  ${'private oversighter'}  | ${'tool: edit'}    | ${'read write'}               | ${'read write'}               | ${'write'}                    | ${'write'}
  ${'locked-out member'}    | ${'full'}          | ${'read write'}               | ${'read write'}               | ${'write'}                    | ${'write'}
  ${'hidden member'}        | ${'full'}          | ${'read write'}               | ${'read write'}               | ${'write'}                    | ${'write'}
`('$caller with the token "$token"', ({ caller, token, onPublic, onFishbowl, onPrivate, onFarm }) => {
  const expected = { here: onPublic, news: onFishbowl, secret: onPrivate, [GLOBAL]: onFarm };
  const places = Object.keys(expected);

  test('gets what the table gives, and no more', () => {
    const access = accessOf(CALLERS[caller], TOKENS[token]);
    const cells = places.map((id) => [id, cell(access, access.farm.wikis.get(id) ?? null)]);
    expect(Object.fromEntries(cells)).toEqual(expected);
  });

  test('gets the same in lists that span wikis', () => {
    const { scope } = accessOf(CALLERS[caller], TOKENS[token]);
    const chosen = (choice) => places.filter((id) => choice === 'all' || choice.includes(id));
    const marked = (word) => places.filter((id) => expected[id].includes(word));
    // Anyone may read what belongs to the farm as a whole.
    expect(chosen(scope.readable)).toEqual([...marked('read'), GLOBAL]);
    expect(chosen(scope.hidden)).toEqual(marked('hidden'));
    expect(chosen(scope.attestations)).toEqual(marked('attest'));
    expect(scope.operator).toBe(onFarm.includes('run'));
  });
});

test('a lock takes away the sight of a private wiki', () => {
  const seen = (facts) => accessOf(asAccount('secret', [], facts)).wiki('secret')?.id;
  expect([seen({}), seen({ ownerLocked: true }), seen({ ownerHidden: true })]).toEqual([
    'secret',
    undefined,
    undefined,
  ]);
});

test('a central suppressor sees no hidden name on a wiki outside central login', () => {
  const access = accessOf(CALLERS.steward);
  const wikis = [...access.farm.wikis.values()].filter((wiki) => access.seesHidden(wiki));
  expect(wikis.map(({ id }) => id)).toEqual(['here', 'meta']);
});

describe('the wikis and names that are shown', () => {
  test('a wiki that may not be read looks like one that does not exist', () => {
    const access = accessOf(CALLERS.editor);
    expect([access.wiki('here').id, access.wiki('secret'), access.wiki('nowhere')]).toEqual(['here', null, null]);
    expect(access.wikis().map(({ id }) => id)).toEqual(['here', 'meta', 'news']);
  });

  test.each([
    ['editor', 'here', false, true],
    ['editor', 'here', true, false],
    ['oversighter', 'here', true, true],
    ['editor', 'secret', false, false],
    ['private member', 'secret', false, true],
    ['private member', 'secret', true, false],
  ])('whether the %s sees an account on %s (hidden: %s) is %s', (caller, id, hidden, expected) => {
    const access = accessOf(CALLERS[caller]);
    expect(access.seesAccount(access.farm.wikis.get(id), accountOf(id, [], { hidden }))).toBe(expected);
  });

  test('a hidden global user is shown to a central suppressor, and not to a local one', () => {
    const sees = (caller, hidden) => accessOf(CALLERS[caller]).seesUser(userOf({ hidden }));
    expect([sees('visitor', false), sees('oversighter', true), sees('steward', true)]).toEqual([true, false, true]);
  });

  test("a global user's token does not reach their old account on a wiki that has left central login", () => {
    const access = accessOf(asUser({ here: [], news: ['oversight'], secret: [] }));
    expect(access.accountOn(access.farm.wikis.get('here'))).toMatchObject({ wiki: 'here' });
    expect(access.accountOn(access.farm.wikis.get('news'))).toBeNull();
    expect(access.wiki('secret')).toBeNull();
  });

  test('rights count only on a wiki of the farm as the request loaded it', () => {
    expect(accessOf(CALLERS['private member']).canRead(farmWith().wikis.get('secret'))).toBe(false);
  });

  test('without a central wiki, nobody but the operator sees across the farm', () => {
    const farm = farmWith({ meta: { listing: 'deleted' } });
    expect(accessOf(CALLERS.steward, {}, farm).seesHidden(null)).toBe(false);
    expect(accessOf(operator, {}, farm).seesHidden(null)).toBe(true);
  });
});

describe('attestations', () => {
  const reads = (caller, subject) => {
    const access = accessOf(caller);
    return access.readsAttestationsOf(access.farm.wikis.get('here'), subject);
  };
  const ownIds = (caller) => {
    const { userId, accountId } = accessOf(caller).scope;
    return { userId, accountId };
  };
  const own = { user: userOf(), account: accountOf('here') };
  const others = { user: userOf({ id: 2 }), account: accountOf('here', [], { id: 20 }) };

  test("people read their own, and only a manager reads another's", () => {
    for (const caller of [CALLERS.editor, asAccount('here')])
      expect([reads(caller, own), reads(caller, others), reads(caller, { user: null })]).toEqual([true, false, false]);
    expect([reads(ANONYMOUS, { user: null }), reads(CALLERS.clerk, others)]).toEqual([false, true]);
    expect(ownIds(CALLERS.editor)).toEqual({ userId: 1, accountId: null });
    expect(ownIds(asAccount('here'))).toEqual({ userId: null, accountId: 10 });
  });

  test('someone who is locked does not read even their own', () => {
    for (const caller of [CALLERS['locked steward'], asAccount('here', [], { user: userOf({ locked: true }) })]) {
      expect(reads(caller, own)).toBe(false);
      expect(ownIds(caller)).toEqual({ userId: null, accountId: null });
    }
  });
});

describe('what a token leaves of its holder', () => {
  test.each([
    ['operator', null, true, []],
    ['signIn', ['read'], false, []],
    ['holder', null, true, []],
    ['holder', ['delete'], true, ['TOKEN_TOO_NARROW']],
    ['holder', ['userrights'], false, []],
  ])('with origin %s and rights %j, delete is %s and group changes get %j', (origin, rights, deletes, denials) => {
    const access = accessOf(asUser({ here: ['sysop'] }), { origin, rights });
    const here = access.farm.wikis.get('here');
    const { permissions, groupDenials } = access.narrow(
      new EffectivePermissions(here, access.accountOn(here), access.now),
    );
    expect(permissions.has('delete')).toBe(deletes);
    expect(permissions.has('userrights')).toBe(false);
    expect(groupDenials.map(({ code }) => code)).toStrictEqual(denials);
  });

  test('a change that the token forbids is refused as TOKEN_TOO_NARROW', () => {
    for (const token of ['read-only', 'for here'])
      expect(accessOf(operator, TOKENS[token]).writeDenials(null)).toMatchObject([{ code: 'TOKEN_TOO_NARROW' }]);
  });

  test('long lists are for the operator, and for whoever can use apihighlimits on any wiki', () => {
    const bot = asUser({ meta: [], here: ['bot'] });
    expect([operator, bot].map((caller) => accessOf(caller).batchLimit)).toEqual([5000, 5000]);
    expect([ANONYMOUS, CALLERS.editor].map((caller) => accessOf(caller).batchLimit)).toEqual([500, 500]);
    expect(accessOf(bot, { rights: ['read'] }).batchLimit).toBe(500);
    expect(accessOf(bot, {}, farmWith({ here: { listing: 'deleted' } })).batchLimit).toBe(500);
  });
});

describe('lists and streams that span wikis', () => {
  const loading = (id) => ({ api: `https://${id}.example.org/w/api.php`, loading: true });

  test("the operator's are not filtered, unless a wiki is deleted", () => {
    const access = accessOf(operator);
    expect([access.scope.readable, access.streamScope.readable]).toEqual(['all', 'all']);
    const { scope } = accessOf(operator, {}, farmWith({ news: { listing: 'deleted' } }));
    expect(scope.readable).toEqual([GLOBAL, 'here', 'meta', 'secret']);
  });

  test('a wiki in its first sync is left out of lists, and is in the streams of those who may read it', () => {
    const farm = farmWith({ news: loading('news'), secret: loading('secret') });
    expect(accessOf(operator, {}, farm).scope).toMatchObject({
      readable: [GLOBAL, 'here', 'meta'],
      loading: ['news', 'secret'],
    });
    expect(accessOf(ANONYMOUS, {}, farm).streamScope).toMatchObject({
      readable: [GLOBAL, 'here', 'meta', 'news'],
      loading: [],
      hidden: [],
    });
  });

  test("during CentralAuth's first sync, what is global is left out of lists but not of streams", () => {
    const access = accessOf(ANONYMOUS, {}, farmWith({ meta: { ...loading('meta'), reported: { centralAuth: true } } }));
    expect(access.scope).toMatchObject({ readable: ['here', 'news'], loading: ['meta'] });
    expect(access.streamScope.readable).toEqual(['here', 'news', 'meta', GLOBAL]);
  });
});

describe('the misconnected wikis that a caller is told of', () => {
  const readingMeta = { api: 'http://127.0.0.1/api.php', listing: 'listed', reported: null };
  const farm = farmWith({ meta: readingMeta, here: readingMeta, secret: readingMeta });

  test.each`
    caller              | token           | told
    ${'visitor'}        | ${'none'}       | ${['here']}
    ${'private member'} | ${'full'}       | ${['here']}
    ${'editor'}         | ${'for secret'} | ${[]}
    ${'operator'}       | ${'full'}       | ${['here', 'secret']}
    ${'operator'}       | ${'for secret'} | ${['secret']}
  `('$caller with the token "$token" is told of $told', ({ caller, token, told }) => {
    const access = accessOf(CALLERS[caller], TOKENS[token], farm);
    expect([...access.misconnectedWikis().keys()].sort()).toEqual(told);
  });
});
