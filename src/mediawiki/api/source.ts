import type { Reported } from '../../policy/farm';
import type { Instant, WikiSet } from '../../policy/model';
import type { Activity, RemoteAccount, RemoteBlock, RemoteLogEntry, RemoteUser, Site } from '../model';
import type { LogName, ReplyJournal, WikiSource } from '../source';
import { listGroupHolders, lookUpAccounts, readActivity, readRecentActivity } from './accounts';
import { readBlocksCovering, readBlocksOn } from './blocks';
import { lookUpUser, readGlobalGroups, readGlobalMembers, readWikiSets } from './central';
import { readLog, readLogAt, readLogOf } from './logs';
import type { Api } from './replies';
import { readClock, readSite } from './site';

const LOG_TYPES: Record<LogName, string> = {
  groups: 'rights',
  blocks: 'block',
  renames: 'renameuser',
  globalGroups: 'gblrights',
  locks: 'globalauth',
  globalRenames: 'gblrename',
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
  ) {
    this.authenticated = api.authenticated;
  }

  withJournal(journal: ReplyJournal): WikiSource {
    const query: Api['query'] = (parameters) =>
      journal.replayOrFetch(JSON.stringify(parameters), () => this.api.query(parameters));
    return new ApiSource({ authenticated: this.authenticated, query }, this.reported);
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

  async log(name: LogName, since: Instant | null): Promise<RemoteLogEntry[]> {
    const exists = CORE_LOGS.includes(name) || this.reported?.logTypes.includes(LOG_TYPES[name]);
    return exists ? readLog(this.api, LOG_TYPES[name], since) : [];
  }

  logAt(name: LogName, at: Instant): Promise<RemoteLogEntry[]> {
    return readLogAt(this.api, LOG_TYPES[name], at);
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
}
