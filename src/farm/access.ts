import type { Performer } from '../policy/authority';
import { lockDenials } from '../policy/decisions';
import { EffectivePermissions } from '../policy/effective-permissions';
import type { Farm, Wiki } from '../policy/farm';
import type { Instant } from '../policy/model';
import { BATCH_SIZE, HIGH_BATCH_SIZE } from '../policy/rates';
import { reason, type Reason } from '../policy/reasons';
import { GLOBAL } from '../store/entities';
import type { AccountRecord, UserRecord } from '../store/people/records';
import type { Scope, WikiChoice } from '../store/lists/scope';
import type { Caller } from './caller';

/** MediaWiki has no right for this, so the gateway adds one. */
export const ATTESTATION_RIGHT = 'manageattestations';

/**
 * The one place that decides what a caller may see, and where their token may write.
 * What they may not see is answered as if it did not exist. A null wiki stands for the farm as a whole.
 */
export class Access {
  private readonly permissionsByWiki = new Map<Wiki, EffectivePermissions | null>();
  private cachedScope?: Scope;

  constructor(
    readonly farm: Farm,
    readonly caller: Caller,
    readonly now: Instant,
  ) {}

  /** The account through which the caller acts on a wiki. A hidden account acts nowhere. */
  accountOn(wiki: Wiki): AccountRecord | null {
    const account = this.caller.accounts.get(wiki.id);
    return account && !account.hidden && (wiki.centralLogin || this.caller.account) ? account : null;
  }

  private holds(wiki: Wiki | null, right: string): boolean {
    if (!wiki || !this.tokenUses(right)) return false;
    let permissions = this.permissionsByWiki.get(wiki);
    if (permissions === undefined) {
      const account = this.farm.wikis.get(wiki.id) === wiki ? this.accountOn(wiki) : null;
      this.permissionsByWiki.set(wiki, (permissions = account && new EffectivePermissions(wiki, account, this.now)));
    }
    return permissions !== null && lockDenials(permissions).length === 0 && permissions.has(right);
  }

  tokenUses(right: string): boolean {
    return this.caller.token?.rights?.includes(right) ?? true;
  }

  /** Whether the token may change local groups. One made for a tool needs `userrights`; others always may, as under MediaWiki's grants. */
  get tokenChangesGroups(): boolean {
    return this.caller.token?.origin !== 'holder' || this.tokenUses('userrights');
  }

  /** What the token leaves of the caller's permissions on a managed wiki. */
  narrow(permissions: EffectivePermissions): Pick<Performer, 'permissions' | 'groupDenials'> {
    const message = "This token's rights leave out userrights, so it changes no local group.";
    return {
      permissions: permissions.narrowedTo(this.caller.token?.rights),
      groupDenials: this.tokenChangesGroups ? [] : [reason('TOKEN_TOO_NARROW', message)],
    };
  }

  private tokenCovers(wiki: Wiki | null): boolean {
    const wikis = this.caller.token?.wikis;
    return !wikis || (wiki !== null && wikis.includes(wiki.id));
  }

  /** The operator, a holder of `local` on the wiki, or a holder of `central` on the central wiki. */
  private entitled(wiki: Wiki | null, local: string, central: string): boolean {
    if (!this.tokenCovers(wiki)) return false;
    return (
      this.caller.operator ||
      this.holds(wiki, local) ||
      (wiki?.centralLogin !== false && this.caller.account?.user !== null && this.holds(this.farm.central, central))
    );
  }

  canRead(wiki: Wiki): boolean {
    return (
      this.tokenCovers(wiki) &&
      (wiki.document.visibility !== 'private' || this.caller.operator || this.holds(wiki, 'read'))
    );
  }

  wiki(id: string): Wiki | null {
    const wiki = this.farm.wikis.get(id);
    return wiki && this.canRead(wiki) ? wiki : null;
  }

  wikis(): Wiki[] {
    return [...this.farm.wikis.values()].filter((wiki) => this.canRead(wiki));
  }

  /** Those of `Farm.misconnected` that the caller may know of. */
  misconnectedWikis(): Map<string, string> {
    const { misconnected, config } = this.farm;
    const mayKnowOf = ([id]: [string, string]): boolean =>
      (this.caller.token?.wikis?.includes(id) ?? true) &&
      (this.caller.operator || config.wikis.get(id)?.visibility !== 'private');
    return new Map([...misconnected].filter(mayKnowOf));
  }

  seesHidden(wiki: Wiki | null): boolean {
    return this.entitled(wiki, 'hideuser', 'centralauth-suppress');
  }

  seesAccount(wiki: Wiki, account: AccountRecord): boolean {
    return this.canRead(wiki) && !account.deleted && (!account.hidden || this.seesHidden(wiki));
  }

  seesUser(user: UserRecord): boolean {
    return !user.hidden || this.seesHidden(null);
  }

  managesAttestations(wiki: Wiki | null): boolean {
    return this.entitled(wiki, ATTESTATION_RIGHT, ATTESTATION_RIGHT);
  }

  /** The caller, unless they are locked. */
  private get self(): Pick<Caller, 'user' | 'account'> {
    const { user, account } = this.caller;
    return (user ?? account?.user)?.locked || account?.ownerLocked ? { user: null, account: null } : { user, account };
  }

  readsAttestationsOf(wiki: Wiki | null, subject: { user: UserRecord | null; account?: AccountRecord }): boolean {
    const { user, account } = this.self;
    const own = (!!user && user.id === subject.user?.id) || (!!account && account.id === subject.account?.id);
    return own || this.managesAttestations(wiki);
  }

  /** The operator, with a token that is not narrowed to some wikis. */
  get runsFarm(): boolean {
    return this.caller.operator && this.tokenCovers(null);
  }

  /** The longest list or batch that the caller may ask for. */
  get batchLimit(): number {
    const high =
      this.caller.operator ||
      [...this.caller.accounts.keys()].some((id) => this.holds(this.farm.wikis.get(id) ?? null, 'apihighlimits'));
    return high ? HIGH_BATCH_SIZE : BATCH_SIZE;
  }

  /** What this caller may see, as filters for SQL statements that span wikis. */
  get scope(): Scope {
    const loading = new Set(this.farm.loading);
    // Naming those allowed, rather than those forbidden, also keeps out a wiki that is deleted, or was added just now.
    const choose = (test: (wiki: Wiki | null) => boolean): WikiChoice =>
      this.runsFarm && this.farm.wikis.size === this.farm.config.wikis.size && loading.size === 0
        ? 'all'
        : [null, ...this.farm.wikis.values()].filter(test).map((wiki) => wiki?.id ?? GLOBAL);
    return (this.cachedScope ??= {
      readable: choose((wiki) => (!wiki || this.canRead(wiki)) && !loading.has(wiki?.id ?? GLOBAL)),
      loading: [...loading, ...this.farm.misconnected.keys()].filter((id) => id !== GLOBAL),
      hidden: choose((wiki) => this.seesHidden(wiki)),
      attestations: choose((wiki) => this.managesAttestations(wiki)),
      operator: this.runsFarm,
      userId: this.self.user?.id ?? null,
      accountId: this.self.account?.id ?? null,
    });
  }

  /** A stream skips nothing, so it also gives the entries of a wiki whose first sync is under way. */
  get streamScope(): Scope {
    const { readable, loading, ...scope } = this.scope;
    const unfinished = this.farm.loading.filter((id) => id === GLOBAL || this.wiki(id));
    return {
      ...scope,
      loading: [...this.farm.misconnected.keys()],
      readable: readable === 'all' ? readable : [...readable, ...unfinished],
    };
  }

  /** Why the token itself forbids a change there. The rules decide whether its holder has the authority. */
  writeDenials(wiki: Wiki | null): Reason[] {
    if (this.caller.token?.readOnly) return [reason('TOKEN_TOO_NARROW', 'This token is read-only.')];
    return this.tokenCovers(wiki)
      ? []
      : [
          reason(
            'TOKEN_TOO_NARROW',
            'This token is limited to certain wikis, and this change affects another wiki or the whole farm.',
          ),
        ];
  }
}
