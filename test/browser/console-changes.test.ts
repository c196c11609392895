import { groupsOf } from '../support/api';
import { inBrowser, press, shows, signIn } from '../support/browser';
import { person, startSampleFarm } from '../support/farm';

const sends = (request, operation) => !!request.postData()?.includes(operation);

inBrowser('a change in the console', ({ open }) => {
  let farm;
  beforeAll(async () => {
    farm = await startSampleFarm();
    await farm.load({ users: ['Previewed', 'Unanswered'].map((name) => person(name, { enwiki: [] })) });
  });
  async function openAsSteward(path) {
    const page = await open(farm, path);
    await signIn(page, farm.steward);
    return page;
  }

  test('is applied as it was previewed, even if the page has been read again since', async () => {
    const page = await openAsSteward('/change?wiki=enwiki&user=Previewed');
    await page.getByRole('checkbox', { name: 'Bots bot' }).check();
    // The read that follows a change is held back until the next change has been previewed.
    let release;
    const released = new Promise((resolve) => (release = resolve));
    await page.route('**/graphql', async (route) => {
      if (sends(route.request(), 'query LocalOptions')) await released;
      await route.continue();
    });
    await press(page, 'Preview');
    await press(page, 'Apply');
    await shows(page.locator('form .notice'), 'Done');
    await page.getByRole('checkbox', { name: 'Confirmed users confirmed' }).check();
    await press(page, 'Preview');
    await shows(page.locator('form .notice'), /Preview[^]*confirmed/);
    await farm.steward.grant('enwiki', 'Previewed', 'sysop');
    release();
    await shows(page.getByRole('main'), /Holds .*sysop/);
    await press(page, 'Apply');
    await shows(page.locator('form .notice'), 'Done');
    expect(groupsOf(await farm.anonymous.account('enwiki', 'Previewed'))).toEqual(['bot', 'confirmed', 'sysop']);
  });

  test('that ends in an error has the view read again, since it may have been made', async () => {
    const page = await openAsSteward('/change?wiki=enwiki&user=Unanswered');
    await page.getByRole('checkbox', { name: 'Bots bot' }).check();
    await press(page, 'Preview');
    await shows(page.getByRole('main'), /Holds no group[^]*nothing is changed yet/);
    await page.route('**/graphql', async (route) => {
      if (!sends(route.request(), 'mutation')) return route.continue();
      await route.fetch();
      await route.fulfill({ json: { errors: [{ message: 'The answer was lost.' }] } });
    });
    await press(page, 'Apply');
    await shows(page.getByRole('main'), /Holds bot\.[^]*The answer was lost/);
  });

  test('that removes every group names each group once in its preview, with its wikis', async () => {
    const groups = { enwiki: ['bot', 'sysop'], arwiki: ['sysop'] };
    await farm.load({ users: [person('Everywhere', groups, { globalGroups: [{ group: 'global-sysop' }] })] });
    const page = await openAsSteward('/user/Everywhere');
    await press(page, 'Remove every group');
    await press(page, 'Preview');
    const lines = page.getByRole('dialog').locator('dd div');
    await shows(lines, /^global-sysop \(global\)\n/);
    expect((await lines.allInnerTexts()).slice(1).sort()).toEqual(['bot on enwiki', 'sysop on arwiki, enwiki']);
  });

  test('that unblocks says in its preview how many blocks end', async () => {
    const page = await openAsSteward('/user/Blocked%20Rollbacker');
    await press(page, 'Unblock');
    await press(page, 'Preview');
    await shows(page.getByRole('dialog').getByRole('status'), 'Lifts one block on Blocked Rollbacker on enwiki.');
  });
});
