import { writeFileSync } from 'node:fs';
import Sqlite from 'better-sqlite3';
import prometheus from 'prom-client';
import { PRESETS, sampleFarm } from '../../scripts/sample-farm.cjs';
import { createTokens } from '../../src/changes/tokens/mint';
import { Gateway } from '../../src/farm/gateway';
import { importFarm } from '../../src/files/import';
import { documentSource, presetSource } from '../../src/files/sources';
import { startServer } from '../../src/server/server';
import { readSettings } from '../../src/server/settings';
import { Store } from '../../src/store/store';
import { apiClient } from './api';
import { atEnd, emptyDatabase } from './services';

// The metrics of a process cannot be stopped, and keep each server in memory. Tests that start real processes have them.
jest.spyOn(prometheus, 'collectDefaultMetrics').mockImplementation();

export const DAY = 86_400_000;
export const inDays = (days) =>
  new Date(Math.floor(Date.now() / 1000) * 1000 + days * DAY).toISOString().replace('.000', '');

const pathOf = (url) => url.slice('sqlite:'.length);

function bytesOf(url) {
  const database = new Sqlite(pathOf(url), { readonly: true });
  const bytes = database.serialize();
  database.close();
  return bytes;
}

async function databaseWith(bytes) {
  const url = await emptyDatabase();
  writeFileSync(pathOf(url), bytes);
  return url;
}

let migratedBytes;

/** The migrations run once for each test file on SQLite, and each time on MariaDB. */
async function newDatabase(kind) {
  if (kind !== 'SQLite') return emptyDatabase(kind);
  if (migratedBytes) return databaseWith(migratedBytes);
  const url = await emptyDatabase();
  await (await Store.open(url)).close();
  migratedBytes = bytesOf(url);
  return url;
}

/** A real gateway and server in this process, on an empty database or a given one. */
export async function startFarm({ database = 'SQLite', url = null, env = {}, operatorToken = null } = {}) {
  const DATABASE_URL = url ?? (await newDatabase(database));
  const settings = readSettings({ DATABASE_URL, WIKIRIGHTS_RATE_LIMIT: '0', WIKIRIGHTS_SYNC_SECONDS: '0', ...env });
  const gateway = await Gateway.open(DATABASE_URL, settings.wikiClients, settings.statementSeconds);
  const logLines = [];
  const server = await startServer(gateway, settings, {
    host: '127.0.0.1',
    port: 0,
    logTo: { write: (line) => logLines.push(line) },
  });
  let stopped;
  const stop = () => (stopped ??= server.drain().then(() => gateway.close()));
  atEnd(stop);
  const as = async (name, options = {}) =>
    apiClient(server.url, (await createTokens(gateway, name === 'operator' ? name : [name], options))[0]);
  return {
    gateway,
    databaseUrl: DATABASE_URL,
    url: server.url,
    logLines,
    stop,
    as,
    anonymous: apiClient(server.url),
    operator: operatorToken ? apiClient(server.url, operatorToken) : await as('operator'),
    load: async (document, presets = []) =>
      importFarm(gateway, [
        ...(await Promise.all(presets.map(presetSource))),
        documentSource('test.json', { format: 1, ...document }),
      ]),
  };
}

const ROLES = { steward: 'Steward', bureaucrat: 'Bureaucrat', sysop: 'Sysop', editor: 'Editor' };
/** The sample's dates count from its import, so an older copy is not used, nor one from a clock that was moved on. */
const SAMPLE_KEPT_MS = 60_000;
let sample;

async function importSample(options) {
  const farm = await startFarm(options);
  await farm.load(sampleFarm(), PRESETS);
  for (const [role, name] of Object.entries(ROLES)) farm[role] = await farm.as(`Sample ${name}`);
  return farm;
}

/** The sample farm, with a caller for each role. On SQLite, a test file imports it once and then copies it. */
export async function startSampleFarm({ database = 'SQLite', env = {} } = {}) {
  if (database !== 'SQLite') return importSample({ database, env });
  if (!sample || Date.now() < sample.at || Date.now() > sample.at + SAMPLE_KEPT_MS) {
    const farm = await importSample({ env });
    sample = { farm, bytes: bytesOf(farm.databaseUrl), at: Date.now() };
    return { ...farm };
  }
  const { farm: original, bytes } = sample;
  const farm = await startFarm({ url: await databaseWith(bytes), env, operatorToken: original.operator.token });
  for (const role of Object.keys(ROLES)) farm[role] = apiClient(farm.url, original[role].token);
  return farm;
}

/** A user's entry: `{ enwiki: ['sysop'] }` gives an established account there with that group. */
export function person(name, groupsByWiki, { account = {}, ...user } = {}) {
  const accounts = Object.entries(groupsByWiki).map(([wiki, groups]) => ({
    wiki,
    registeredAt: inDays(-400),
    editCount: 200,
    groups: groups.map((group) => (typeof group === 'string' ? { group } : group)),
    ...account,
  }));
  return { name, accounts, ...user };
}
