import type { RequestContext } from '../farm/request-context';
import type { Wiki } from '../policy/farm';
import { rightsOn } from '../policy/tables';
import { isKnownEmpty } from '../store/lists/pages';
import { globalListing, groupListing } from './members';

/** Rights that no group grants, or only groups that are empty as far as the caller can see. */
export async function deprecatedRights(context: RequestContext, wiki: Wiki): Promise<string[]> {
  const automatic = [...wiki.policy.groups.values()].filter((group) => group.implicit || group.autopromote);
  const sources = [
    ...wiki.policy
      .named(wiki.policy.assignable)
      .map(({ name, rights }) => ({ rights, listing: groupListing(context, wiki, name) })),
    ...context.farm.globalGroupsOn(wiki).map(({ name, rights }) => ({ rights, listing: globalListing(context, name) })),
  ];
  const inUse = await Promise.all(
    sources.map(async ({ rights, listing }) =>
      isKnownEmpty(await context.loaders.names.load({ listing, after: null, count: 1 })) ? [] : rights,
    ),
  );
  const live = new Set([...automatic.flatMap(({ rights }) => rights), ...inUse.flat()]);
  return rightsOn(wiki).filter((right) => !live.has(right));
}
