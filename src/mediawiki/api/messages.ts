import { decodeHTML } from 'entities';
import { z } from 'zod';
import { envelope, inBatches, parseReply, parseRows, text, type Api } from './replies';

const message = z.object({ name: text, content: z.string().optional() });
const MAX_CHARACTERS = 500;

/** A message is wikitext. Its links, emphasis and tags are of no use in a label. */
export function plainText(wikitext: string): string {
  const unmarked = wikitext
    .slice(0, 4 * MAX_CHARACTERS)
    .replace(/\[\[(?:[^[\]|]*\|)?([^[\]]*)\]\]/g, '$1')
    .replace(/\[(?:https?:)?\/\/[^\s[\]]+ ([^[\]]*)\]/g, '$1')
    .replace(/<\/?[a-z][^<>]*>|'{2,}/gi, '');
  return decodeHTML(unmarked).replace(/\s+/g, ' ').trim().slice(0, MAX_CHARACTERS);
}

export async function readMessages(api: Api, keys: readonly string[], amlang: string): Promise<Map<string, string>> {
  const rows = await inBatches(keys, async (ammessages) => {
    const reply = await api.query({ action: 'query', meta: 'allmessages', ammessages, amlang, amenableparser: '1' });
    return parseRows(api, 'allmessages', message, parseReply(envelope, reply));
  });
  return new Map(
    rows.flatMap(({ name, content }) => (content && plainText(content) ? [[name, plainText(content)] as const] : [])),
  );
}
