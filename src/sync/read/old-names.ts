import { WikiError } from '../../mediawiki/errors';
import type { RemoteLogEntry } from '../../mediawiki/model';
import type { Wiki } from '../../policy/farm';
import type { Instant } from '../../policy/model';
import { RenameIndex } from '../../store/connected/rename-index';
import { accountOf, globalUserOf, isOfType, logsForFarm } from './batch';
import type { SyncContext } from '../sync-context';

// A log entry keeps the name that its target had, except where the wiki that logged it has renamed the account itself.

interface Rename {
  wiki: Wiki;
  id: number;
  at: Instant;
  to: string;
}

/** Finds, in one log, the renames away from a name. */
type Renames = (name: string) => Rename[];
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
      .flatMap((log) => log(present))
      .filter((rename) => !used.has(rename) && follows(rename) && !skip(present, rename.to))
      .sort((a, b) => a.at - b.at);
    if (!next) return present;
    used.add(next);
    present = next.to;
    last = next;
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

/** During a long pass, a log of renames is brought up to date this often. */
const REFRESH_MS = 600_000;

/** Puts entries' targets under their present names. A log of renames is read only if an entry needs it. */
export class OldNames {
  private index: RenameIndex | null = null;
  private readonly logs = new Map<string, { readAt: Instant; latest: Instant | null; any: boolean }>();
  private readonly unread = new Map<string, WikiError>();

  constructor(
    private readonly sync: SyncContext,
    /** `as needed` reads each log only from the first entry that needs it, so it is good for one call of `resolve`. */
    private readonly reach: 'whole' | 'as needed',
  ) {}

  /** Whether every log of renames that was needed could be read. */
  get complete(): boolean {
    return this.unread.size === 0;
  }

  close(): void {
    this.index?.close();
    const [failure] = this.unread.values();
    if (failure)
      this.sync.setAside.push({
        kind: 'other',
        name: `the renames on ${this.unread.size} other wikis`,
        cause: failure.message,
      });
  }

  private async read([wiki, name]: Origin, at: Instant): Promise<void> {
    const key = `${wiki.id} ${name}`;
    const log = this.logs.get(key) ?? { readAt: 0, latest: this.reach === 'whole' ? null : at, any: false };
    this.logs.set(key, Object.assign(log, { readAt: Date.now() }));
    try {
      for await (const page of this.sync.sourceOf(wiki).log(name, log.latest)) {
        const renames = page.flatMap(({ id, at: when, fact }) =>
          fact?.type === 'rename' && fact.from && fact.to ? { id, at: when, from: fact.from, to: fact.to } : [],
        );
        if (renames.length > 0) (this.index ??= new RenameIndex()).add(key, renames);
        log.any ||= renames.length > 0;
        log.latest = page.at(-1)?.at ?? log.latest;
      }
    } catch (error) {
      if (wiki.id === this.sync.wiki.id || !(error instanceof WikiError)) throw error;
      this.unread.set(wiki.id, error);
    }
  }

  private renamesIn([wiki, name]: Origin): Renames {
    const key = `${wiki.id} ${name}`;
    return (from) =>
      this.logs.get(key)?.any && this.index ? this.index.find(key, from).map((rename) => ({ ...rename, wiki })) : [];
  }

  async resolve(log: readonly RemoteLogEntry[]): Promise<RemoteLogEntry[]> {
    const { wiki } = this.sync;
    const dueBefore = Date.now() - REFRESH_MS;
    const resolved: RemoteLogEntry[] = [];
    for (const entry of log.toSorted((a, b) => a.at - b.at || a.id - b.id)) {
      const name = (entry.fact?.type === 'rename' ? entry.fact.to : entry.target) ?? null;
      const origins = name ? originsOf(wiki, entry) : [];
      for (const origin of origins)
        if ((this.logs.get(`${origin[0].id} ${origin[1]}`)?.readAt ?? 0) < dueBefore) await this.read(origin, entry.at);
      const retitled =
        globalUserOf(entry) && !isOfType(entry, 'lock', 'unlock') ? this.renamesIn([wiki, 'renames']) : null;
      const skip = (from: string, to: string): boolean => !!retitled?.(from).some((rename) => rename.to === to);
      const renames = origins.map((origin) => this.renamesIn(origin));
      const target = name && presentName(name, { wiki, id: entry.id, at: entry.at }, renames, skip);
      resolved.push(target === entry.target ? entry : { ...entry, target });
    }
    return resolved;
  }
}
