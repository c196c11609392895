import { unlessDown } from '../../../mediawiki/errors';
import type { AddressRange } from '../../../policy/address';
import type { Wiki } from '../../../policy/farm';
import type { Action } from '../../../policy/page';
import { reason, type Reason } from '../../../policy/reasons';
import type { Title } from '../../../policy/titles';
import type { BlockRecord } from '../../../store/blocks';
import { GLOBAL } from '../../../store/entities';
import type { Listing } from '../../../store/lists/pages';
import type { UserRecord } from '../../../store/people/records';
import type { Account } from '../../account';
import type { RequestContext } from '../../request-context';
import { activityCaveats, historyCaveats, staleWikiCaveats, unknownStartCaveat } from '../caveats';
import type { Loader } from '../pacing';
import type { CheckedPage, RemoteIds, WikiReader } from '../readers';
import { readAccount } from './accounts';
import { observedBlock, observedUser } from './observed';
import { remoteIdsOf } from './remote-ids';
import { trustsAccountHiding } from './trust';

const incomplete = (message: string): Reason => reason('LIST_INCOMPLETE', message);

/** A real MediaWiki is the record. The store has its group holders, and everything else is asked through `context.remote`. */
export class ConnectedWikiReader implements WikiReader {
  readonly canHideUnnoticed = true;
  readonly takesCredential = true;
  readonly automaticGroupBasis = 'edit count, or what the wiki reports today';
  private accounts?: Loader<string, Account | null>;

  constructor(
    private readonly context: RequestContext,
    private readonly wiki: Wiki,
  ) {}

  get isLoaded(): boolean {
    return this.wiki.document.historySince !== null;
  }

  get attachmentsKnownBy(): 'centralAuth' | 'wiki' {
    return this.wiki.document.reported?.centralAuth ? 'centralAuth' : 'wiki';
  }

  get remoteIds(): RemoteIds {
    return remoteIdsOf(this.context, this.wiki);
  }

  account(name: string): Promise<Account | null> {
    const { context, wiki } = this;
    this.accounts ??= context.loaders.loader(
      (names: readonly string[]) =>
        Promise.all(names.map((each) => readAccount(context, wiki, each).catch((error: Error) => error))),
      String,
    );
    return this.accounts.load(name);
  }

  /** An old account can have such a name. Only sync finds those. */
  async hasOddName(typed: string): Promise<boolean> {
    if (!/^[^#\p{Cs}]{1,255}(?<!\s)$/u.test(typed)) return false;
    return (await this.context.loaders.accounts.load({ wiki: this.wiki.id, name: typed })) !== null;
  }

  async userOf(account: Account): Promise<UserRecord | null> {
    return (await this.context.users.confirmed(account))?.user ?? null;
  }

  async userWithoutAccount(stored: UserRecord): Promise<UserRecord | null> {
    const { farm, remote, now } = this.context;
    if (!farm.centralAuthWiki) return stored;
    const user = await remote.users.load({ wiki: farm.centralAuthWiki, name: stored.name });
    // The wiki reports a hidden account as missing, but CentralAuth still lists it.
    return !user || user.wikis?.includes(this.wiki.document.reported?.wikiId ?? '')
      ? null
      : observedUser(user, stored, now);
  }

  async stillShows(name: string): Promise<boolean> {
    const { context, wiki } = this;
    return trustsAccountHiding(await context.syncStatus, wiki) || (await context.account(wiki, name)) !== null;
  }

  async blocksCovering({ text }: AddressRange): Promise<BlockRecord[]> {
    const { context, wiki } = this;
    return (await context.remote.coveringBlocks.load({ wiki, name: text })).map((block) => observedBlock(wiki, block));
  }

  async blocksOn({ text }: AddressRange): Promise<BlockRecord[]> {
    const { context, wiki } = this;
    return (await context.remote.source(wiki).blocksOn([text])).map((block) => observedBlock(wiki, block));
  }

  async blockByRemoteId(id: number): Promise<BlockRecord | null> {
    const { context, wiki } = this;
    const block = await context.remote.blocksById.load({ wiki, name: String(id) });
    return block && observedBlock(wiki, block);
  }

  async page(title: Title, action: Action): Promise<CheckedPage | { problem: string }> {
    const { context, wiki } = this;
    const page = await context.remote.pages.load({ wiki, name: wiki.policy.namespaces.fullTitle(title) });
    if (!page || 'problem' in page) return { problem: page?.problem ?? 'the wiki gave no page for it' };
    const uncounted = reason(
      'NOT_KNOWN',
      "The page's revisions were not counted. Deleting a page with many also needs bigdelete.",
    );
    return { page, caveats: action === 'DELETE' && wiki.policy.document.bigDeleteRevisions ? [uncounted] : [] };
  }

  async message(key: string, language: string): Promise<string | null> {
    return (await unlessDown(this.context.remote.message(this.wiki, key, language))) ?? null;
  }

  /** The wiki hides its rules for automatic groups, so those go by what it reported for each account. */
  membersOf(group: string): Listing['selection'] {
    const defined = this.wiki.policy.groups.get(group);
    return { kind: defined?.implicit || defined?.autopromote ? 'observed' : 'assigned', group };
  }

  /** The wiki can hide an inheritance, so a group that shows no rights may give any. */
  opaqueGroups(): string[] {
    const { policy } = this.wiki;
    return policy.named(policy.assignable).flatMap(({ name, rights }) => (rights.length === 0 ? name : []));
  }

  async listCaveats(listing: Listing): Promise<Reason[]> {
    const { context, wiki } = this;
    const { selection, activeSince, inactiveSince, order } = listing;
    const ofUsers = listing.wiki === GLOBAL;
    const { reported } = wiki.document;
    if (!reported || !this.isLoaded) return [incomplete(`${wiki.id} has not been synced yet.`)];
    const status = await context.syncStatus;
    const caveats = [...status.caveats([wiki]), ...status.setAsideCaveats(wiki, ofUsers ? 'user' : 'account')];
    if ((activeSince ?? inactiveSince) !== undefined || order?.by === 'lastActivity')
      caveats.push(...(await activityCaveats(context, ofUsers ? null : [wiki.id])));
    if (await context.lists.directoryOf(listing)) return caveats;
    if (selection.kind !== 'assigned')
      return [
        ...caveats,
        incomplete(`${wiki.id} is connected: only those who hold an assigned group or appear in its logs are listed.`),
      ];
    const { group, at } = selection;
    if (status.isSetAside(wiki, 'group', group))
      caveats.push(incomplete(`${wiki.id} could not list the members of ${group}.`));
    if (!ofUsers && reported.extensionsDecide?.includes('groups'))
      caveats.push(
        reason('EXTENSION_MAY_DECIDE', `An extension on ${wiki.id} can put accounts in a group without listing them.`),
      );
    const history = historyCaveats(wiki, at);
    if (
      at !== undefined &&
      history.length === 0 &&
      (await context.loaders.unknownStarts.load({ wiki: listing.wiki, group, at }))
    )
      caveats.push(unknownStartCaveat(group));
    return [...caveats, ...history];
  }

  async blockListCaveats(): Promise<Reason[]> {
    const { id } = this.wiki;
    return [
      incomplete(`${id} is connected: only blocks on synced accounts are listed. \`check\` knows the others.`),
      ...(await staleWikiCaveats(this.context, [id])),
    ];
  }

  rightHolderCaveats(): Reason[] {
    const { id, centralLogin, document } = this.wiki;
    const caveats: Reason[] = [];
    if (document.reported?.extensionsDecide?.some((what) => what !== 'actions'))
      caveats.push(
        reason('EXTENSION_MAY_DECIDE', `An extension on ${id} can give rights to people who are in no listed group.`),
      );
    if (!centralLogin && document.reported?.centralAuth)
      caveats.push(
        reason(
          'NOT_KNOWN',
          `Locks are not synced for ${id}, which is outside central login. \`check\` asks about them.`,
        ),
      );
    return caveats;
  }

  addressCaveats(): Reason[] {
    return [reason('NOT_KNOWN', `${this.wiki.id} does not show whether the address is autoblocked.`)];
  }
}
