import { unknownWiki } from '../farm/not-found';
import type { RequestContext } from '../farm/request-context';
import type { Wiki } from '../policy/farm';
import { quote } from '../policy/input-error';
import { nearestHint } from '../policy/nearest';
import { reason, type Reason } from '../policy/reasons';
import { perRequest } from '../farm/per-request';

// A misspelt name gives an answer that looks sound, such as "no holders". These caveats say that it was not understood.
// Only what the caller can read counts as known, so a caveat tells nothing of a private wiki.

const MAX_CAVEATS = 10;

const namesInPolicies = perRequest(({ access }, kind: 'rights' | 'groups') => {
  const policies = new Set(access.wikis().map(({ policy }) => policy));
  return new Set([...policies].flatMap((policy) => [...policy[kind].keys()]));
});

const caveatsIfUnknownEverywhere = perRequest((context, right: string): Reason[] => {
  const local = namesInPolicies(context, 'rights');
  const global = [...context.farm.globalGroups.values()].flatMap(({ rights }) => rights);
  if (local.has(right) || global.includes(right)) return [];
  const hint = nearestHint(right, new Set([...local, ...global]));
  return [reason('UNKNOWN_RIGHT', `No wiki that you can read has a right ${quote(right)}.${hint}`, { right })];
});

export function unknownRightCaveats(context: RequestContext, right: string, wiki?: Wiki): Reason[] {
  return wiki?.policy.rights.has(right) ? [] : [...caveatsIfUnknownEverywhere(context, right)];
}

export function unknownGroupCaveats(
  context: RequestContext,
  groups: readonly string[],
  kind: 'local' | 'global' | 'any',
): Reason[] {
  if (groups.length === 0) return [];
  const known = new Set([
    ...(kind === 'global' ? [] : ['temp', ...namesInPolicies(context, 'groups')]),
    ...(kind === 'local' ? [] : context.farm.globalGroups.keys()),
  ]);
  const lead = kind === 'global' ? 'There is no global group' : 'No wiki that you can read has a group';
  return [...new Set(groups)]
    .filter((group) => !known.has(group))
    .slice(0, MAX_CAVEATS)
    .map((group) => reason('UNKNOWN_GROUP', `${lead} ${quote(group)}.${nearestHint(group, known)}`, { group }));
}

/** For a question put to many wikis, of which this one lacks the group. */
export function missingGroup({ id, policy }: Wiki, group: string): Reason {
  return reason('UNKNOWN_GROUP', `${id} has no group ${quote(group)}.${nearestHint(group, policy.groups.keys())}`, {
    group,
  });
}

export function unknownWikiCaveats({ access }: RequestContext, ids: readonly string[]): Reason[] {
  return [...new Set(ids)]
    .filter((id) => !access.wiki(id))
    .slice(0, MAX_CAVEATS)
    .map((id) => {
      const unknown = unknownWiki(access, id);
      if (unknown.code !== 'UNKNOWN_WIKI') return unknown;
      const hint = nearestHint(
        id,
        access.wikis().map((wiki) => wiki.id),
      );
      return { ...unknown, message: unknown.message + hint };
    });
}
