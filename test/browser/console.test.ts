import { readFileSync } from 'node:fs';
import { chromium } from 'playwright-core';
import { readCookbook } from '../../scripts/cookbook.cjs';
import { groupsOf } from '../support/api';
import { startConnected } from '../support/connected';
import { person, startSampleFarm } from '../support/farm';
import { atEnd, CHROMIUM, eventually, needing } from '../support/services';

const HOSTILE = '<img src=x onerror="document.title=1"> & <b>bold</b>';

needing(['TEST_CHROMIUM'], 'in a browser', () => {
  let browser, farm, context, faults;
  beforeAll(async () => {
    browser = await chromium.launch({
      executablePath: CHROMIUM,
      args: ['--disable-background-networking', '--disable-component-update'],
    });
    atEnd(() => browser.close());
  });
  beforeEach(async () => {
    [farm, context, faults] = [await startSampleFarm(), await browser.newContext(), []];
    context.setDefaultTimeout(20_000);
    context.on('console', (message) => message.type() === 'error' && faults.push(message.text()));
    context.on('weberror', (error) => faults.push(error.error().message));
    context.on(
      'request',
      (request) => /^(?:http:\/\/127\.0\.0\.1:|data:|blob:)/.test(request.url()) || faults.push(request.url()),
    );
  });
  afterEach(async () => {
    await context.close();
    await farm.stop();
    expect(faults).toEqual([]);
  });

  async function open(path, url = farm.url) {
    const page = await context.newPage();
    await page.goto(url + path);
    return page;
  }
  const shows = (locator, text) =>
    eventually(async () => expect((await locator.allInnerTexts()).join('\n')).toMatch(text));
  const press = (page, name) => page.getByRole('button', { name, exact: true }).click();
  async function signIn(page, { token }) {
    await press(page, 'Sign in');
    await page.getByLabel('Gateway token').fill(token);
    await page.keyboard.press('Enter');
    await shows(page.locator('header'), 'Signed in as');
  }

  test("a steward's grant goes from preview to the live log, where HTML in its reason stays text", async () => {
    const log = await open('/log?wiki=enwiki');
    await shows(log.getByRole('status'), 'live');
    const page = await open('/change?wiki=enwiki&user=Sample+Editor');
    await signIn(page, farm.steward);
    await page.getByRole('checkbox', { name: 'sysop', exact: true }).check();
    await page.getByLabel('Expiry', { exact: true }).fill('3 months');
    await page.getByLabel('Reason').fill(HOSTILE);
    expect(await page.getByRole('button', { name: 'Apply' }).isDisabled()).toBe(true);
    await press(page, 'Preview');
    await shows(page.getByRole('status'), /Preview[^]*LOCAL_AUTHORITY_EXISTS/);
    expect(groupsOf(await farm.anonymous.account('enwiki', 'Sample Editor'))).not.toContain('sysop');
    await press(page, 'Apply');
    await shows(page.getByRole('status'), 'Done');

    await shows(log.locator('tbody tr').first(), /Sample Steward\s+Sample Editor\s+\+sysop \(until/);
    expect([
      await log.locator('tbody tr td').nth(5).innerText(),
      await log.locator('tbody img, tbody b').count(),
    ]).toEqual([HOSTILE, 0]);
    expect(
      await page.evaluate('JSON.stringify([localStorage, sessionStorage, document.cookie, location.href])'),
    ).not.toContain('wr_');
  });

  test('what the caller may not change is disabled with the reason, and a refusal is shown', async () => {
    const page = await open('/change?wiki=enwiki&user=Retiring+Bureaucrat');
    await signIn(page, farm.bureaucrat);
    await shows(page.locator('#why-bureaucrat'), /You may not remove bureaucrat.*steward on metawiki/);
    expect(await page.getByRole('checkbox', { name: 'bureaucrat', exact: true }).isDisabled()).toBe(true);
    await page.getByRole('checkbox', { name: 'bot', exact: true }).check();
    await page.getByLabel('Expiry', { exact: true }).fill('2001-01-01');
    await press(page, 'Preview');
    await shows(page.getByRole('alert'), /Refused[^]*INVALID_EXPIRY/);
  });

  test('every expiry that the form suggests is accepted', async () => {
    const page = await open('/change?wiki=enwiki&user=Sample+Editor');
    await signIn(page, farm.bureaucrat);
    const suggested = (await page.getByLabel('Expiry', { exact: true }).getAttribute('placeholder')).split(
      /, (?:or )?/,
    );
    expect(suggested).toHaveLength(3);
    for (const expiry of suggested) {
      const input = { wiki: 'enwiki', user: 'Sample Editor', add: [{ group: 'bot', expiry }], dryRun: true };
      expect((await farm.bureaucrat.change('changeGroups', input)).refusals).toEqual([]);
    }
  });

  test("a connected wiki is changed with the wiki's own credential", async () => {
    const { url, standIn } = await startConnected();
    const page = await open('/change?wiki=small&user=Plain', url);
    await press(page, 'Sign in');
    await page.getByLabel('bot login').fill('Sysop@bot');
    await page.getByLabel('Bot password').fill('secret');
    await press(page, 'Use this credential');
    await page.getByRole('checkbox', { name: 'rollbacker' }).check();
    await press(page, 'Preview');
    await press(page, 'Apply');
    await shows(page.getByRole('status'), 'Done');
    expect(standIn.wikis.small.accounts.Plain.groups).toEqual({ rollbacker: null });
  });

  test.each([
    ['/?search=quiet', /quietwiki\s+No active administrator\s+1\s+0/],
    ['/wiki/enwiki?right=bigdelete', /✓ granted[^]*bigdelete/],
    ['/wiki/enwiki/grants', /steward on metawiki/],
    ['/wiki/arwiki/members', /مستخدم تجريبي/],
    ['/wiki/smallwiki/members', /This group has no members/],
    ['/wiki/smallwiki/compare?to=dewiki', /restricted\s+revokes\s+move, upload/],
    ['/wiki/boardwiki', /There is no such wiki/],
    ['/user/Blocked%20Rollbacker?wiki=enwiki&what=EDIT', /Edit warring[^]*rollbacker on enwiki[^]*No\s+BLOCKED/],
    ['/log?group=steward', /\+steward/],
  ])('%s has its own address, fits a phone, and opens in GraphiQL', async (path, text) => {
    const page = await open(path);
    await page.setViewportSize({ width: 360, height: 700 });
    await shows(page.getByRole('main'), text);
    expect(await page.evaluate('document.documentElement.scrollWidth')).toBeLessThanOrEqual(360);
    const [graphiql] = await Promise.all([
      context.waitForEvent('page'),
      page.getByRole('link', { name: 'Open in GraphiQL' }).first().click(),
    ]);
    await graphiql.getByRole('button', { name: /Execute query/ }).click();
    await shows(graphiql.locator('.result-window'), /^(?![^]*"errors")[^]*"data"/);
  });

  test('1,000 wikis are searched by keyboard, and a failed load can be tried again', async () => {
    await farm.load({
      wikis: Array.from({ length: 1000 }, (_, index) => ({ id: `w${index}`, policy: 'wikimedia-2016' })),
    });
    await context.route(
      '**/graphql',
      (route) => route.fulfill({ json: { errors: [{ message: 'The database is unavailable.' }] } }),
      { times: 3 },
    );
    const page = await open('/');
    await shows(page.getByRole('alert'), 'The database is unavailable.');
    await press(page, 'Try again');
    await shows(page.getByRole('main'), '200 of 1008 rows');
    await page.getByLabel('Search wikis').focus();
    await page.keyboard.type('w999');
    for (let stop = 0; stop < 3; stop++) await page.keyboard.press('Tab');
    await page.keyboard.press('Enter');
    await shows(page.getByRole('heading', { level: 1 }), 'w999');
  });

  test('no name becomes a formula in a downloaded table', async () => {
    await farm.load({
      users: ['=1+1', '@SUM(A1)', '-2', 'A "quoted", name'].map((name) => person(name, { smallwiki: ['sysop'] })),
    });
    const page = await open('/wiki/smallwiki/members');
    const [download] = await Promise.all([
      page.waitForEvent('download'),
      page.getByRole('button', { name: /Download CSV/ }).click(),
    ]);
    const rows = readFileSync(await download.path(), 'utf8')
      .split('\r\n')
      .slice(1, -1);
    expect(rows.map((row) => row.split(',"sysop"')[0])).toEqual([
      `"'-2"`,
      `"'=1+1"`,
      `"'@SUM(A1)"`,
      '"A ""quoted"", name"',
    ]);
  });

  test('the console has a strict Content-Security-Policy', async () => {
    expect((await fetch(farm.url)).headers.get('content-security-policy')).toMatch(
      /^(?!.*unsafe)default-src 'none'; script-src 'self'/,
    );
  });

  test('in GraphiQL, a bureaucrat makes a sysop, is refused removing a bureaucrat, and the steward does it, live', async () => {
    const [page, live] = [await open('/graphiql'), await open('/graphiql')];
    const run = async (where, tab, who = null) => {
      await where.getByRole('button', { name: tab, exact: true }).click();
      if (who) {
        await where.locator('.graphiql-editor-tool .graphiql-editor:not(.hidden) .CodeMirror').click();
        await where.keyboard.press('ControlOrMeta+a');
        await where.keyboard.insertText(`{"Authorization": "Bearer ${who.token}"}`);
      }
      await where.getByRole('button', { name: /Execute query/ }).click();
      return where.locator('.result-window');
    };
    await eventually(async () => expect(await page.getByRole('tab').count()).toBe(readCookbook().length));
    const events = await run(live, 'Live');
    await shows(await run(page, 'MayThey'), 'PAGE_PROTECTED');
    await shows(await run(page, 'MakeSysop', farm.bureaucrat), '"changed": true');
    await shows(await run(page, 'RemoveBureaucrat', farm.bureaucrat), /NOT_PERMITTED[^]*steward on metawiki/);
    await shows(await run(page, 'RemoveBureaucrat', farm.steward), 'INTERWIKI');
    await shows(events, 'Retiring Bureaucrat');
    expect(await page.evaluate('JSON.stringify(localStorage)')).not.toContain('wr_');
  });
});
