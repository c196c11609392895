// The rules of "Wikipedia:User access levels" (mid-2016) on who may do what, against the wikipedia-2016 preset.
import { codes } from '../support/api';
import { startWikipedia } from '../support/wikipedia';

let farm, api;
beforeAll(async () => {
  farm = await startWikipedia();
  api = farm.anonymous;
});

const decide = (user, action, more = {}) => api.check({ wiki: 'enwiki', user, action, ...more });
const may = async (user, action, page = undefined, more = {}) =>
  (await decide(user, action, { page, ...more })).allowed;
const rightsOf = async (name) => (await api.account('enwiki', name, 'rights')).rights;
const asked = async (user, action, more) => codes((await decide(user, action, more)).conditions);
const rates = async (user, action) =>
  (await decide(user, action)).rateLimits.map(({ count, seconds }) => `${count}/${seconds}`);

test.each([
  ['everyone can read', null, 'READ', {}, true],
  ['visitors edit unprotected pages', null, 'EDIT', {}, true],
  ['visitors create talk pages', null, 'EDIT', { namespace: 1, exists: false }, true],
  ['visitors cannot create articles', null, 'EDIT', { exists: false }, false],
  ['visitors cannot upload', null, 'UPLOAD', undefined, false],
  ['visitors edit move-protected pages', null, 'EDIT', { moveProtection: 'sysop' }, true],
  ['visitors create accounts', null, 'CREATE_ACCOUNT', undefined, true],
  ['visitors cannot send e-mail', null, 'SEND_EMAIL', undefined, false],
  ['new users create pages at once', 'New', 'EDIT', { exists: false }, true],
  ['new users cannot create pages in the MediaWiki namespace', 'New', 'EDIT', { namespace: 8, exists: false }, false],
  ['users edit their own scripts', 'New', 'EDIT', { namespace: 2, title: 'New/vector.js' }, true],
  ["users cannot edit another's styles", 'Established', 'EDIT', { namespace: 2, title: 'New/vector.css' }, false],
  ['e-mail works with a confirmed address', 'New', 'SEND_EMAIL', undefined, true],
  ['e-mail needs a confirmed address', 'Established', 'SEND_EMAIL', undefined, false],
  ['moving needs autoconfirmation', 'New', 'MOVE', {}, false],
  ['uploading needs autoconfirmation', 'New', 'UPLOAD', undefined, false],
  ['semi-protection needs autoconfirmation', 'New', 'EDIT', { editProtection: 'autoconfirmed' }, false],
  ['4 days and 10 edits autoconfirm', 'Established', 'EDIT', { editProtection: 'autoconfirmed' }, true],
  ['9 edits do not autoconfirm', 'Few edits', 'MOVE', {}, false],
  ['under 4 days do not autoconfirm', 'Few days', 'MOVE', {}, false],
  ['autoconfirmed users upload new versions', 'Established', 'REUPLOAD', undefined, true],
  ['confirmed users are spared the wait', 'A confirmed', 'MOVE', {}, true],
  [
    'extended confirmed protection stops autoconfirmed users',
    'Established',
    'EDIT',
    { editProtection: 'extendedconfirmed' },
    false,
  ],
  [
    'extended confirmed users pass that protection',
    'A extendedconfirmed',
    'EDIT',
    { editProtection: 'extendedconfirmed' },
    true,
  ],
  ['bots pass extended confirmed protection', 'A bot', 'EDIT', { editProtection: 'extendedconfirmed' }, true],
  [
    'administrators pass extended confirmed protection',
    'A sysop',
    'EDIT',
    { editProtection: 'extendedconfirmed' },
    true,
  ],
  ['administrators edit fully protected pages', 'A sysop', 'EDIT', { editProtection: 'sysop', cascading: true }, true],
  ['administrators edit the interface', 'A sysop', 'EDIT', { namespace: 8, title: 'Common.js' }, true],
  ['administrators delete pages of up to 5,000 revisions', 'A sysop', 'DELETE', { revisions: 5000 }, true],
  ['administrators cannot delete longer histories', 'A sysop', 'DELETE', { revisions: 5001 }, false],
  ['stewards delete longer histories', 'Global steward', 'DELETE', { revisions: 5001 }, true],
  ['administrators undelete', 'A sysop', 'UNDELETE', undefined, true],
  ['a bureaucrat is not an administrator by that alone', 'A bureaucrat', 'DELETE', {}, false],
  ['rollback needs its flag', 'Established', 'ROLLBACK', {}, false],
  ['moving a file needs the file mover flag', 'Established', 'MOVE', { namespace: 6 }, false],
  ['file movers move files', 'A filemover', 'MOVE', { namespace: 6 }, true],
  [
    'template editors edit protected templates',
    'A templateeditor',
    'EDIT',
    { namespace: 10, editProtection: 'templateeditor' },
    true,
  ],
  [
    'cascading protection stops template editors',
    'A templateeditor',
    'EDIT',
    { namespace: 10, cascadeProtection: 'sysop' },
    false,
  ],
  ['a protected title cannot be created', 'Established', 'EDIT', { exists: false, createProtection: 'sysop' }, false],
  ['a blocked user cannot edit', 'Blocked', 'EDIT', {}, false],
  ['a blocked user can read', 'Blocked', 'READ', {}, true],
  ['a blocked user may keep their own talk page', 'Blocked', 'EDIT', { namespace: 3, title: 'Blocked' }, true],
])('%s', async (_rule, user, action, page, allowed) => expect(await may(user, action, page)).toBe(allowed));

test.each([
  [
    'all users mark edits minor and save books to their own space',
    'New',
    ['minoredit', 'collectionsaveasuserpage', 'abusefilter-log', 'writeapi', 'ep-enroll'],
    ['collectionsaveascommunitypage', 'patrol'],
  ],
  [
    'autoconfirmed users patrol and save community books',
    'Established',
    ['patrol', 'collectionsaveascommunitypage'],
    ['autopatrol'],
  ],
  [
    "administrators have the specialised flags' rights, but not the restricted ones",
    'A sysop',
    [
      'review',
      'rollback',
      'autopatrol',
      'movefile',
      'noratelimit',
      'ipblock-exempt',
      'proxyunbannable',
      'ep-bulkdelorgs',
      'block',
    ],
    ['bigdelete', 'torunblocked', 'importupload', 'abusefilter-modify', 'userrights', 'checkuser'],
  ],
  ['bureaucrats have no rate limit, and not userrights', 'A bureaucrat', ['noratelimit'], ['userrights']],
  ['reviewers review pending changes', 'A reviewer', ['review'], []],
  ["autopatrolled users' pages are patrolled", 'A autoreviewer', ['autopatrol'], []],
  ['page movers move subpages and leave no redirect', 'A extendedmover', ['move-subpages', 'suppressredirect'], []],
  [
    'account creators pass the anti-spoof check and the name blacklist',
    'A accountcreator',
    ['override-antispoof', 'tboverride-account'],
    ['tboverride'],
  ],
  ['template editors edit edit notices', 'A templateeditor', ['tboverride'], []],
  ['edit filter managers change filters', 'A abusefilter', ['abusefilter-modify'], []],
  [
    'oversighters hide revisions and read that log',
    'A oversight',
    ['suppressrevision', 'suppressionlog', 'oversight'],
    ['checkuser'],
  ],
  [
    'checkusers see addresses, their log and deleted revisions',
    'A checkuser',
    ['checkuser', 'checkuser-log', 'deletedtext'],
    ['suppressrevision'],
  ],
  ['mass message senders send mass messages', 'A massmessage-sender', ['massmessage'], []],
  ['bots edit unseen, and leave no message banner', 'A bot', ['bot', 'nominornewtalk'], []],
  [
    'researchers list deleted history but do not read it',
    'A researcher',
    ['browsearchive', 'deletedhistory', 'apihighlimits'],
    ['deletedtext'],
  ],
  ['importers import from files', 'A import', ['import', 'importupload'], []],
  ['transwiki importers import only from wikis', 'A transwiki', ['import'], ['importupload']],
  [
    'course coordinators manage courses and their staff',
    'A epcoordinator',
    ['ep-course', 'ep-instructor', 'ep-bulkdelcourses'],
    ['ep-bulkdelorgs'],
  ],
  [
    'instructors remove students',
    'A epinstructor',
    ['ep-course', 'ep-beinstructor', 'ep-remstudent'],
    ['ep-instructor'],
  ],
  ['online volunteers sign themselves up', 'A eponline', ['ep-beonline'], ['ep-becampus']],
  ['campus volunteers sign themselves up', 'A epcampus', ['ep-becampus'], ['ep-beonline']],
  ['a block leaves groups and rights as they are', 'Blocked', ['rollback', 'edit'], []],
  ['stewards import from files and rename', 'Global steward', ['importupload', 'renameuser'], []],
  [
    'global rollbackers roll back quietly and without limit',
    'Global global-rollbacker',
    ['rollback', 'markbotedits', 'noratelimit', 'autopatrol', 'suppressredirect'],
    [],
  ],
  ['global renamers rename', 'Global global-renamer', ['renameuser', 'centralauth-rename'], []],
  ['ombudsmen check users and read deleted text', 'Global ombudsman', ['checkuser', 'deletedtext'], ['delete']],
  ['interface editors edit the interface', 'Global global-interface-editor', ['editinterface'], []],
  ['the global founder group only views', 'Global founder', ['deletedtext'], ['userrights', 'delete']],
])('%s', async (_rule, user, held, lacking) => {
  const rights = await rightsOf(user);
  expect([held.filter((right) => !rights.includes(right)), lacking.filter((right) => rights.includes(right))]).toEqual([
    [],
    [],
  ]);
});

test('the confirmed group has the same rights as autoconfirmed', async () =>
  expect(await rightsOf('A confirmed')).toEqual(await rightsOf('Established')));

test('a CAPTCHA is asked for external links, until autoconfirmation', async () => {
  const links = { addsExternalLinks: true };
  expect([
    await asked(null, 'EDIT', links),
    await asked('New', 'EDIT', links),
    await asked('New', 'EDIT'),
    await asked('Established', 'EDIT', links),
  ]).toEqual([['CAPTCHA'], ['CAPTCHA'], [], []]);
});

test('visitors confirm a purge, and users do not', async () =>
  expect([await asked(null, 'PURGE'), await asked('New', 'PURGE')]).toEqual([['CONFIRM_PURGE'], []]));

test("under pending changes a newcomer's edit is allowed, and held for review", async () => {
  const page = { pendingChanges: true };
  expect([
    await may('New', 'EDIT', page),
    await asked('New', 'EDIT', { page }),
    await asked('Established', 'EDIT', { page }),
  ]).toEqual([true, ['HELD_FOR_REVIEW'], []]);
});

test('template protection is only for templates and modules', async () => {
  const set = (namespace) => may('A sysop', 'PROTECT', { namespace }, { protectionLevel: 'templateeditor' });
  expect([await set(10), await set(828), await set(0)]).toEqual([true, true, false]);
});

test('exempt users, administrators and bots edit from a blocked range', async () => {
  const from = (user) => may(user, 'EDIT', {}, { ip: '192.0.2.5' });
  expect(await Promise.all([null, 'Established', 'A ipblock-exempt', 'A sysop', 'A bot'].map(from))).toEqual([
    false,
    false,
    true,
    true,
    true,
  ]);
});

test('Tor needs the exemption flag itself, even for administrators', async () => {
  expect(codes((await decide('A sysop', 'EDIT', { viaTor: true })).reasons)).toEqual(['TOR_BLOCKED']);
  expect([
    await may('Tor junior', 'EDIT', {}, { viaTor: true }),
    await may(null, 'READ', {}, { viaTor: true }),
  ]).toEqual([true, true]);
});

test('through Tor, autoconfirmation takes 90 days and 100 edits', async () => {
  const tor = { viaTor: true };
  expect([
    await may('Tor junior', 'MOVE'),
    await may('Tor junior', 'MOVE', {}, tor),
    await may('Tor senior', 'MOVE', {}, tor),
  ]).toEqual([true, false, true]);
});

test('visitors and new users make 8 edits a minute', async () => {
  expect([await rates(null, 'EDIT'), await rates('New', 'EDIT'), await rates('Established', 'EDIT')]).toEqual([
    ['8/60'],
    ['8/60', '8/60'],
    [],
  ]);
});

test('moves are limited to 8 a minute without noratelimit', async () =>
  expect([await rates('Established', 'MOVE'), await rates('A sysop', 'MOVE')]).toEqual([['8/60'], []]));

test('rollbackers make 100 rollbacks a minute', async () =>
  expect(await rates('A rollbacker', 'ROLLBACK')).toEqual(['100/60']));

test('an address creates 6 accounts a day, unless for an account creator', async () => {
  expect((await decide('Established', 'CREATE_ACCOUNT')).rateLimits).toEqual([
    { count: 6, seconds: 86_400, perAddress: true },
  ]);
  expect(await rates('A accountcreator', 'CREATE_ACCOUNT')).toEqual([]);
});

test('the API gives 500 records, or 5,000 to bots', async () => {
  expect([
    await api.account('enwiki', 'New', 'apiBatchSize'),
    await api.account('enwiki', 'A bot', 'apiBatchSize'),
  ]).toEqual([{ apiBatchSize: 500 }, { apiBatchSize: 5000 }]);
});

test('an account shows the edits and days left until each automatic group', async () => {
  expect((await api.account('enwiki', 'Few days', 'progress { group held editsLeft daysLeft }')).progress).toEqual([
    { group: 'autoconfirmed', held: false, editsLeft: 0, daysLeft: 1 },
    { group: 'extendedconfirmed', held: false, editsLeft: 490, daysLeft: 27 },
  ]);
});

test('global rights hold on every public wiki, even before the first visit, and on no other', async () => {
  const on = async (wiki) => (await api.check({ wiki, user: 'Global global-rollbacker', right: 'rollback' })).allowed;
  await farm.load({ wikis: [{ id: 'unvisited', policy: 'wikimedia-2016' }] });
  expect([await on('otherwiki'), await on('unvisited'), await on('closeddoor')]).toEqual([true, true, false]);
});

test('the permission table has all six states, and a column for blocked users', async () => {
  const { permissionTable } = await api.wiki(
    'enwiki',
    'permissionTable(columns: ["(blocked)", "*", "user", "confirmed", "sysop", "bureaucrat"]) { rows { right { name } cells { state } } }',
  );
  const table = Object.fromEntries(
    permissionTable.rows.map(({ right, cells }) => [right.name, cells.map(({ state }) => state).join(' ')]),
  );
  expect(table).toMatchObject({
    read: 'INHERITED GRANTED INHERITED INHERITED INHERITED INHERITED',
    edit: 'DEPENDS LIMITED LIMITED INHERITED INHERITED INHERITED',
    createpage: 'REVOKED DENIED LIMITED INHERITED INHERITED INHERITED',
    move: 'DENIED DENIED DENIED INHERITED GRANTED INHERITED',
    delete: 'DENIED DENIED DENIED DENIED GRANTED DENIED',
    sendemail: 'DEPENDS DENIED DEPENDS DEPENDS DEPENDS DEPENDS',
    userrights: 'DENIED DENIED DENIED DENIED LIMITED LIMITED',
  });
});

test('a right is deprecated when it is in no group, or only in empty ones', async () => {
  const deprecated = async () =>
    (await api.wiki('otherwiki', 'deprecatedRights { name }')).deprecatedRights.map(({ name }) => name);
  expect(await deprecated()).toEqual(expect.arrayContaining(['bot', 'torunblocked']));
  await (await farm.as('Other crat')).grant('otherwiki', 'Target', 'bot');
  expect((await deprecated()).filter((name) => ['bot', 'torunblocked', 'edit'].includes(name))).toEqual([
    'torunblocked',
  ]);
});

test('every group and right has a label and a description', async () => {
  const fields = '{ name label description }';
  const { wiki, globalGroups } = await api.ask(
    `{ wiki(id: "enwiki") { groups ${fields} rights ${fields} } globalGroups ${fields} }`,
  );
  expect(
    [...wiki.groups, ...wiki.rights, ...globalGroups].filter(({ label, description }) => !label || !description),
  ).toEqual([]);
});
