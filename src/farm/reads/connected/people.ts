import { unlessDown } from '../../../mediawiki/errors';
import type { RemoteUser } from '../../../mediawiki/model';
import { stepsBetween } from '../../../policy/change-plan';
import type { Farm, Wiki } from '../../../policy/farm';
import { inForce, type Instant } from '../../../policy/model';
import { isNormalName } from '../../../policy/names';
import { reason } from '../../../policy/reasons';
import type { AccountRecord, AccountStub, UserRecord } from '../../../store/people/records';
import type { Store } from '../../../store/store';
import { Account } from '../../account';
import type { Loaders } from '../loaders';
import { MissingPeople } from './missing-people';
import { ifSamePerson, isAttached, observedRecord, observedUser, unstoredUser } from './observed';
import type { Loader } from '../pacing';
import { remoteKeyText, type RemoteKey, type RemoteLoaders } from './remote-loaders';
import type { SyncStatus } from './sync-status';

/** The people of connected wikis, for one request: from the store where sync keeps them current, else from the wiki. */
export class WikiLookups {
  readonly accounts: Loader<RemoteKey, Account | null>;
  readonly missing: MissingPeople;

  constructor(
    private readonly remoteLoaders: () => RemoteLoaders,
    private readonly farm: Farm,
    private readonly loaders: Loaders,
    private readonly status: Promise<SyncStatus>,
    private readonly now: Instant,
    store: Store | null,
  ) {
    this.accounts = loaders.loader(
      (keys) => Promise.all(keys.map((key) => this.account(key).catch((error: Error) => error))),
      remoteKeyText,
    );
    this.missing = new MissingPeople(store, () => this.remote);
  }

  /** Made on first use, since a request about group holders needs none. */
  get remote(): RemoteLoaders {
    return this.loaders.once('remote', this.remoteLoaders);
  }

  private async account({ wiki, name }: RemoteKey): Promise<Account | null> {
    const [record, status] = await Promise.all([this.loaders.accounts.load({ wiki: wiki.id, name }), this.status]);
    if (record?.observation && !record.stale && !status.isStale(wiki)) {
      const stored = new Account(wiki, record, this.now);
      const kept =
        stored.permissions.assigned.length > 0 || this.remote.mayBeAheadOfReplica(wiki, record.observation.at);
      if (kept && !stored.permissions.outdated) return stored;
    }
    return this.lookUp(wiki, name, record, this.loaders.users.load(name));
  }

  /** If the wiki is down, the stored record answers. */
  private async lookUp(
    wiki: Wiki,
    name: string,
    record: AccountRecord | null,
    owner: Promise<UserRecord | null>,
  ): Promise<Account | null> {
    const reply =
      record?.remoteId && !isNormalName(name)
        ? this.remote.accountsById
            .load({ wiki, name: String(record.remoteId) })
            .then((found) => (found?.name === name ? found : null))
        : this.remote.accounts.load({ wiki, name });
    const [remote, user] = await Promise.all([record ? unlessDown(reply) : reply, owner]);
    if (record && remote !== undefined && (!remote || remote.hidden || !ifSamePerson(record, remote.id)))
      await this.missing.noteAccount(wiki, record);
    if (remote?.ownerHidden && user && this.farm.centralAuthWiki)
      await this.missing.noteUser(this.farm.centralAuthWiki, user);
    if (remote)
      return new Account(wiki, observedRecord(wiki, remote, record, user, this.now), this.now, remote.blocked);
    if (!record || record.deleted || (remote === null && !record.hidden)) return null;
    const caveats =
      remote === null
        ? []
        : [reason('STALE', `${wiki.id} could not be asked, so the account is as sync last read it.`)];
    // Without CentralAuth the farm's setting decides, and it may have changed since the record was stored.
    const attached = isAttached(wiki, { attached: record.user !== null });
    const current = attached ? (user ?? record.user ?? unstoredUser(name)) : null;
    const owned = { ...record, user: current, hidden: record.hidden || !!current?.hidden };
    return new Account(wiki, owned, this.now, undefined, caveats);
  }

  /** `remote` is undefined if CentralAuth was not asked. */
  private async noteIfMissing(
    wiki: Wiki,
    stored: UserRecord | null,
    remote: RemoteUser | null | undefined,
  ): Promise<void> {
    if (stored && remote !== undefined && !(remote && ifSamePerson(stored, remote.id)))
      await this.missing.noteUser(wiki, stored);
  }

  /** A user as CentralAuth has them now: null if it hides them, undefined if it was not asked. */
  private async currentUser(wiki: Wiki, stored: UserRecord): Promise<UserRecord | null | undefined> {
    const remote = await unlessDown(this.remote.userStates.load({ wiki, name: stored.name }));
    await this.noteIfMissing(wiki, stored, remote);
    const user = remote && observedUser(remote, stored, this.now);
    if (user?.id !== stored.id || !this.remote.mayBeAheadOfReplica(wiki, stored.observedAt)) return user;
    // Either may be the newer, so the one that allows less counts.
    const memberships = user.memberships.filter(({ group }) => stored.memberships.some((held) => held.group === group));
    return { ...user, memberships, locked: user.locked || stored.locked };
  }

  /** The account with its user's lock and global groups confirmed. Those can change on any wiki, and with no public entry. */
  async confirmed(account: Account): Promise<Account | null> {
    const { wiki, record, user: stored, reportedBlocked, caveats } = account;
    if (record.observation?.attachedOutside) return this.confirmedOutside(account);
    const keeper = this.farm.centralAuthWiki ?? (this.farm.central?.connected === false ? null : wiki);
    if (
      !stored ||
      stored.hidden ||
      !keeper?.document.reported?.centralAuth ||
      wiki.document.reported?.centralAuth === false
    )
      return account;
    // A managed wiki can have users from a farm file, whom CentralAuth never knew.
    if (!wiki.connected && stored.remoteId === null) return account;
    const user = await this.currentUser(keeper, stored);
    if (user === undefined) {
      const doubt = reason(
        'NOT_KNOWN',
        `${keeper.id} was not asked whether the user is locked, so the logs that sync has read decide.`,
      );
      return new Account(wiki, record, this.now, reportedBlocked, [...caveats, doubt]);
    }
    const regrouped = user?.id !== stored.id || stepsBetween(stored.memberships, user.memberships).length > 0;
    const base =
      regrouped && wiki.connected
        ? await this.lookUp(wiki, record.name, record, Promise.resolve(user ?? stored))
        : account;
    if (!base) return null;
    const facts = user ? { user: base.record.user && user } : { user: null, ownerHidden: true };
    return new Account(wiki, { ...base.record, ...facts }, this.now, base.reportedBlocked, base.caveats);
  }

  /** A private or fishbowl wiki can run CentralAuth too. Its accounts get no user here, but the lock still counts. */
  private async confirmedOutside({ wiki, record, reportedBlocked, caveats }: Account): Promise<Account> {
    const user = await this.currentUser(wiki, unstoredUser(record.name));
    const doubt =
      user === undefined ? [reason('NOT_KNOWN', `${wiki.id} was not asked whether the user is locked.`)] : [];
    return new Account(
      wiki,
      { ...record, ownerLocked: user?.locked, ownerHidden: user === null },
      this.now,
      reportedBlocked,
      [...caveats, ...doubt],
    );
  }

  /** For a list: null if CentralAuth now hides the user, undefined if that could not be found out within the bound. */
  async stillShown(stored: UserRecord): Promise<UserRecord | null | undefined> {
    const wiki = this.farm.centralAuthWiki;
    const status = await this.status;
    if (!wiki || stored.hidden || status.isWithinBound(stored.observedAt)) return stored;
    // Confirming an account also confirms that its user is not hidden. A managed wiki's users may be unknown to CentralAuth.
    const vouches = ({ userId, wiki: id, hidden }: AccountStub): boolean => {
      const home = this.farm.wikis.get(id);
      return (
        userId === stored.id &&
        hidden === 0 &&
        !!home &&
        (home.connected ? !status.isStale(home) : stored.remoteId === null)
      );
    };
    return (await this.loaders.stubs.load(stored.name)).some(vouches) ? stored : this.currentUser(wiki, stored);
  }

  async user(name: string): Promise<UserRecord | null> {
    const { farm, now } = this;
    const [stored, status] = await Promise.all([this.loaders.users.load(name), this.status]);
    const wiki = farm.centralAuthWiki;
    if (!wiki) return stored ?? (farm.config.sharedNames ? this.sharedUser(name) : null);
    if (stored?.observedAt && !status.isStale(wiki) && stored.memberships.some((held) => inForce(held, now)))
      return stored;
    const reply = this.remote.users.load({ wiki, name });
    const remote = await (stored ? unlessDown(reply) : reply);
    await this.noteIfMissing(wiki, stored, remote);
    if (remote) return observedUser(remote, stored, now);
    return remote === undefined || stored?.hidden ? stored : null;
  }

  /** A user whom CentralAuth's replica has just listed. */
  async listedUser(name: string): Promise<UserRecord | null> {
    const wiki = this.farm.centralAuthWiki;
    const [stored, remote] = await Promise.all([
      this.loaders.users.load(name),
      wiki && this.remote.userStates.load({ wiki, name }),
    ]);
    return remote ? observedUser(remote, stored, this.now) : null;
  }

  /** Where names are shared, a user exists if any public wiki has the name. */
  private async sharedUser(name: string): Promise<UserRecord | null> {
    const wikis = this.farm.connected.filter(({ centralLogin }) => centralLogin);
    const answers = await Promise.all(
      wikis.map((wiki) => this.accounts.load({ wiki, name }).catch((error: Error) => error)),
    );
    if (answers.some((answer) => answer instanceof Account && answer.user && !answer.record.hidden))
      return unstoredUser(name);
    const failure = answers.find((answer) => answer instanceof Error);
    if (failure) throw failure;
    return null;
  }

  /** The user as CentralAuth has them now, if it keeps them and has no account for them on the wiki. */
  async withoutAccountOn(wiki: Wiki, stored: UserRecord): Promise<UserRecord | null> {
    const central = this.farm.centralAuthWiki;
    if (!central || !wiki.connected) return stored;
    const remote = await this.remote.users.load({ wiki: central, name: stored.name });
    // A connected wiki reports a hidden account as missing, but CentralAuth still lists it.
    return !remote || remote.wikis?.includes(wiki.document.reported?.wikiId ?? '')
      ? null
      : observedUser(remote, stored, this.now);
  }

  /** The connected wikis where CentralAuth says that the user has an account; null without CentralAuth. */
  async attachedWikis(name: string): Promise<Wiki[] | null> {
    const { centralAuthWiki: wiki, connected } = this.farm;
    if (!wiki) return null;
    const ids = (await this.remote.users.load({ wiki, name }))?.wikis ?? [];
    return connected.filter(({ document }) => ids.includes(document.reported?.wikiId ?? ''));
  }
}
