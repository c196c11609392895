import { randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createConnection } from 'mysql2/promise';

export const {
  TEST_MARIADB_URL: MARIADB,
  TEST_MEDIAWIKI: MEDIAWIKI,
  TEST_CHROMIUM: CHROMIUM,
  TEST_GALERA: GALERA,
} = process.env;

/** A suite that is skipped, by name, unless these variables say where its services are. */
export function needing(variables, title, body) {
  const missing = variables.filter((name) => !process.env[name]);
  if (missing.length === 0) describe(title, body);
  else describe.skip(`${title} [set ${missing.join(' and ')}]`, body);
}

/** How often to repeat something slow: in full in CI, and less elsewhere. */
export const repetitions = (inCi, elsewhere) => (process.env.CI ? inCi : elsewhere);

const cleanUps = [];
afterAll(async () => {
  while (cleanUps.length > 0) await cleanUps.pop()();
});

/** Runs when the test file ends, the latest first. */
export function atEnd(cleanUp) {
  cleanUps.push(cleanUp);
}

export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'wikirights-test-'));
  atEnd(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export async function onMariadb(statement) {
  const connection = await createConnection(MARIADB);
  await connection.query(statement).finally(() => connection.end());
}

/** The URL of a new, empty database. */
export async function emptyDatabase(kind = 'SQLite') {
  if (kind === 'SQLite') return `sqlite:${join(scratchFolder(), 'farm.db')}`;
  const name = `wikirights_test_${randomBytes(6).toString('hex')}`;
  // The worst default that a server could have: neither Unicode nor case-sensitive.
  await onMariadb(`CREATE DATABASE ${name} CHARACTER SET latin1`);
  atEnd(() => onMariadb(`DROP DATABASE ${name}`));
  return `${MARIADB.replace(/\/$/, '')}/${name}`;
}

export function onEachDatabase(title, body) {
  describe(`${title}, on SQLite`, () => body('SQLite'));
  needing(['TEST_MARIADB_URL'], `${title}, on MariaDB`, () => body('MariaDB'));
}

export const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/** Retries until the assertions in `check` pass. */
export async function eventually(check, patience = 20_000) {
  for (const deadline = Date.now() + patience; ; await sleep(50)) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
  }
}
