import type { Definitions, LogFact, RemoteUser } from '../../mediawiki/model';
import type { Farm, Wiki } from '../../policy/farm';
import { sortedUnique, type GlobalGroupDocument, type WikiSet } from '../../policy/model';
import { sameDocument } from '../../store/config';
import { entriesOfKind } from '../../store/log/entries';
import type { Db } from '../../store/engine/sql';
import { logsForFarm } from './batch';

// No API says which wiki set limits a global group. It is inferred from the log, a farm file, and the members' rights.

/** A wiki set's name, or null for none. */
type Choice = string | null;

/** Asks a wiki about a user's global groups and the rights that they give there. */
export type RightsProbe = (
  wiki: Wiki,
  name: string,
) => Promise<{ groups: string[]; rights: string[] } | null | undefined>;

const MEMBERS_ASKED = 3;
/** A log title shows an underscore as a space. */
const titleKey = (group: string): string => group.replaceAll(' ', '_');

/** CentralAuth's wiki sets, with our ids for the wikis that are connected. */
export function ourWikiSets(farm: Farm, { sets }: Definitions): Map<string, WikiSet> {
  return new Map(
    sets.map((set) => [
      set.name,
      { ...set, wikis: sortedUnique(set.wikis.flatMap((id) => farm.byRemoteId.get(id)?.id ?? [])) },
    ]),
  );
}

/** Each group's wiki set according to the log. A group has none if all its edits are logged and no entry names a set. */
async function loggedChoices(db: Db, { groups }: Definitions): Promise<Map<string, Choice>> {
  const entries = [...(await entriesOfKind(db, 'GLOBAL_GROUP_DEFINITION')), ...(await entriesOfKind(db, 'WIKI_SET'))]
    .filter(({ sourceId }) => sourceId !== null)
    .sort((a, b) => a.at - b.at || a.loggedOn.localeCompare(b.loggedOn) || (a.sourceId ?? 0) - (b.sourceId ?? 0));
  const logged = new Map<string, { set?: Choice; rights: string[] }>();
  for (const { kind, subject, details } of entries) {
    if (subject === null) continue;
    const fact = JSON.parse(details) as Omit<Extract<LogFact, { type: 'groupDefinition' }>, 'type'>;
    if (kind === 'WIKI_SET') {
      for (const group of logged.values()) if (fact.renamedFrom && group.set === fact.renamedFrom) group.set = subject;
      continue;
    }
    const earlier = titleKey(fact.renamedFrom ?? subject);
    const { set, rights } = logged.get(earlier) ?? { rights: [] };
    logged.delete(earlier);
    logged.set(titleKey(subject), {
      set: fact.wikiSet === undefined ? set : fact.wikiSet,
      rights: [...rights, ...(fact.addedRights ?? [])].filter((right) => !fact.removedRights?.includes(right)),
    });
  }
  const nothingHidden = entries.every(({ subject }) => subject !== null);
  const choices = new Map<string, Choice>();
  for (const [name, rights] of groups) {
    const group = logged.get(titleKey(name));
    if (group?.set !== undefined) choices.set(name, group.set);
    else if (group && nothingHidden && sameDocument(sortedUnique(group.rights), rights)) choices.set(name, null);
  }
  return choices;
}

/** Whether a group applies on a wiki, by its members' rights there; undefined if their other groups could explain those. */
async function appliesByRights(
  wiki: Wiki,
  group: string,
  members: readonly RemoteUser[],
  { groups }: Definitions,
  probe: RightsProbe,
): Promise<boolean | undefined> {
  const own = groups.get(group) ?? [];
  for (const { name } of members.toSorted((a, b) => a.groups.length - b.groups.length).slice(0, MEMBERS_ASKED)) {
    const said = await probe(wiki, name);
    if (!said?.groups.includes(group)) continue;
    if (own.some((right) => !said.rights.includes(right))) return false;
    const others = said.groups.flatMap((other) => (other === group ? [] : (groups.get(other) ?? [])));
    if (own.some((right) => !others.includes(right))) return true;
  }
  return undefined;
}

/** Narrows down a group's possible sets, by asking whether the group applies on wikis where those sets disagree. */
async function eliminate(
  farm: Farm,
  sets: Map<string, WikiSet>,
  applies: (wiki: Wiki) => Promise<boolean | undefined>,
): Promise<Choice[]> {
  const covers = (choice: Choice, { id }: Wiki): boolean => {
    const set = choice === null ? undefined : sets.get(choice);
    return !set || set.wikis.includes(id) === (set.type === 'opt-in');
  };
  let choices: Choice[] = [null, ...sets.keys()];
  let unanswered = 0;
  for (const wiki of farm.connected.filter(logsForFarm)) {
    if (new Set(choices.map((choice) => covers(choice, wiki))).size < 2) continue;
    const answer = await applies(wiki);
    if (answer !== undefined) choices = choices.filter((choice) => covers(choice, wiki) === answer);
    else if (++unanswered > sets.size + MEMBERS_ASKED) break;
  }
  return choices;
}

/** CentralAuth's global groups, each with its wiki set, or else the sets that it could have. */
export async function ourGlobalGroups(
  db: Db,
  farm: Farm,
  definitions: Definitions,
  members: readonly RemoteUser[],
  probe: RightsProbe,
): Promise<Map<string, GlobalGroupDocument>> {
  const sets = ourWikiSets(farm, definitions);
  const logged = await loggedChoices(db, definitions);
  const groups = new Map<string, GlobalGroupDocument>();
  for (const [name, rights] of definitions.groups) {
    const known = farm.config.globalGroups.get(name);
    const wikiSet = definitions.setOf?.get(name);
    if (wikiSet !== undefined) {
      groups.set(name, { ...known, rights, wikiSet, possibleSets: [wikiSet] });
      continue;
    }
    const own = members.filter((member) => member.groups.includes(name));
    const left = await eliminate(farm, sets, (wiki) => appliesByRights(wiki, name, own, definitions, probe));
    // A set that sync has not worked out was named by a farm file, or by the log under an older release.
    const statedSet = known?.statedSet !== undefined || known?.possibleSets ? known.statedSet : known?.wikiSet;
    const claimed = [logged.get(name), statedSet].find((choice) => choice !== undefined && left.includes(choice));
    // A group whose set has been deleted must not apply everywhere.
    const possibleSets =
      claimed === undefined
        ? left.filter((choice) => choice !== null || !logged.get(name) || sets.size > 0)
        : [claimed];
    groups.set(name, {
      ...known,
      rights,
      statedSet,
      wikiSet: possibleSets.length === 1 ? possibleSets[0] : undefined,
      possibleSets,
    });
  }
  return groups;
}
