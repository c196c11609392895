import { unlessDown } from '../../mediawiki/errors';
import type { RemoteBlock } from '../../mediawiki/model';
import { askForBlocksOf } from '../../mediawiki/odd-names';
import type { AddressRange } from '../../policy/address';
import { configuredBlocks, takesGlobalBlocks } from '../../policy/blocks';
import type { Wiki } from '../../policy/farm';
import type { Block } from '../../policy/model';
import { isNormalName } from '../../policy/names';
import type { BlockRecord } from '../../store/blocks';
import { GLOBAL } from '../../store/entities';
import type { AccountRecord, UserRecord } from '../../store/people/records';
import type { Db } from '../../store/engine/sql';
import type { Account } from '../account';
import { exemptWikisOf } from './connected/exemptions';
import type { Loaders } from './loaders';
import { observedBlock, unstoredUser } from './connected/observed';
import type { RemoteLoaders } from './connected/remote-loaders';

/** One request's reads of the blocks that count on a wiki, local and global, wherever they are kept. */
export class BlockLookups {
  constructor(
    private readonly db: Db,
    private readonly loaders: Loaders,
    private readonly remote: () => RemoteLoaders,
    /** False where no global block is stored, as on most farms, which spares each check a statement. */
    private readonly anyGlobalStored: boolean,
  ) {}

  private globalCountOn(wiki: Wiki): boolean {
    return takesGlobalBlocks(wiki) && (this.anyGlobalStored || wiki.farm.globalBlockSource(wiki) !== null);
  }

  onAccount(account: Account): Promise<BlockRecord[]> {
    const local = this.local(account);
    return this.globalCountOn(account.wiki)
      ? Promise.all([local, this.onOwner(account)]).then((both) => both.flat())
      : local;
  }

  local({ wiki, record, reportedBlocked }: Account): Promise<BlockRecord[]> {
    if (reportedBlocked === undefined) return this.loaders.accountBlocks.load(record.id);
    const reported = reportedBlocked ? this.reportedOn(wiki, record) : Promise.resolve([]);
    return reported.then((blocks) => blocks.map((block) => observedBlock(wiki, block)));
  }

  private async reportedOn(wiki: Wiki, { name, remoteId }: AccountRecord): Promise<RemoteBlock[]> {
    if (isNormalName(name)) return this.remote().blocks.load({ wiki, name });
    const account = await this.remote().accountsById.load({ wiki, name: String(remoteId) });
    return account ? askForBlocksOf(this.remote().source(wiki), [account]) : [];
  }

  private async onOwner({ wiki, record, user, permissions }: Account): Promise<BlockRecord[]> {
    if (!user) {
      const goesByName = wiki.document.reported?.centralAuth === false || record.observation?.attachedOutside;
      return goesByName ? this.onUser(wiki, unstoredUser(record.name)) : [];
    }
    // Sync keeps the global blocks of group holders, which answer if the wiki cannot.
    const isSynced = user.observedAt && wiki.farm.central?.hasGlobalBlocking && permissions.assigned.length > 0;
    if (!isSynced) return this.onUser(wiki, user);
    return (await unlessDown(this.onUser(wiki, user))) ?? notExempt(wiki, await this.loaders.userBlocks.load(user.id));
  }

  /** The user's global blocks that count on the wiki. */
  async onUser(wiki: Wiki, user: UserRecord): Promise<BlockRecord[]> {
    if (!this.globalCountOn(wiki)) return [];
    return notExempt(wiki, await this.global(wiki.farm.globalBlockSource(wiki), user));
  }

  /** `source` is the connected wiki that has the global blocks, if one does. */
  async global(source: Wiki | null, user: UserRecord): Promise<BlockRecord[]> {
    if (!source) return this.anyGlobalStored ? this.loaders.userBlocks.load(user.id) : [];
    return this.withExemptions(source, await this.remote().globalBlocks.load({ wiki: source, name: user.name }));
  }

  covering(wiki: Wiki, range: AddressRange): Promise<Block[]> {
    const local = wiki.connected
      ? this.remote().coveringBlocks.load({ wiki, name: range.text })
      : this.loaders.addressBlocks.load({ wiki: wiki.id, range });
    const countsGlobal = this.globalCountOn(wiki);
    if (!countsGlobal && wiki.policy.blockedRanges.length === 0) return local;
    return Promise.all([local, countsGlobal ? this.globalCovering(wiki, range) : []]).then(([own, global]) => [
      ...own,
      ...notExempt(wiki, global),
      ...configuredBlocks(wiki, range),
    ]);
  }

  private async globalCovering(wiki: Wiki, range: AddressRange): Promise<BlockRecord[]> {
    const source = wiki.farm.globalBlockSource(wiki);
    if (source)
      return this.withExemptions(
        source,
        await this.remote().coveringGlobalBlocks.load({ wiki: source, name: range.text }),
      );
    return this.loaders.addressBlocks.load({ wiki: GLOBAL, range });
  }

  withExemptions(source: Wiki, blocks: readonly RemoteBlock[]): Promise<BlockRecord[]> {
    const exempt = (block: RemoteBlock): Promise<string[]> =>
      this.loaders.once(`exemptions ${block.id}`, () => exemptWikisOf(this.db, block));
    return Promise.all(blocks.map(async (block) => observedBlock(source, block, await exempt(block))));
  }
}

function notExempt(wiki: Wiki, blocks: readonly BlockRecord[]): BlockRecord[] {
  return blocks.filter(({ exemptWikis }) => !exemptWikis.includes(wiki.id));
}
