import type { Wiki } from '../../policy/farm';
import type { Instant } from '../../policy/model';
import { NAMES_PER_REQUEST } from '../api/replies';
import { loggedTitle, type ApiSource } from '../api/source';
import { WikiError } from '../errors';
import { LOG_TYPES, type LogName } from '../log-types';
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
import { askForAccounts } from '../odd-names';
import type { BatchSizes, ChangesWanted, Directory, WikiSource } from '../source';
import { selectAccounts, selectActivity, selectHolders, type AccountFactsRow } from './accounts';
import { selectBlocksById, selectBlocksCovering, selectBlocksOn } from './blocks';
import { addOwners, selectDefinitions, selectMembers, selectUser, selectUsersBy } from './central';
import { withReplicaChecked } from './check';
import type { Database } from './database';
import { accountDirectory, userDirectory } from './directory';
import { Fallback } from './fallback';
import { GlobalBlockTable } from './global-blocks';
import type { Priority } from './host';
import { ReplicaLog } from './log';
import type { Part, Replicas } from './replicas';
import { needsFirstEdit, whyUnpredictable, withRights } from './rights';
import { WikiTables } from './wiki-tables';

/** How many people one statement is asked about. */
const PEOPLE_AT_ONCE = 2000;

/** A wiki, read from a database replica. Its policy and its pages come from the API, and so does all else while the replica cannot answer. */
export class ReplicaSource implements WikiSource {
  readonly authenticated: boolean;
  private readonly fallback: Fallback;

  constructor(
    private readonly replicas: Replicas,
    private readonly wiki: Wiki,
    private readonly api: ApiSource,
    private readonly priority: Priority,
  ) {
    this.authenticated = api.authenticated;
    this.fallback = new Fallback(replicas, wiki, priority);
  }

  get current(): WikiSource {
    return this.api;
  }

  forSync(setAside: (item: SetAside) => void): WikiSource {
    return new ReplicaSource(this.replicas, this.wiki, this.api.forSync(setAside), this.priority);
  }

  private tables(db: Database): WikiTables {
    return new WikiTables(db, this.wiki);
  }

  private logs(db: Database): ReplicaLog {
    const { publicLogs, partlyHidden } = this.replicas.learntOf(this.wiki);
    return new ReplicaLog(db, this.api, partlyHidden, async (type) => {
      if (this.wiki.document.reported?.restrictedLogs?.includes(type)) return false;
      const isPublic = publicLogs.get(type) ?? (await this.api.showsLog(type));
      if (!publicLogs.has(type)) publicLogs.set(type, isPublic, isPublic ? { ttl: 0 } : {});
      return isPublic;
    });
  }

  /** Also finds out whether the replica is this wiki's, and current. Until it says so, the replica is not used. */
  async site(): Promise<Site> {
    const { replicas, wiki, api, priority } = this;
    return withReplicaChecked(await api.site(), {
      ...{ replicas, wiki, api, priority },
      logPosition: (db) => this.logs(db).position(),
      sourceFor: (trusted) => new ReplicaSource(replicas, trusted, api, priority),
    });
  }

  hiddenSettings(): Promise<HiddenSettings> {
    return this.api.hiddenSettings();
  }

  restrictedLogs(copied: readonly LogName[]): Promise<LogName[]> {
    return this.api.restrictedLogs(copied);
  }

  farmWikis(): Promise<WikiList | null> {
    return this.api.farmWikis();
  }

  pages(titles: readonly string[]): Promise<Map<string, RemotePage>> {
    return this.api.pages(titles);
  }

  globalRights(name: string): Promise<{ groups: string[]; rights: string[] } | null> {
    return this.api.globalRights(name);
  }

  async batchSizes(): Promise<BatchSizes> {
    const fromApi = await this.api.batchSizes();
    const size = (part: Part, most: number): Promise<number | undefined> =>
      this.fallback.attempt(part, () => Promise.resolve(most));
    return {
      users: (await size('centralAuth', PEOPLE_AT_ONCE)) ?? fromApi.users,
      activity:
        (await size('wiki', this.replicas.learntOf(this.wiki).activityAtOnce ?? PEOPLE_AT_ONCE)) ?? fromApi.activity,
    };
  }

  async directory(of: 'accounts' | 'users'): Promise<Directory | null> {
    const make = (db: Database): Directory =>
      of === 'users'
        ? userDirectory(db)
        : accountDirectory(
            this.tables(db),
            !whyUnpredictable(this.tables(db), this.replicas.learntOf(this.wiki).samples),
          );
    return (
      (await this.fallback.attempt(
        of === 'users' ? 'centralAuth' : 'wiki',
        (db) => Promise.resolve(make(db)),
        'list',
      )) ?? null
    );
  }

  async *changesSince(since: Instant, wanted: ChangesWanted): AsyncGenerator<Changes> {
    const definitions = wanted.definitions ? await this.fallback.attempt('centralAuth', selectDefinitions) : undefined;
    // Without CentralAuth's replica, the API would be asked for the definitions in every round.
    const pages =
      wanted.definitions && !definitions
        ? this.api.changesSince(since, wanted)
        : this.fallback.inPages(
            (db) => this.logs(db).changesSince(since, wanted.activity),
            (last) => this.api.changesSince(last?.upTo ?? since, wanted),
          );
    for await (const page of pages) yield { definitions, ...page };
  }

  holders(groups: readonly string[], position: string | null): AsyncIterable<Listed[]> {
    return this.fallback.inPages(
      (db) => selectHolders(this.tables(db), groups, position),
      () => this.api.holders(groups, position),
    );
  }

  /** Undefined if only the API can tell their rights. */
  private async accountsBy(
    db: Database,
    by: 'user_name' | 'user_id',
    keys: readonly (string | number)[],
  ): Promise<Map<string, RemoteAccount> | undefined> {
    const [tables, learnt] = [this.tables(db), this.replicas.learntOf(this.wiki)];
    if ((learnt.unpredictable = whyUnpredictable(tables, learnt.samples))) return undefined;
    const { centralAuth, wikiId = '' } = this.wiki.document.reported ?? {};
    const select = async (wanted: readonly (string | number)[]): Promise<AccountFactsRow[] | undefined> => {
      const rows = await selectAccounts(tables, by, wanted, needsFirstEdit(this.wiki.policy));
      return centralAuth
        ? this.fallback.attempt('centralAuth', (central) => addOwners(central, wikiId, rows).then(() => rows))
        : rows;
    };
    const shared = by === 'user_name' && this.priority === 'lookup';
    const rows = await (shared ? this.replicas.sharedAccounts.read(this.wiki, keys.map(String), select) : select(keys));
    return rows && withRights(tables, learnt.samples, rows, (people) => askForAccounts(this.api, people));
  }

  accounts(names: readonly string[]): Promise<Map<string, RemoteAccount>> {
    return this.fallback.either(
      'wiki',
      (db) => this.accountsBy(db, 'user_name', names),
      () => this.api.accounts(names),
    );
  }

  accountsById(ids: readonly number[]): Promise<Map<string, RemoteAccount>> {
    return this.fallback.either(
      'wiki',
      (db) => this.accountsBy(db, 'user_id', ids),
      () => this.api.accountsById(ids),
    );
  }

  freeNames(names: readonly string[]): Promise<string[]> {
    return this.api.freeNames(names);
  }

  lastActivity(accounts: readonly Pick<RemoteAccount, 'name' | 'editCount'>[]): Promise<Map<string, Activity>> {
    const names = accounts.map(({ name }) => name);
    return this.fallback.either(
      'wiki',
      async (db) => selectActivity(db, names, await this.logs(db).publicTypes()),
      // A batch of the replica's size would cost thousands of requests. The next try takes a smaller one.
      () => {
        if (accounts.length <= NAMES_PER_REQUEST) return this.api.lastActivity(accounts);
        this.replicas.learntOf(this.wiki).activityAtOnce = Math.ceil(accounts.length / 4);
        return Promise.reject(new WikiError('unavailable', 'its replica has stopped answering'));
      },
    );
  }

  blocksOn(targets: readonly string[]): Promise<RemoteBlock[]> {
    return this.fallback.either(
      'wiki',
      (db) => selectBlocksOn(this.tables(db), targets),
      () => this.api.blocksOn(targets),
    );
  }

  blocksCovering(address: string): Promise<RemoteBlock[]> {
    return this.fallback.either(
      'wiki',
      (db) => selectBlocksCovering(this.tables(db), address),
      () => this.api.blocksCovering(address),
    );
  }

  blocksById(ids: readonly number[]): Promise<RemoteBlock[]> {
    return this.fallback.either(
      'wiki',
      (db) => selectBlocksById(this.tables(db), ids),
      () => this.api.blocksById(ids),
    );
  }

  globalBlocksById(ids: readonly number[]): Promise<RemoteBlock[]> {
    return this.globalBlocks(
      (table) => table.byId(ids),
      () => this.api.globalBlocksById(ids),
    );
  }

  async namesFrom(prefix: string, after: string | null, count: number): Promise<string[]> {
    const directory = await this.directory(this.wiki.document.reported?.centralAuth ? 'users' : 'accounts');
    return directory ? directory.names({ prefix }, after, count) : this.api.namesFrom(prefix, after, count);
  }

  messages(keys: readonly string[], language: string): Promise<Map<string, string>> {
    return this.api.messages(keys, language);
  }

  private globalBlocks(
    read: (table: GlobalBlockTable) => Promise<RemoteBlock[]>,
    fromApi: () => Promise<RemoteBlock[]>,
  ): Promise<RemoteBlock[]> {
    // A table without the column for accounts would show none of them blocked.
    const fits = (db: Database): boolean =>
      db.has('globalblocks.gb_target_central_id') || !this.wiki.document.reported?.features?.includes('bgtargets');
    const fromTables = (central: Database): Promise<RemoteBlock[] | undefined> =>
      this.fallback.attempt('globalBlocking', async (db) =>
        fits(db) ? read(new GlobalBlockTable(db, central)) : undefined,
      );
    return this.fallback.either('centralAuth', fromTables, fromApi);
  }

  globalBlocksOn(targets: readonly string[]): Promise<RemoteBlock[]> {
    return this.globalBlocks(
      (table) => table.on(targets),
      () => this.api.globalBlocksOn(targets),
    );
  }

  globalBlocksCovering(address: string): Promise<RemoteBlock[]> {
    return this.globalBlocks(
      (table) => table.covering(address),
      () => this.api.globalBlocksCovering(address),
    );
  }

  globalBlocksBefore(at: Instant | null, count: number): Promise<RemoteBlock[]> {
    return this.globalBlocks(
      (table) => table.before(at, count),
      () => this.api.globalBlocksBefore(at, count),
    );
  }

  log(name: LogName, since: Instant | null): AsyncIterable<RemoteLogEntry[]> {
    return this.fallback.inPages(
      (db) => this.logs(db).from(LOG_TYPES[name], since),
      (last) => this.api.log(name, last?.at(-1)?.at ?? since),
    );
  }

  logsAt(at: Instant): Promise<RemoteLogEntry[]> {
    return this.fallback.either(
      'wiki',
      (db) => this.logs(db).at(at),
      () => this.api.logsAt(at),
    );
  }

  logBefore(name: LogName, at: Instant): Promise<RemoteLogEntry[]> {
    return this.fallback.either(
      'wiki',
      (db) => this.logs(db).before(LOG_TYPES[name], at),
      () => this.api.logBefore(name, at),
    );
  }

  logAbout(name: LogName, target: string, targetWiki?: string): Promise<RemoteLogEntry[]> {
    const read = (db: Database): Promise<RemoteLogEntry[]> =>
      this.logs(db).about(LOG_TYPES[name], loggedTitle(name, target, targetWiki));
    return this.fallback.either('wiki', read, () => this.api.logAbout(name, target, targetWiki));
  }

  definitions(): Promise<Definitions> {
    return this.fallback.either('centralAuth', selectDefinitions, () => this.api.definitions());
  }

  globalMembers(groups: readonly string[]): Promise<Map<string, RemoteUser>> {
    const read = async (db: Database): Promise<Map<string, RemoteUser>> =>
      new Map((await selectMembers(db, groups)).map((user) => [user.name, user]));
    return this.fallback.either('centralAuth', read, () => this.api.globalMembers(groups));
  }

  globalUser(name: string): Promise<RemoteUser | null> {
    return this.fallback.either(
      'centralAuth',
      (db) => selectUser(db, name),
      () => this.api.globalUser(name),
    );
  }

  globalUserById(id: number): Promise<RemoteUser | null> {
    return this.fallback.either(
      'centralAuth',
      (db) => selectUser(db, id),
      () => this.api.globalUserById(id),
    );
  }

  globalUsers(names: readonly string[]): Promise<Map<string, RemoteUser | null>> {
    const read = async (db: Database): Promise<Map<string, RemoteUser | null>> => {
      const found = new Map((await selectUsersBy(db, 'gu_name', names)).map((user) => [user.name, user]));
      return new Map(names.map((name) => [name, found.get(name) ?? null]));
    };
    return this.fallback.either('centralAuth', read, () => this.api.globalUsers(names));
  }
}
