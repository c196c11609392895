import { unknownWiki } from '../../farm/not-found';
import type { RequestContext } from '../../farm/request-context';
import { wikiSetEntry } from '../../policy/config-format';
import { quote } from '../../policy/input-error';
import { sortedUnique, type WikiSet } from '../../policy/model';
import { Refusal, refuse } from '../../policy/reasons';
import { parseValue } from '../../policy/validation';
import type { ManagedBackend } from '../managed-backend';
import type { Outcome } from '../outcome';
import { asManager, reconfigure } from './reconfigure';
import type { ChangeOptions } from '../requester';

const SETS_PAGE = 'WikiSets';

/** The log is public, so it names only public wikis. */
function publicPart({ context }: ManagedBackend, set: WikiSet | undefined): WikiSet | null {
  return set ? { ...set, wikis: set.wikis.filter((id) => context.farm.wikis.get(id)?.centralLogin) } : null;
}

export function defineWikiSet(context: RequestContext, request: ChangeOptions & WikiSet): Promise<Outcome> {
  return reconfigure(context, request, asManager(SETS_PAGE), ({ wikiSets }, backend) => {
    const set = parseValue(
      wikiSetEntry,
      { name: request.name, type: request.type, wikis: sortedUnique(request.wikis) },
      'input',
    );
    const unknown = set.wikis.find((id) => !backend.context.access.wiki(id));
    if (unknown !== undefined) throw new Refusal([unknownWiki(backend.context.access, unknown)]);
    const from = publicPart(backend, wikiSets.get(set.name));
    // The caller could not have named the private wikis that they cannot read, so those stay.
    const unseen = wikiSets.get(set.name)?.wikis.filter((id) => !backend.context.access.wiki(id)) ?? [];
    wikiSets.set(set.name, { ...set, wikis: sortedUnique([...set.wikis, ...unseen]) });
    return { kind: 'WIKI_SET', subject: set.name, details: { from, to: publicPart(backend, set) } };
  });
}

export function deleteWikiSet(context: RequestContext, request: ChangeOptions & { name: string }): Promise<Outcome> {
  const { name } = request;
  return reconfigure(context, request, asManager(SETS_PAGE), ({ wikiSets, globalGroups }, backend) => {
    const from =
      publicPart(backend, wikiSets.get(name)) ?? refuse('INVALID_INPUT', `There is no wiki set ${quote(name)}.`);
    const user = [...globalGroups].find(([, group]) => group.wikiSet === name)?.[0];
    if (user)
      refuse(
        'INVALID_INPUT',
        `The global group ${user} is limited to this wiki set. Change that group's wiki set first.`,
      );
    wikiSets.delete(name);
    return { kind: 'WIKI_SET', subject: name, details: { from, to: null } };
  });
}
