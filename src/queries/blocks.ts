import { z } from 'zod';
import type { RequestContext } from '../farm/request-context';
import type { Wiki } from '../policy/farm';
import { reason } from '../policy/reasons';
import type { BlockRecord } from '../store/blocks';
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
  return { ...pageOf(blocks, request, ({ id }) => id), caveats: wiki.connected ? [partial] : [] };
}
