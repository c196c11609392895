import { z } from 'zod';
import type { ListedWiki, WikiList } from '../model';
import { flag, list, map, parseReply, text, type Api } from './replies';
import { readParameters } from './site';

const row = z
  .object({ dbname: text, url: z.string().nullish(), private: flag, fishbowl: flag, closed: flag, deleted: flag })
  .transform((wiki): ListedWiki => ({
    database: wiki.dbname,
    url: wiki.url ?? '',
    visibility: wiki.private ? 'private' : wiki.fishbowl ? 'fishbowl' : 'public',
    closed: wiki.closed,
    deleted: wiki.deleted,
  }));

/** Beside a count and the special wikis, it has one numbered key for each language. */
const matrixReply = z.object({
  sitematrix: z
    .object({ count: z.number().optional(), specials: list(row).default([]) })
    .catchall(z.object({ site: list(row).default([]) })),
  'query-continue': z.object({ sitematrix: z.object({ smcontinue: z.string() }) }).optional(),
});

async function readSiteMatrix(api: Api): Promise<ListedWiki[]> {
  const wikis: ListedWiki[] = [];
  // Asked for both at once, it drops the special wikis when the languages fill a page exactly.
  for (const smtype of ['language', 'special']) {
    const seen = new Set<string | undefined>();
    for (let smcontinue: string | undefined; !seen.has(smcontinue);) {
      seen.add(smcontinue);
      const reply = parseReply(
        matrixReply,
        await api.query({ action: 'sitematrix', smtype, smlimit: 'max', smcontinue }),
      );
      const { count: _count, specials, ...languages } = reply.sitematrix;
      wikis.push(...specials, ...Object.values(languages).flatMap(({ site }) => site));
      smcontinue = reply['query-continue']?.sitematrix.smcontinue;
    }
  }
  return wikis;
}

const discoverReply = z.object({ query: z.object({ wikidiscover: z.object({ wikis: map(row).default({}) }) }) });

/** It does not say when there is more, so it is asked until nothing new comes. */
async function readWikiDiscover(api: Api): Promise<ListedWiki[]> {
  const wikis = new Map<string, ListedWiki>();
  for (let offset = 0, known = -1; wikis.size > known;) {
    known = wikis.size;
    const parameters = {
      action: 'query',
      list: 'wikidiscover',
      wdprop: 'url',
      wdlimit: 'max',
      wdoffset: String(offset),
    };
    const page = Object.values(parseReply(discoverReply, await api.query(parameters)).query.wikidiscover.wikis);
    for (const wiki of page) wikis.set(wiki.database, wiki);
    offset += page.length;
  }
  return [...wikis.values()];
}

/** From Miraheze's WikiDiscover, or else from SiteMatrix. */
export async function readFarmWikis(api: Api): Promise<WikiList | null> {
  const values = await readParameters(api, 'query+wikidiscover|sitematrix');
  // WikiDiscover pages in no fixed order, and so can skip a wiki. It marks the deleted ones.
  if (values('query+wikidiscover', 'limit')) return { wikis: await readWikiDiscover(api), exhaustive: false };
  return values('sitematrix', 'type') ? { wikis: await readSiteMatrix(api), exhaustive: true } : null;
}
