import type { RequestContext } from '../../farm/request-context';
import { globalGroupEntry } from '../../policy/config-format';
import { quote } from '../../policy/input-error';
import { sortedUnique, type GlobalGroupDocument } from '../../policy/model';
import { groupName } from '../../policy/policy-format';
import { refuse } from '../../policy/reasons';
import { parseValue } from '../../policy/validation';
import type { Outcome } from '../outcome';
import { asManager, reconfigure } from './reconfigure';
import type { ChangeOptions } from '../requester';

const pageOfGroup = (name: string): string => `GlobalGroupPermissions/${name}`;

/** What is left out keeps its value; a null wiki set means every wiki. */
export function defineGlobalGroup(
  context: RequestContext,
  request: ChangeOptions & { name: string } & { [Key in keyof GlobalGroupDocument]?: GlobalGroupDocument[Key] | null },
): Promise<Outcome> {
  return reconfigure(context, request, asManager(pageOfGroup(request.name)), (draft) => {
    const name = parseValue(groupName, request.name, 'name');
    const before = draft.globalGroups.get(name);
    const kept = <T>(given: T | null | undefined, old: T | null | undefined): T | undefined =>
      (given === undefined ? old : given) ?? undefined;
    const group = parseValue(
      globalGroupEntry,
      {
        rights: sortedUnique(request.rights ?? before?.rights ?? []),
        label: kept(request.label, before?.label),
        description: kept(request.description, before?.description),
        automatic: before?.automatic,
        discussionSeconds: kept(request.discussionSeconds, before?.discussionSeconds),
        wikiSet: kept(request.wikiSet, before?.wikiSet),
      },
      'input',
    );
    draft.globalGroups.set(name, group);
    return {
      kind: 'GLOBAL_GROUP_DEFINITION',
      subject: name,
      groups: [name],
      details: { from: before ?? null, to: group },
    };
  });
}

export function deleteGlobalGroup(
  context: RequestContext,
  request: ChangeOptions & { name: string },
): Promise<Outcome> {
  const { name } = request;
  return reconfigure(context, request, asManager(pageOfGroup(request.name)), ({ globalGroups }) => {
    const from = globalGroups.get(name) ?? refuse('UNKNOWN_GROUP', `There is no global group ${quote(name)}.`);
    globalGroups.delete(name);
    return { kind: 'GLOBAL_GROUP_DEFINITION', subject: name, groups: [name], details: { from, to: null } };
  });
}
