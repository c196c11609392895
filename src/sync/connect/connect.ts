import { OPERATOR } from '../../farm/caller';
import { configure, neverSynced, withSettings } from '../../farm/configure';
import type { Gateway } from '../../farm/gateway';
import type { RequestContext } from '../../farm/request-context';
import { botPasswordVariable, httpAuthVariable, type Endpoint } from '../../mediawiki/clients';
import { WikiError, withWikiName } from '../../mediawiki/errors';
import type { Site } from '../../mediawiki/model';
import { apiAddress, wikiId } from '../../policy/config-format';
import type { Farm, FarmConfig, WikiDocument } from '../../policy/farm';
import { InputError, quote } from '../../policy/input-error';
import type { Visibility } from '../../policy/model';
import { Refusal } from '../../policy/reasons';
import { parseValue } from '../../policy/validation';
import { expectedWikiId, isRetired } from '../../policy/wiki-identity';
import { writeConfig } from '../../store/config';
import { discardCopy } from '../../store/discard';
import { appendLog } from '../../store/log/entries';
import type { Transaction } from '../../store/engine/transaction';
import { findSameWiki } from './same-wiki';
import { signOfTrust } from './trust-warnings';

export interface ConnectOptions {
  central?: boolean;
  sharedNames?: boolean;
  visibility?: Visibility;
}

export function needsBotPassword(id: string): InputError {
  return new InputError(`${id} is private. Set ${botPasswordVariable(id)} to a bot password, as Name@bot:password.`);
}

/** Marks a wiki private as soon as it refuses an anonymous read, whether or not we have a credential for it. */
export function markPrivate(gateway: Gateway, id: string): Promise<void> {
  return gateway.store.write(async (tx) => {
    const { farm, stored } = await gateway.contextWithin(tx, OPERATOR);
    const draft = farm.draft();
    draft.wikis.set(id, withSettings(draft.wikis.get(id), { id, visibility: 'private' }, tx.now));
    await writeConfig(tx, stored, draft);
  });
}

function wikiAddress(id: string, typed: string): string {
  const address = /^[a-z][a-z\d+.-]*:\/\//i.test(typed.trim()) ? typed.trim() : `https://${typed.trim()}`;
  const url = URL.canParse(address) ? new URL(address) : null;
  if (url?.username || url?.password)
    throw new InputError(`URL: an address must not hold a password. Set ${httpAuthVariable(id)} to user:password.`);
  if (!url || !/^https?:$/.test(url.protocol))
    throw new InputError('URL: expected an http or https address, of any page of the wiki.');
  return url.href;
}

/** The address of a wiki's API, from any of its addresses as the operator typed it. */
export async function resolveApi({ wikiClients }: Gateway, id: string, typed: string): Promise<string> {
  return parseValue(apiAddress, await wikiClients.findApi(id, wikiAddress(id, typed)), 'URL');
}

/** Returns whether anything changed. */
export async function configureAsOperator(
  tx: Transaction,
  context: RequestContext,
  draft: FarmConfig,
): Promise<boolean> {
  const { changed } = await configure(tx, context, draft).catch((error: unknown) => {
    throw error instanceof Refusal ? new InputError(error.message) : error;
  });
  return changed;
}

async function probe(gateway: Gateway, endpoint: Endpoint): Promise<Site> {
  try {
    return await gateway.wikiClients.apiReader(endpoint, 'write').site();
  } catch (error) {
    if (!(error instanceof WikiError) || error.fault !== 'private') throw withWikiName(endpoint.id, error);
    if (endpoint.visibility === 'private') throw needsBotPassword(endpoint.id);
    return { ...(await probe(gateway, { ...endpoint, visibility: 'private' })), isPrivate: true };
  }
}

/** The id that the wiki must give to be connected as `stored`; null if any will do. */
function requiredWikiId(farm: Farm, stored: WikiDocument | undefined): string | null {
  if (!stored) return null;
  return farm.misconnected.has(stored.id) ? expectedWikiId(neverSynced(stored)) : expectedWikiId(stored);
}

export interface Connected extends Site {
  api: string;
  visibility: Visibility;
  /** How many tokens of its accounts were revoked, because the id had read another wiki. */
  revokedTokens: number;
  warnings: string[];
}

/** Adds a wiki, or moves one to another address, once its API has answered. Any address of the wiki will do. */
export async function connect(
  gateway: Gateway,
  typedId: string,
  typedAddress: string,
  options: ConnectOptions = {},
): Promise<Connected> {
  const { wikiClients } = gateway;
  const id = parseValue(wikiId, typedId, 'ID');
  const api = await resolveApi(gateway, id, typedAddress);
  const site = await probe(gateway, { id, api, visibility: options.visibility ?? 'public', reported: null });
  const ownId = site.reported.wikiId;
  const endpoint: Endpoint = { id, api, visibility: site.isPrivate ? 'private' : 'public', reported: site.reported };
  const same = await findSameWiki(wikiClients, (await gateway.operatorContext()).farm, endpoint, ownId);
  if (same)
    throw new InputError(
      `That address is the wiki ${quote(ownId)}, which is already connected as ${same.id}. Give the address of ${id} itself, or disconnect ${same.id} first.`,
    );
  const sign = await signOfTrust(wikiClients.settings, id, api, site);
  // A web server's password keeps visitors out as surely as the wiki's own settings do.
  const isGuarded = wikiClients.settings.httpAuth.has(httpAuthVariable(id)) && !options.central;
  return gateway.store.write(async (tx) => {
    const context = await gateway.contextWithin(tx, OPERATOR);
    const { farm } = context;
    const stored = farm.config.wikis.get(id);
    const required = requiredWikiId(farm, stored) ?? ownId;
    if (required !== ownId)
      throw new InputError(
        `${id} stands for the wiki ${quote(required)}, but this address is ${quote(ownId)}. Use another id, or free this one with \`wikirights disconnect ${id} --forget\`.`,
      );
    const startsAfresh = stored && farm.misconnected.has(id);
    const revokedTokens = startsAfresh ? await discardCopy(tx, id) : 0;
    let existing = startsAfresh ? { ...neverSynced(stored), url: null } : stored;
    // Connecting a deleted or disconnected wiki by hand brings it back.
    if (existing && isRetired(existing)) existing = { ...existing, listing: undefined };

    const draft = farm.draft();
    const visibility = site.isPrivate
      ? 'private'
      : (options.visibility ?? (isGuarded && !stored ? 'private' : undefined));
    const first = !existing?.reported && { reported: site.reported, historySince: null };
    draft.wikis.set(
      id,
      withSettings(existing, { id, api, url: existing?.url ?? site.url, visibility, ...first }, tx.now),
    );
    if (options.central) draft.centralWiki = id;
    draft.sharedNames = options.sharedNames ?? draft.sharedNames;
    if (await configureAsOperator(tx, context, draft))
      await appendLog(tx, [
        { kind: 'WIKI', wiki: id, subject: id, authority: 'OPERATOR', details: { connected: true } },
      ]);
    const taken = draft.wikis.get(id)?.visibility ?? 'public';
    const warnings =
      sign && taken !== 'private' && !options.visibility
        ? [
            `${id} is taken to be public, so anyone may see its members and log here. But it may only be trusting the gateway: ${sign}. If visitors cannot read it, connect it again with --visibility private.`,
          ]
        : [];
    return { ...site, api, visibility: taken, revokedTokens, warnings };
  });
}
