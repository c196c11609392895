import { z } from 'zod';
import { quote } from '../../policy/input-error';
import { WikiError } from '../errors';
import { alsoAsking, envelope, parseReply, type Api, type Parameters } from './replies';

const identified = z.object({ query: z.object({ general: z.object({ wikiid: z.string() }) }) });

/**
 * Has each query also ask the wiki for its own id, which costs no further request, and fails if that is not `expected`.
 * A web server that has lost a wiki's route often answers with its default wiki.
 */
export function checkingIdentity(query: Api['query'], expected: string | null): Api['query'] {
  if (expected === null) return query;
  return async (parameters: Parameters) => {
    if (parameters.action !== 'query') return query(parameters);
    const reply = await query(alsoAsking(parameters, 'siteinfo', 'siprop', 'general'));
    // The later replies of a continued query leave out the modules that have ended.
    const actual = identified.safeParse(reply).data?.query.general.wikiid ?? expected;
    if (actual === expected) return reply;
    throw new WikiError(
      'misrouted',
      `its address answers as the wiki ${quote(actual)}, and not as ${quote(expected)}; mend the web server, or connect it at its own address`,
    );
  };
}

export async function readWikiId(api: Api): Promise<string> {
  const reply = parseReply(envelope, await api.query({ action: 'query', meta: 'siteinfo', siprop: 'general' }));
  return parseReply(identified, reply).query.general.wikiid;
}
