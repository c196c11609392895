import { z } from 'zod';
import type { Wiki } from '../policy/farm';
import { reason } from '../policy/reasons';
import type { BlockRecord } from '../store/blocks';
import { decodeCursor, pageOf, type Page, type PageRequest } from './paging';
import type { View } from '../farm/request-context';

export async function blockPage(view: View, wiki: Wiki, request: PageRequest): Promise<Page<BlockRecord>> {
  const before = decodeCursor(request.after, z.number().int());
  const blocks = await view.loaders.blockPages.load({
    wiki: wiki.id,
    withHidden: view.access.seesHidden(wiki),
    before,
    count: request.first + 1,
  });
  const partial = reason(
    'LIST_INCOMPLETE',
    `${wiki.id} is connected: only blocks on synced accounts are listed. \`check\` knows the others.`,
  );
  return { ...pageOf(blocks, request, ({ id }) => id), caveats: wiki.connected ? [partial] : [] };
}
