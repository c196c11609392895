import type { Reported } from '../../policy/farm';
import type { Instant } from '../../policy/model';
import { WikiError } from '../errors';
import { LOG_NAMES, LOG_TYPES, type LogName } from '../log-types';
import type {
  Activity,
  Changes,
  Definitions,
  HiddenSettings,
  Listed,
  RemoteAccount,
  RemoteBlock,
  RemoteLogEntry,
  RemotePage,
  RemoteUser,
  SetAside,
  Site,
  WikiList,
} from '../model';
import type { BatchSizes, ChangesWanted, Directory, WikiSource } from '../source';
import { listGroupHolders, listNamesFrom, lookUpAccounts, readActivity, readFreeNames } from './accounts';
import { readBlocksById, readBlocksCovering, readBlocksOn } from './blocks';
import {
  lookUpUser,
  lookUpUsersInBatches,
  lookUpUsersSingly,
  readDefinitions,
  readGlobalMembers,
  readGlobalRights,
} from './central';
import { readChanges } from './changes';
import { readFarmWikis } from './farm-list';
import { GlobalBlockList } from './global-blocks';
import { readHiddenSettings } from './hidden-settings';
import { readWikiId } from './identity';
import { readLog, readLogBefore, readLogOf, readLogsAt } from './logs';
import { readMessages } from './messages';
import { readPages } from './pages';
import { readPublicView, showsLog, type PublicView } from './public-view';
import { NAMES_PER_REQUEST, NAMES_WITH_HIGH_LIMITS, type Api } from './replies';
import { readSite } from './site';
import { logTypesInMenu, type VisitorLogs } from './visitor-view';

/** The title, in the user namespace, of a log's entries about someone. */
export function loggedTitle(name: LogName, target: string, targetWiki?: string): string {
  const suffix = name === 'locks' ? 'global' : targetWiki;
  return suffix ? `${target}@${suffix}` : target;
}

/** Every wiki has these. */
const CORE_LOGS: LogName[] = ['groups', 'blocks'];

/** The ways in which one wiki is read. */
export interface Readers {
  api: Api;
  /** With no credential, where `api` has one only for its higher limits. */
  anonymous?: Api;
  /** With a credential that may read the suppression log. */
  privileged?: Api;
  visitorLogs: VisitorLogs;
  /** Special:Log as a visitor gets it. It is empty if the wiki does not give it. */
  logPage(): Promise<string>;
}

/** A wiki, read through its Action API. */
export class ApiSource implements WikiSource {
  readonly authenticated: boolean;
  private readonly api: Api;

  constructor(
    private readonly readers: Readers,
    /** What the wiki last said of itself; null if it has not been asked yet. */
    private reported: Reported | null,
  ) {
    this.api = readers.api;
    this.authenticated = readers.api.authenticated;
  }

  get current(): WikiSource {
    return this;
  }

  /** A sync halves a batch that is turned down, so only it risks the larger ones. */
  forSync(setAside: (item: SetAside) => void): ApiSource {
    const { api, privileged } = this.readers;
    const high = api.authenticated && this.reported?.features?.includes('highlimits');
    const namesPerRequest = high ? NAMES_WITH_HIGH_LIMITS : undefined;
    const readers = {
      api: { ...api, setAside, namesPerRequest },
      privileged: privileged && { ...privileged, setAside },
    };
    return new ApiSource({ ...this.readers, ...readers }, this.reported);
  }

  batchSizes(): Promise<BatchSizes> {
    return Promise.resolve({ users: this.reported?.batchesGlobalUsers ? NAMES_PER_REQUEST : 1, activity: 1 });
  }

  directory(): Promise<Directory | null> {
    return Promise.resolve(null);
  }

  /** The id that the wiki gives for itself. */
  wikiId(): Promise<string> {
    return readWikiId(this.api);
  }

  publicView(): Promise<PublicView> {
    return readPublicView(this.readers.anonymous ?? this.api);
  }

  showsLog(type: string): Promise<boolean> {
    return showsLog(this.readers.anonymous ?? this.api, type);
  }

  hiddenSettings(): Promise<HiddenSettings> {
    return readHiddenSettings(this.api, this.readers.anonymous ?? this.api);
  }

  farmWikis(): Promise<WikiList | null> {
    return readFarmWikis(this.api);
  }

  async site(): Promise<Site> {
    const site = await readSite(this.api);
    this.reported = site.reported;
    return site;
  }

  /** The API shows a closed log as an empty one, so a log counts as closed only if something else says that it has entries, or is closed. */
  async restrictedLogs(copied: readonly LogName[]): Promise<LogName[]> {
    const { api, anonymous, privileged } = this.readers;
    const menu = logTypesInMenu(await this.readers.logPage());
    const credentialed = privileged ?? (anonymous && api);
    const restricted: LogName[] = [];
    for (const name of LOG_NAMES) {
      const type = LOG_TYPES[name];
      const suspected = menu ? !menu.includes(type) : copied.includes(name) || credentialed;
      if (!suspected || !(await this.hasLog(name)) || (await this.showsLog(type))) continue;
      if (menu || copied.includes(name) || (credentialed && (await showsLog(credentialed, type))))
        restricted.push(name);
    }
    return restricted;
  }

  private asVisitorSees(entries: RemoteLogEntry[]): Promise<RemoteLogEntry[]> {
    return this.readers.visitorLogs.withoutRestricted(entries, this.reported?.restrictedLogs ?? []);
  }

  async *changesSince(since: Instant, wanted: ChangesWanted): AsyncGenerator<Changes> {
    for await (const page of this.allChangesSince(since, wanted))
      yield { ...page, log: await this.asVisitorSees(page.log) };
  }

  /** For a reader who may see it, the suppression log comes among the others. */
  private async *allChangesSince(since: Instant, wanted: ChangesWanted): AsyncGenerator<Changes> {
    const { privileged } = this.readers;
    try {
      return yield* readChanges(privileged ?? this.api, since, wanted);
    } catch (error) {
      if (!privileged || !(error instanceof WikiError) || ['unavailable', 'misrouted'].includes(error.fault))
        throw error;
      this.api.setAside?.({ kind: 'other', name: 'the suppression log', cause: error.message });
    }
    yield* readChanges(this.api, since, wanted);
  }

  holders(groups: readonly string[], position: string | null): AsyncIterable<Listed[]> {
    return listGroupHolders(this.api, groups, position);
  }

  accounts(names: readonly string[]): Promise<Map<string, RemoteAccount>> {
    return lookUpAccounts(this.api, names);
  }

  accountsById(ids: readonly number[]): Promise<Map<string, RemoteAccount>> {
    return lookUpAccounts(this.api, ids.map(String), 'ususerids');
  }

  freeNames(names: readonly string[]): Promise<string[]> {
    return readFreeNames(this.api, names);
  }

  lastActivity(accounts: readonly Pick<RemoteAccount, 'name' | 'editCount'>[]): Promise<Map<string, Activity>> {
    const { anonymous, visitorLogs } = this.readers;
    return readActivity(this.api, accounts, anonymous && visitorLogs);
  }

  blocksOn(targets: readonly string[]): Promise<RemoteBlock[]> {
    return readBlocksOn(this.api, targets);
  }

  blocksCovering(address: string): Promise<RemoteBlock[]> {
    return readBlocksCovering(this.api, address);
  }

  blocksById(ids: readonly number[]): Promise<RemoteBlock[]> {
    return readBlocksById(this.api, ids);
  }

  globalBlocksById(ids: readonly number[]): Promise<RemoteBlock[]> {
    return this.globalBlocks.byId(ids);
  }

  namesFrom(prefix: string, after: string | null, count: number): Promise<string[]> {
    return listNamesFrom(this.api, !!this.reported?.centralAuth, prefix, after, count);
  }

  messages(keys: readonly string[], language: string): Promise<Map<string, string>> {
    return readMessages(this.api, keys, language);
  }

  private get globalBlocks(): GlobalBlockList {
    return new GlobalBlockList(this.api, this.reported?.features?.includes('bgtargets') ?? false);
  }

  globalBlocksOn(targets: readonly string[]): Promise<RemoteBlock[]> {
    return this.globalBlocks.on(targets);
  }

  globalBlocksCovering(address: string): Promise<RemoteBlock[]> {
    return this.globalBlocks.covering(address);
  }

  globalBlocksBefore(at: Instant | null, count: number): Promise<RemoteBlock[]> {
    return this.globalBlocks.before(at, count);
  }

  pages(titles: readonly string[]): Promise<Map<string, RemotePage>> {
    return readPages(this.api, titles, this.reported?.generator);
  }

  private async hasLog(name: LogName): Promise<boolean> {
    return (
      CORE_LOGS.includes(name) || (this.reported ?? (await this.site()).reported).logTypes.includes(LOG_TYPES[name])
    );
  }

  async *log(name: LogName, since: Instant | null): AsyncGenerator<RemoteLogEntry[]> {
    if (!(await this.hasLog(name))) return;
    for await (const page of readLog(this.api, LOG_TYPES[name], since)) yield await this.asVisitorSees(page);
  }

  async logsAt(at: Instant): Promise<RemoteLogEntry[]> {
    return this.asVisitorSees(await readLogsAt(this.api, at));
  }

  async logBefore(name: LogName, at: Instant): Promise<RemoteLogEntry[]> {
    return (await this.hasLog(name)) ? this.asVisitorSees(await readLogBefore(this.api, LOG_TYPES[name], at)) : [];
  }

  async logAbout(name: LogName, target: string, targetWiki?: string): Promise<RemoteLogEntry[]> {
    return this.asVisitorSees(await readLogOf(this.api, LOG_TYPES[name], loggedTitle(name, target, targetWiki)));
  }

  definitions(): Promise<Definitions> {
    return readDefinitions(this.api);
  }

  globalMembers(groups: readonly string[]): Promise<Map<string, RemoteUser>> {
    return readGlobalMembers(this.api, groups);
  }

  globalUser(name: string): Promise<RemoteUser | null> {
    return lookUpUser(this.api, name);
  }

  globalUserById(id: number): Promise<RemoteUser | null> {
    return lookUpUser(this.api, id);
  }

  globalUsers(names: readonly string[]): Promise<Map<string, RemoteUser | null>> {
    return (this.reported?.batchesGlobalUsers ? lookUpUsersInBatches : lookUpUsersSingly)(this.api, names);
  }

  globalRights(name: string): Promise<{ groups: string[]; rights: string[] } | null> {
    return readGlobalRights(this.api, name);
  }
}
