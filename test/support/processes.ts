import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { atEnd, scratchFolder } from './services';

export const ROOT = join(__dirname, '../..');
const MAIN = join(ROOT, 'dist/src/cli/main.js');

const environment = (env) => ({
  PATH: process.env.PATH,
  WIKIRIGHTS_RATE_LIMIT: '0',
  WIKIRIGHTS_CONTACT: 'tests@example.org',
  ...env,
});

/** Runs the built command to its end. */
export function cli(env, ...words) {
  return new Promise((resolve) => {
    execFile(
      process.execPath,
      [MAIN, ...words],
      { env: environment(env), maxBuffer: 2 ** 28 },
      (error, stdout, stderr) => resolve({ status: error?.code ?? 0, stdout: stdout.trimEnd(), stderr }),
    );
  });
}

export async function succeed(env, ...words) {
  const { status, stdout, stderr } = await cli(env, ...words);
  if (status !== 0) throw new Error(`${words[0]} exited with ${status}: ${stderr}`);
  return stdout;
}

export function launch(env, ...words) {
  const child = spawn(process.execPath, [MAIN, ...words], { env: environment(env) });
  const running = { child, stderr: '', exited: once(child, 'close') };
  child.stderr.on('data', (text) => (running.stderr += text));
  running.kill = (signal = 'SIGTERM') => (child.kill(signal), running.exited);
  atEnd(() => running.kill());
  return running;
}

export async function serve(env, ...words) {
  const running = launch(env, 'serve', '--port', '0', ...words);
  const [line] = await Promise.race([once(createInterface(running.child.stdout), 'line'), running.exited]);
  if (typeof line !== 'string') throw new Error(`serve did not start: ${running.stderr}`);
  return Object.assign(running, { url: line.split(' ').at(-1) });
}

export function fileWith(name, content) {
  const path = join(scratchFolder(), name);
  writeFileSync(
    path,
    typeof content === 'string' || Buffer.isBuffer(content) ? content : JSON.stringify({ format: 1, ...content }),
  );
  return path;
}
