import { readFileSync } from 'node:fs';
import { inBrowser, press, seriousFaults, shows, sidewaysScroll, signIn } from '../support/browser';
import { person, startSampleFarm } from '../support/farm';
import { eventually } from '../support/services';

/** Each view, with something that it must show. */
const VIEWS = [
  ['/?search=quiet', /quietwiki[^]*1[^]*nobody active/],
  ['/wiki/enwiki?right=bigdelete', /steward \(global\)[^]*bigdelete/],
  ['/wiki/enwiki/grants', /steward on metawiki/],
  ['/wiki/arwiki/members', /مستخدم تجريبي/],
  ['/wiki/smallwiki/members', /This group has no members/],
  ['/wiki/smallwiki/right/delete', /Global Helper/],
  ['/wiki/enwiki/blocks', /198\.51\.100\.0\/24[^]*Blocked Rollbacker\s+blocked/],
  ['/wiki/smallwiki/compare?to=dewiki', /restricted\s+revokes\s+move, upload/],
  ['/wiki/boardwiki', /There is no such wiki/],
  ['/user/Blocked%20Rollbacker?wiki=enwiki&what=EDIT', /Edit warring[^]*rollbacker on enwiki[^]*No\s+BLOCKED/],
  ['/user/News%20Keeper%40newswiki', /belong to no global user[^]*bureaucrat, sysop/],
  ['/global', /global-sysop[^]*Small wikis[^]*Every public wiki but enwiki/],
  ['/global/global-sysop', /block, delete[^]*Global Helper/],
  ['/blocks', /No global block/],
  ['/blocks?list=locked', /Compromised Sysop\s+locked/],
  ['/review/expiring', /Sample Bot\s+bot\s+dewiki\s+\d{4}-/],
  ['/review/inactive', /Absent Sysop/],
  ['/review/blockedOrLocked', /Compromised Sysop\s+locked/],
  ['/review/selfGrants', /Sample Steward\s+bot\s+metawiki[^]*For a test/],
  ['/review/unqualified', /Unattested Oversighter[^]*attested adult/],
  ['/review/wikisWithout', /quietwiki/],
  ['/review/counts?wiki=enwiki', /sysop\s+14/],
  ['/requests', /Request 3\s+Keen Patroller/],
  ['/requests/2', /3 support, 1 oppose[^]*oppose, replaced/],
  ['/requests/new?wiki=enwiki', /Rollbackers/],
  ['/change?wiki=enwiki&user=Sample+Sysop', /Administrators[^]*Recent rights log[^]*\+sysop/],
  ['/log?group=steward', /\+steward/],
  ['/sync', /A managed wiki needs no sync/],
  ['/tokens', /in use here/],
];

inBrowser("the console's views", ({ open, context }) => {
  let farm;
  beforeAll(async () => {
    farm = await startSampleFarm();
    await farm.steward.change('changeGroups', {
      wiki: 'metawiki',
      user: 'Sample Steward',
      add: [{ group: 'bot' }],
      reason: 'For a test',
    });
  });

  test.each(VIEWS)('%s has its own address, passes axe, fits a phone, and opens in GraphiQL', async (path, text) => {
    const page = await open(farm, path);
    await signIn(page, farm.steward);
    await shows(page.getByRole('main'), text);
    expect(await seriousFaults(page)).toEqual([]);
    await page.setViewportSize({ width: 360, height: 700 });
    await page.emulateMedia({ colorScheme: 'dark' });
    await eventually(async () => expect(await sidewaysScroll(page)).toBe(0));
    expect(await seriousFaults(page)).toEqual([]);
    const link = await page.getByRole('link', { name: 'Open in GraphiQL' }).first().getAttribute('href');
    const { query, variables } = Object.fromEntries(new URLSearchParams(link.replace('/graphiql#', '')));
    expect((await farm.anonymous.post(query, JSON.parse(variables))).errors).toBeUndefined();
  });

  test('on a phone a matrix lists the groups of each row, and its download is still the matrix', async () => {
    const page = await open(farm, '/wiki/enwiki/grants');
    await page.setViewportSize({ width: 360, height: 700 });
    const cells = page.locator('tbody tr').first().locator('td');
    await shows(cells.and(page.locator('[data-label="Give"]')), /^bureaucrat$/);
    await shows(cells.and(page.locator('[data-label="Take"]')), /^ipblock-exempt$/);
    const [download] = await Promise.all([
      page.waitForEvent('download'),
      page.getByRole('button', { name: /Download CSV/ }).click(),
    ]);
    expect(readFileSync(await download.path(), 'utf8')).toContain('"Members of","abusefilter","accountcreator"');
  });

  test('a long address in a reason, or a long name, pushes nothing off the screen', async () => {
    const name = 'Long'.repeat(15);
    const note = `https://example.org/${'a'.repeat(200)}`;
    await farm.load({ users: [person(name, { dewiki: [{ group: 'bot', note }] })] });
    const page = await open(farm, `/change?wiki=dewiki&user=${name}`);
    await shows(page.locator('tbody'), note);
    expect(await sidewaysScroll(page)).toBe(0);
    await page.setViewportSize({ width: 360, height: 700 });
    expect(await sidewaysScroll(page)).toBe(0);
  });

  test("a view's query runs in GraphiQL", async () => {
    const page = await open(farm, '/global');
    const [graphiql] = await Promise.all([
      context().waitForEvent('page'),
      page.getByRole('link', { name: 'Open in GraphiQL' }).click(),
    ]);
    await graphiql.getByRole('button', { name: /Execute query/ }).click();
    await shows(graphiql.locator('.result-window'), /^(?![^]*"errors")[^]*"globalGroups"/);
  });

  test('the search box completes people, wikis, groups and rights, and takes Name@wiki', async () => {
    const page = await open(farm, '/wiki/smallwiki');
    const box = page.getByRole('combobox', { name: /Search/ });
    for (const [typed, option, path] of [
      ['undele', /undelete@smallwiki\s+right/, '/wiki/smallwiki/right/undelete'],
      ['compromised', /Compromised Sysop\s+locked\s+person/, '/user/Compromised Sysop'],
      ['quietw', /quietwiki\s+wiki/, '/wiki/quietwiki'],
      ['global-sys', /global-sysop\s+global group/, '/global/global-sysop'],
      ['restricte', /restricted\s+group/, '/?group=restricted&sort=-HOLDER_COUNT'],
      ['sysop@dewiki', /sysop@dewiki\s+group/, '/wiki/dewiki/members?group=sysop'],
      ['News Keeper@n', /News Keeper@newswiki\s+person/, '/user/News Keeper@newswiki'],
    ]) {
      await box.fill(typed);
      await shows(page.getByRole('listbox').getByRole('option').first(), option);
      if (typed === 'compromised') expect(await seriousFaults(page)).toEqual([]);
      await box.press('Enter');
      await eventually(() => expect(decodeURIComponent(page.url())).toBe(farm.url + path));
    }
  });

  test('with 1,072 wikis the server sorts, filters and pages, and no page is fetched twice', async () => {
    const large = await startSampleFarm();
    await large.load({
      wikis: Array.from({ length: 1064 }, (_, index) => ({ id: `w${index}`, policy: 'wikimedia-2016' })),
    });
    const failure = { json: { errors: [{ message: 'The database is unavailable.' }] } };
    await context().route('**/graphql', (route) => route.fulfill(failure), { times: 1 });
    const page = await open(large, '/');
    const cursors = [];
    page.on(
      'request',
      (request) =>
        request.postData()?.includes('query Farm') && cursors.push(request.postDataJSON().variables.after ?? null),
    );
    await shows(page.getByRole('alert'), 'The database is unavailable.');
    cursors.length = 0;
    await press(page, 'Try again');
    for (const count of [50, 100]) {
      await shows(page.getByRole('main'), `${count} of 1,072 rows`);
      await press(page, 'Show more');
    }
    await shows(page.getByRole('main'), '150 of 1,072 rows');
    expect([cursors.length, new Set(cursors).size]).toEqual([3, 3]);
    await press(page, 'Holders of sysop');
    await shows(page.locator('tbody tr').first(), /metawiki\s+0/);
    await press(page, 'Holders of sysop');
    await shows(page.locator('tbody tr').first(), /enwiki\s+14/);
    await page.getByLabel('Search wikis').fill('w999');
    await shows(page.getByRole('main'), /w999[^]*1 row/);
  });

  test('no name becomes a formula in a downloaded table', async () => {
    const own = await startSampleFarm();
    await own.load({
      users: ['=1+1', '@SUM(A1)', '-2', 'A "quoted", name'].map((name) => person(name, { smallwiki: ['sysop'] })),
    });
    const page = await open(own, '/wiki/smallwiki/members');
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
});
