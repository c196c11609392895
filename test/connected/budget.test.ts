import { movableClock } from '../support/clock';
import { startConnected } from '../support/connected';
import { startFarm } from '../support/farm';
import { eventually, onEachDatabase } from '../support/services';

const wait = movableClock();
const ADDRESSES = (count) =>
  Array.from({ length: count }, (_, index) => ({
    wiki: 'small',
    action: 'EDIT',
    ip: `192.0.${index >> 8}.${index & 255}`,
  }));
const CHECKS = 'query ($inputs: [CheckInput!]!) { checks(inputs: $inputs) { allowed reasons { code message } } }';
const heldBack = (checks) => checks.flatMap(({ reasons }) => reasons.filter(({ code }) => code === 'WIKI_UNAVAILABLE'));

onEachDatabase('the request budget', (database) => {
  // Nothing is sent: these only ask the budget.
  const [wikimedia, other] = [
    new URL('https://de.wikipedia.org/w/api.php'),
    new URL('https://wiki.example.org/api.php'),
  ];
  const admitted = (budget, url, lane) =>
    budget.admit(url, lane, 0).then(
      () => 1,
      () => 0,
    );

  async function twoBudgets(env = {}) {
    const first = await startFarm({ database, env });
    return [first, await startFarm({ url: first.databaseUrl, env })].map(({ gateway }) => gateway.wikiClients.budget);
  }

  test("is Wikimedia's for its wikis unless it is set", async () => {
    const [[usual], [set]] = [await twoBudgets(), await twoBudgets({ WIKIRIGHTS_REQUESTS_PER_MINUTE: '900' })];
    const perMinute = async (budget, ...urls) => (await budget.status(urls.map(String))).perMinute;
    expect([
      await perMinute(usual, other, wikimedia),
      await perMinute(usual, other),
      await perMinute(set, wikimedia),
    ]).toEqual([150, 6000, 900]);
  });

  test('two gateways together keep to it, and callers leave sync about half', async () => {
    const budgets = await twoBudgets();
    const spent = { sync: 0, lookup: 0 };
    for (let second = 0; second < 60; second += 2, wait(2)) {
      for (const budget of budgets) {
        while (await admitted(budget, wikimedia, 'lookup')) spent.lookup++;
        for (; (await budget.status([])).waitMs === 0; spent.sync++) await budget.admit(wikimedia, 'sync', 0);
        await budget.flush();
      }
    }
    expect(spent.sync + spent.lookup).toBeLessThanOrEqual(160);
    expect([spent.sync > 45, spent.lookup > 45]).toEqual([true, true]);
  });

  test('a 429 from one wiki pauses the others in every gateway, and then halves the rate', async () => {
    const { standIn, sync, databaseUrl: url, api } = await startConnected({ database });
    const second = await startFarm({ url });
    standIn.fault = ({ wiki, response }) =>
      wiki === 'small' && response.writeHead(429, { 'retry-after': '3600' }).end();
    expect((await sync('small')).status).toBe('failed');
    await eventually(async () =>
      expect((await second.anonymous.wiki('meta', 'sync { budget { slowed } }')).sync.budget.slowed).toBe(true),
    );
    standIn.requests.length = 0;
    const check = () => second.anonymous.check({ wiki: 'meta', user: 'Plain', right: 'edit' });
    expect([(await check()).reasons, standIn.requests]).toEqual([
      [{ code: 'WIKI_UNAVAILABLE', message: expect.stringContaining('budget') }],
      [],
    ]);
    expect((await api.wiki('meta', 'sync { budget { waitSeconds } }')).sync.budget.waitSeconds).toBeGreaterThan(30);
    wait(61);
    expect((await check()).allowed).toBe(true);
    expect(await (await fetch(`${second.url}/metrics`)).text()).toContain('wikirights_budget_per_minute 3000');
  });
});

describe('look-ups', () => {
  test("count in a query's cost, and what they cannot pay for is denied", async () => {
    const { api, standIn } = await startConnected();
    const { checks } = await api.ask(CHECKS, { inputs: ADDRESSES(300) });
    expect(standIn.requests.length).toBeLessThan(100);
    expect(heldBack(checks)[0].message).toMatch(/has used the \d+ look-ups that its cost allows/);
    expect(checks.filter(({ allowed }) => allowed).length).toBeLessThan(50);
    expect((await api.check({ wiki: 'small', user: 'Plain', right: 'edit' })).allowed).toBe(true);
  });

  test("stop at one caller's share, while others and the sync go on", async () => {
    const farm = await startConnected({ env: { WIKIRIGHTS_REQUESTS_PER_MINUTE: '1200' } });
    const steward = await farm.as('Steward');
    wait(60);
    let refusals = [];
    for (let round = 0; round < 20 && refusals.length === 0; round++)
      refusals = heldBack(
        (await farm.api.ask(CHECKS, { inputs: ADDRESSES(200).slice(round * 10, round * 10 + 10) })).checks,
      );
    expect(refusals[0].message).toContain('you have used your share');
    const asStranger = await farm.acting('Sysop', 'wrong').grant('small', 'Plain', 'bot');
    expect(asStranger.refusals).toMatchObject([{ code: 'WIKI_UNAVAILABLE' }]);
    expect((await steward.check({ wiki: 'small', user: 'Plain', right: 'edit' })).allowed).toBe(true);
    expect((await farm.sync('small')).status).toBe('synced');
  });
});

describe("the reader's credential", () => {
  const prepare = (standIn) => {
    Object.assign(standIn, { limitWhenLoggedIn: 500, pageSize: 500 });
    for (let index = 0; index < 400; index++) standIn.addUser(`Crowd ${index}`, { small: { bot: null } });
  };

  test.each([
    ['WIKIRIGHTS_READER_OAUTH_TOKEN', 'token-Helper'],
    ['WIKIRIGHTS_READER_BOT_PASSWORD', 'Helper@bot:secret'],
  ])('%s reads public wikis under its higher limits', async (variable, value) => {
    const { standIn, sync, api } = await startConnected({ synced: false, prepare, env: { [variable]: value } });
    expect(await sync('small')).toMatchObject({ status: 'synced', setAside: [] });
    const anonymous = standIn.requests.filter(
      ({ params }) => !params.assert && params.type !== 'login' && params.action !== 'login',
    );
    expect(anonymous.map(({ params }) => params.meta)).toEqual(['userinfo|siteinfo']);
    expect(standIn.requests.filter(({ params }) => params.ususers)).toHaveLength(1);
    expect((await api.check({ wiki: 'small', user: 'Crowd 7', right: 'bot' })).allowed).toBe(true);
  });

  test('a wiki that does not accept it is read without, and the status says so', async () => {
    const { standIn, sync } = await startConnected({
      synced: false,
      env: { WIKIRIGHTS_READER_BOT_PASSWORD: 'Helper@bot:wrong' },
    });
    expect(await sync('small')).toMatchObject({ status: 'synced', setAside: [{ name: "the reader's credential" }] });
    expect(standIn.requests.filter(({ params }) => params.action === 'login')).toHaveLength(1);
  });
});
