import type { Reported } from '../../policy/farm';
import type { Instant, WikiSet } from '../../policy/model';
import { WikiError } from '../errors';
import type {
  Activity,
  HiddenSettings,
  RemoteAccount,
  RemoteBlock,
  RemoteLogEntry,
  RemotePage,
  RemoteUser,
  SetAside,
  Site,
  WikiList,
} from '../model';
import type { LogName, SyncHooks, WikiSource } from '../source';
import { listGroupHolders, lookUpAccounts, readActivity, readRecentActivity } from './accounts';
import { readBlocksCovering, readBlocksOn } from './blocks';
import {
  lookUpUser,
  lookUpUsersInBatches,
  lookUpUsersSingly,
  readGlobalGroups,
  readGlobalMembers,
  readGlobalRights,
  readWikiSets,
} from './central';
import { readFarmWikis } from './farm-list';
import { GlobalBlockList } from './global-blocks';
import { readHiddenSettings } from './hidden-settings';
import { readLog, readLogBefore, readLogOf, readLogsAt } from './logs';
import { readPages } from './pages';
import type { Api } from './replies';
import { readClock, readSite } from './site';

const LOG_TYPES: Record<LogName, string> = {
  groups: 'rights',
  blocks: 'block',
  renames: 'renameuser',
  globalGroups: 'gblrights',
  locks: 'globalauth',
  globalRenames: 'gblrename',
  globalBlocks: 'gblblock',
};
/** Every wiki has these. */
const CORE_LOGS: LogName[] = ['groups', 'blocks'];

/** A wiki, read through its Action API. */
export class ApiSource implements WikiSource {
  readonly authenticated: boolean;

  constructor(
    private readonly api: Api,
    /** What the wiki last said of itself; null if it has not been asked yet. */
    private reported: Reported | null,
    /** A reader with a credential, for the suppression log. */
    private readonly privileged: Api | null = null,
  ) {
    this.authenticated = api.authenticated;
  }

  forSync(hooks: SyncHooks): WikiSource {
    const { journal } = hooks;
    const query: Api['query'] = (parameters) =>
      journal?.replayOrFetch(JSON.stringify(parameters), () => this.api.query(parameters)) ??
      this.api.query(parameters);
    const setAside = (item: SetAside): void => hooks.setAside(item);
    return new ApiSource({ authenticated: this.authenticated, query, setAside }, this.reported, this.privileged);
  }

  hiddenSettings(): Promise<HiddenSettings> {
    return readHiddenSettings(this.api);
  }

  farmWikis(): Promise<WikiList | null> {
    return readFarmWikis(this.api);
  }

  async site(): Promise<Site> {
    const site = await readSite(this.api);
    this.reported = site.reported;
    return site;
  }

  clock(): Promise<Instant> {
    return readClock(this.api);
  }

  holders(groups: readonly string[]): Promise<string[]> {
    return listGroupHolders(this.api, groups);
  }

  accounts(names: readonly string[]): Promise<Map<string, RemoteAccount>> {
    return lookUpAccounts(this.api, names);
  }

  accountsById(ids: readonly number[]): Promise<Map<string, RemoteAccount>> {
    return lookUpAccounts(this.api, ids.map(String), 'ususerids');
  }

  lastActivity(account: RemoteAccount): Promise<Activity> {
    return readActivity(this.api, account);
  }

  activitySince(since: Instant): Promise<Map<string, Activity>> {
    return readRecentActivity(this.api, since);
  }

  blocksOn(targets: readonly string[]): Promise<RemoteBlock[]> {
    return readBlocksOn(this.api, targets);
  }

  blocksCovering(address: string): Promise<RemoteBlock[]> {
    return readBlocksCovering(this.api, address);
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

  async log(name: LogName, since: Instant | null): Promise<RemoteLogEntry[]> {
    return (await this.hasLog(name)) ? readLog(this.api, LOG_TYPES[name], since) : [];
  }

  logsSince(since: Instant): Promise<RemoteLogEntry[]> {
    return readLog(this.api, undefined, since);
  }

  async suppressionsSince(since: Instant): Promise<RemoteLogEntry[]> {
    try {
      return this.privileged ? await readLog(this.privileged, 'suppress', since) : [];
    } catch (error) {
      if (!(error instanceof WikiError) || error.fault === 'unavailable') throw error;
      this.api.setAside?.({ kind: 'other', name: 'the suppression log', cause: error.message });
      return [];
    }
  }

  logsAt(at: Instant): Promise<RemoteLogEntry[]> {
    return readLogsAt(this.api, at);
  }

  async logBefore(name: LogName, at: Instant): Promise<RemoteLogEntry[]> {
    return (await this.hasLog(name)) ? readLogBefore(this.api, LOG_TYPES[name], at) : [];
  }

  logAbout(name: LogName, target: string, targetWiki?: string): Promise<RemoteLogEntry[]> {
    const suffix = name === 'locks' ? 'global' : targetWiki;
    return readLogOf(this.api, LOG_TYPES[name], suffix ? `${target}@${suffix}` : target);
  }

  globalGroups(): Promise<Map<string, string[]>> {
    return readGlobalGroups(this.api);
  }

  wikiSets(): Promise<WikiSet[]> {
    return readWikiSets(this.api);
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
