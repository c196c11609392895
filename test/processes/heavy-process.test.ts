import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { apiClient } from '../support/api';
import { serve } from '../support/processes';
import { farmOn } from '../support/racing';
import { emptyDatabase, eventually, onEachDatabase } from '../support/services';

const LARGE = '{ wiki(id: "w") { accounts(first: 500) { nodes { name memberships { group } } } } }';
const SMALL = '{ wiki(id: "w") { id } }';
const ORIGIN = 'https://tools.example.org';

function childOf({ child }) {
  const lines = execFileSync('ps', ['-A', '-o', 'ppid=,pid=,args='], { encoding: 'utf8' }).split('\n');
  const own = lines.map((line) => line.trim().split(/\s+/)).filter(([parent]) => Number(parent) === child.pid);
  return Number(own.find((words) => words.at(-1).endsWith('serve-heavy.js'))[1]);
}

onEachDatabase('serve --heavy-process', (database) => {
  let env, owner, operator, plain, split;
  beforeAll(async () => {
    ({ env, owner, operator } = await farmOn(await emptyDatabase(database)));
    env = { ...env, WIKIRIGHTS_CORS_ORIGINS: ORIGIN };
    [plain, split] = await Promise.all([serve(env), serve(env, '--heavy-process')]);
  });

  const posted = (body, headers = {}) => [
    '',
    { method: 'POST', headers: { 'content-type': 'application/json', ...headers }, body: JSON.stringify(body) },
  ];
  const got = (parameters, headers = { 'apollo-require-preflight': '1' }) => [
    `?${new URLSearchParams(parameters)}`,
    { headers },
  ];

  async function reply({ url }, [search, init]) {
    const headers = { ...init.headers, origin: ORIGIN, 'x-request-id': 'same' };
    const response = await fetch(`${url}/graphql${search}`, { ...init, headers });
    const shown = [...response.headers].filter(([name]) => !/^(date|content-length|transfer-encoding)$/.test(name));
    return { status: response.status, headers: shown, body: await response.text() };
  }

  test('answers every form of request as one process does', async () => {
    const query = `${LARGE} # ${'long '.repeat(10_000)}`;
    const extensions = { persistedQuery: { version: 1, sha256Hash: createHash('sha256').update(query).digest('hex') } };
    const cases = [
      [200, '"Target"', posted({ query: LARGE })],
      [200, '"Target"', posted([{ query: SMALL }, { query: LARGE }])],
      [200, '"Target"', posted({ query: LARGE }, { accept: 'application/graphql-response+json' })],
      [200, '"Target"', posted({ query: LARGE }, { 'x-forwarded-host': 'not a host' })],
      [200, '"Target"', got({ query: LARGE })],
      [400, 'CSRF', got({ query: LARGE }, {})],
      [400, 'Cannot query field', posted({ query: LARGE.replace('name', 'nothing') })],
      [401, 'UNAUTHENTICATED', posted({ query: LARGE }, { authorization: 'Bearer unknown' })],
      [400, 'LIMIT_EXCEEDED', posted({ query: LARGE.replace('500', '501') })],
      [200, '"Target"', posted({ query: LARGE.replace('500', '501') }, { authorization: `Bearer ${operator}` })],
      [400, 'does not match', posted({ query: LARGE, extensions })],
      [200, 'PersistedQueryNotFound', posted({ extensions })],
      [200, '"Target"', posted({ query, extensions })],
      [200, '"Target"', posted({ extensions })],
      [200, '"Target"', posted({ extensions, variables: { unused: 'x'.repeat(2_090_000) } })],
      [200, '"Target"', got({ extensions: JSON.stringify(extensions) })],
    ];
    for (const [status, text, request] of cases) {
      const expected = await reply(plain, request);
      expect(expected).toMatchObject({ status, body: expect.stringContaining(text) });
      expect(await reply(split, request)).toEqual(expected);
    }
  });

  test('a large query sees the change before it, and its statements are in the metrics', async () => {
    const api = apiClient(split.url, owner);
    const statements = async () =>
      Number(/^wikirights_sql_statements_total (\d+)/m.exec(await (await fetch(`${split.url}/metrics`)).text())[1]);
    await api.grant('w', 'Target', 'a');
    const before = await statements();
    for (let count = 0; count < 20; count++)
      expect((await api.ask(LARGE)).wiki.accounts.nodes).toContainEqual({
        name: 'Target',
        memberships: [{ group: 'a' }],
      });
    // Each reads the revision here, and there the revision, the names and the accounts.
    expect((await statements()) - before).toBeGreaterThanOrEqual(4 * 20);
  });

  test('a small query waits for no large one, and a child that dies is replaced', async () => {
    const [api, child] = [apiClient(split.url), childOf(split)];
    process.kill(child, 'SIGSTOP');
    const stuck = api.post(LARGE);
    try {
      for (let count = 0; count < 20; count++) expect(await api.ask(SMALL)).toEqual({ wiki: { id: 'w' } });
    } finally {
      process.kill(child, 'SIGKILL');
    }
    expect(await stuck).toMatchObject({ status: 500, errors: [{ extensions: { code: 'INTERNAL_SERVER_ERROR' } }] });
    await eventually(async () => expect((await api.post(LARGE)).status).toBe(200));
    await eventually(() => expect(split.stderr).toContain('"cause":"SIGKILL"'));
  });

  test.each(['SIGTERM', 'SIGKILL'])('the child does not outlive %s', async (signal) => {
    const server = await serve(env, '--heavy-process');
    const child = childOf(server);
    await apiClient(server.url).ask(LARGE);
    // The child shares the parent's standard error, so this waits for both.
    expect(await server.kill(signal)).toEqual(signal === 'SIGTERM' ? [0, null] : [null, signal]);
    if (signal === 'SIGTERM') expect(() => process.kill(child, 0)).toThrow('ESRCH');
  });
});
