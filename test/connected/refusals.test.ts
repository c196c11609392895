import { Credential } from '../../src/mediawiki/credential';
import { startConnected } from '../support/connected';
import { answering, clientOf, onPost, read, webServer } from '../support/web-servers';

const answeringPosts = (reply, more = {}) => webServer(onPost(answering({ body: JSON.stringify(reply), ...more })));
const written = async (action, reply, more = {}) =>
  clientOf((await answeringPosts(reply, more)).api).write({ action }, 'csrf');

describe("a wiki's refusal is reported with its code and its reason", () => {
  const code = 'no';
  const WORDS = 'Ann may not. (no)';
  const KEY = 'it gave the message some-key, with Ann, 5 (no)';
  const params = ['Ann', { num: 5 }];

  test.each([
    ['the default format', { error: { code, info: 'Ann may not.', docref: 'See the help.' } }, WORDS],
    ['plaintext', { errors: [{ code, text: 'Ann may not.', module: 'block' }] }, WORDS],
    ['wikitext', { errors: [{ code, text: "[[User:Ann|Ann]] may '''not'''." }] }, WORDS],
    ['html', { errors: [{ code, html: '<b>Ann</b>&#32;may not.' }] }, WORDS],
    ['formatversion 1', { errors: [{ code, '*': 'Ann may not.' }] }, WORDS],
    ['raw', { errors: [{ code, key: 'some-key', params }] }, KEY],
    ['none', { errors: [{ code }] }, 'it gave only a code (no)'],
    ["CentralAuth's keys", { error: [[{ code, message: 'some-key', params, type: 'error' }]] }, KEY],
    ["CentralAuth's words, beside a result", { error: [[{ code, text: 'Ann may not.' }]], block: { id: 1 } }, WORDS],
    ["GlobalBlocking's list", { error: { globalblock: [{ code, message: 'Ann may not.' }] } }, WORDS],
    ['a list with gaps', { error: { 0: { 2: { code, text: 'Ann may not.' } } } }, WORDS],
    ["the module's result", { block: { errors: [{ code, text: 'Ann may not.' }] } }, WORDS],
    [
      'a message as a parameter',
      { errors: [{ code, key: 'outer', params: [{ message: { key: 'inner', params: ['Ann'] } }] }] },
      'it gave the message outer, with inner, Ann (no)',
    ],
    [
      'several reasons',
      { errors: [code, code, 'b', 'c', 'd'].map((each) => ({ code: each, text: 'No.' })) },
      'No. (no); No. (b); No. (c); and 1 more',
    ],
  ])('from %s', async (_shape, reply, message) => {
    await expect(written('block', reply)).rejects.toMatchObject({ fault: 'refused', apiCode: code, message });
  });

  test('when MediaWiki sends it with another status than 200', async () => {
    const more = { status: 400, headers: { 'mediawiki-api-error': code } };
    await expect(written('block', { error: { code, info: 'Ann may not.' } }, more)).rejects.toThrow(WORDS);
  });

  test.each([
    [[{ code: 'unrecognizedvalues', text: 'Unrecognized value for parameter "add": gone' }]],
    [{ userrights: { warnings: 'Unrecognized value for parameter "add": gone' } }],
  ])('when only a warning says why no group changed: %j', async (warnings) => {
    const changing = (added) => written('userrights', { warnings, userrights: { added, removed: [] } });
    await expect(changing([])).rejects.toThrow('"add": gone (unrecognizedvalues)');
    await expect(changing(['sysop'])).resolves.toHaveProperty('userrights');
  });

  test('to the caller of a change, for whom the wiki is asked to put it in words', async () => {
    const { acting, standIn } = await startConnected();
    standIn.fault = ({ params: { action, errorformat }, response }) =>
      action === 'setglobalaccountstatus' &&
      response.end(JSON.stringify({ error: [[errorformat === 'plaintext' ? { code, text: 'Ann may not.' } : {}]] }));
    expect((await acting('Steward').change('lockUser', { user: 'Plain' })).refusals).toMatchObject([
      { code: 'WIKI_REFUSED', message: expect.stringContaining(WORDS) },
    ]);
  });
});

test('an error that holds no reason is still a refusal', async () => {
  await expect(written('block', { error: [[]], block: {} })).rejects.toThrow("it gave no reason; look in the wiki's");
});

test('an empty list of errors, or a warning, is no refusal', async () => {
  const reply = { errors: [], warnings: [{ code: 'deprecation', text: 'Old.' }], block: { id: 1 } };
  expect(await written('block', reply)).toEqual(reply);
});

test('a code keeps its meaning in a list of errors', async () => {
  await expect(written('block', { errors: [{ code: 'readapidenied' }] })).rejects.toMatchObject({ fault: 'private' });
});

test.each([
  ['Failed', 'wrongpassword', 'does not accept the bot password'],
  ['Failed', 'login-throttled', 'too many logins'],
  ['Failed', 'botpasswords-locked', 'the account is locked'],
  ['Failed', 'botpasswords-needs-reset', 'must be reset at Special:BotPasswords'],
  ['Failed', 'sessionlost', 'no cache drops cookies'],
  ['WrongToken', undefined, 'no cache drops cookies'],
  ['Aborted', 'api-login-fail-aborted', 'only a browser can finish'],
])('a login that ends as %s (%s) says why', async (result, code, message) => {
  const wiki = await answeringPosts({ login: { result, reason: code && { code } } });
  await expect(read(wiki.api, { credential: Credential.botPassword('Ann@bot:secret') })).rejects.toThrow(message);
});
