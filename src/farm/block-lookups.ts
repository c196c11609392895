import { WikiError } from '../mediawiki/errors';
import type { RemoteBlock } from '../mediawiki/model';
import type { AddressRange } from '../policy/address';
import { configuredBlocks, takesGlobalBlocks } from '../policy/blocks';
import type { Wiki } from '../policy/farm';
import type { Block } from '../policy/model';
import type { BlockRecord } from '../store/blocks';
import { GLOBAL } from '../store/entities';
import type { UserRecord } from '../store/people';
import type { Db } from '../store/sql';
import type { Account } from './account';
import { exemptWikisOf } from './exemptions';
import type { Loaders } from './loaders';
import { observedBlock, unstoredUser } from './observed';
import type { RemoteLoaders } from './remote-loaders';

/** One request's reads of the blocks that count on a wiki, local and global, wherever they are kept. */
export class BlockLookups {
  constructor(
    private readonly db: Db,
    private readonly loaders: Loaders,
    private readonly remote: () => RemoteLoaders,
    /** Most farms have none, and are spared a statement for each check. */
    private readonly hasGlobalBlocks: () => Promise<boolean>,
  ) {}

  async onAccount(account: Account): Promise<BlockRecord[]> {
    const { wiki, record, user, reportedBlocked } = account;
    const { name } = record;
    const local =
      reportedBlocked === undefined
        ? this.loaders.accountBlocks.load(record.id)
        : reportedBlocked
          ? this.remote()
              .blocks.load({ wiki, name })
              .then((blocks) => blocks.map((block) => observedBlock(wiki, block)))
          : [];
    // Without CentralAuth, GlobalBlocking goes by the name.
    const owner = user ?? (wiki.document.reported?.centralAuth === false ? unstoredUser(name) : null);
    return (await Promise.all([local, owner ? this.onUser(wiki, owner) : []])).flat();
  }

  /** The user's global blocks that count on the wiki. */
  async onUser(wiki: Wiki, user: UserRecord): Promise<BlockRecord[]> {
    if (!takesGlobalBlocks(wiki)) return [];
    return notExempt(wiki, await this.global(wiki.hasGlobalBlocking ? wiki : wiki.farm.globalBlockSource(null), user));
  }

  /** `source` is the connected wiki that has the global blocks, if one does. If it is down, those of synced users are stored. */
  async global(source: Wiki | null, user: UserRecord): Promise<BlockRecord[]> {
    if (!source) return (await this.hasGlobalBlocks()) ? this.loaders.userBlocks.load(user.id) : [];
    try {
      return await this.withExemptions(
        source,
        await this.remote().globalBlocks.load({ wiki: source, name: user.name }),
      );
    } catch (error) {
      if (!(error instanceof WikiError) || !user.observedAt) throw error;
      return this.loaders.userBlocks.load(user.id);
    }
  }

  async covering(wiki: Wiki, range: AddressRange): Promise<Block[]> {
    const local = wiki.connected
      ? this.remote().coveringBlocks.load({ wiki, name: range.text })
      : this.loaders.addressBlocks.load({ wiki: wiki.id, range });
    const found = await Promise.all([local, takesGlobalBlocks(wiki) ? this.globalCovering(wiki, range) : []]);
    return [...found[0], ...notExempt(wiki, found[1]), ...configuredBlocks(wiki, range)];
  }

  private async globalCovering(wiki: Wiki, range: AddressRange): Promise<BlockRecord[]> {
    const source = wiki.hasGlobalBlocking ? wiki : wiki.farm.globalBlockSource(null);
    if (source)
      return this.withExemptions(
        source,
        await this.remote().coveringGlobalBlocks.load({ wiki: source, name: range.text }),
      );
    return (await this.hasGlobalBlocks()) ? this.loaders.addressBlocks.load({ wiki: GLOBAL, range }) : [];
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
