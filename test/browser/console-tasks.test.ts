import { apiClient, groupsOf } from '../support/api';
import { confirm, follow, inBrowser, press, seriousFaults, shows, signIn } from '../support/browser';
import { startSampleFarm } from '../support/farm';
import { eventually } from '../support/services';

const HOSTILE = '<img src=x onerror="document.title=1"> & <b>bold</b>';

inBrowser("a steward's tasks", ({ open }) => {
  let farm;
  beforeEach(async () => (farm = await startSampleFarm()));
  afterEach(() => farm.stop());
  async function openAs(who, path) {
    const page = await open(farm, path);
    await signIn(page, who);
    return page;
  }
  const row = (page, text) => page.locator('tbody tr', { hasText: text }).first();

  test('a compromised account is locked, blocked and stripped, each after a preview, and the first two are undone', async () => {
    const state = async () => {
      const { locked, globalBlocks, account } = await farm.anonymous.user(
        'Sample Sysop',
        'locked globalBlocks { id } account(wiki: "enwiki") { blocks { global } memberships { group } }',
      );
      return [locked, globalBlocks.length, account.blocks.filter(({ global }) => !global).length, groupsOf(account)];
    };
    const page = await openAs(farm.steward, '/user/Sample%20Sysop');
    await press(page, 'Lock');
    const between = async () =>
      expect([await state(), await seriousFaults(page)]).toEqual([[false, 0, 0, ['sysop']], []]);
    await confirm(page, 'Lock', { fields: { Reason: 'Compromised' }, between });
    await press(page, 'Block globally');
    await confirm(page, 'Block', { fields: { Expiry: '1 week' }, preview: /on every wiki/ });
    await press(row(page, 'enwiki'), 'Block');
    await confirm(page, 'Block', { fields: { Expiry: '2040-01-31' } });
    await press(page, 'Remove every group');
    await confirm(page, 'Remove groups', { preview: /Removes\s+sysop on enwiki\s+Leaves\s+editor on dewiki/ });
    expect(await state()).toEqual([true, 1, 1, []]);

    await follow(page, 'Their log');
    await shows(
      row(page, 'Blocked:'),
      /Sample Sysop\s+locked\s*globally blocked\s*blocked\s+Blocked: until 2040-01-31 00:00; no account creation/,
    );
    await page.goBack();
    await press(row(page, 'enwiki'), 'Unblock');
    await confirm(page, 'Unblock');
    await press(page, 'Unblock globally');
    await confirm(page, 'Unblock');
    await press(page, 'Unlock');
    await confirm(page, 'Unlock');
    expect(await state()).toEqual([false, 0, 0, []]);
  });

  test('a right in a table leads to who holds it and through what, and a group to its members', async () => {
    const page = await open(farm, '/wiki/smallwiki');
    await follow(page, 'delete');
    await shows(
      page.getByRole('main'),
      /Global Helper\s+global-sysop \(global\)[^]*Sample Steward\s+steward \(global\)/,
    );
    await follow(page, 'global-sysop (global)');
    await shows(page.getByRole('main'), /Every public wiki but enwiki, dewiki, metawiki[^]*Global Helper/);
  });

  test('an inactive holder goes from the work list to removal, and leaves the list', async () => {
    const page = await openAs(farm.steward, '/review/inactive');
    await follow(row(page, 'Absent Sysop'), 'Change groups');
    await page.getByRole('checkbox', { name: 'Administrators sysop' }).uncheck();
    await press(page, 'Preview');
    await press(page, 'Apply');
    await shows(page.getByRole('main'), /Holds no group[^]*Done[^]*−sysop/);
    await page.goBack();
    await shows(page.getByRole('main'), /^(?![^]*Absent Sysop)[^]*Retiring Bureaucrat/);
  });

  test('a request is made, discussed, and approved from the queue for a shorter time', async () => {
    const asker = await openAs(farm.editor, '/wiki/enwiki/members?group=rollbacker');
    await follow(asker, 'Ask for it');
    await asker.getByLabel('Why').fill(HOSTILE);
    await press(asker, 'Preview');
    await press(asker, 'Send the request');
    await shows(asker.getByRole('main'), /Request 4\s+open/);

    const page = await openAs(farm.sysop, '/requests');
    await follow(page, 'Request 4');
    await page.getByLabel('Your comment').fill('Fine by me');
    await page.getByLabel('Stance').selectOption('support');
    await press(page, 'Post');
    await shows(page.getByRole('main'), /1 support, 0 oppose[^]*Fine by me/);
    expect(await page.locator('.comment p').first().innerText()).toBe(HOSTILE);
    await press(page, 'Approve');
    await confirm(page, 'Approve', {
      fields: { 'A shorter expiry': '2040-01-31' },
      preview: /rollbacker \(until 2040-01-31/,
    });
    await shows(page.getByRole('main'), /approved[^]*Given\s+rollbacker[^]*Approved by Sample Sysop/);
  });

  test('a grant has an expiry for each group, and reaches the live log, where HTML in its reason stays text', async () => {
    const log = await open(farm, '/log?wiki=enwiki');
    await shows(log.getByRole('status'), 'live');
    const page = await openAs(farm.steward, '/change?wiki=enwiki&user=Sample+Editor');
    await page.getByRole('checkbox', { name: 'Administrators sysop' }).check();
    await page.getByRole('checkbox', { name: 'Bots bot' }).check();
    await page.getByLabel('Expiry of sysop').fill('3 months');
    await press(page, 'Preview');
    await shows(page.getByRole('status'), /Preview[^]*LOCAL_AUTHORITY_EXISTS/);
    await page.getByLabel('Reason').fill(HOSTILE);
    expect(await page.getByRole('button', { name: 'Apply' }).isDisabled()).toBe(true);
    await press(page, 'Preview');
    await press(page, 'Apply');
    await shows(page.getByRole('status'), 'Done');
    await shows(
      log.locator('tbody tr').first(),
      /Sample Editor\s+Changed groups: \+bot, \+sysop \(until[^]*Sample Steward/,
    );
    expect([await log.locator('tbody td').nth(4).innerText(), await log.locator('tbody img, tbody b').count()]).toEqual(
      [HOSTILE, 0],
    );
    expect(
      await page.evaluate('JSON.stringify([localStorage, sessionStorage, document.cookie, location.href])'),
    ).not.toContain('wr_');
  });

  test('refusals are folded by cause, and every expiry that the form suggests is accepted', async () => {
    const page = await openAs(farm.steward, '/change?wiki=enwiki&user=Sample+Editor');
    await page.getByText('16 groups that you may not change').click();
    await shows(page.locator('details p').first(), /abusefilter, epcampus[^]*which has no such group\. These can: /);
    expect(await page.locator('details p').count()).toBe(3);
    await page.getByRole('checkbox', { name: 'Bots bot' }).check();
    const expiry = page.getByLabel('Expiry of bot');
    const suggested = (await expiry.getAttribute('placeholder')).split(/, (?:or )?/);
    for (const [typed, answer] of [
      ...suggested.map((each) => [each, 'Preview']),
      ['2001-01-01', /Refused[^]*INVALID_EXPIRY/],
    ]) {
      await expiry.fill(typed);
      await press(page, 'Preview');
      await shows(page.locator('form .notice'), answer);
    }
    expect(suggested).toHaveLength(3);
  });

  test('"May they…?" takes a page title, and its caveat is beside the answer', async () => {
    const page = await open(farm, '/user/Sample%20Editor');
    await page.getByLabel('Page title').fill('MediaWiki:Common.js');
    await press(page, 'Check');
    await shows(page.getByRole('status'), /No[^]*editsitejs/);
    await page.getByLabel('Page title').fill('Talk:Sun');
    await press(page, 'Check');
    await shows(page.getByRole('status'), /Yes[^]*NOT_KNOWN/);
  });

  test('a token for a tool is made and revoked, and signing out takes private wikis off the page', async () => {
    const page = await openAs(await farm.as('Board Secretary@boardwiki'), '/tokens');
    await page.getByLabel('What for').fill('My tool');
    await press(page, 'Make a token');
    const tool = apiClient(farm.url, await page.getByRole('status').locator('code').innerText());
    expect((await tool.ask('{ caller { readOnly } }')).caller.readOnly).toBe(true);
    page.once('dialog', (question) => question.accept());
    await press(row(page, 'My tool'), 'Revoke');
    await eventually(async () => expect((await tool.post('{ caller { name } }')).status).toBe(401));
    await follow(page, 'Farm');
    await shows(page.getByRole('main'), 'boardwiki');
    await press(page, 'Sign out');
    await shows(page.getByRole('main'), /^(?![^]*boardwiki)[^]*enwiki/);
  });
});
