import { namingWiki } from '../../../mediawiki/errors';
import type { Wiki } from '../../../policy/farm';
import { firstFew } from '../../../policy/input-error';
import { parseName } from '../../../policy/names';
import { reason, type Reason } from '../../../policy/reasons';
import { unlessUnavailable } from '../../not-found';
import type { RequestContext } from '../../request-context';
import type { RemoteNames } from '../readers';

/** With more wikis than this outside CentralAuth, only their stored accounts are searched. */
const MAX_WIKIS_ASKED = 10;

/** Asks CentralAuth, and each wiki that is outside it, for the names that start with a prefix. */
export async function searchWikis(
  { farm, access, remote }: RequestContext,
  prefix: string,
  after: string | null,
  count: number,
  caveats: Reason[],
): Promise<RemoteNames> {
  const readable = farm.connected.filter((wiki) => access.canRead(wiki) && wiki.document.reported);
  const central = readable.find((wiki) => wiki === farm.centralAuthWiki);
  const outside = readable.filter(({ document }) => !document.reported?.centralAuth);
  const asked = outside.length <= MAX_WIKIS_ASKED ? outside : [];
  const unasked = readable.flatMap((wiki) => (asked.includes(wiki) ? [] : wiki.id));
  if (unasked.length > 0) {
    const message = `On ${firstFew(unasked, MAX_WIKIS_ASKED)}, an unattached account is found only if it holds a group or appears in the logs.`;
    caveats.push(reason('LIST_INCOMPLETE', message));
  }
  // A wiki turns down a prefix with a character that no name can have.
  const isValid = prefix === '' || parseName(`${prefix}x`).name !== undefined;
  const ask = async (wiki: Wiki): Promise<string[]> => {
    if (!isValid) return [];
    const names = namingWiki(wiki.id, remote.source(wiki).namesFrom(prefix, after, count));
    return (await unlessUnavailable(names, caveats)) ?? [];
  };
  const [users, accounts] = await Promise.all([
    central ? ask(central) : null,
    Promise.all(asked.map(async (wiki) => [wiki, await ask(wiki)] as const)),
  ]);
  return { users, accounts: new Map(accounts) };
}
