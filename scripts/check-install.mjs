// Installs the committed project outside the checkout, from `npm pack` and from a git URL, and uses each install.
import { deepStrictEqual, match } from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';

const root = new URL('..', import.meta.url);
const scratch = mkdtempSync(join(tmpdir(), 'wikirights-install-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));
const run = (cwd, command, ...words) =>
  execFileSync(command, words, { cwd, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] }).trim();

async function check(title, source) {
  const cwd = mkdtempSync(join(scratch, 'user-'));
  writeFileSync(join(cwd, 'package.json'), '{}');
  run(cwd, 'npm', 'install', source);
  const wikirights = join(cwd, 'node_modules/.bin/wikirights');
  run(cwd, wikirights, 'import', '--preset', 'wikipedia-2016');
  const server = spawn(wikirights, ['serve', '--port', '0'], { cwd, stdio: ['ignore', 'pipe', 'ignore'] });
  const exited = once(server, 'exit');
  try {
    const [line] = await Promise.race([once(createInterface(server.stdout), 'line'), exited]);
    const url = line.split(' ').at(-1);
    const body = JSON.stringify({ query: '{ wiki(id: "enwiki") { group(name: "rollbacker") { rights } } }' });
    const reply = await fetch(`${url}/graphql`, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body,
    });
    deepStrictEqual(await reply.json(), { data: { wiki: { group: { rights: ['rollback'] } } } });
    for (const [path, text] of Object.entries({
      '/graphiql': /graphiql\.js/,
      '/assets/graphiql.js': /MakeSysop/,
      '/assets/console.js': /Change groups/,
    })) {
      match(await (await fetch(url + path)).text(), text);
    }
  } finally {
    server.kill();
    await exited;
  }
  console.log(`Installed from ${title}: it answers a query, and serves GraphiQL and the console.`);
}

delete process.env.DATABASE_URL;
// Where the SQLite driver has to be compiled, it is so three times here. Optimising takes most of that time.
Object.assign(process.env, { CFLAGS: '-O0', CXXFLAGS: '-O0' });
const tarball = run(fileURLToPath(root), 'npm', 'pack', '--silent', '--pack-destination', scratch).split('\n').at(-1);
await check('npm pack', join(scratch, tarball));
await check('a git URL', `git+${root.href.replace(/\/$/, '')}`);
