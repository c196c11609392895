// What a page of the log lacks, because it was never copied from a connected wiki.
import { KINDS_OF_LOG, PARTLY_COPIED_KINDS, restrictedLogsOf } from './connected/copied-logs';
import type { RequestContext } from '../request-context';
import { LOG_TYPES } from '../../mediawiki/log-types';
import type { Wiki } from '../../policy/farm';
import { firstFew } from '../../policy/input-error';
import { sortedUnique } from '../../policy/model';
import { reason, type Reason } from '../../policy/reasons';
import type { LogKind } from '../../store/log/kinds';
import type { LogFilter } from '../../store/log/pages';

const MAX_WIKIS_NAMED = 10;

function aboutWikis(wikis: readonly Wiki[], message: (names: string) => string): Reason[] {
  const ids = wikis.map(({ id }) => id);
  return ids.length === 0 ? [] : [reason('LIST_INCOMPLETE', message(firstFew(ids, MAX_WIKIS_NAMED)))];
}

export async function uncopiedEntryCaveats(context: RequestContext, filter: LogFilter): Promise<Reason[]> {
  const { farm, access } = context;
  const isAskedFor = (kinds: readonly LogKind[]): boolean => kinds.some((kind) => filter.kinds?.includes(kind) ?? true);
  const wikis = farm.connected.filter((wiki) => access.canRead(wiki) && (filter.wiki ?? wiki.id) === wiki.id);
  if (wikis.length === 0) return [];
  // A steward's change of a wiki's groups is logged on the central wiki.
  const withCentral = farm.central?.connected && !wikis.includes(farm.central) ? [...wikis, farm.central] : wikis;
  const closedTypes = (wiki: Wiki): string[] =>
    restrictedLogsOf(wiki)
      .filter((name) => isAskedFor(KINDS_OF_LOG[name]) && (name === 'groups' || wikis.includes(wiki)))
      .map((name) => LOG_TYPES[name]);
  const closing = withCentral.filter((wiki) => closedTypes(wiki).length > 0);
  const types = sortedUnique(closing.flatMap(closedTypes)).join(', ');
  const status = await context.syncStatus;
  return [
    ...aboutWikis(closing, (names) => `Logs that need a right to read are left out: ${types} on ${names}.`),
    ...aboutWikis(
      wikis.filter((wiki) => status.hasSetAside(wiki, 'entry') || status.isSetAside(wiki, 'module', 'logevents')),
      (names) => `Sync could not read some or all of the entries of ${names}.`,
    ),
    ...aboutWikis(
      isAskedFor(PARTLY_COPIED_KINDS) && filter.group === undefined ? wikis : [],
      (names) =>
        `Local blocks and renames on ${names} are logged from the first sync on, and only for group holders and others who are stored.`,
    ),
  ];
}
