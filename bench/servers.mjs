// Starts what is measured, all on loopback.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { openSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { MediaWiki, untilAnswering } from '../scripts/mediawiki.cjs';
import { CALLER, configuration, userOf } from './farm.mjs';
import { memory } from './measure.mjs';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
const FLOOR = fileURLToPath(new URL('floor.mjs', import.meta.url));
const children = new Set();
process.on('exit', () => children.forEach((child) => child.kill()));

/** A process and all that descend from it. */
function family(pid) {
  const direct = readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').split(' ').filter(Boolean);
  return [pid, ...direct.flatMap(family)];
}

function start(command, words, options) {
  const child = spawn(command, words, { stdio: ['ignore', 'pipe', 'inherit'], ...options });
  children.add(child);
  const exited = once(child, 'exit').finally(() => children.delete(child));
  return {
    child,
    exited,
    stop: () => (child.kill(), exited),
    memory: (kind) => Math.max(...family(child.pid).map((pid) => memory(pid, kind))),
  };
}

async function firstLine({ child, exited }) {
  const [line] = await Promise.race([once(createInterface(child.stdout), 'line'), exited]);
  if (typeof line !== 'string') throw new Error(`${child.spawnargs.join(' ')} failed`);
  return line;
}

/** `settings` is a database's URL, or variables that include it. With `root` among them, that built checkout is run. */
function startCommand(settings, words, options = {}) {
  const { root = ROOT, ...variables } = typeof settings === 'string' ? { DATABASE_URL: settings } : settings;
  const env = { PATH: process.env.PATH, WIKIRIGHTS_RATE_LIMIT: '0', ...variables };
  return start(process.execPath, [join(root, 'dist/src/cli/main.js'), ...words], { env, ...options });
}

/** Runs a command of the gateway, and returns its first line, its time and its peak memory. */
export async function command(url, ...words) {
  const began = performance.now();
  const running = startCommand(url, words);
  let peak = 0;
  const watch = setInterval(
    () => (peak = Math.max(peak, running.child.exitCode === null ? memory(running.child.pid, 'VmHWM') : 0)),
    100,
  );
  const [line, [status]] = await Promise.all([firstLine(running), running.exited]).finally(() => clearInterval(watch));
  if (status !== 0) throw new Error(`wikirights ${words[0]} exited with ${status}`);
  return { line, seconds: (performance.now() - began) / 1000, peak };
}

export async function configure(url, folder) {
  writeFileSync(join(folder, 'farm.json'), JSON.stringify(configuration));
  await command(url, 'import', '--preset', 'mediawiki', join(folder, 'farm.json'));
}

/** With a user's token, every limit but the request rate, and the request log written to a file. */
export async function startGateway(url, folder, workers, caller = CALLER) {
  const { line: token } = await command(url, 'token', 'create', caller);
  const stdio = ['ignore', 'pipe', openSync(join(folder, 'gateway.log'), 'w')];
  const running = startCommand(url, ['serve', '--port', '0', '--workers', String(workers)], { stdio });
  return { ...running, token, url: (await firstLine(running)).split(' ').at(-1) };
}

export async function startFloor(path) {
  const running = start(process.execPath, [FLOOR, path]);
  return { ...running, url: await firstLine(running) };
}

/** MediaWiki with the big wiki's accounts, behind nginx and php-fpm, with opcache and APCu. */
export async function startMediaWiki({ mediawiki: home, mariadb, fpm }, folder, users) {
  const settings = '$wgMainCacheType = CACHE_ACCEL; $wgMessageCacheType = CACHE_ACCEL;';
  const wiki = await MediaWiki.install({ home, mariadb, folder, database: `wikirightsbench${process.pid}`, settings });
  for (let first = 0; first < users; first += 10_000) {
    const batch = Array.from({ length: Math.min(10_000, users - first) }, (_, offset) => userOf(first + offset));
    await wiki.addAccounts(batch.map(({ name, accounts }) => ({ name, ...accounts[0] })));
  }
  await wiki.sql.query('ANALYZE TABLE user, actor, user_groups');

  const server = await serveWithFpm({ fpm }, folder, wiki);
  return { ...server, wiki, stop: () => server.stop().then(() => wiki.remove()) };
}

/** With `counted`, nginx logs each request, and `requests` says how many there were. */
export async function serveWithFpm({ fpm }, folder, wiki, counted = false) {
  const { home } = wiki;
  const path = (name) => join(folder, name);
  const isRoot = process.getuid() === 0;
  writeFileSync(
    path('fpm.conf'),
    `[global]\nerror_log = ${path('fpm.log')}\n[wiki]\nlisten = ${path('fpm.sock')}\npm = static\npm.max_children = 4\nenv[MW_CONFIG_FILE] = ${wiki.config}\n`,
  );
  const parameters = {
    SCRIPT_FILENAME: `${home}/api.php`,
    SCRIPT_NAME: '/api.php',
    QUERY_STRING: '$query_string',
    REQUEST_METHOD: '$request_method',
    REQUEST_URI: '$request_uri',
    REMOTE_ADDR: '$remote_addr',
    SERVER_PROTOCOL: '$server_protocol',
  };
  writeFileSync(
    path('nginx.conf'),
    `daemon off; ${isRoot ? 'user root;' : ''} pid ${path('nginx.pid')}; events {}
    http { access_log ${counted ? path('access.log') : 'off'}; fastcgi_buffers 64 8k; server { listen 127.0.0.1:${wiki.port}; location / { fastcgi_pass unix:${path('fpm.sock')};
      ${Object.entries(parameters)
        .map(([name, value]) => `fastcgi_param ${name} ${value};`)
        .join(' ')} } } }`,
  );
  const php = start(fpm, [
    '-F',
    ...(isRoot ? ['-R'] : []),
    '-y',
    path('fpm.conf'),
    '-d',
    'opcache.enable=1',
    '-d',
    'apc.enabled=1',
    '-d',
    'opcache.validate_timestamps=0',
  ]);
  const nginx = start('nginx', ['-e', path('nginx.log'), '-c', path('nginx.conf')]);
  await untilAnswering(wiki.api);
  return {
    url: `http://127.0.0.1:${wiki.port}`,
    memory: php.memory,
    requests: () => readFileSync(path('access.log'), 'utf8').split('\n').length - 1,
    stop: () => Promise.all([nginx.stop(), php.stop()]),
  };
}
