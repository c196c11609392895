import { z } from 'zod';
import { unavailable } from '../farm/not-found';
import { blocksOnAccount } from '../farm/reads/blocks';
import type { RequestContext } from '../farm/request-context';
import { parseRange } from '../policy/address';
import type { Wiki } from '../policy/farm';
import type { BlockRecord } from '../store/blocks';
import { GLOBAL } from '../store/entities';
import { decodeCursor, emptyPage, pageOf, withNodes, type PageRequest, type ResultPage } from './paging';

export async function blockPage(
  context: RequestContext,
  wiki: Wiki,
  request: PageRequest,
): Promise<ResultPage<BlockRecord>> {
  const blocks = await context.loaders.blockPages.load({
    wiki: wiki.id,
    withHidden: context.access.seesHidden(wiki),
    before: decodeCursor(request.after, z.number().int()),
    count: request.first + 1,
  });
  return { ...pageOf(blocks, request, ({ id }) => id), caveats: await context.reader(wiki).blockListCaveats() };
}

/** The global blocks in force, the newest first. */
export async function globalBlockPage(context: RequestContext, request: PageRequest): Promise<ResultPage<BlockRecord>> {
  const listed = await context
    .globalBlocks(null)
    .list((shape) => decodeCursor(request.after, shape), request.first + 1)
    .catch(unavailable);
  if (!Array.isArray(listed)) return emptyPage(listed);
  const page = pageOf(listed, request, ({ position }) => position);
  return withNodes(
    page,
    page.nodes.map(({ block }) => block),
  );
}

/** A block in force that a list would show the caller, by its row. */
export async function storedBlockById(context: RequestContext, id: number): Promise<BlockRecord | null> {
  const { access, loaders } = context;
  const block = await loaders.blocksById.load(id);
  const wiki = block && !block.global ? access.wiki(block.wiki) : null;
  if (!block || block.automatic || (!block.global && !wiki)) return null;
  return !block.targetHidden || access.seesHidden(wiki) ? block : null;
}

/** The same by the id that a connected wiki gave the block. `wikiId` is GLOBAL for a global block. */
export async function remoteBlockById(
  context: RequestContext,
  wikiId: string,
  id: number,
): Promise<BlockRecord | null> {
  const { access, farm } = context;
  if (wikiId === GLOBAL) {
    const knowing = [farm.central, ...access.wikis()].find((wiki) => wiki?.hasGlobalBlocking);
    return context.globalBlocks(knowing ?? null).byRemoteId(id);
  }
  const wiki = access.wiki(wikiId);
  return wiki && context.reader(wiki).blockByRemoteId(id);
}

/** The blocks in force on exactly one account, user, address or range. With no wiki, the global ones. */
export async function blocksOnTarget(
  context: RequestContext,
  wiki: Wiki | null,
  typed: string,
): Promise<BlockRecord[]> {
  const { range } = parseRange(typed);
  if (range) return wiki ? context.reader(wiki).blocksOn(range) : context.globalBlocks(null).onRange(range);
  if (wiki) {
    const account = await context.typedAccount(wiki, typed);
    return account ? (await blocksOnAccount(context, account)).filter(({ global }) => !global) : [];
  }
  const user = await context.typedUser(typed);
  return user ? context.globalBlocks(null).onUser(user) : [];
}
