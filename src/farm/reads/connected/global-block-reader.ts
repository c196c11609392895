import { z } from 'zod';
import { namingWiki } from '../../../mediawiki/errors';
import type { RemoteBlock } from '../../../mediawiki/model';
import type { AddressRange } from '../../../policy/address';
import type { Wiki } from '../../../policy/farm';
import type { BlockRecord } from '../../../store/blocks';
import type { UserRecord } from '../../../store/people/records';
import type { RequestContext } from '../../request-context';
import type { CursorReader, GlobalBlockReader, ListedBlock } from '../readers';
import { exemptWikisOf } from './exemptions';
import { observedBlock } from './observed';

const startAndId = z.tuple([z.number().int(), z.number().int()]);

/** Asks a connected wiki that has the GlobalBlocking extension, each time. */
export class ConnectedGlobalBlockReader implements GlobalBlockReader {
  private readonly exemptWikis = new Map<number, Promise<string[]>>();

  constructor(
    private readonly context: RequestContext,
    private readonly wiki: Wiki,
  ) {}

  private async withExemptions(block: RemoteBlock): Promise<BlockRecord> {
    const exempt = this.exemptWikis.get(block.id) ?? exemptWikisOf(this.context.db, block);
    this.exemptWikis.set(block.id, exempt);
    return observedBlock(this.wiki, block, await exempt);
  }

  private async records(blocks: Promise<RemoteBlock[]>): Promise<BlockRecord[]> {
    return Promise.all((await blocks).map((block) => this.withExemptions(block)));
  }

  onUser({ name }: UserRecord): Promise<BlockRecord[]> {
    return this.records(this.context.remote.globalBlocks.load({ wiki: this.wiki, name }));
  }

  onRange({ text }: AddressRange): Promise<BlockRecord[]> {
    return this.records(this.context.remote.source(this.wiki).globalBlocksOn([text]));
  }

  covering({ text }: AddressRange): Promise<BlockRecord[]> {
    return this.records(this.context.remote.coveringGlobalBlocks.load({ wiki: this.wiki, name: text }));
  }

  async byRemoteId(id: number): Promise<BlockRecord | null> {
    const { context, wiki } = this;
    const block = await context.remote.globalBlocksById.load({ wiki, name: String(id) });
    if (!block) return null;
    // The API shows a global block even on a user whom CentralAuth hides.
    if (block.user !== null && context.farm.centralAuthWiki && !(await context.user(block.user))) return null;
    return this.withExemptions(block);
  }

  async list(readCursor: CursorReader, count: number): Promise<ListedBlock[]> {
    const { access, loaders, remote } = this.context;
    const [at, id] = readCursor(startAndId) ?? [null, 0];
    const read = await namingWiki(this.wiki.id, remote.source(this.wiki).globalBlocksBefore(at, count));
    const blocks = read
      .filter((block) => at === null || block.startedAt < at || block.id < id)
      .sort((a, b) => b.startedAt - a.startedAt || b.id - a.id);
    return Promise.all(
      blocks.slice(0, count).map(async (block) => {
        const user = block.user === null ? null : await loaders.users.load(block.user);
        const isShown = !user || access.seesUser(user);
        return { position: [block.startedAt, block.id], block: isShown ? await this.withExemptions(block) : null };
      }),
    );
  }
}
