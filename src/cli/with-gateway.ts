import { setFlagsFromString } from 'node:v8';
import { Gateway } from '../farm/gateway';
import type { Farm, Wiki } from '../policy/farm';
import { InputError, quote } from '../policy/input-error';
import { readSettings, type Settings } from '../server/settings';
import { note } from './terminal';

/** Opens the database that the environment names, for the length of one command. */
export async function withGateway<T>(work: (gateway: Gateway, settings: Settings) => Promise<T>): Promise<T> {
  const settings = readSettings(process.env);
  const gateway = await Gateway.open(settings.databaseUrl, settings.wikiClients, settings.statementSeconds);
  try {
    return await work(gateway, settings);
  } finally {
    await gateway.close();
  }
}

/** On a large machine V8 lets its heap grow to four times what is in use, and a sync makes garbage fast. */
export function keepHeapSmall(): void {
  setFlagsFromString('--heap-growing-percent=50');
}

export function askForContact({ wikiClients }: Settings): void {
  if (wikiClients.contact === null)
    note(
      'Set WIKIRIGHTS_CONTACT to your e-mail address or page: wikis ask for it in the User-Agent, and may refuse requests without it.',
    );
}

/** Tells the operator of the misconnected wikis among these ids, or among all. Returns whether there are any. */
export function noteMisconnected(farm: Farm, ids: readonly string[] = []): boolean {
  const found = [...farm.misconnected].filter(([id]) => ids.length === 0 || ids.includes(id));
  for (const [, message] of found) note(message);
  return found.length > 0;
}

/** The connected wikis of these ids, or all of them. Those that are misconnected are left out. */
export function connectedWikis(farm: Farm, ids: readonly string[]): Wiki[] {
  const unknown = ids.find((id) => !farm.wikis.get(id)?.connected && !farm.misconnected.has(id));
  if (unknown !== undefined) throw new InputError(`${quote(unknown)} is not a connected wiki.`);
  if (farm.connected.length + farm.misconnected.size === 0)
    throw new InputError('No wiki is connected. Use `wikirights connect ID API_URL`.');
  return farm.connected.filter(({ id }) => ids.length === 0 || ids.includes(id));
}
