import { confirm, inBrowser, press, shows, signIn } from '../support/browser';
import { person, startSampleFarm } from '../support/farm';

inBrowser("the console's long lists", ({ open }) => {
  let farm;
  beforeAll(async () => {
    farm = await startSampleFarm();
    await farm.load({
      users: Array.from({ length: 120 }, (_, index) =>
        person(`Spammer ${100 + index}`, { smallwiki: ['bot'] }, { locked: true }),
      ),
    });
  });

  test.each([
    ['/review/blockedOrLocked', 'query ReviewMemberships'],
    ['/blocks?list=locked', 'query LockedUsers'],
  ])('%s asks for no total, which a large farm refuses, and claims none', async (path, operation) => {
    const page = await open(farm, path);
    const count = page.locator('.under span');
    await shows(count, /^First 50 rows$/);
    const [request] = await Promise.all([
      page.waitForRequest((each) => !!each.postData()?.includes(operation)),
      press(page, 'Show more'),
    ]);
    expect(request.postData()).not.toContain('totalCount');
    await shows(count, /^First 100 rows$/);
    await press(page, 'Show more');
    await shows(count, /^\d+ rows$/);
  });

  test('the pages that were open stay open after a change, and while they are read again', async () => {
    const page = await open(farm, '/blocks?list=locked');
    await signIn(page, farm.steward);
    const rows = page.locator('tbody tr');
    await press(page, 'Show more');
    await shows(page.locator('.under'), '100 rows');

    const isLaterPage = (request) => /query LockedUsers.*"after":/.test(request.postData() ?? '');
    let release;
    const released = new Promise((resolve) => (release = resolve));
    await page.route('**/graphql', async (route) => {
      if (isLaterPage(route.request())) await released;
      await route.continue();
    });
    await press(rows.filter({ hasText: 'Spammer 190' }), 'Unlock');
    await Promise.all([page.waitForRequest(isLaterPage), confirm(page, 'Unlock')]);
    expect(await rows.count()).toBe(100);
    release();
    await shows(page.locator('tbody'), /^(?![^]*Spammer 190)[^]*Spammer 199/);
    expect(await rows.count()).toBe(100);
  });
});
