import { onEachMediaWiki } from '../support/real-wikis';
import { followWalkthrough, needingShell } from '../support/walkthroughs';

jest.setTimeout(180_000);

needingShell("the operator's walkthrough", () => {
  onEachMediaWiki("the operator's walkthrough, on MediaWiki", ({ install, database }) => {
    let wiki, password;
    beforeAll(async () => {
      wiki = await install('own');
      await wiki.script('createAndPromote', '--sysop', '--bureaucrat', 'Admin', crypto.randomUUID());
      [, password] = await wiki.botPassword('Admin', ['basic', 'editpage'], 'gateway');
    });

    test('the commands of operator.md print what it shows', () =>
      followWalkthrough('operator.md', { ':8080': `:${wiki.port}`, mywiki: database('own'), '7c1f…': password }));
  });
});
