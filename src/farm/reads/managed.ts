// The readers for what the gateway itself keeps. The store is the record, so it is always trusted.
import { z } from 'zod';
import type { AddressRange } from '../../policy/address';
import type { Wiki } from '../../policy/farm';
import { inForce } from '../../policy/model';
import { concernsPage, type Action } from '../../policy/page';
import { reason, type Reason } from '../../policy/reasons';
import type { Title } from '../../policy/titles';
import { findBlocksOn, type BlockRecord } from '../../store/blocks';
import { GLOBAL } from '../../store/entities';
import type { Listing } from '../../store/lists/pages';
import type { UserRecord } from '../../store/people/records';
import { Account } from '../account';
import type { RequestContext } from '../request-context';
import { historyCaveats } from './caveats';
import type {
  CheckedPage,
  CursorReader,
  GlobalBlockReader,
  ListedBlock,
  RemoteIds,
  RemoteNames,
  UserReader,
  WikiReader,
} from './readers';

async function storedBlocksOn({ db, now }: RequestContext, wiki: string, range: AddressRange): Promise<BlockRecord[]> {
  return (await findBlocksOn(db, wiki, range)).filter((block) => inForce(block, now));
}

export class ManagedWikiReader implements WikiReader {
  readonly isLoaded = true;
  readonly attachmentsKnownBy = 'store';
  readonly canHideUnnoticed = false;
  readonly takesCredential = false;
  readonly automaticGroupBasis = 'edit count';
  readonly remoteIds = null;

  constructor(
    private readonly context: RequestContext,
    private readonly wiki: Wiki,
  ) {}

  account(name: string): Promise<Account | null> {
    const { context, wiki } = this;
    return context.loaders.accounts
      .load({ wiki: wiki.id, name })
      .then((record) => record && new Account(wiki, record, context.now));
  }

  hasOddName(): boolean {
    return false;
  }

  userOf({ user }: Account): UserRecord | null {
    return user;
  }

  userWithoutAccount(user: UserRecord): UserRecord {
    return user;
  }

  stillShows(): boolean {
    return true;
  }

  blocksCovering(range: AddressRange): Promise<BlockRecord[]> {
    return this.context.loaders.addressBlocks.load({ wiki: this.wiki.id, range });
  }

  blocksOn(range: AddressRange): Promise<BlockRecord[]> {
    return storedBlocksOn(this.context, this.wiki.id, range);
  }

  blockByRemoteId(): null {
    return null;
  }

  page(title: Title, action: Action): CheckedPage {
    const unknown = reason(
      'NOT_KNOWN',
      `The gateway has no pages of ${this.wiki.id}, and takes this one to be unprotected. Describe it in \`page\`.`,
    );
    const exists = action !== 'UNDELETE' && action !== 'UPLOAD';
    return { page: { ...title, exists }, caveats: concernsPage(action) ? [unknown] : [] };
  }

  message(): null {
    return null;
  }

  membersOf(group: string): Listing['selection'] {
    const condition = this.wiki.policy.groups.get(group)?.autopromote;
    return condition ? { kind: 'promoted', group, condition } : { kind: 'assigned', group };
  }

  opaqueGroups(): string[] {
    return [];
  }

  listCaveats({ selection }: Listing): Reason[] {
    return selection.kind === 'assigned' ? historyCaveats(this.wiki, selection.at) : [];
  }

  blockListCaveats(): Reason[] {
    return [];
  }

  rightHolderCaveats(): Reason[] {
    return [];
  }

  addressCaveats(): Reason[] {
    return [];
  }
}

/** For a farm with no connected wiki. */
export class ManagedUserReader implements UserReader {
  constructor(
    private readonly context: RequestContext,
    /** Users keep CentralAuth's ids after its wikis are disconnected. */
    readonly remoteIds: RemoteIds,
  ) {}

  user(name: string): Promise<UserRecord | null> {
    return this.context.loaders.users.load(name);
  }

  listedUser(name: string): Promise<UserRecord | null> {
    return this.user(name);
  }

  confirmed(account: Account): Account {
    return account;
  }

  stillShown(stored: UserRecord): UserRecord {
    return stored;
  }

  attachedWikis(): Wiki[] {
    return [];
  }

  namesFrom(): RemoteNames {
    return { users: null, accounts: new Map() };
  }
}

export class ManagedGlobalBlockReader implements GlobalBlockReader {
  constructor(private readonly context: RequestContext) {}

  onUser({ id }: UserRecord): Promise<BlockRecord[]> | BlockRecord[] {
    return this.context.mayHaveGlobalBlocks ? this.context.loaders.userBlocks.load(id) : [];
  }

  onRange(range: AddressRange): Promise<BlockRecord[]> {
    return storedBlocksOn(this.context, GLOBAL, range);
  }

  covering(range: AddressRange): Promise<BlockRecord[]> {
    return this.context.loaders.addressBlocks.load({ wiki: GLOBAL, range });
  }

  byRemoteId(): null {
    return null;
  }

  async list(readCursor: CursorReader, count: number): Promise<ListedBlock[]> {
    const { loaders, access } = this.context;
    const before = readCursor(z.number().int());
    const blocks = await loaders.blockPages.load({ wiki: GLOBAL, withHidden: access.seesHidden(null), before, count });
    return blocks.map((block) => ({ position: block.id, block }));
  }
}
