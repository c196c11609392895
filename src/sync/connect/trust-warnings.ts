// A wiki can be open to the gateway and closed to everyone else. No reply proves that, so the operator is told of the signs.
import { lookup } from 'node:dns/promises';
import ipaddr from 'ipaddr.js';
import { botPasswordVariable, httpAuthVariable, type WikiClientSettings } from '../../mediawiki/clients';
import type { Site } from '../../mediawiki/model';

/** On this machine or its private network, where wikis often trust an address. */
async function isNearby(api: string): Promise<boolean> {
  const host = new URL(api).hostname.replace(/^\[|\]$/g, '');
  // A name that only a proxy can resolve says nothing.
  const addresses = await lookup(host, { all: true }).catch(() => []);
  return addresses.some(({ address }) => ipaddr.process(address).range() !== 'unicast');
}

/** Why a wiki that lets the gateway read it may not let a visitor. Null if there is no sign of that. */
export async function signOfTrust(
  settings: WikiClientSettings,
  id: string,
  api: string,
  { reported }: Site,
): Promise<string | null> {
  if (settings.httpAuth.has(httpAuthVariable(id))) return `it is read with ${httpAuthVariable(id)}`;
  if (reported.policy.groups?.user?.rights?.includes('read') === false)
    return 'it lets us read with no login, although it gives accounts no right to read';
  if (await isNearby(api)) return 'it is on this machine or a private network';
  return settings.botPasswords.has(botPasswordVariable(id)) ? `${botPasswordVariable(id)} is set` : null;
}
