import { configuredBlocks } from '../../src/policy/blocks';
import { parseAddress } from '../../src/policy/address';
import { decideAction, decideRight } from '../../src/policy/decisions';
import { decideLocalChange } from '../../src/policy/grants';
import { codes } from '../support/api';
import { blockOf, farmOf, permissionsOf, visitor } from '../support/rules';

const RIGHTS = [
  'read',
  'edit',
  'createpage',
  'createtalk',
  'move',
  'upload',
  'sendemail',
  'createaccount',
  'editinterface',
];
const IP = '192.0.2.1';
const wikiWith = (settings, rights = RIGHTS) =>
  farmOf({ groups: { '*': { rights }, exempt: { rights: ['globalblock-exempt'] } }, ...settings }).here;
const outcome = (who, action, page = {}, blocks = []) => {
  const { allowed, reasons } = decideAction(
    who,
    { action, page: { namespace: 0, title: 'Page', exists: true, ...page } },
    blocks,
    IP,
  );
  return allowed || codes(reasons).join();
};
const OWN_TALK = { namespace: 3, title: 'Someone' };
const partial = (...actions) => blockOf({ partial: { namespaces: [], pages: [], actions } });

test.each([
  [{ emailConfirmToEdit: true }, 'EDIT', {}, [], 'EMAIL_NOT_CONFIRMED'],
  [{ uploadsEnabled: false }, 'UPLOAD', { namespace: 6 }, [], 'FEATURE_DISABLED'],
  [{ immovableNamespaces: [0] }, 'MOVE', {}, [], 'NAMESPACE_PROTECTED'],
  [{ rawHtmlMessages: ['page'] }, 'EDIT', { namespace: 8 }, [], 'CODE_PAGE_PROTECTED,CODE_PAGE_PROTECTED'],
  [{ blockAllowsOwnTalk: false }, 'EDIT', OWN_TALK, [blockOf({ allowOwnTalk: true })], 'BLOCKED'],
  [{ blockDisablesLogin: true }, 'EDIT', {}, [partial('move')], 'BLOCKED'],
])('%j denies what is otherwise allowed', (settings, action, page, blocks, code) => {
  expect([{}, settings].map((each) => outcome(permissionsOf(wikiWith(each)), action, page, blocks))).toEqual([
    true,
    code,
  ]);
});

test.each([
  [{ protectionTypes: ['move'] }, 'EDIT', { editProtection: 'sysop' }, [], RIGHTS],
  [{ userSubpages: false }, 'EDIT', { namespace: 2, title: 'Other/a.js' }, [], RIGHTS],
  [{ partialActionBlocks: false }, 'MOVE', {}, [partial('move')], RIGHTS],
  [{ readWhitelist: ['Page'] }, 'READ', {}, [], []],
  [{ readWhitelistPatterns: ['/^help:p/i'] }, 'READ', { namespace: 12 }, [], []],
])('%j allows what is otherwise denied', (settings, action, page, blocks, rights) => {
  expect(
    [{}, settings].map((each) => outcome(permissionsOf(wikiWith(each, rights)), action, page, blocks) === true),
  ).toEqual([false, true]);
});

test('where blocks disable login, a blocked address cannot read what visitors cannot', () => {
  const groups = { '*': { rights: [] }, user: { rights: ['read'] } };
  const outcomes = [false, true].map((blockDisablesLogin) =>
    outcome(permissionsOf(wikiWith({ groups, blockDisablesLogin })), 'READ', {}, [blockOf({ address: IP })]),
  );
  expect(outcomes).toEqual([true, 'ADDRESS_BLOCKED']);
});

test("a restricted group's condition on the performer counts for giving it, and not for taking it", () => {
  const wiki = wikiWith({
    groups: { owner: { rights: ['userrights'] }, checkuser: { performerRequires: { editCount: 10 } } },
  });
  const refusals = (editCount, held, change) => {
    const local = { permissions: permissionsOf(wiki, ['owner'], { name: 'Owner', editCount }), blocks: [] };
    return codes(
      decideLocalChange({ local, central: null }, permissionsOf(wiki, held), { add: [], remove: [], ...change })
        .refusals,
    );
  };
  const add = [{ group: 'checkuser' }];
  expect([
    refusals(9, [], { add }),
    refusals(10, [], { add }),
    refusals(9, ['checkuser'], { remove: ['checkuser'] }),
  ]).toEqual([['REQUIREMENT_NOT_MET'], [], []]);
});

test('an implicit right is held by everyone, and is in no list of rights', () => {
  const who = visitor(wikiWith({ implicitRights: ['purge'] }));
  expect([codes(decideRight(who, 'purge').reasons), who.rights.includes('purge')]).toEqual([['IMPLICIT_RIGHT'], false]);
});

test('an anon-only block, local or from the settings, stops a temporary account and spares a named one', () => {
  const wiki = wikiWith({ softBlockRanges: ['192.0.2.0/24'] });
  for (const blocks of [[blockOf({ address: IP, anonOnly: true })], configuredBlocks(wiki, parseAddress(IP))]) {
    const people = [visitor(wiki), permissionsOf(wiki, [], { name: '~2026-1' }), permissionsOf(wiki)];
    expect(people.map((who) => outcome(who, 'EDIT', {}, blocks))).toEqual(['ADDRESS_BLOCKED', 'ADDRESS_BLOCKED', true]);
  }
});

test('a partial block on creating stops only new pages', () => {
  const who = permissionsOf(wikiWith({}));
  expect([true, false].map((exists) => outcome(who, 'EDIT', { exists }, [partial('create')]))).toEqual([
    true,
    'BLOCKED',
  ]);
});

test('globalblock-exempt spares an address, and neither an account nor a local block', () => {
  const who = permissionsOf(wikiWith({}), ['exempt']);
  const blocks = [{ global: true, address: IP }, { global: true }, { address: IP }];
  expect(blocks.map((block) => outcome(who, 'EDIT', {}, [blockOf(block)]))).toEqual([
    true,
    'GLOBALLY_BLOCKED',
    'ADDRESS_BLOCKED',
  ]);
});
