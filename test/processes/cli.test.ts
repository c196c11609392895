import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { PRESETS, sampleFarm } from '../../scripts/sample-farm.cjs';
import { apiClient } from '../support/api';
import { cli, fileWith, ROOT, serve, succeed } from '../support/processes';
import { atEnd, emptyDatabase, eventually, needing, scratchFolder } from '../support/services';

async function sampleDatabase() {
  const env = { DATABASE_URL: await emptyDatabase() };
  await succeed(env, 'import', ...PRESETS.flatMap((name) => ['--preset', name]), fileWith('sample.json', sampleFarm()));
  return env;
}

describe('the command line', () => {
  let env;
  beforeAll(async () => (env = await sampleDatabase()));

  test('has --help and --version', async () => {
    expect(await succeed({}, '--version')).toBe(JSON.parse(readFileSync(`${ROOT}/package.json`)).version);
    expect(await succeed({}, '--help')).toMatch(/import.*export.*token.*serve.*check.*connect.*sync.*verify/s);
  });

  test.each([
    [['import'], 'Name a file to import'],
    [['import', 'missing.json'], 'missing.json: there is no such file'],
    [['import', '--preset', '../x'], 'The presets are mediawiki and wikipedia-2016'],
    [['token', 'create', 'Sample Bot', 'Nobody'], 'no global user "Nobody"'],
    [['token', 'create', 'Sample Bot', '--expires', '2001-01-01'], 'in the past'],
    [['token', 'revoke', '999'], 'no token 999'],
    [['serve', '--port', 'eighty'], 'whole number'],
    [['sync'], 'No wiki is connected'],
    [['connect', 'w', 'ftp://127.0.0.1/api.php'], 'expected an http or https address'],
  ])('%j fails, naming the cause and nothing else', async (words, cause) => {
    expect(await cli(env, ...words)).toEqual({ status: 1, stdout: '', stderr: expect.stringContaining(cause) });
  });

  test('check explains, and its status tells the answer', async () => {
    expect(await cli(env, 'check', 'sample_Sysop', 'delete', '--wiki', 'enwiki')).toMatchObject({
      status: 0,
      stdout: 'allowed\n  GRANTED_BY_GROUP: The group sysop grants delete.',
    });
    expect(await cli(env, 'check', '-', 'EDIT', '--wiki', 'enwiki', '--ip', '198.51.100.7')).toMatchObject({
      status: 2,
      stdout: expect.stringContaining('denied\n  ADDRESS_BLOCKED'),
    });
  });

  test('tokens come in order, are stored hashed, and are listed and revoked while the server runs', async () => {
    const tokens = (
      await succeed(
        env,
        'token',
        'create',
        'Sample Bot',
        'Board Member@boardwiki',
        '--label',
        'night job',
        '--expires',
        '1 day',
      )
    ).split('\n');
    const server = await serve(env);
    const callers = () =>
      Promise.all(
        tokens.map(async (token) => (await apiClient(server.url, token).post('{ caller { name } }')).data?.caller.name),
      );
    expect(await callers()).toEqual(['Sample Bot', 'Board Member']);
    expect(await succeed(env, 'export')).not.toContain(tokens[0].slice(3));
    await succeed(env, 'token', 'revoke', '1');
    expect(await callers()).toEqual([undefined, 'Board Member']);
    expect(await succeed(env, 'token', 'list')).toMatch(
      /^1\tSample Bot\trevoked\t.*night job\n2\tBoard Member@boardwiki\tactive\t/m,
    );
    expect((await cli(env, 'serve', '--port', new URL(server.url).port)).stderr).toContain('EADDRINUSE');
  });

  test('serve loads no samples and invents no credentials', async () => {
    const empty = { DATABASE_URL: await emptyDatabase() };
    expect(await apiClient((await serve(empty)).url).ask('{ wikis { totalCount } }')).toEqual({
      wikis: { totalCount: 0 },
    });
    expect((await succeed(empty, 'token', 'list')).split('\n')).toHaveLength(1);
  });

  test('an export restores only whole, and only into an empty database', async () => {
    const backup = await succeed(env, 'export');
    const target = { DATABASE_URL: await emptyDatabase() };
    expect(
      (await cli(target, 'import', fileWith('cut.jsonl', backup.split('\n').slice(0, -9).join('\n')))).stderr,
    ).toContain('the export is incomplete');
    expect(await succeed(target, 'import', fileWith('backup.json', backup))).toMatch(/^Restored \d+ rows/);
    expect(await succeed(target, 'import', fileWith('backup.json', backup))).toMatch(/^Nothing changed/);
    await succeed(target, 'token', 'create', '--operator');
    expect((await cli(target, 'import', fileWith('backup.json', backup))).stderr).toContain(
      'only into an empty database',
    );
  });

  test('export replaces neither the database nor a good export with an empty one', async () => {
    expect((await cli(env, 'export', env.DATABASE_URL.slice('sqlite:'.length))).stderr).toContain('is not an export');
    const path = fileWith('good.jsonl', await succeed(env, 'export'));
    expect((await cli({ DATABASE_URL: await emptyDatabase() }, 'export', path)).stderr).toContain(
      'The database is empty',
    );
    expect(readFileSync(path, 'utf8')).toContain('Sample Bot');
  });

  test('workers share one port, sum their metrics, and stop together', async () => {
    const server = await serve(env, '--workers', '2', '--heavy-process');
    await Promise.all(Array.from({ length: 10 }, () => fetch(`${server.url}/healthz`)));
    expect(await (await fetch(`${server.url}/metrics`)).text()).toContain('_count{route="/healthz",status="200"} 10');
    expect(await server.kill()).toEqual([0, null]);
  });

  test('npm start serves the sample farm from its own database, with tokens that work', async () => {
    const demo = spawn(process.execPath, [`${ROOT}/scripts/demo.mjs`, '--port', '0'], {
      env: { PATH: process.env.PATH, DATABASE_URL: 'mysql://127.0.0.1:1/untouched' },
    });
    const exited = once(demo, 'close');
    atEnd(() => (demo.kill(), exited));
    let printed = '';
    demo.stdout.on('data', (text) => (printed += text));
    await eventually(() => expect(printed).toContain('Ctrl-C'));
    const [, url] = /(http:\/\/127\.0\.0\.1:\d+)\/graphiql/.exec(printed);
    const viewers = await Promise.all(
      printed
        .match(/wr_[\w-]+/g)
        .map(async (token) => (await apiClient(url, token).ask('{ viewer { name } }')).viewer.name),
    );
    expect(viewers).toEqual(['Sample Editor', 'Sample Sysop', 'Sample Bureaucrat', 'Sample Steward']);
  });
});

needing(['TEST_MARIADB_URL'], 'export and import', () => {
  test('everything goes from SQLite to MariaDB and back, history, log and tokens included', async () => {
    const first = await sampleDatabase();
    const token = await succeed(first, 'token', 'create', 'Sample Steward');
    const steward = async (env) => apiClient((await serve(env)).url, token);
    const before = await steward(first);
    await before.change('changeGroupsInBulk', {
      idempotencyKey: 'k',
      reason: 'Ünï 😀 \\ "',
      changes: [{ wiki: 'enwiki', user: 'Sample Sysop', remove: ['sysop'] }],
    });
    await before.change('hideUser', { user: 'Sample Bot' });

    const [second, third] = [{ DATABASE_URL: await emptyDatabase('MariaDB') }, { DATABASE_URL: await emptyDatabase() }];
    const path = join(scratchFolder(), 'farm.jsonl');
    for (const [from, to] of [
      [first, second],
      [second, third],
    ]) {
      await succeed(from, 'export', path);
      await succeed(to, 'import', path);
    }
    expect(await succeed(third, 'export')).toBe(await succeed(first, 'export'));
    const question =
      '{ log(first: 500) { nodes { cursor kind performer target reason } } user(name: "Sample Sysop") { tenures { group startedAt endedAt } } }';
    expect(await (await steward(second)).ask(question)).toEqual(await before.ask(question));
  });
});
