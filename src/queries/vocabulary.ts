import type { RequestContext } from '../farm/request-context';
import { compareNames } from '../policy/names';

/** The names of local groups, or of rights, that hold a text: on one wiki, or on any that the caller can read. Those that begin with it come first. */
export function namesLike(
  { access, farm }: RequestContext,
  kind: 'group' | 'right',
  typed: string,
  wikiId: string | null,
  count: number,
): string[] {
  const wikis = wikiId === null ? access.wikis() : [access.wiki(wikiId)].filter((wiki) => wiki !== null);
  const names = new Set(kind === 'right' ? [...farm.globalGroups.values()].flatMap(({ rights }) => rights) : []);
  for (const policy of new Set(wikis.map((wiki) => wiki.policy)))
    for (const name of kind === 'right' ? policy.rights : policy.groups.keys()) names.add(name);
  const text = typed.trim().toLowerCase();
  const isLater = (name: string): number => Number(!name.toLowerCase().startsWith(text));
  return (wikis.length === 0 ? [] : [...names])
    .filter((name) => name.toLowerCase().includes(text))
    .sort((a, b) => isLater(a) - isLater(b) || compareNames(a, b))
    .slice(0, count);
}
