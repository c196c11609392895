import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { chromium } from 'playwright-core';
import { startSampleFarm } from '../support/farm';
import { atEnd, CHROMIUM, eventually, needing } from '../support/services';

/** TEST_DASHBOARD is the folder that `npm run build` makes in examples/dashboard. */
async function serveDashboard() {
  const server = createServer(({ url }, response) => {
    const script = /^\/assets\/[\w-]+\.js$/.test(url);
    response.setHeader('content-type', script ? 'text/javascript' : 'text/html');
    response.end(readFileSync(join(process.env.TEST_DASHBOARD, script ? url : 'index.html')));
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  atEnd(() => server.close());
  return `http://127.0.0.1:${server.address().port}`;
}

needing(['TEST_CHROMIUM', 'TEST_DASHBOARD'], 'the example dashboard', () => {
  test('pages its list, which updates itself after a mutation without being fetched again', async () => {
    const origin = await serveDashboard();
    const farm = await startSampleFarm({ env: { WIKIRIGHTS_CORS_ORIGINS: origin } });
    const browser = await chromium.launch({
      executablePath: CHROMIUM,
      args: ['--disable-background-networking', '--disable-component-update'],
    });
    atEnd(() => browser.close());
    const [page, sent] = [await browser.newPage(), []];
    page.on('request', (request) => request.method() === 'POST' && sent.push(request.postDataJSON().operationName));
    await page.goto(`${origin}/?gateway=${farm.url}`);
    const rows = page.getByRole('listitem');
    await eventually(async () => expect(await rows.count()).toBe(10));
    await page.getByRole('button', { name: 'More' }).click();
    await eventually(async () => expect(await rows.count()).toBe(20));

    await page.getByLabel('Gateway token').fill((await farm.as('Sample Sysop')).token);
    const row = rows.filter({ hasText: 'Sample Administrator 1:' });
    expect(await row.innerText()).not.toContain('rollbacker');
    await row.getByRole('button').click();
    await eventually(async () => expect(await row.innerText()).toContain('rollbacker'));
    expect([sent, await rows.count()]).toEqual([['Accounts', 'Accounts', 'Grant'], 20]);
  });
});
