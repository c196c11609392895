// Installs and builds whatever is missing or out of date, so that `npm start` and `npm test` work on a fresh clone.
import { execSync } from 'node:child_process';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const BUILT_FROM = [
  'src',
  'console',
  'schema',
  'docs/cookbook.md',
  'ormconfig.ts',
  'tsconfig.json',
  'scripts/build.mjs',
  'package-lock.json',
];

/** When the path, or anything under it, last changed; 0 if it does not exist. */
function changedAt(path) {
  const stats = statSync(join(root, path), { throwIfNoEntry: false });
  if (!stats?.isDirectory()) return stats?.mtimeMs ?? 0;
  return Math.max(0, ...readdirSync(join(root, path)).map((name) => changedAt(join(path, name))));
}

const run = (command) => execSync(command, { cwd: root, stdio: ['ignore', 2, 2] });

if (
  changedAt('node_modules/.package-lock.json') < changedAt('package-lock.json') ||
  !changedAt('node_modules/jest/package.json')
) {
  run('npm ci --include=dev');
}
if (changedAt('dist/built') < Math.max(...BUILT_FROM.map(changedAt))) run('node scripts/build.mjs');
