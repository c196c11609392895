import { followWalkthrough, needingShell } from '../support/walkthroughs';

jest.setTimeout(180_000);

needingShell('the walkthroughs on the sample farm', () => {
  test.each(['dashboard.md', 'steward.md'])('the commands of %s print what it shows', (page) =>
    followWalkthrough(page),
  );
});
