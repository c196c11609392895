// Puts small faults (mutants) into a copy of the code that decides authority, and counts those that the tests notice.
// Stryker does the work. It is installed on first use, apart from the project's own packages.
import { execSync, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, relative, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { OUTPUT, strykerOptions, SUITES } from './mutation-config.mjs';

/** Version 9 runs on Node 20. */
const STRYKER_VERSION = '9.6.1';
const USAGE = `Usage: node scripts/mutation-test.mjs [--incremental] [files...]

With no files, it mutates all of these. To add one, list its suites in scripts/mutation-config.mjs.
  ${Object.keys(SUITES).join('\n  ')}

--incremental  Keep the last run's result for a mutant if its code and its tests have not changed.`;

const root = fileURLToPath(new URL('..', import.meta.url));

function fail(message) {
  console.error(message);
  process.exit(1);
}

/** Returns the path of Stryker's command. */
function installStryker() {
  const folder = join(root, OUTPUT, `stryker-${STRYKER_VERSION}`);
  // npm writes this file last, so an install that was interrupted is done again.
  if (!existsSync(join(folder, 'node_modules/.package-lock.json'))) {
    const dependencies = { '@stryker-mutator/core': STRYKER_VERSION, '@stryker-mutator/jest-runner': STRYKER_VERSION };
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, 'package.json'), JSON.stringify({ private: true, dependencies }));
    execSync('npm install --ignore-scripts --no-audit --no-fund', { cwd: folder, stdio: 'inherit' });
  }
  return join(folder, 'node_modules/@stryker-mutator/core/bin/stryker.js');
}

/** Mutates one file, and returns its row of the summary. */
function mutate(stryker, file, incremental) {
  const name = file.replace(/^src\/|\.ts$/g, '').replaceAll('/', '-');
  const options = strykerOptions(file, name, incremental);
  const optionsFile = join(root, OUTPUT, `${name}.options.json`);
  writeFileSync(optionsFile, JSON.stringify(options));

  const startedAt = Date.now();
  const { status } = spawnSync(process.execPath, [stryker, 'run', optionsFile], { cwd: root, stdio: 'inherit' });
  if (status !== 0) fail(`Stryker failed on ${file}. Check that these pass: npx jest ${SUITES[file].join(' ')}`);

  const { mutants } = JSON.parse(readFileSync(join(root, options.incrementalFile), 'utf8')).files[file];
  const count = (wanted) => mutants.filter((mutant) => mutant.status === wanted).length;
  const noticed = count('Killed') + count('Timeout');
  const missed = count('Survived') + count('NoCoverage');
  return {
    'score %': Math.round((1000 * noticed) / (noticed + missed)) / 10,
    killed: count('Killed'),
    'timed out': count('Timeout'),
    survived: count('Survived'),
    'no coverage': count('NoCoverage'),
    errors: count('RuntimeError'),
    ignored: count('Ignored'),
    seconds: Math.round((Date.now() - startedAt) / 1000),
  };
}

const words = process.argv.slice(2);
if (words.includes('--help')) {
  console.log(USAGE);
  process.exit(0);
}
const files = words
  .filter((word) => word !== '--incremental')
  .map((word) => relative(root, resolve(word)).replaceAll(sep, '/'));
const unknown = files.find((file) => !Object.hasOwn(SUITES, file));
if (unknown !== undefined) fail(`No suites are listed for "${unknown}".\n\n${USAGE}`);
if (!existsSync(join(root, 'node_modules/jest'))) fail('Jest is not installed. Run `npm ci` first.');

const stryker = installStryker();
const summary = {};
for (const file of files.length > 0 ? files : Object.keys(SUITES))
  summary[file] = mutate(stryker, file, words.includes('--incremental'));
console.table(summary);
console.log(`Each file's mutants are shown in a page under ${OUTPUT}.`);
