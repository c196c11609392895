import { readLogsAt } from '../../src/mediawiki/api/logs';
import { translateCondition } from '../../src/mediawiki/api/site';
import { apiClient, names } from '../support/api';
import { populatedStandIn, startConnected } from '../support/connected';
import { launch, serve, succeed } from '../support/processes';
import { emptyDatabase, eventually, sleep } from '../support/services';

const members = async (api, group) =>
  names((await api.wiki('small', `group(name: "${group}") { members { nodes { name } } }`)).group.members);

describe('being a good client', () => {
  const secondPage = ({ params }) => params.list === 'allusers' && params.offset === '3';
  const FAULTS = {
    'an HTML 429': (response) => response.writeHead(429, { 'retry-after': '1' }).end('<html>Too many requests</html>'),
    lag: (response) =>
      response.writeHead(200, { 'retry-after': '1' }).end('{"error":{"code":"maxlag","info":"Lagged"}}'),
    'a cut-off reply': (response) => response.end('{"query":{"allusers":[{"name":"Bo'),
    'a dropped connection': (response) => response.destroy(),
    'a hang': () => true,
  };

  test('every request has the contact, each to the API has maxlag, and few are in flight at once', async () => {
    const { standIn, syncAll } = await startConnected({ synced: false });
    standIn.fault = () => sleep(5);
    await syncAll();
    expect(
      new Set(
        standIn.requests.map(
          ({ params, headers }) => `${params.title ?? params.maxlag} ${headers['user-agent'].replace(/\d.*\d/, 'N')}`,
        ),
      ),
    ).toEqual(new Set(['5 wikirights/N (operator@example.org)', 'Special:Log wikirights/N (operator@example.org)']));
    expect(standIn.inFlight.most).toBe(2);
  });

  test.each(Object.keys(FAULTS))('after %s the page is asked again, no sooner than the wiki says', async (kind) => {
    const { api, standIn, syncAll } = await startConnected({
      synced: false,
      env: { WIKIRIGHTS_WIKI_TIMEOUT_MS: '150' },
    });
    const times = [];
    standIn.fault = (request) => secondPage(request) && times.push(Date.now()) === 1 && FAULTS[kind](request.response);
    await syncAll();
    expect(await members(api, 'bot')).toHaveLength(8);
    expect(times[1] - times[0]).toBeGreaterThanOrEqual(/429|lag/.test(kind) ? 990 : 0);
  });

  test.each([
    ['a wiki that keeps failing', (response) => response.writeHead(500).end(), 'HTTP 500', 6],
    [
      'a pause longer than the budget',
      (response) => response.writeHead(429, { 'retry-after': '3600' }).end(),
      'HTTP 429',
      1,
    ],
    [
      'a reply without the list',
      (response) => response.end('{"batchcomplete":true,"query":{}}'),
      'not what the Action API sends',
      1,
    ],
    ['a reply that is too large', (response) => response.end(' '.repeat(9_000_000)), 'larger than', 1],
    ['a redirect', (response) => response.writeHead(302, { location: '/meta/api.php' }).end(), 'redirects', 1],
  ])('%s fails the sync after bounded tries, and is not taken for "no members"', async (_kind, fault, cause, tries) => {
    const { api, standIn, sync } = await startConnected();
    standIn.fault = (request) => secondPage(request) && fault(request.response);
    expect(await sync('small', true)).toEqual({ status: 'failed', error: expect.stringContaining(cause) });
    expect(standIn.requests.filter(secondPage)).toHaveLength(tries);
    expect([
      (await members(api, 'bot')).length,
      (await api.wiki('small', 'sync { lastError }')).sync.lastError,
    ]).toEqual([8, expect.stringContaining(cause)]);
  });

  test('of two syncs of one wiki at once, one runs', async () => {
    const { sync } = await startConnected({ synced: false });
    expect((await Promise.all([sync('small'), sync('small')])).map(({ status }) => status).sort()).toEqual([
      'busy',
      'synced',
    ]);
  });

  test('a sync that is killed leaves no half wiki, and the next resumes; serve then follows the log', async () => {
    const standIn = await populatedStandIn();
    const env = { DATABASE_URL: await emptyDatabase() };
    await succeed(env, 'connect', 'small', standIn.api('small'));
    const killed = launch(env, 'sync');
    standIn.fault = ({ params }) => params.letype === 'rights' && killed.kill('SIGKILL');
    await killed.exited;
    standIn.fault = null;
    const idle = apiClient((await serve({ ...env, WIKIRIGHTS_SYNC_SECONDS: '0' })).url);
    expect(await idle.wiki('small', 'accounts { totalCount complete }')).toEqual({
      accounts: { totalCount: 0, complete: false },
    });

    standIn.requests.length = 0;
    expect(await succeed(env, 'sync')).toMatch(/^small: read in full/);
    const listed = standIn.requests.filter(({ params }) => params.list === 'allusers');
    expect(listed.map(({ params }) => params.aufrom)).toEqual(['Sysop']);
    await serve({ ...env, WIKIRIGHTS_SYNC_SECONDS: '1' });
    standIn.setGroups('small', 'Sysop', 'Plain', { rollbacker: null });
    await eventually(async () => expect(await members(idle, 'rollbacker')).toEqual(['Plain']));
  });
});

describe('other versions of MediaWiki', () => {
  test('old and new log entries are read, and an interwiki copy is not counted twice', async () => {
    const entry = (type, action, params, more = {}) => ({
      logid: 1,
      type,
      action,
      timestamp: '2006-01-01T00:00:00Z',
      title: 'User:A',
      user: 'B',
      params,
      ...more,
    });
    const logevents = [
      entry('rights', 'rights', []),
      entry('rights', 'rights', { oldgroups: '', newgroups: 'sysop, bot' }),
      entry('rights', 'rights', undefined, { title: undefined, actionhidden: true }),
      entry('rights', 'rights', { oldgroups: [], newgroups: ['sysop'] }, { user: 'metawiki>B' }),
      entry('gblrights', 'usergroups', { 0: '(none)', 1: 'staff' }),
      entry(
        'gblrights',
        'groupprms3',
        { old_key: 'centralauth-editgroup-noset', new: 'Small' },
        { title: 'Spezial:Globale Benutzer/helpers' },
      ),
      entry('globalauth', 'setstatus', { 0: '(none)', 1: 'locked' }),
    ];
    const held = (...groups) => groups.map((group) => ({ group, expiresAt: null }));
    expect((await readLogsAt({ query: async () => ({ query: { logevents } }) }, 0)).map(({ fact }) => fact)).toEqual([
      { type: 'groups' },
      { type: 'groups', before: [], after: held('sysop', 'bot') },
      { type: 'groups' },
      { type: 'hint', groups: true },
      { type: 'globalGroups', before: [], after: held('staff') },
      { type: 'groupDefinition', wikiSet: 'Small' },
      { type: 'unlock' },
    ]);
  });

  test('siprop=autopromote becomes a condition, or none if any part is unknown', () => {
    const leaf = (name, ...params) => ({ condname: `APCOND_${name}`, params });
    expect(
      translateCondition({ operand: '&', 0: leaf('EDITCOUNT', 10), 1: { operand: '!', 0: leaf('INGROUPS', 'bot') } }),
    ).toEqual({ all: [{ editCount: 10 }, { none: [{ inGroups: ['bot'] }] }] });
    expect(translateCondition([leaf('EMAILCONFIRMED')])).toEqual({ all: [{ emailConfirmed: true }] });
    expect(
      [{ operand: '|', 0: leaf('AGE', 1), 1: leaf('ISBOT') }, [leaf('AGE')], ['tor']].map(translateCondition),
    ).toEqual([null, null, null]);
  });
});
