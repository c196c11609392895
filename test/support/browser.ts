import axe from 'axe-core';
import { chromium } from 'playwright-core';
import { atEnd, CHROMIUM, eventually, needing } from './services';

/** A suite in Chromium. Each test has a new profile, and fails if a page logs an error or asks another host for anything. */
export function inBrowser(title, body) {
  needing(['TEST_CHROMIUM'], `${title}, in a browser`, () => {
    let browser, context, faults;
    beforeAll(async () => {
      browser = await chromium.launch({
        executablePath: CHROMIUM,
        args: ['--disable-background-networking', '--disable-component-update'],
      });
      atEnd(() => browser.close());
    });
    beforeEach(async () => {
      [context, faults] = [await browser.newContext(), []];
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
      expect(faults).toEqual([]);
    });
    async function open({ url }, path) {
      const page = await context.newPage();
      await page.goto(url + path);
      return page;
    }
    body({ open, context: () => context });
  });
}

export const shows = (locator, text) =>
  eventually(async () => expect((await locator.allInnerTexts()).join('\n')).toMatch(text));
export const press = (within, name) => within.getByRole('button', { name, exact: true }).click();
export const follow = (within, name) => within.getByRole('link', { name, exact: true }).first().click();

export async function signIn(page, { token }) {
  await press(page, 'Sign in');
  await page.getByLabel('Gateway token').fill(token);
  await page.keyboard.press('Enter');
  await shows(page.locator('header'), 'Signed in as');
}

export async function signInWithBotPassword(page, [login, password], wiki = '') {
  await press(page, 'Sign in');
  await page.getByLabel('Bot login').fill(login);
  await page.getByLabel('Bot password').fill(password);
  await page.getByLabel('On which wiki').fill(wiki);
  await press(page, 'Use this credential');
  await shows(page.locator('header'), 'Signed in as');
}

/** Fills in the open dialog, previews its change, makes it, and closes the dialog. `between` runs after the preview. */
export async function confirm(page, verb, { fields = {}, preview = 'Preview', between = async () => undefined } = {}) {
  const dialog = page.getByRole('dialog');
  for (const [label, value] of Object.entries(fields)) await dialog.getByLabel(label, { exact: true }).fill(value);
  await press(dialog, 'Preview');
  await shows(dialog.locator('.notice'), preview);
  await between();
  await press(dialog, verb);
  await shows(dialog.locator('.notice'), 'Done');
  await press(dialog, 'Close');
}

/** What axe-core finds serious or critical on the page as it stands. */
export async function seriousFaults(page) {
  await page.evaluate(axe.source);
  const { violations } = await page.evaluate('axe.run({ resultTypes: ["violations"] })');
  return violations
    .filter(({ impact }) => impact === 'serious' || impact === 'critical')
    .map(({ id, nodes }) => `${id}: ${nodes[0].html}`);
}

/** How many pixels the page, or a table on it, has off to the side. */
export async function sidewaysScroll(page) {
  const boxes = '[document.documentElement, ...document.querySelectorAll(".scroller")]';
  return Math.max(...(await page.evaluate(`${boxes}.map((box) => box.scrollWidth - box.clientWidth)`)));
}
