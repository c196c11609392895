import { OPERATOR } from '../../farm/caller';
import type { Gateway } from '../../farm/gateway';
import { botPasswordVariable } from '../../mediawiki/clients';
import { unlessDown } from '../../mediawiki/errors';
import type { ListedWiki, Site, WikiList } from '../../mediawiki/model';
import type { WikiSource } from '../../mediawiki/source';
import { Farm, type Discovery, type FarmConfig, type WikiDocument } from '../../policy/farm';
import { InputError, quote } from '../../policy/input-error';
import type { Instant } from '../../policy/model';
import { sameDocument } from '../../store/config';
import { discardCopy } from '../../store/discard';
import { appendLog } from '../../store/log/entries';
import type { Transaction } from '../../store/engine/transaction';
import { configureAsOperator, resolveApi } from './connect';
import { findAddresses, parseApiTemplate, parseDomain } from './farm-addresses';
import { planFarm, type FarmChanges, type PlanOptions } from './farm-plan';
import { signOfTrust } from './trust-warnings';

export interface FarmOptions {
  only?: string[];
  domains?: string[];
  apiTemplate?: string;
  /** The address is that of the central wiki. */
  central?: boolean;
  sharedNames?: boolean;
  onAsked?: (done: number, total: number) => void;
}

export interface ConnectedFarm extends FarmChanges {
  central: string | null;
  /** How many tokens of the repaired wikis' accounts were revoked. */
  revokedTokens: number;
  warnings: string[];
}

/** The id used for the wiki that serves the farm's list, in messages and in the name of its HTTP secret. */
const LIST_ID = 'farm';
const MAX_CENTRAL_CANDIDATES = 5;

interface FarmList {
  discovery: Discovery;
  list: WikiList;
  /** The wiki that gave the list. */
  own: ListedWiki;
  site: Site;
}

function sourceAt({ wikiClients }: Gateway, id: string, api: string): WikiSource {
  return wikiClients.apiReader({ id, api, visibility: 'public', reported: null }, 'sync');
}

async function readList(gateway: Gateway, discovery: Discovery): Promise<FarmList> {
  const source = sourceAt(gateway, LIST_ID, discovery.api);
  const site = await source.site();
  const list = await source.farmWikis();
  if (!list)
    throw new InputError(
      'That wiki has neither SiteMatrix nor WikiDiscover. Connect each wiki by itself, or list them in a farm file.',
    );
  const own = list.wikis.find(({ database }) => database === site.reported.wikiId);
  // Otherwise a list that came back empty would delete every wiki.
  if (!own)
    throw new InputError(
      `The farm's list of wikis lacks ${quote(site.reported.wikiId)}, which gave it, and so is not trusted.`,
    );
  return { discovery, list, own, site };
}

function hasStewards({ reported }: Pick<WikiDocument, 'reported'>): boolean {
  return Object.values(reported?.policy.groups ?? {}).some((group) => group?.rights?.includes('userrights-interwiki'));
}

/** No API names the central wiki. It is the one where a local group may change groups on other wikis. */
async function findCentral(gateway: Gateway, { discovery, list, own, site }: FarmList): Promise<string | null> {
  if (hasStewards(site)) return own.database;
  const likely = list.wikis.filter(
    ({ database, visibility, deleted }) => /^(?:meta|central)/.test(database) && visibility === 'public' && !deleted,
  );
  for (const wiki of likely.sort((a, b) => a.database.length - b.database.length).slice(0, MAX_CENTRAL_CANDIDATES)) {
    const id = wiki.database;
    const address = (await findAddresses(gateway.wikiClients, [{ ...wiki, id }], own, discovery)).get(id);
    const candidate = address && 'api' in address && (await unlessDown(sourceAt(gateway, id, address.api).site()));
    if (candidate && hasStewards(candidate)) return id;
  }
  return site.reported.centralAuth ? own.database : null;
}

async function logChanges(tx: Transaction, draft: FarmConfig, changes: FarmChanges): Promise<void> {
  const entries = [
    ...[...changes.added, ...changes.repaired].map((id) => [id, { connected: true }] as const),
    ...changes.changed.map((id) => [id, { closed: draft.wikis.get(id)?.closed }] as const),
    ...changes.deleted.map((id) => [id, { deleted: true }] as const),
  ];
  await appendLog(
    tx,
    entries.map(([id, details]) => ({ kind: 'WIKI', wiki: id, subject: id, authority: 'OPERATOR', details })),
  );
}

interface Application extends Pick<FarmOptions, 'sharedNames' | 'onAsked'> {
  /** The database that is to be the central wiki; null to leave that as it is. */
  central: string | null;
  /** The operator ran the command. A background run repairs nothing, and stops if `discovery` has changed meanwhile. */
  byOperator: boolean;
}

/** Plans twice: first to learn which wikis have to be asked for their ids, and then under the write lock with the answers. */
async function applyList(
  gateway: Gateway,
  { discovery, list, own }: FarmList,
  { central, byOperator, sharedNames, onAsked }: Application,
): Promise<Omit<ConnectedFarm, 'warnings'> | null> {
  const { wikiClients } = gateway;
  const plan = (draft: FarmConfig, now: Instant, addressOf: PlanOptions['addressOf']): FarmChanges =>
    planFarm(draft, list, discovery, {
      always: central === null ? [] : [central],
      repair: byOperator,
      hasBotPassword: (id) => wikiClients.settings.botPasswords.has(botPasswordVariable(id)),
      addressOf,
      now,
    });
  const toAsk: (ListedWiki & { id: string })[] = [];
  plan((await gateway.operatorContext()).farm.draft(), Date.now(), (wiki) => void toAsk.push(wiki));
  const addresses = await findAddresses(wikiClients, toAsk, own, discovery, onAsked);

  return gateway.store.write(async (tx) => {
    const context = await gateway.contextWithin(tx, OPERATOR);
    if (!byOperator && !sameDocument(context.farm.config.discovery, discovery)) {
      tx.discard();
      return null;
    }
    const draft = { ...context.farm.draft(), discovery };
    draft.sharedNames = sharedNames ?? draft.sharedNames;
    const changes = plan(draft, tx.now, ({ database }) => addresses.get(database));
    draft.centralWiki = new Farm(draft).byRemoteId.get(central ?? '')?.id ?? draft.centralWiki;
    let revokedTokens = 0;
    for (const id of changes.repaired) revokedTokens += await discardCopy(tx, id);
    if (!(await configureAsOperator(tx, context, draft))) tx.discard();
    await logChanges(tx, draft, changes);
    return { ...changes, central: draft.centralWiki, revokedTokens };
  });
}

async function connectListed(gateway: Gateway, discovery: Discovery, options: FarmOptions): Promise<ConnectedFarm> {
  const farmList = await readList(gateway, discovery);
  const { central: known, misconnected } = (await gateway.operatorContext()).farm;
  // If every id was misconnected to one wiki, that wiki was made central whether or not it has stewards.
  const isSettled = known !== null && (misconnected.size === 0 || !known.connected || hasStewards(known.document));
  const central = options.central ? farmList.own.database : isSettled ? null : await findCentral(gateway, farmList);
  const result = await applyList(gateway, farmList, { ...options, central, byOperator: true });
  if (!result) throw new Error("The operator's list of wikis was not applied.");
  const sign =
    result.added.length > 0 && (await signOfTrust(gateway.wikiClients.settings, LIST_ID, discovery.api, farmList.site));
  const warning = `A wiki that lets the gateway read it is taken to be public, unless the farm's list says otherwise. But the farm may be trusting the gateway: ${sign}. For a wiki that visitors cannot read, run \`wikirights connect ID URL --visibility private\`.`;
  return { ...result, warnings: sign ? [warning] : [] };
}

/** Connects the wikis that a farm lists, each at an address where it gives its own id, and remembers where the list is. */
export async function connectFarm(
  gateway: Gateway,
  typedAddress: string,
  options: FarmOptions = {},
): Promise<ConnectedFarm> {
  const domains = (options.domains ?? []).map(parseDomain);
  const apiTemplate = options.apiTemplate === undefined ? undefined : parseApiTemplate(options.apiTemplate);
  const api = await resolveApi(gateway, LIST_ID, typedAddress);
  return connectListed(gateway, { api, only: options.only ?? null, domains, apiTemplate }, options);
}

/** Connects the farm again as it was last connected, which gives each misconnected wiki its own address. */
export async function repairFarm(
  gateway: Gateway,
  options: Pick<FarmOptions, 'apiTemplate' | 'onAsked'> = {},
): Promise<ConnectedFarm> {
  const { discovery } = (await gateway.operatorContext()).farm.config;
  if (!discovery)
    throw new InputError('No farm was connected with --farm. To mend one wiki, disconnect it or connect it again.');
  const apiTemplate = options.apiTemplate === undefined ? discovery.apiTemplate : parseApiTemplate(options.apiTemplate);
  return connectListed(gateway, { ...discovery, apiTemplate }, options);
}

/** Picks up new, closed and deleted wikis. Null if no farm is connected. */
export async function rediscoverFarm(gateway: Gateway): Promise<FarmChanges | null> {
  const { discovery } = (await gateway.operatorContext()).farm.config;
  if (!discovery) return null;
  return applyList(gateway, await readList(gateway, discovery), { central: null, byOperator: false });
}
