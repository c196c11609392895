import { decideAction } from '../../src/policy/decisions';
import { codes } from '../support/api';
import { blockOf, farmOf, NOW, permissionsOf, visitor } from '../support/rules';

const wikiWith = (rights) =>
  farmOf({ groups: { '*': { rights } }, namespaceProtection: { 8: ['editinterface'] }, bigDeleteRevisions: 100 }).here;
const decide = (who, action, page = {}, blocks = [], ip = null) =>
  decideAction(who, { action, page: { namespace: 0, title: 'Page', exists: true, ...page } }, blocks, ip);

test.each([
  ['READ', { editProtection: 'sysop', namespace: 8 }, ['read']],
  ['EDIT', {}, ['edit']],
  ['EDIT', { exists: false }, ['edit', 'createpage']],
  ['EDIT', { exists: false, namespace: 11 }, ['edit', 'createtalk']],
  ['EDIT', { exists: false, createProtection: 'sysop' }, ['edit', 'createpage', 'editprotected']],
  ['EDIT', { createProtection: 'sysop', moveProtection: 'sysop' }, ['edit']],
  ['EDIT', { editProtection: 'autoconfirmed' }, ['edit', 'editsemiprotected']],
  ['EDIT', { editProtection: 'templateeditor' }, ['edit', 'templateeditor']],
  ['EDIT', { editProtection: 'sysop', cascading: true }, ['edit', 'editprotected', 'protect']],
  ['EDIT', { cascadeProtection: 'sysop' }, ['edit', 'editprotected', 'protect']],
  ['EDIT', { namespace: 8, title: 'Common.css' }, ['edit', 'editinterface', 'editsitecss']],
  ['EDIT', { namespace: 2, title: 'Other/a.json' }, ['edit', 'edituserjson']],
  ['EDIT', { namespace: 2, title: 'Someone else/a.js' }, ['edit', 'edituserjs']],
  ['EDIT', { namespace: 2, title: 'Someone/a.js', cascadeProtection: 'sysop' }, ['edit', 'editmyuserjs']],
  ['EDIT', { namespace: 2, title: 'Someone/a.js' }, ['edit', 'edituserjs']],
  ['EDIT', { namespace: 2, title: 'Other.js' }, ['edit']],
  [
    'MOVE',
    { editProtection: 'autoconfirmed', moveProtection: 'sysop' },
    ['edit', 'move', 'editsemiprotected', 'editprotected'],
  ],
  ['MOVE', { namespace: 6 }, ['edit', 'move', 'movefile']],
  ['MOVE', { namespace: 14 }, ['edit', 'move', 'move-categorypages']],
  ['MOVE', { namespace: 2 }, ['edit', 'move', 'move-rootuserpages']],
  ['MOVE', { namespace: 2, title: 'Page/Draft' }, ['edit', 'move']],
  ['PROTECT', {}, ['edit', 'protect']],
  ['DELETE', { revisions: 100, namespace: 2, title: 'Other/a.js' }, ['delete']],
  ['DELETE', { revisions: 101, editProtection: 'sysop' }, ['delete', 'bigdelete', 'editprotected']],
  ['DELETE', { namespace: 8, title: 'Common.js' }, ['delete', 'editinterface', 'editsitejs']],
  ['UNDELETE', { exists: false }, ['edit', 'createpage', 'undelete']],
  ['ROLLBACK', {}, ['edit', 'rollback']],
  ['UPLOAD', { namespace: 6, exists: false }, ['edit', 'createpage', 'upload']],
  ['REUPLOAD', { namespace: 6, uploadProtection: 'sysop' }, ['edit', 'upload', 'reupload', 'editprotected']],
  ['REUPLOAD', { namespace: 6, ownUpload: true }, ['edit', 'upload', 'reupload-own']],
  ['CREATE_ACCOUNT', {}, ['createaccount']],
  ['SEND_EMAIL', {}, ['sendemail']],
  ['PURGE', {}, ['read']],
])('%s on %j needs exactly %j', (action, page, needed) => {
  const allowed = (rights) =>
    decide(permissionsOf(wikiWith(rights), [], { emailConfirmed: true }), action, page).allowed;
  expect(allowed(needed)).toBe(true);
  for (const missing of needed)
    expect([missing, allowed(needed.filter((right) => right !== missing))]).toEqual([missing, false]);
});

test('a denial lists every reason', () => {
  const { reasons } = decide(
    permissionsOf(wikiWith([])),
    'DELETE',
    { editProtection: 'sysop', revisions: 500, namespace: 8, title: 'A.js' },
    [blockOf()],
  );
  expect(codes(reasons).sort()).toEqual([
    'BLOCKED',
    'CODE_PAGE_PROTECTED',
    'MISSING_RIGHT',
    'NAMESPACE_PROTECTED',
    'PAGE_PROTECTED',
    'TOO_MANY_REVISIONS',
  ]);
});

test('a special page cannot be edited', () => {
  expect(codes(decide(permissionsOf(wikiWith(['edit'])), 'EDIT', { namespace: -1 }).reasons)).toEqual(['SPECIAL_PAGE']);
});

describe('blocks', () => {
  const RIGHTS = ['read', 'edit', 'createaccount', 'sendemail'];
  const account = permissionsOf(wikiWith(RIGHTS), [], { emailConfirmed: true });
  const may = (action, page, block, who = account, ip = null) =>
    decide(who, action, page, [blockOf(block)], ip).allowed;
  const ownTalk = { namespace: 3, title: 'Someone' };

  test('a block stops everything but reading, until it expires', () => {
    expect(['READ', 'EDIT', 'PURGE', 'CREATE_ACCOUNT'].map((action) => may(action, {}, {}))).toEqual([
      true,
      false,
      false,
      false,
    ]);
    expect(may('EDIT', {}, { expiresAt: NOW })).toBe(true);
  });

  test("one's own talk page stays open only if the block allows it, and not its subpages", () => {
    expect(may('EDIT', ownTalk, { allowOwnTalk: true })).toBe(true);
    expect(may('EDIT', ownTalk, {})).toBe(false);
    expect(may('EDIT', { namespace: 3, title: 'Someone/Archive' }, { allowOwnTalk: true })).toBe(false);
    const range = { address: '2001:db8::/32', allowOwnTalk: true };
    expect(
      may('EDIT', { namespace: 3, title: '2001:DB8:0:0:0:0:0:1' }, range, visitor(account.wiki), '2001:db8::1'),
    ).toBe(true);
  });

  test('a partial block stops only its namespaces and pages', () => {
    const block = { partial: { namespaces: [10], pages: ['0:Sun'], actions: [] } };
    expect(
      [{ namespace: 10 }, { title: 'Sun' }, { title: 'Moon' }, ownTalk].map((page) => may('EDIT', page, block)),
    ).toEqual([false, false, true, true]);
  });

  test('e-mail and account creation follow their own flags', () => {
    expect([may('SEND_EMAIL', {}, {}), may('SEND_EMAIL', {}, { preventEmail: true })]).toEqual([true, false]);
    expect(may('CREATE_ACCOUNT', {}, { preventAccountCreation: false })).toBe(true);
  });

  test('an address block spares ipblock-exempt, and all accounts if it is anon-only', () => {
    const exempt = permissionsOf(wikiWith([...RIGHTS, 'ipblock-exempt']));
    const address = '192.0.2.0/24';
    expect([may('EDIT', {}, { address }), may('EDIT', {}, { address }, exempt), may('EDIT', {}, {}, exempt)]).toEqual([
      false,
      true,
      false,
    ]);
    expect([
      may('EDIT', {}, { address, anonOnly: true }),
      may('EDIT', {}, { address, anonOnly: true }, visitor(account.wiki)),
    ]).toEqual([true, false]);
  });
});
