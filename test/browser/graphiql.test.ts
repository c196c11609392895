import { readCookbook } from '../../scripts/cookbook.cjs';
import { inBrowser, shows } from '../support/browser';
import { startSampleFarm } from '../support/farm';
import { eventually } from '../support/services';

inBrowser('GraphiQL', ({ open }) => {
  let farm;
  beforeAll(async () => (farm = await startSampleFarm()));

  test('in GraphiQL, a bureaucrat makes a sysop, is refused removing a bureaucrat, and the steward does it, live', async () => {
    const [page, live] = [await open(farm, '/graphiql'), await open(farm, '/graphiql')];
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
