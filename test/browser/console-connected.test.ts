import { connect } from '../../src/sync/connect/connect';
import { syncWiki } from '../../src/sync/sync';
import { confirm, follow, inBrowser, press, seriousFaults, shows, signInWithBotPassword } from '../support/browser';
import { startConnected } from '../support/connected';
import { startFarm } from '../support/farm';
import { directClient, onEachMediaWiki } from '../support/real-wikis';
import { eventually } from '../support/services';

inBrowser('the console on connected wikis', ({ open }) => {
  const withOauth = () => startConnected({ env: { WIKIRIGHTS_OAUTH_CLIENT_ID: 'client' } });

  test('signing in with a wiki account returns to the page, and the access token then makes a change', async () => {
    const farm = await withOauth();
    farm.standIn.consenting = 'Sysop';
    const page = await open(farm, '/change?wiki=small&user=Plain');
    await press(page, 'Sign in');
    expect(await seriousFaults(page)).toEqual([]);
    await press(page, 'Sign in with your wiki account');
    await shows(page.locator('header'), 'Signed in as Sysop');
    expect([page.url(), await page.evaluate('localStorage.length + sessionStorage.length')]).toEqual([
      `${farm.url}/change?wiki=small&user=Plain`,
      0,
    ]);
    await page.getByRole('checkbox', { name: 'rollbacker' }).check();
    await press(page, 'Preview');
    await press(page, 'Apply');
    await shows(page.getByRole('status'), 'Done');
    expect(farm.standIn.wikis.small.accounts.Plain.groups).toEqual({ rollbacker: null });
    await press(page, 'Sign out');
    const own = await farm.as('Sysop');
    await eventually(async () =>
      expect((await own.ask('{ tokens { origin } }')).tokens).toEqual([{ origin: 'OPERATOR' }]),
    );
  });

  test('a refusal, a wrong state and a callback that was not begun here sign nobody in', async () => {
    const farm = await withOauth();
    const page = await open(farm, '/log');
    const attempt = async (why) => {
      await press(page, 'Sign in');
      await press(page, 'Sign in with your wiki account');
      await shows(page.getByRole('alert'), why);
    };
    await attempt('The wiki did not allow the sign-in');
    farm.standIn.consenting = 'Sysop';
    farm.standIn.fault = ({ params }) => void (params.state &&= 'forged');
    await attempt(/not signed in.*state/);
    await page.goto(`${farm.url}/signed-in?code=1&state=2`);
    await shows(page.getByRole('alert'), 'not begun in this tab');
    expect(farm.standIn.requests.filter(({ params }) => params.code_verifier)).toEqual([]);
  });

  test("the sync view has each wiki's age and error, and a list from that wiki has its caveat", async () => {
    const farm = await startConnected();
    farm.standIn.fault = ({ wiki, response }) => wiki === 'small' && !!response.writeHead(404).end();
    await farm.sync('small');
    const page = await open(farm, '/sync');
    await shows(
      page.getByRole('main'),
      /1 wiki failing[^]*meta\s+current\s+\d+ seconds? ago[^]*small\s+failing[^]*HTTP 404/,
    );
    expect(await seriousFaults(page)).toEqual([]);
    await page.getByLabel('Show').selectOption('failing or late');
    await shows(page.locator('tbody'), /^small/);
    await follow(page, 'small');
    await follow(page, 'Groups');
    await shows(page.getByRole('main'), /Members[^]*STALE small was last confirmed[^]*Sysop/);
  });

  test.each([
    ['/user/Plain%40small', 'It is not known whose account this is'],
    ['/change?wiki=small&user=Plain', 'WIKI_UNAVAILABLE'],
  ])('%s does not take a wiki that is down for one without the account', async (path, text) => {
    const farm = await startConnected();
    farm.standIn.fault = ({ wiki, response }) => wiki === 'small' && !!response.writeHead(404).end();
    const main = (await open(farm, path)).getByRole('main');
    await shows(main, 'WIKI_UNAVAILABLE');
    await shows(main, text);
    expect(await main.innerText()).not.toMatch(/no account|no such account|nobody of this name/);
  });

  onEachMediaWiki('on real MediaWiki', ({ install }) => {
    test('an administrator signs in, blocks an account after a preview, and undoes it', async () => {
      const wiki = await install('console');
      await wiki.addAccounts([
        { name: 'Admin', groups: [{ group: 'sysop' }] },
        { name: 'Vandal', groups: [] },
      ]);
      const login = await wiki.botPassword('Admin', ['basic', 'blockusers']);
      const farm = await startFarm({ env: { WIKIRIGHTS_WIKI_TIMEOUT_MS: '30000' } });
      await connect(farm.gateway, 'real', wiki.api);
      await syncWiki(farm.gateway, 'real', { reconcileAfterMs: 0 });
      const blocks = async () =>
        (await directClient(wiki, login).query({ action: 'query', list: 'blocks' })).query.blocks;

      const page = await open(farm, '/user/Vandal%40real');
      await signInWithBotPassword(page, login);
      await press(page, 'Block');
      await confirm(page, 'Block', {
        fields: { Expiry: '1 day', Reason: 'Vandalism' },
        between: async () => expect(await blocks()).toEqual([]),
      });
      expect(await blocks()).toMatchObject([{ user: 'Vandal', by: 'Admin', reason: 'Vandalism' }]);
      await shows(page.getByRole('main'), 'blocked on real');
      await press(page, 'Unblock');
      await confirm(page, 'Unblock');
      expect(await blocks()).toEqual([]);
    }, 300_000);
  });
});
