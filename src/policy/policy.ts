import { LRUCache } from 'lru-cache';
import { parseRange, type AddressRange } from './address';
import { CHANGE_LISTS, isImplicit, type ChangeList } from './documents';
import { sortedUnique, type Condition, type GroupDocument, type PolicyDocument } from './model';
import { compilePattern, Namespaces, type Title } from './titles';

export type Changeable = Record<ChangeList, string[]>;

export interface Group extends Changeable {
  name: string;
  label: string | null;
  description: string | null;
  ownRights: string[];
  /** Own and inherited. */
  rights: string[];
  /** Own and inherited. */
  revokes: string[];
  inherits: string | null;
  implicit: boolean;
  autopromote: Condition | null;
  autopromoteOnce: Condition | null;
  requires: Condition | null;
  performerRequires: Condition | null;
  discussionSeconds: number;
}

/** The rights of one combination of groups. Accounts with the same groups share one. */
export class RightSet {
  readonly rights: string[];
  private readonly lookup: Set<string>;
  private reported?: WeakMap<readonly string[], RightSet>;

  constructor(
    readonly groups: string[],
    rights: Iterable<string>,
  ) {
    this.lookup = new Set(rights);
    this.rights = [...this.lookup].sort();
  }

  has(right: string): boolean {
    return this.lookup.has(right);
  }

  /** The same groups with the rights that a wiki reported. Accounts that share that list share the result. */
  reportedAs(rights: readonly string[]): RightSet {
    let known = (this.reported ??= new WeakMap()).get(rights);
    if (!known) this.reported.set(rights, (known = new RightSet(this.groups, rights)));
    return known;
  }
}

const PRIVILEGED_RIGHTS =
  /^(?:block|delete|protect|hideuser|suppress|viewsuppressed|checkuser|userrights|editinterface|editsite|edituser(?:js|css)|centralauth-(?:lock|suppress|rename)|global(?:block|group))/;
const RIGHT_SETS_KEPT = 64;

function compileGroup(name: string, group: GroupDocument, parent: GroupDocument | null | undefined): Group {
  const lists = Object.fromEntries(CHANGE_LISTS.map((list) => [list, sortedUnique(group[list] ?? [])])) as Changeable;
  return {
    ...lists,
    name,
    label: group.label ?? null,
    description: group.description ?? null,
    ownRights: sortedUnique(group.rights ?? []),
    rights: sortedUnique([...(group.rights ?? []), ...(parent?.rights ?? [])]),
    revokes: sortedUnique([...(group.revokes ?? []), ...(parent?.revokes ?? [])]),
    inherits: group.inherits ?? null,
    implicit: isImplicit(name, group),
    autopromote: group.autopromote ?? null,
    autopromoteOnce: group.autopromoteOnce ?? null,
    requires: group.requires ?? null,
    performerRequires: group.performerRequires ?? null,
    discussionSeconds: group.discussionSeconds ?? 0,
  };
}

/** A flattened policy, ready to be asked. */
export class Policy {
  readonly groups: ReadonlyMap<string, Group>;
  readonly assignable: string[];
  readonly promotions: { group: string; condition: Condition }[];
  private readonly rightSets = new LRUCache<string, RightSet>({ max: RIGHT_SETS_KEPT });
  private namespaceTable?: Namespaces;
  private rightNames?: Set<string>;
  private ranges?: Policy['blockedRanges'];

  constructor(readonly document: PolicyDocument) {
    const stated = new Map(Object.entries({ '*': {}, user: {}, ...document.groups }));
    const groups = [...stated.keys()].sort().map((name) => {
      const group: GroupDocument = stated.get(name) ?? {};
      return compileGroup(name, group, group.inherits ? stated.get(group.inherits) : null);
    });
    this.groups = new Map(groups.map((group) => [group.name, group]));
    this.assignable = groups.filter((group) => !group.implicit).map((group) => group.name);
    this.promotions = groups.flatMap(({ name, autopromote }) =>
      autopromote ? [{ group: name, condition: autopromote }] : [],
    );
  }

  get namespaces(): Namespaces {
    return (this.namespaceTable ??= new Namespaces(this.document));
  }

  get blockedRanges(): { range: AddressRange; anonOnly: boolean }[] {
    const parsed = (texts: string[] = [], anonOnly = false): Policy['blockedRanges'] =>
      texts.flatMap((text) => parseRange(text, 'any').range ?? []).map((range) => ({ range, anonOnly }));
    return (this.ranges ??= [...parsed(this.document.softBlockRanges, true), ...parsed(this.document.hardBlockRanges)]);
  }

  isImplicitRight(right: string): boolean {
    return this.document.implicitRights?.includes(right) ?? false;
  }

  /** Whether an assigned group gives power over pages or people. */
  isPrivileged(name: string): boolean {
    const group = this.groups.get(name);
    return (
      !!group &&
      (group.add.length + group.remove.length > 0 || group.rights.some((right) => PRIVILEGED_RIGHTS.test(right)))
    );
  }

  /** Whether anyone may read the page, even without `read`. */
  isWhitelisted(page: Title): boolean {
    const { readWhitelist = [], readWhitelistPatterns = [] } = this.document;
    if (page.namespace === -1 && /^(?:UserLogin|UserLogout|PasswordReset)(?:\/|$)/i.test(page.title)) return true;
    const text = this.namespaces.fullTitle(page);
    return (
      readWhitelist.some((listed) => listed.replace(/^:/, '').replaceAll('_', ' ') === text) ||
      readWhitelistPatterns.some((pattern) => compilePattern(pattern)?.test(text))
    );
  }

  get protectionLevels(): string[] {
    return this.document.protectionLevels ?? ['autoconfirmed', 'sysop'];
  }

  /** The groups of these names that the policy defines. */
  named(names: readonly string[]): Group[] {
    return names.flatMap((name) => this.groups.get(name) ?? []);
  }

  granting(right: string): Group[] {
    return [...this.groups.values()].filter((group) => group.rights.includes(right));
  }

  revoking(right: string): Group[] {
    return [...this.groups.values()].filter((group) => group.revokes.includes(right));
  }

  /** Every right that the policy grants, revokes or describes. */
  get rights(): ReadonlySet<string> {
    return (this.rightNames ??= new Set([
      ...[...this.groups.values()].flatMap((group) => [...group.rights, ...group.revokes]),
      ...Object.keys(this.document.rights ?? {}),
      ...(this.document.implicitRights ?? []),
    ]));
  }

  /** The rights of all the local groups, less what any of them revokes, and then those of the global ones. */
  rightSet(names: readonly string[], global: readonly { name: string; rights: string[] }[] = []): RightSet {
    const key = names.join('\n') + global.map(({ name }) => `\t${name}`).join('');
    let rightSet = this.rightSets.get(key);
    if (!rightSet) {
      const groups = this.named(names);
      const revoked = new Set(groups.flatMap((group) => group.revokes));
      const rights = groups.flatMap((group) => group.rights).filter((right) => !revoked.has(right));
      rightSet = new RightSet(sortedUnique(names), [...rights, ...global.flatMap((group) => group.rights)]);
      this.rightSets.set(key, rightSet);
    }
    return rightSet;
  }

  changeable(names: readonly string[], hasUserrights: boolean): Changeable {
    if (hasUserrights) return { add: this.assignable, remove: this.assignable, addSelf: [], removeSelf: [] };
    const groups = this.named(names);
    const unite = (list: ChangeList): string[] =>
      this.assignable.filter((name) => groups.some((group) => group[list].includes(name)));
    return { add: unite('add'), remove: unite('remove'), addSelf: unite('addSelf'), removeSelf: unite('removeSelf') };
  }
}
