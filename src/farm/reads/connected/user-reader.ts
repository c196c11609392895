import { unlessDown } from '../../../mediawiki/errors';
import type { RemoteUser } from '../../../mediawiki/model';
import { stepsBetween } from '../../../policy/change-plan';
import type { Wiki } from '../../../policy/farm';
import { reason, type Reason } from '../../../policy/reasons';
import type { UserRecord } from '../../../store/people/records';
import { Account } from '../../account';
import { unlessUnavailable } from '../../not-found';
import type { RequestContext } from '../../request-context';
import { staleWikiCaveats } from '../caveats';
import type { RemoteIds, RemoteNames, UserReader } from '../readers';
import { lookUpAccount } from './accounts';
import { noteMissingUser } from './missing-people';
import { searchWikis } from './name-search';
import { ifSamePerson, observedUser, unstoredUser } from './observed';
import { trustsUser, trustsUserHiding, vouchesForUser } from './trust';

/** Global users on a farm with connected wikis: from the store where that is trusted, and otherwise from CentralAuth. */
export class ConnectedUserReader implements UserReader {
  constructor(
    private readonly context: RequestContext,
    readonly remoteIds: RemoteIds,
  ) {}

  async user(name: string): Promise<UserRecord | null> {
    const { farm, loaders, now, syncStatus } = this.context;
    const [stored, status] = await Promise.all([loaders.users.load(name), syncStatus]);
    const wiki = farm.centralAuthWiki;
    if (!wiki) return stored ?? (farm.config.sharedNames ? this.sharedUser(name) : null);
    if (stored && trustsUser(status, wiki, stored, now)) return stored;
    const reply = this.context.remote.users.load({ wiki, name });
    const remote = await (stored ? unlessDown(reply) : reply);
    await this.noteIfMissing(wiki, stored, remote);
    if (remote) return observedUser(remote, stored, now);
    return remote === undefined || stored?.hidden ? stored : null;
  }

  /** Where names are shared, a user exists if any public wiki has the name. */
  private async sharedUser(name: string): Promise<UserRecord | null> {
    const wikis = this.context.farm.connected.filter(({ centralLogin }) => centralLogin);
    const answers = await Promise.all(
      wikis.map((wiki) => this.context.anyAccount(wiki, name).catch((error: Error) => error)),
    );
    if (answers.some((answer) => answer instanceof Account && answer.user && !answer.record.hidden))
      return unstoredUser(name);
    const failure = answers.find((answer) => answer instanceof Error);
    if (failure) throw failure;
    return null;
  }

  async listedUser(name: string): Promise<UserRecord | null> {
    const { farm, loaders, remote, now } = this.context;
    const wiki = farm.centralAuthWiki;
    const [stored, listed] = await Promise.all([
      loaders.users.load(name),
      wiki && remote.userStates.load({ wiki, name }),
    ]);
    return listed ? observedUser(listed, stored, now) : null;
  }

  /** `remote` is undefined if CentralAuth was not asked. */
  private async noteIfMissing(
    wiki: Wiki,
    stored: UserRecord | null,
    remote: RemoteUser | null | undefined,
  ): Promise<void> {
    if (stored && remote !== undefined && !(remote && ifSamePerson(stored, remote.id)))
      await noteMissingUser(this.context, wiki, stored);
  }

  /** A user as CentralAuth has them now: null if CentralAuth hides them, undefined if it was not asked. */
  private async currentUser(wiki: Wiki, stored: UserRecord): Promise<UserRecord | null | undefined> {
    const { context } = this;
    const remote = await unlessDown(context.remote.userStates.load({ wiki, name: stored.name }));
    await this.noteIfMissing(wiki, stored, remote);
    const user = remote && observedUser(remote, stored, context.now);
    if (user?.id !== stored.id || !(await context.syncStatus).mayBeAheadOfReplica(wiki, stored.observedAt)) return user;
    // Either the store or the replica may be the newer, so whichever allows less counts.
    const memberships = user.memberships.filter(({ group }) => stored.memberships.some((held) => held.group === group));
    return { ...user, memberships, locked: user.locked || stored.locked };
  }

  /** The wiki to ask about the account's user; null if CentralAuth has no say over that user. */
  private centralAuthFor({ wiki }: Account, user: UserRecord): Wiki | null {
    const { central, centralAuthWiki } = this.context.farm;
    // A managed wiki can have users from a farm file, whom CentralAuth never knew.
    if (wiki.document.reported?.centralAuth === false || (!wiki.connected && user.remoteId === null)) return null;
    const asked = centralAuthWiki ?? (central?.connected === false ? null : wiki);
    return asked?.document.reported?.centralAuth ? asked : null;
  }

  /** A lock or a global group can change on any wiki, and with no public entry. So CentralAuth is asked even about a trusted account. */
  async confirmed(account: Account): Promise<Account | null> {
    const { context } = this;
    const { wiki, record, user: stored, reportedBlocked, caveats } = account;
    if (record.observation?.attachedOutside) return this.confirmedOutside(account);
    const central = stored && !stored.hidden && this.centralAuthFor(account, stored);
    if (!stored || !central) return account;
    const user = await this.currentUser(central, stored);
    if (user === undefined) {
      const caveat = reason(
        'NOT_KNOWN',
        `${central.id} was not asked whether the user is locked, so the lock is as the last sync found it.`,
      );
      return new Account(wiki, record, context.now, reportedBlocked, [...caveats, caveat]);
    }
    // The rights that the wiki reported for the account include those of its global groups.
    const groupsChanged = user?.id !== stored.id || stepsBetween(stored.memberships, user.memberships).length > 0;
    const base =
      groupsChanged && wiki.connected
        ? await lookUpAccount(context, wiki, record.name, record, Promise.resolve(user ?? stored))
        : account;
    if (!base) return null;
    const facts = user ? { user: base.record.user && user } : { user: null, ownerHidden: true };
    return new Account(wiki, { ...base.record, ...facts }, context.now, base.reportedBlocked, base.caveats);
  }

  /** A private or fishbowl wiki can run CentralAuth too. Its accounts get no user here, but the lock still counts. */
  private async confirmedOutside({ wiki, record, reportedBlocked, caveats }: Account): Promise<Account> {
    const user = await this.currentUser(wiki, unstoredUser(record.name));
    const unasked =
      user === undefined ? [reason('NOT_KNOWN', `${wiki.id} was not asked whether the user is locked.`)] : [];
    const withLock = { ...record, ownerLocked: user?.locked, ownerHidden: user === null };
    return new Account(wiki, withLock, this.context.now, reportedBlocked, [...caveats, ...unasked]);
  }

  async stillShown(stored: UserRecord): Promise<UserRecord | null | undefined> {
    const { farm, loaders, syncStatus } = this.context;
    const status = await syncStatus;
    if (!farm.centralAuthWiki || trustsUserHiding(status, stored)) return stored;
    const isVouchedFor = (await loaders.stubs.load(stored.name)).some((account) => {
      const home = farm.wikis.get(account.wiki);
      return home && vouchesForUser(status, home, account, stored);
    });
    return isVouchedFor ? stored : this.currentUser(farm.centralAuthWiki, stored);
  }

  async attachedWikis(name: string, caveats: Reason[]): Promise<Wiki[]> {
    const { context } = this;
    const { centralAuthWiki: wiki, connected } = context.farm;
    const user = wiki && (await unlessUnavailable(context.remote.users.load({ wiki, name }), caveats));
    // Whether a wiki uses CentralAuth is not known before its first sync.
    const unsynced = connected.flatMap(({ id, centralLogin, document }) =>
      centralLogin && !document.reported ? id : [],
    );
    if (unsynced.length > 0) caveats.push(...(await staleWikiCaveats(context, unsynced)));
    return connected.filter(
      ({ document: { reported } }) => reported?.centralAuth && user?.wikis?.includes(reported.wikiId),
    );
  }

  namesFrom(prefix: string, after: string | null, count: number, caveats: Reason[]): Promise<RemoteNames> {
    return searchWikis(this.context, prefix, after, count, caveats);
  }
}
