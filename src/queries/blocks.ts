import { z } from 'zod';
import type { RequestContext } from '../farm/request-context';
import { withWikiName } from '../mediawiki/errors';
import type { Wiki } from '../policy/farm';
import { reason } from '../policy/reasons';
import type { BlockRecord } from '../store/blocks';
import { GLOBAL } from '../store/entities';
import { staleWikiCaveats } from './list-caveats';
import { decodeCursor, pageOf, type PageRequest, type ResultPage } from './paging';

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
    .catch((error: unknown) => Promise.reject(withWikiName(wiki.id, error) as Error));
  const blocks = read
    .filter((block) => at === null || block.startedAt < at || block.id < id)
    .sort((a, b) => b.startedAt - a.startedAt || b.id - a.id);
  const page = pageOf(blocks.slice(0, count), request, (block) => [block.startedAt, block.id]);
  return { ...page, nodes: await context.blocks.withExemptions(wiki, page.nodes) };
}
