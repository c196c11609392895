import type { Endpoint, WikiClients } from '../../mediawiki/clients';
import { unlessDown } from '../../mediawiki/errors';
import type { Farm, Wiki } from '../../policy/farm';
import { expectedWikiId } from '../../policy/wiki-identity';
import { sameDocument } from '../../store/config';

/**
 * Finds the connected wiki that `endpoint` duplicates, under whatever address. Separate wikis often report the same id
 * for themselves, such as `my_wiki`, so those are told apart by their first accounts and their latest log entries.
 */
export async function findSameWiki(
  clients: WikiClients,
  farm: Farm,
  endpoint: Endpoint,
  ownId: string,
): Promise<Wiki | undefined> {
  const others = farm.connected.filter(({ id }) => id !== endpoint.id);
  const atSameAddress = others.find(({ document }) => document.api === endpoint.api);
  const namesakes = others.filter(({ document }) => expectedWikiId(document) === ownId);
  if (atSameAddress || namesakes.length === 0) return atSameAddress;
  const view = await clients.apiReader(endpoint, 'aside').publicView();
  for (const other of namesakes) {
    const otherView = await unlessDown(clients.apiReader(other.document, 'aside').publicView());
    if (!otherView || !sameDocument(view.accounts, otherView.accounts)) continue;
    // The second view is read later, and can have newer entries.
    const [latest] = view.entries;
    if (latest ? otherView.entries.some((entry) => sameDocument(entry, latest)) : otherView.entries.length === 0)
      return other;
  }
  return undefined;
}
