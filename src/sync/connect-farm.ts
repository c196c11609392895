import { OPERATOR } from '../farm/caller';
import type { Gateway } from '../farm/gateway';
import type { RequestContext } from '../farm/request-context';
import { botPasswordVariable } from '../mediawiki/clients';
import { unlessDown } from '../mediawiki/errors';
import type { Site, WikiList } from '../mediawiki/model';
import type { WikiSource } from '../mediawiki/source';
import type { Discovery, FarmConfig } from '../policy/farm';
import { InputError, quote } from '../policy/input-error';
import { sameDocument } from '../store/config';
import { appendLog } from '../store/log';
import type { Transaction } from '../store/transaction';
import { configureAsOperator, resolveApi } from './connect';
import { apiOf, parseDomain, planFarm, type FarmChanges } from './farm-plan';

export interface FarmOptions {
  only?: string[];
  domains?: string[];
  /** The address is that of the central wiki. */
  central?: boolean;
  sharedNames?: boolean;
}

/** Stands for the wiki that has the list, in messages and in the name of its HTTP secret. */
const LIST_ID = 'farm';
const MOST_CENTRAL_CANDIDATES = 5;

function sourceAt({ wikiClients }: Gateway, id: string, api: string): WikiSource {
  return wikiClients.apiReader({ id, api, visibility: 'public', reported: null }, 'sync');
}

async function readList(gateway: Gateway, { api }: Discovery): Promise<{ list: WikiList; own: Site }> {
  const source = sourceAt(gateway, LIST_ID, api);
  const [own, list] = [await source.site(), await source.farmWikis()];
  if (!list)
    throw new InputError(
      'That wiki has neither SiteMatrix nor WikiDiscover. Connect each wiki by itself, or list them in a farm file.',
    );
  // Otherwise a list that came back empty would delete every wiki.
  if (!list.wikis.some(({ database }) => database === own.reported.wikiId))
    throw new InputError(
      `The farm's list of wikis lacks ${quote(own.reported.wikiId)}, which gave it, and so is not trusted.`,
    );
  return { list, own };
}

/** No API names the central wiki. It is the one where a local group may change groups on other wikis. */
async function findCentral(gateway: Gateway, discovery: Discovery, list: WikiList, own: Site): Promise<string | null> {
  const hasStewards = ({ reported }: Site): boolean =>
    Object.values(reported.policy.groups ?? {}).some((group) => group?.rights?.includes('userrights-interwiki'));
  if (hasStewards(own)) return own.reported.wikiId;
  const likely = list.wikis.filter(
    ({ database, visibility, deleted }) => /^(?:meta|central)/.test(database) && visibility === 'public' && !deleted,
  );
  for (const wiki of likely.sort((a, b) => a.database.length - b.database.length).slice(0, MOST_CENTRAL_CANDIDATES)) {
    const address = apiOf(wiki, discovery);
    const site = 'api' in address ? await unlessDown(sourceAt(gateway, wiki.database, address.api).site()) : undefined;
    if (site && hasStewards(site)) return wiki.database;
  }
  return own.reported.centralAuth ? own.reported.wikiId : null;
}

async function applyList(
  tx: Transaction,
  context: RequestContext,
  draft: FarmConfig,
  list: WikiList,
  central: string | null,
): Promise<FarmChanges> {
  const { botPasswords } = context.gateway.wikiClients.settings;
  if (!draft.discovery) throw new Error('The farm has no list of wikis.');
  const hasBotPassword = (id: string): boolean => botPasswords.has(botPasswordVariable(id));
  const changes = planFarm(draft, list, draft.discovery, {
    always: central === null ? [] : [central],
    hasBotPassword,
    now: tx.now,
  });
  const found = [...draft.wikis.values()].find(
    ({ id, api, reported }) => api !== null && (reported?.wikiId ?? id) === central,
  );
  draft.centralWiki = found?.id ?? draft.centralWiki;
  if (!(await configureAsOperator(tx, context, draft))) tx.discard();
  const entries = [
    ...changes.added.map((id) => [id, { connected: true }] as const),
    ...changes.changed.map((id) => [id, { closed: draft.wikis.get(id)?.closed }] as const),
    ...changes.deleted.map((id) => [id, { deleted: true }] as const),
  ];
  await appendLog(
    tx,
    entries.map(([id, details]) => ({ kind: 'WIKI', wiki: id, subject: id, authority: 'OPERATOR', details })),
  );
  return changes;
}

/** Connects the wikis that a farm lists, and remembers where the list is. Only that wiki and the central one are asked. */
export async function connectFarm(
  gateway: Gateway,
  typedAddress: string,
  options: FarmOptions = {},
): Promise<FarmChanges & { central: string | null }> {
  const domains = (options.domains ?? []).map(parseDomain);
  const discovery = { api: await resolveApi(gateway, LIST_ID, typedAddress), only: options.only ?? null, domains };
  const { list, own } = await readList(gateway, discovery);
  const hasCentral = (await gateway.operatorContext()).farm.central !== null;
  const central = options.central
    ? own.reported.wikiId
    : hasCentral
      ? null
      : await findCentral(gateway, discovery, list, own);
  return gateway.store.write(async (tx) => {
    const context = await gateway.contextWithin(tx, OPERATOR);
    const draft = { ...context.farm.draft(), discovery };
    draft.sharedNames = options.sharedNames ?? draft.sharedNames;
    return { ...(await applyList(tx, context, draft, list, central)), central: draft.centralWiki };
  });
}

/** Picks up new, closed and deleted wikis. Null if no farm is connected. */
export async function rediscoverFarm(gateway: Gateway): Promise<FarmChanges | null> {
  const { discovery } = (await gateway.operatorContext()).farm.config;
  if (!discovery) return null;
  const { list } = await readList(gateway, discovery);
  return gateway.store.write(async (tx) => {
    const context = await gateway.contextWithin(tx, OPERATOR);
    if (sameDocument(context.farm.config.discovery, discovery))
      return applyList(tx, context, context.farm.draft(), list, null);
    tx.discard();
    return null;
  });
}
