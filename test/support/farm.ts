import { PRESETS, sampleFarm } from '../../scripts/sample-farm.cjs';
import { createTokens } from '../../src/changes/tokens/mint';
import { Gateway } from '../../src/farm/gateway';
import { importFarm } from '../../src/files/import';
import { documentSource, presetSource } from '../../src/files/sources';
import { startServer } from '../../src/server/server';
import { readSettings } from '../../src/server/settings';
import { apiClient } from './api';
import { atEnd, emptyDatabase } from './services';

export const DAY = 86_400_000;
export const inDays = (days) =>
  new Date(Math.floor(Date.now() / 1000) * 1000 + days * DAY).toISOString().replace('.000', '');

/** A real gateway and server in this process, on an empty database or a given one. */
export async function startFarm({ database = 'SQLite', url = null, env = {} } = {}) {
  const DATABASE_URL = url ?? (await emptyDatabase(database));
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
    operator: await as('operator'),
    load: async (document, presets = []) =>
      importFarm(gateway, [
        ...(await Promise.all(presets.map(presetSource))),
        documentSource('test.json', { format: 1, ...document }),
      ]),
  };
}

export async function startSampleFarm(options = {}) {
  const farm = await startFarm(options);
  await farm.load(sampleFarm(), PRESETS);
  const [steward, bureaucrat, sysop, editor] = await Promise.all(
    ['Steward', 'Bureaucrat', 'Sysop', 'Editor'].map((role) => farm.as(`Sample ${role}`)),
  );
  return { ...farm, steward, bureaucrat, sysop, editor };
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
