import { flatten, lineage, overlay, policyFaults, type ConfigFault } from './documents';
import { quote } from './input-error';
import {
  sortedUnique,
  type GlobalGroupDocument,
  type Instant,
  type PolicyDocument,
  type Visibility,
  type WikiSet,
} from './model';
import { Policy } from './policy';
import { isRetired, misconnectedWikis } from './wiki-identity';

/** What a connected wiki says of itself. */
export interface Reported {
  /** The wiki's own name for itself, as in `Name@wiki`. */
  wikiId: string;
  generator: string;
  centralAuth: boolean;
  logTypes: string[];
  policy: PolicyDocument;
  /** Set where the wiki is read with a bot password: the only rights that its replies have shown. */
  visibleRights: string[] | null;
  // A wiki that was last synced by an older release has none of the following.
  /** The address of its `index.php`, for people. */
  script?: string;
  readOnly?: boolean;
  globalBlocking?: boolean;
  /** Its API answers for many global users at once, with their expiries. */
  batchesGlobalUsers?: boolean;
  /** What else its API offers, in the source's own terms. */
  features?: string[];
  /** What it said that a visitor holds, and may do to a new article. */
  visitor?: { rights: string[]; mayRead: boolean; mayCreate: boolean } | null;
  /** What extensions that we do not model can change there. */
  extensionsDecide?: ('groups' | 'rights' | 'actions')[];
  /** OATHAuth can take a group from someone who has no second factor. */
  twoFactorGroups?: boolean;
  /** Where a replica is set up: true if that was found to be a current copy of this wiki, or else why it is not used. */
  replica?: true | string;
  /** The types of the logs that its readers may not see. Undefined until a pass has looked. */
  restrictedLogs?: string[];
  /** All of this is about a wiki that belongs under another id. */
  misconnected?: true;
}

export interface WikiDocument {
  id: string;
  url: string | null;
  /** For a connected wiki, the settings that its API hides, if any. */
  policy: string | null;
  visibility: Visibility;
  closed: boolean;
  /** The address of `api.php`: set for a connected wiki. */
  api: string | null;
  reported: Reported | null;
  historySince: Instant | null;
  /**
   * `listed` if the farm's own list of wikis has had it. One that the list has `deleted`, or the operator has
   * `disconnected`, keeps its data, and is neither synced nor served.
   */
  listing?: 'listed' | 'deleted' | 'disconnected';
  /** Its first sync has begun and not ended, so no list shows what is stored of it. */
  loading?: true;
}

/** How to find a farm's wikis. */
export interface Discovery {
  /** The API that has the list. */
  api: string;
  /** Patterns for the database names to add; null for all. */
  only: string[] | null;
  /** A listed address is used only at or under one of these. */
  domains: string[];
  /** The address of each wiki's API, with `{wiki}` for its database name, where that cannot be worked out. */
  apiTemplate?: string;
}

export interface FarmConfig {
  centralWiki: string | null;
  /** Without CentralAuth: one name is one person on every public connected wiki. */
  sharedNames: boolean;
  discovery?: Discovery | null;
  policies: Map<string, PolicyDocument>;
  wikis: Map<string, WikiDocument>;
  wikiSets: Map<string, WikiSet>;
  globalGroups: Map<string, GlobalGroupDocument>;
}

/** A reload keeps the documents of wikis that have not changed, and so their policies. */
const reportedPolicies = new WeakMap<PolicyDocument, Policy>();

const EDITING_RIGHTS = ['edit', 'createpage', 'createtalk'];

/**
 * No visitor of a private wiki can read or edit it, and imported settings can say more exactly what is left to them.
 * Accounts keep the editing rights that they had as everyone. They do not keep `read`, since a wrong guess there would leak.
 */
function withoutVisitorAccess(policy: PolicyDocument): PolicyDocument {
  const addRights = policy.groups?.['*']?.rights?.filter((right) => EDITING_RIGHTS.includes(right)) ?? [];
  return overlay(policy, { groups: { '*': { removeRights: ['read', ...EDITING_RIGHTS] }, user: { addRights } } });
}

export class Wiki {
  readonly id: string;
  readonly connected: boolean;
  /** Private and fishbowl wikis are outside central login. */
  readonly centralLogin: boolean;
  private compiled?: Policy;

  constructor(
    readonly farm: Farm,
    readonly document: WikiDocument,
  ) {
    this.id = document.id;
    this.connected = document.api !== null;
    this.centralLogin = document.visibility === 'public';
  }

  get policy(): Policy {
    return (this.compiled ??= this.compile());
  }

  get hasGlobalBlocking(): boolean {
    return this.document.reported?.globalBlocking ?? false;
  }

  /** It is private, and yet tells the gateway that visitors may read it. So it answers our address as it does not others. */
  get trustsGateway(): boolean {
    return this.document.visibility === 'private' && this.reportedVisitorRights.includes('read');
  }

  private get reportedVisitorRights(): string[] {
    return this.document.reported?.policy.groups?.['*']?.rights ?? [];
  }

  /** The rights that such a wiki reports for everyone, and that the policy does not give a true visitor. */
  get rightsOfTrust(): string[] {
    if (!this.trustsGateway) return [];
    const visitor = this.policy.rightSet(['*']);
    return this.reportedVisitorRights.filter((right) => !visitor.has(right));
  }

  private compile(): Policy {
    const { policy, reported } = this.document;
    if (!this.connected) return this.farm.policy(policy ?? '');
    const base = this.trustsGateway ? withoutVisitorAccess(reported?.policy ?? {}) : (reported?.policy ?? {});
    if (policy !== null) return new Policy(flatten(policy, this.farm.config.policies, base));
    const compiled = reportedPolicies.get(base) ?? new Policy(base);
    reportedPolicies.set(base, compiled);
    return compiled;
  }
}

export class GlobalGroup {
  readonly rights: string[];
  private readonly possibleSets: ({ optIn: boolean; wikis: Set<string> } | null)[];

  constructor(
    readonly name: string,
    readonly document: GlobalGroupDocument,
    readonly wikiSet: WikiSet | null,
    /** The sets that could be the one that limits it, with null for none. There is one where that is known. */
    possibleSets: readonly (WikiSet | null)[],
  ) {
    this.rights = sortedUnique(document.rights);
    this.possibleSets = possibleSets.map((set) => set && { optIn: set.type === 'opt-in', wikis: new Set(set.wikis) });
  }

  get wikiSetKnown(): boolean {
    return this.possibleSets.length === 1;
  }

  /** Undefined where the sets that could limit it disagree. */
  private covers(wiki: Wiki): boolean | undefined {
    if (!wiki.centralLogin || wiki.document.reported?.centralAuth === false) return false;
    const covering = this.possibleSets.filter((set) => !set || set.wikis.has(wiki.id) === set.optIn).length;
    return covering === 0 ? false : covering === this.possibleSets.length || undefined;
  }

  /** Where it is not known to apply, it grants nothing. */
  appliesTo(wiki: Wiki): boolean {
    return this.covers(wiki) === true;
  }

  isUnknownOn(wiki: Wiki): boolean {
    return this.covers(wiki) === undefined;
  }
}

function byName<T>(entries: Iterable<[string, T]>): [string, T][] {
  return [...entries].sort(([a], [b]) => (a < b ? -1 : 1));
}

/** Separate wikis can share an own id. It then stands for the central wiki, or for the one of that name, or for none. */
function byOwnIds(connected: readonly Wiki[], central: Wiki | null): Map<string, Wiki> {
  const sharing = new Map<string, Wiki[]>();
  for (const wiki of connected) {
    const ownId = wiki.document.reported?.wikiId ?? wiki.id;
    sharing.set(ownId, [...(sharing.get(ownId) ?? []), wiki]);
  }
  const found = new Map<string, Wiki>();
  for (const [ownId, wikis] of sharing) {
    const meant =
      wikis.length === 1 ? wikis[0] : (wikis.find((wiki) => wiki === central) ?? wikis.find(({ id }) => id === ownId));
    if (meant) found.set(ownId, meant);
  }
  return found;
}

/** One version of the farm's configuration. Policies are compiled on first use. */
export class Farm {
  readonly wikis: ReadonlyMap<string, Wiki>;
  readonly globalGroups: ReadonlyMap<string, GlobalGroup>;
  readonly central: Wiki | null;
  readonly connected: Wiki[];
  /** The connected wikis by their own names for themselves, as in `Name@wiki`. */
  readonly byRemoteId: ReadonlyMap<string, Wiki>;
  /** The ids of the wikis whose first sync is under way. The empty id stands for CentralAuth's users and groups. */
  readonly loading: readonly string[];
  /** The ids that are not served because they read another id's wiki, each with a message that says so. */
  readonly misconnected: ReadonlyMap<string, string>;
  private readonly policies = new Map<string, Policy>();

  constructor(readonly config: FarmConfig) {
    this.misconnected = misconnectedWikis(config);
    const served = byName(config.wikis).filter(([id, document]) => !isRetired(document) && !this.misconnected.has(id));
    this.wikis = new Map(served.map(([id, document]) => [id, new Wiki(this, document)]));
    this.central = this.wikis.get(config.centralWiki ?? '') ?? null;
    this.globalGroups = new Map(
      byName(config.globalGroups).map(([name, group]) => [name, this.globalGroup(name, group)]),
    );
    this.connected = [...this.wikis.values()].filter((wiki) => wiki.connected);
    this.byRemoteId = byOwnIds(this.connected, this.central);
    const loading = this.connected.flatMap(({ id, document }) =>
      document.loading || document.historySince === null ? id : [],
    );
    this.loading = this.centralAuthWiki?.document.loading ? [...loading, ''] : loading;
  }

  private globalGroup(name: string, group: GlobalGroupDocument): GlobalGroup {
    const { wikiSets } = this.config;
    const unknown = this.centralAuthWiki && group.wikiSet === undefined;
    const names = group.possibleSets ?? (unknown ? [null, ...wikiSets.keys()] : [group.wikiSet ?? null]);
    const possible = names.flatMap((set) => (set === null ? null : (wikiSets.get(set) ?? [])));
    return new GlobalGroup(name, group, wikiSets.get(group.wikiSet ?? '') ?? null, possible);
  }

  /** The connected wiki to ask for the global blocks on `wiki`, or of the farm; null if the gateway keeps them. */
  globalBlockSource(wiki: Wiki | null): Wiki | null {
    return wiki?.hasGlobalBlocking ? wiki : this.central?.hasGlobalBlocking ? this.central : null;
  }

  /** The central wiki, where its CentralAuth is the record of global users and groups. */
  get centralAuthWiki(): Wiki | null {
    return this.central?.document.reported?.centralAuth ? this.central : null;
  }

  policy(name: string): Policy {
    let policy = this.policies.get(name);
    if (!policy) this.policies.set(name, (policy = new Policy(flatten(name, this.config.policies))));
    return policy;
  }

  globalGroupsOn(wiki: Wiki): GlobalGroup[] {
    return [...this.globalGroups.values()].filter((group) => group.appliesTo(wiki));
  }

  globalGroupsGranting(right: string, wiki: Wiki): GlobalGroup[] {
    return this.globalGroupsOn(wiki).filter((group) => group.rights.includes(right));
  }

  /** A copy of the configuration that can be edited. Replace its entries; do not change them. */
  draft(): FarmConfig {
    const { policies, wikis, wikiSets, globalGroups } = this.config;
    return {
      ...this.config,
      policies: new Map(policies),
      wikis: new Map(wikis),
      wikiSets: new Map(wikiSets),
      globalGroups: new Map(globalGroups),
    };
  }

  /** The references that name nothing. A broken `extends` is thrown, since nothing more can be checked. */
  *faults(): Generator<ConfigFault> {
    const { policies, wikis, wikiSets, globalGroups, centralWiki } = this.config;
    const usedBy = (connected: boolean): Set<string> =>
      new Set([...wikis.values()].flatMap(({ api, policy }) => ((api !== null) === connected ? (policy ?? []) : [])));
    // A policy for connected wikis alone is a fragment: the wiki supplies the groups that it names.
    const fragments = new Set([...usedBy(true)].flatMap((name) => lineage(name, policies)));
    const whole = usedBy(false);
    for (const name of policies.keys()) {
      if (whole.has(name) || !fragments.has(name)) yield* policyFaults(flatten(name, policies), ['policies', name]);
    }
    for (const { id, policy, api } of wikis.values()) {
      if (policy === null && api === null)
        yield { place: ['wikis', id], problem: 'a wiki needs a policy, or an api address' };
      if (policy !== null && !policies.has(policy))
        yield { place: ['wikis', id, 'policy'], problem: `unknown policy ${quote(policy)}` };
    }
    for (const set of wikiSets.values()) {
      for (const [index, id] of set.wikis.entries())
        if (!wikis.has(id))
          yield { place: ['wikiSets', set.name, 'wikis', index], problem: `unknown wiki ${quote(id)}` };
    }
    for (const [name, { wikiSet }] of globalGroups) {
      if (wikiSet && !wikiSets.has(wikiSet))
        yield { place: ['globalGroups', name, 'wikiSet'], problem: `unknown wiki set ${quote(wikiSet)}` };
    }
    if (centralWiki !== null && !this.central?.centralLogin) {
      const problem = this.central ? 'the central wiki must be public' : `unknown wiki ${quote(centralWiki)}`;
      yield { place: ['centralWiki'], problem };
    }
  }
}

/** The same wiki, in a farm where it has just said this of itself. */
export function withReported(wiki: Wiki, reported: Reported): Wiki {
  const draft = wiki.farm.draft();
  draft.wikis.set(wiki.id, { ...wiki.document, reported });
  return new Farm(draft).wikis.get(wiki.id) ?? wiki;
}
