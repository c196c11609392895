import { z } from 'zod';
import { sortedUnique } from '../../policy/model';
import { NAMESPACE } from '../../policy/page';
import type { RemotePage } from '../model';
import { isAtLeast } from '../version';
import { expiry, flag, inBatches, list, parseReply, text, withoutNamespace, type Api } from './replies';

const protection = z.object({ type: z.string(), level: z.string(), expiry, cascade: flag, source: text.optional() });
const page = z.object({
  title: text,
  ns: z.number().default(0),
  missing: flag,
  invalid: flag,
  invalidreason: z.string().default('the wiki does not accept it'),
  contentmodel: z.string().optional(),
  redirect: flag,
  protection: list(protection).default([]),
});
const reply = z.object({
  query: z.object({
    normalized: list(z.object({ from: text, to: text })).default([]),
    pages: list(page).default([]),
  }),
});

function remotePage(row: z.output<typeof page>, sparesFileEdits: boolean): RemotePage {
  if (row.invalid) return { problem: row.invalidreason.slice(0, 200).replace(/\.$/, '') };
  // Protection that has expired is listed until the wiki purges it.
  const rows = row.protection.filter((each) => each.level !== '' && (each.expiry ?? Infinity) > Date.now());
  const levels = (type: string, inherited = false): string[] =>
    sortedUnique(
      rows.filter((each) => each.type === type && (each.source !== undefined) === inherited).map(({ level }) => level),
    );
  return {
    namespace: row.ns,
    title: row.ns === 0 ? row.title : withoutNamespace(row.title),
    exists: !row.missing,
    contentModel: row.contentmodel,
    redirect: row.redirect,
    editProtection: levels('edit'),
    moveProtection: levels('move'),
    createProtection: levels('create'),
    uploadProtection: levels('upload'),
    cascading: rows.some(({ cascade }) => cascade),
    cascadeProtection: levels('edit', true),
    cascadeSparesEdits: sparesFileEdits && row.ns === NAMESPACE.file,
  };
}

/** From 1.43, a cascade that reaches a file by displaying it leaves its description page open. */
export async function readPages(
  api: Api,
  titles: readonly string[],
  generator?: string,
): Promise<Map<string, RemotePage>> {
  const found = await inBatches(titles, async (joined) => {
    const { query } = parseReply(
      reply,
      await api.query({ action: 'query', prop: 'info', inprop: 'protection', titles: joined }),
    );
    return joined.split('|').map((typed): [string, RemotePage] => {
      const title = query.normalized.find(({ from }) => from === typed)?.to ?? typed;
      const row = query.pages.find((each) => each.title === title);
      return [
        typed,
        row ? remotePage(row, isAtLeast(generator, '1.43')) : { problem: 'it is not a page of this wiki' },
      ];
    });
  });
  return new Map(found);
}
