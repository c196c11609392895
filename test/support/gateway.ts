import { createTokens } from '../../src/changes/tokens/mint';
import { Gateway } from '../../src/farm/gateway';
import { importFarm } from '../../src/files/import';
import { documentSource } from '../../src/files/sources';
import { readSettings } from '../../src/server/settings';
import { atEnd, emptyDatabase } from './services';

/** A real gateway with this farm file and no server, which makes it quick enough to start for each mutant. */
export async function openGateway(document, url = null) {
  const DATABASE_URL = url ?? (await emptyDatabase());
  const gateway = await Gateway.open(DATABASE_URL, readSettings({ DATABASE_URL }).wikiClients);
  let closed;
  const close = () => (closed ??= gateway.close());
  atEnd(close);
  const load = (more) => importFarm(gateway, [documentSource('test.json', { format: 1, ...more })]);
  await load(document);
  const tokenFor = async (name, limits = {}) =>
    (await createTokens(gateway, name === 'operator' ? name : [name], limits))[0];
  const contextFor = async (name, limits = {}) => gateway.context(await tokenFor(name, limits));
  return { gateway, load, tokenFor, contextFor, close };
}

/** An account's entry in a farm file. */
export const accountIn = (wiki, groups = [], more = {}) => ({
  wiki,
  groups: groups.map((group) => ({ group })),
  ...more,
});
