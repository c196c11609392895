import { z } from 'zod';
import { unavailable } from '../farm/not-found';
import { observedBlock } from '../farm/reads/connected/observed';
import type { RequestContext } from '../farm/request-context';
import { withWikiName } from '../mediawiki/errors';
import type { RemoteBlock } from '../mediawiki/model';
import { parseRange } from '../policy/address';
import type { Wiki } from '../policy/farm';
import { inForce } from '../policy/model';
import { reason } from '../policy/reasons';
import { findBlocksOn, type BlockRecord } from '../store/blocks';
import { GLOBAL } from '../store/entities';
import { staleWikiCaveats } from './list-caveats';
import { decodeCursor, emptyPage, pageOf, withNodes, type PageRequest, type ResultPage } from './paging';

export async function blockPage(
  context: RequestContext,
  wiki: Wiki,
  request: PageRequest,
): Promise<ResultPage<BlockRecord>> {
  const before = decodeCursor(request.after, z.number().int());
  const blocks = await context.loaders.blockPages.load({
    wiki: wiki.id,
    withHidden: context.access.seesHidden(wiki),
    before,
    count: request.first + 1,
  });
  const partial = reason(
    'LIST_INCOMPLETE',
    `${wiki.id} is connected: only blocks on synced accounts are listed. \`check\` knows the others.`,
  );
  return {
    ...pageOf(blocks, request, ({ id }) => id),
    caveats: wiki.connected ? [partial, ...(await staleWikiCaveats(context, [wiki.id]))] : [],
  };
}

const remoteCursor = z.tuple([z.number().int(), z.number().int()]);

/** The global blocks in force, the newest first. A connected wiki that has them is asked each time. */
export async function globalBlockPage(context: RequestContext, request: PageRequest): Promise<ResultPage<BlockRecord>> {
  const wiki = context.farm.globalBlockSource(null);
  const count = request.first + 1;
  if (!wiki) {
    const before = decodeCursor(request.after, z.number().int());
    const blocks = await context.loaders.blockPages.load({
      wiki: GLOBAL,
      withHidden: context.access.seesHidden(null),
      before,
      count,
    });
    return pageOf(blocks, request, ({ id }) => id);
  }
  const [at, id] = decodeCursor(request.after, remoteCursor) ?? [null, 0];
  const read = await context.lookups.remote
    .source(wiki)
    .globalBlocksBefore(at, count)
    .catch((error: unknown) => unavailable(withWikiName(wiki.id, error)));
  if (!Array.isArray(read)) return emptyPage(read);
  const blocks = read
    .filter((block) => at === null || block.startedAt < at || block.id < id)
    .sort((a, b) => b.startedAt - a.startedAt || b.id - a.id);
  const page = pageOf(blocks.slice(0, count), request, (block) => [block.startedAt, block.id]);
  // The API lists a block on a user whom CentralAuth hides.
  const isShown = async ({ user: name }: RemoteBlock): Promise<boolean> => {
    const user = name === null ? null : await context.loaders.users.load(name);
    return !user || context.access.seesUser(user);
  };
  const nodes = await context.blocks.withExemptions(wiki, page.nodes);
  const shown = await Promise.all(page.nodes.map(isShown));
  return withNodes(
    page,
    nodes.map((block, index) => (shown[index] ? block : null)),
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

/** The same by the id that a connected wiki gave it. With no wiki, it is a global block. */
export async function remoteBlockById(
  context: RequestContext,
  wikiId: string,
  id: number,
): Promise<BlockRecord | null> {
  const { access, farm, lookups } = context;
  const global = wikiId === GLOBAL;
  const wiki = global
    ? (farm.globalBlockSource(null) ?? access.wikis().find((each) => each.hasGlobalBlocking))
    : access.wiki(wikiId);
  if (!wiki?.connected) return null;
  const block = await lookups.remote[global ? 'globalBlocksById' : 'blocksById'].load({ wiki, name: String(id) });
  if (!block) return null;
  // The API shows a global block on a user whom CentralAuth hides.
  if (global && block.user !== null && farm.centralAuthWiki && !(await context.user(block.user))) return null;
  return global ? ((await context.blocks.withExemptions(wiki, [block]))[0] ?? null) : observedBlock(wiki, block);
}

/** The blocks in force on exactly one account, user, address or range. With no wiki, the global ones. */
export async function blocksOnTarget(
  context: RequestContext,
  wiki: Wiki | null,
  typed: string,
): Promise<BlockRecord[]> {
  const { range } = parseRange(typed);
  const keeper = wiki ? (wiki.connected ? wiki : null) : context.farm.globalBlockSource(null);
  if (!range) {
    const account = wiki && (await context.typedAccount(wiki, typed));
    if (wiki) return account ? (await context.blocks.onAccount(account)).filter(({ global }) => !global) : [];
    const user = await context.typedUser(typed);
    return user ? context.blocks.global(keeper, user) : [];
  }
  if (!keeper)
    return (await findBlocksOn(context.db, wiki?.id ?? GLOBAL, range)).filter((block) => inForce(block, context.now));
  const source = context.lookups.remote.source(keeper);
  if (!wiki) return context.blocks.withExemptions(keeper, await source.globalBlocksOn([range.text]));
  return (await source.blocksOn([range.text])).map((block) => observedBlock(wiki, block));
}
