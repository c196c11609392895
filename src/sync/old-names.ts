import { WikiError } from '../mediawiki/errors';
import type { RemoteLogEntry } from '../mediawiki/model';
import type { WikiSource } from '../mediawiki/source';
import type { Wiki } from '../policy/farm';
import type { Instant } from '../policy/model';
import { accountOf, globalUserOf, isOfType, logsForFarm } from './batch';

// A log entry keeps the name that its target had, except where the wiki that logged it has renamed the account itself.

interface Rename {
  wiki: Wiki;
  id: number;
  at: Instant;
  to: string;
}

/** By the old name, in time order. */
type Renames = Map<string, Rename[]>;
type Origin = [Wiki, 'renames' | 'globalRenames'];

function presentName(
  name: string,
  after: Pick<Rename, 'wiki' | 'id' | 'at'>,
  renames: readonly Renames[],
  skip: (from: string, to: string) => boolean,
): string {
  const used = new Set<Rename>();
  for (let present = name, last = after; ;) {
    const follows = (rename: Rename): boolean =>
      rename.at > last.at || (rename.at === last.at && (rename.wiki !== last.wiki || rename.id > last.id));
    const [next] = renames
      .flatMap((log) => log.get(present) ?? [])
      .filter((rename) => !used.has(rename) && follows(rename) && !skip(present, rename.to))
      .sort((a, b) => a.at - b.at);
    if (!next) return present;
    used.add(next);
    [present, last] = [next.to, next];
  }
}

/** The logs whose renames can have changed the name of an entry's target. */
function originsOf(wiki: Wiki, entry: RemoteLogEntry): Origin[] {
  if (entry.fact?.type === 'rename')
    return [
      [wiki, 'renames'],
      [wiki, 'globalRenames'],
    ];
  const home = entry.targetWiki !== null && accountOf(entry) ? wiki.farm.byRemoteId.get(entry.targetWiki) : undefined;
  const { central } = wiki.farm;
  if (home) return [[home, 'renames'], ...(central && logsForFarm(home) ? [[central, 'globalRenames'] as Origin] : [])];
  if (!central || !logsForFarm(wiki) || !globalUserOf(entry)) return [];
  return [...new Set([wiki, central])].flatMap((each): Origin[] => [
    [each, 'renames'],
    [each, 'globalRenames'],
  ]);
}

/** Puts each entry's target under its present name. A log of renames is read only if an entry needs it. */
export async function withPresentNames(
  wiki: Wiki,
  log: readonly RemoteLogEntry[],
  sourceOf: (wiki: Wiki) => WikiSource,
  onUnread: (wiki: Wiki, error: WikiError) => void,
): Promise<RemoteLogEntry[]> {
  const read = new Map<string, Renames>();
  async function renamesIn([origin, name]: Origin, since: Instant): Promise<Renames> {
    let renames = read.get(`${origin.id} ${name}`);
    if (renames) return renames;
    read.set(`${origin.id} ${name}`, (renames = new Map<string, Rename[]>()));
    const entries = await sourceOf(origin)
      .log(name, since)
      .catch((error: unknown) => {
        if (origin === wiki || !(error instanceof WikiError)) throw error;
        onUnread(origin, error);
        return [];
      });
    for (const { id, at, fact } of entries) {
      if (fact?.type === 'rename' && fact.from && fact.to)
        renames.set(fact.from, [...(renames.get(fact.from) ?? []), { wiki: origin, id, at, to: fact.to }]);
    }
    return renames;
  }

  const resolved: RemoteLogEntry[] = [];
  for (const entry of log.toSorted((a, b) => a.at - b.at || a.id - b.id)) {
    const name = entry.fact?.type === 'rename' ? entry.fact.to : entry.target;
    const renames: Renames[] = [];
    for (const origin of name ? originsOf(wiki, entry) : []) renames.push(await renamesIn(origin, entry.at));
    const retitled =
      globalUserOf(entry) && !isOfType(entry, 'lock', 'unlock') ? read.get(`${wiki.id} renames`) : undefined;
    const skip = (from: string, to: string): boolean => !!retitled?.get(from)?.some((rename) => rename.to === to);
    resolved.push({
      ...entry,
      target: name ? presentName(name, { wiki, id: entry.id, at: entry.at }, renames, skip) : null,
    });
  }
  return resolved;
}
