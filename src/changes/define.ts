import { configure, MANAGING_RIGHT, withSettings } from '../farm/configure';
import { unknownWiki } from '../farm/not-found';
import type { RequestContext } from '../farm/request-context';
import { globalGroupEntry, wikiEntry, wikiSetEntry } from '../policy/config-format';
import type { FarmConfig } from '../policy/farm';
import { quote } from '../policy/input-error';
import { sortedUnique, type GlobalGroupDocument, type WikiSet } from '../policy/model';
import { groupName, policyDocument, policyName } from '../policy/policy-format';
import { Refusal, refuse } from '../policy/reasons';
import { parseValue } from '../policy/validation';
import { GLOBAL } from '../store/entities';
import type { NewLogEntry } from '../store/log';
import {
  done,
  runChange,
  unchanged,
  type ActingAccount,
  type Change,
  type ChangeOptions,
  type Outcome,
} from './change';

type Entry = Pick<NewLogEntry, 'kind' | 'subject' | 'details' | 'groups'> & { wiki?: string };

/** Edits a draft of the configuration, which then passes the same guards as an imported file. */
function reconfigure(
  context: RequestContext,
  options: ChangeOptions,
  authorise: (change: Change) => Promise<ActingAccount | null> | null,
  edit: (draft: FarmConfig, change: Change) => Entry,
): Promise<Outcome> {
  return runChange(context, options, async (change) => {
    const by = await authorise(change);
    const draft = change.context.farm.draft();
    const entry = edit(draft, change);
    const { changed, warnings } = await configure(change.tx, change.context, draft);
    if (!changed) return unchanged('It is already so.');
    await change.log(by, { wiki: GLOBAL, ...entry });
    return done(true, warnings);
  });
}

function asManager(page: string): (change: Change) => Promise<ActingAccount> | null {
  return (change) => {
    const central = change.central(page);
    return change.context.access.runsFarm ? null : change.requireRight(central, MANAGING_RIGHT);
  };
}

function asOperator(change: Change): null {
  change.requireOperator(null);
  return null;
}

const GROUPS_PAGE = 'Special:GlobalGroupPermissions';
const SETS_PAGE = 'Special:WikiSets';

/** What is left out keeps its value; a null wiki set means every wiki. */
export function defineGlobalGroup(
  context: RequestContext,
  request: ChangeOptions & { name: string } & { [Key in keyof GlobalGroupDocument]?: GlobalGroupDocument[Key] | null },
): Promise<Outcome> {
  return reconfigure(context, request, asManager(GROUPS_PAGE), (draft) => {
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
  return reconfigure(context, request, asManager(GROUPS_PAGE), ({ globalGroups }) => {
    const from = globalGroups.get(name) ?? refuse('UNKNOWN_GROUP', `There is no global group ${quote(name)}.`);
    globalGroups.delete(name);
    return { kind: 'GLOBAL_GROUP_DEFINITION', subject: name, groups: [name], details: { from, to: null } };
  });
}

/** The log is public, so it names only public wikis. */
function publicPart({ context }: Change, set: WikiSet | undefined): WikiSet | null {
  return set ? { ...set, wikis: set.wikis.filter((id) => context.farm.wikis.get(id)?.centralLogin) } : null;
}

export function defineWikiSet(context: RequestContext, request: ChangeOptions & WikiSet): Promise<Outcome> {
  return reconfigure(context, request, asManager(SETS_PAGE), ({ wikiSets }, change) => {
    const set = parseValue(
      wikiSetEntry,
      { name: request.name, type: request.type, wikis: sortedUnique(request.wikis) },
      'input',
    );
    const unknown = set.wikis.find((id) => !change.context.access.wiki(id));
    if (unknown !== undefined) throw new Refusal([unknownWiki(unknown)]);
    const from = publicPart(change, wikiSets.get(set.name));
    wikiSets.set(set.name, set);
    return { kind: 'WIKI_SET', subject: set.name, details: { from, to: publicPart(change, set) } };
  });
}

export function deleteWikiSet(context: RequestContext, request: ChangeOptions & { name: string }): Promise<Outcome> {
  const { name } = request;
  return reconfigure(context, request, asManager(SETS_PAGE), ({ wikiSets, globalGroups }, change) => {
    const from =
      publicPart(change, wikiSets.get(name)) ?? refuse('INVALID_INPUT', `There is no wiki set ${quote(name)}.`);
    const user = [...globalGroups].find(([, group]) => group.wikiSet === name)?.[0];
    if (user) refuse('INVALID_INPUT', `The global group ${user} is limited to this wiki set. Give it another first.`);
    wikiSets.delete(name);
    return { kind: 'WIKI_SET', subject: name, details: { from, to: null } };
  });
}

const ON_THE_WIKI =
  'Its API cannot change its policy: edit $wgGroupPermissions in its LocalSettings.php, then run `wikirights sync --full`.';

/** Adds a managed wiki, or changes a wiki's settings. */
export function defineWiki(
  context: RequestContext,
  request: ChangeOptions & { id: string; url?: unknown; policy?: unknown; visibility?: unknown; closed?: unknown },
): Promise<Outcome> {
  return reconfigure(context, request, asOperator, ({ wikis }, { tx }) => {
    const { id, url, policy, visibility, closed } = request;
    const given = Object.entries({ id, url, policy, visibility, closed }).filter(
      ([, value]) => value !== null && value !== undefined,
    );
    const settings = parseValue(wikiEntry, Object.fromEntries(given), 'input');
    if (wikis.get(id)?.api && settings.policy) refuse('MANAGED_ON_WIKI', `${id} is a connected wiki. ${ON_THE_WIKI}`);
    wikis.set(id, withSettings(wikis.get(id), settings, tx.now));
    return { kind: 'WIKI', wiki: id, subject: id, details: { ...settings } };
  });
}

/** Adds a policy, or replaces one whole. */
export function definePolicy(
  context: RequestContext,
  request: ChangeOptions & { name: string; document: unknown },
): Promise<Outcome> {
  return reconfigure(context, request, asOperator, ({ policies, wikis }) => {
    const name = parseValue(policyName, request.name, 'name');
    const connected = [...wikis.values()].find(
      (wiki) => wiki.api && (wiki.policy === name || (wiki.id === name && !policies.has(name))),
    );
    if (connected)
      refuse(
        'MANAGED_ON_WIKI',
        `${connected.id} is a connected wiki. ${ON_THE_WIKI} Settings that its API hides go in a farm file.`,
      );
    const details = { from: policies.get(name) ?? null, to: parseValue(policyDocument, request.document, 'document') };
    policies.set(name, details.to);
    return { kind: 'POLICY', subject: name, details };
  });
}
