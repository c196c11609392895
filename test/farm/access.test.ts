import { ANONYMOUS } from '../../src/farm/caller';
import { GLOBAL } from '../../src/store/entities';
import { accessOf, asAccount, asUser, operator, userOf } from '../support/callers';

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
