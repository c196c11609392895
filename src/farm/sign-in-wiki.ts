import type { Wiki } from '../policy/farm';
import type { RequestContext } from './request-context';

/** Where people sign in unless they name a wiki: the operator's choice, the central wiki, or the only connected one. */
export function usualSignInWiki({ farm, gateway }: RequestContext): Wiki | null {
  const chosen = gateway.wikiClients.settings.signIn.wiki;
  const wiki =
    chosen === null
      ? farm.central?.connected
        ? farm.central
        : farm.connected.length === 1 && farm.connected[0]
      : farm.wikis.get(chosen);
  return wiki && wiki.connected ? wiki : null;
}

/** The OAuth 2 client with which the console signs people in, if the operator has registered one. */
export function oauthClientOf(
  context: RequestContext,
): { wiki: Wiki; clientId: string; authorizationUrl: string } | null {
  const { wikiClients } = context.gateway;
  const { clientId } = wikiClients.settings.signIn;
  const wiki = usualSignInWiki(context);
  return wiki && clientId !== null
    ? { wiki, clientId, authorizationUrl: wikiClients.authorizationUrl(wiki.document) }
    : null;
}
