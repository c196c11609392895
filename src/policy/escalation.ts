import { covers, interwikiSource } from './authority';
import { groupsNamed } from './conditions';
import { CHANGE_LISTS } from './documents';
import { EffectivePermissions, newAccount } from './effective-permissions';
import type { Wiki } from './farm';
import { InputError } from './input-error';
import type { Authority, Membership } from './model';

export interface GroupRef {
  group: string;
  /** Null for a global group. */
  wiki: string | null;
}

export interface EscalationStep extends GroupRef {
  action: 'JOIN' | 'LEAVE' | 'REDEFINE';
  authority: Authority;
  /** The group has a `requires` condition, which the path takes as met. */
  conditional: boolean;
}

export interface EscalationPath extends GroupRef {
  steps: EscalationStep[];
}

const NOW = Number.MAX_SAFE_INTEGER;
/** The rights that let someone change groups. */
const GRANTING_RIGHTS = ['userrights', 'userrights-interwiki', 'globalgroupmembership', 'globalgrouppermissions'];
/** States visited to find out which groups reach the right. Each group that can take something away may double them. */
const MAX_STATES = 20_000;
/** States visited, for each group that does reach it, in search of the shortest path. */
const MAX_STATES_FOR_SHORTEST = 2000;

const keyOf = ({ group, wiki }: GroupRef): string => `${wiki ?? ''}\t${group}`;

/** A new account on the wiki and on the central wiki, the groups that it holds, and how it came by them. */
interface State {
  held: GroupRef[];
  steps: EscalationStep[];
}

/** The search for one right on one wiki. */
class Search {
  private readonly central: Wiki | null;
  readonly homes: Wiki[];
  /** Local groups that can bring the right nearer. No others are joined. */
  private readonly helpful = new Set<string>();
  /** Local groups that can take something away. Holding any other never closes a path, so it is never left. */
  private readonly harmful = new Set<string>();
  private readonly budget = { states: MAX_STATES };

  constructor(
    private readonly wiki: Wiki,
    private readonly right: string,
  ) {
    this.central = wiki.centralLogin ? wiki.farm.central : null;
    this.homes = [...new Set([wiki, this.central ?? wiki])];
    for (const { id, policy } of this.homes) {
      const matters = (name: string): boolean => GRANTING_RIGHTS.includes(name) || (name === right && id === wiki.id);
      const tested = policy.promotions.flatMap(({ condition }) => groupsNamed(condition));
      for (const group of policy.groups.values()) {
        const key = keyOf({ group: group.name, wiki: id });
        const grants = group.rights.some(matters) || CHANGE_LISTS.some((list) => group[list].length > 0);
        if (grants || tested.includes(group.name)) this.helpful.add(key);
        if (group.revokes.some(matters) || tested.includes(group.name)) this.harmful.add(key);
      }
    }
  }

  private permissions(where: Wiki, { held }: State): EffectivePermissions {
    const memberships = (home: string | null): Membership[] =>
      held.filter((ref) => ref.wiki === home).map(({ group }) => ({ group, expiresAt: null }));
    const user = { name: '', locked: false, attestations: [], memberships: memberships(null) };
    return new EffectivePermissions(where, { ...newAccount('', user, NOW), memberships: memberships(where.id) }, NOW);
  }

  /** The changes worth making that this person could make to their own groups. */
  private moves(state: State): EscalationStep[] {
    const { wiki } = this;
    const held = new Set(state.held.map(keyOf));
    const moves = new Map<string, EscalationStep>();
    const offer = (home: Wiki, { changeable }: EffectivePermissions, authority: Authority): void => {
      for (const { name: group, requires } of home.policy.named(home.policy.assignable)) {
        const key = keyOf({ group, wiki: home.id });
        const leaving = held.has(key);
        if (moves.has(key) || !(leaving ? this.harmful : this.helpful).has(key)) continue;
        if (!covers(changeable, leaving ? 'remove' : 'add', group, authority === 'LOCAL')) continue;
        const conditional = !leaving && requires !== null;
        moves.set(key, { action: leaving ? 'LEAVE' : 'JOIN', group, wiki: home.id, authority, conditional });
      }
    };
    offer(wiki, this.permissions(wiki, state), 'LOCAL');
    if (!this.central) return [...moves.values()];

    const central = this.permissions(this.central, state);
    if (this.central !== wiki) offer(this.central, central, 'LOCAL');
    if (interwikiSource(wiki) && central.has('userrights-interwiki')) offer(wiki, central, 'INTERWIKI');
    const global = (action: EscalationStep['action'], group: string): EscalationStep => ({
      action,
      group,
      wiki: null,
      authority: 'GLOBAL',
      conditional: false,
    });
    const joinable = central.has('globalgroupmembership') ? [...wiki.farm.globalGroups.keys()] : [];
    const own = central.has('globalgrouppermissions') && state.held.find((ref) => ref.wiki === null);
    return [
      ...moves.values(),
      ...joinable.filter((group) => !held.has(keyOf({ group, wiki: null }))).map((group) => global('JOIN', group)),
      ...(own ? [global('REDEFINE', own.group)] : []),
    ];
  }

  private after({ held, steps }: State, move: EscalationStep): State {
    const others = held.filter((ref) => keyOf(ref) !== keyOf(move));
    return { held: move.action === 'LEAVE' ? others : [...others, move], steps: [...steps, move] };
  }

  /** Breadth first over sets of groups. Undefined if the budget runs out. */
  private search(
    start: State,
    choose: (moves: EscalationStep[]) => EscalationStep[],
    budget: { states: number },
  ): EscalationStep[] | null | undefined {
    const stateKey = ({ held }: State): string => held.map(keyOf).sort().join('\n');
    const seen = new Set([stateKey(start)]);
    const queue = [start];
    for (const state of queue) {
      for (const move of choose(this.moves(state))) {
        const next = this.after(state, move);
        if (move.action === 'REDEFINE') return next.steps;
        if (seen.size === seen.add(stateKey(next)).size) continue;
        if (this.permissions(this.wiki, next).has(this.right)) return next.steps;
        if (--budget.states < 0) return undefined;
        queue.push(next);
      }
    }
    return null;
  }

  pathFrom(group: GroupRef): EscalationStep[] | null {
    const start = { held: [group], steps: [] };
    if (this.permissions(this.wiki, start).has(this.right)) return [];
    // A harmless move need not be weighed against any other, which keeps the search for "is there a path?" small.
    const harmlessFirst = (moves: EscalationStep[]): EscalationStep[] => {
      const harmless = moves.find((move) => !this.harmful.has(keyOf(move)));
      return harmless ? [harmless] : moves;
    };
    const some = this.search(start, harmlessFirst, this.budget);
    if (some === undefined) {
      const message = `Too many groups on ${this.wiki.id} revoke rights or affect promotions to try every combination.`;
      throw new InputError(message, 'LIMIT_EXCEEDED');
    }
    return some && (this.search(start, (moves) => moves, { states: MAX_STATES_FOR_SHORTEST }) ?? some);
  }
}

/** For each group whose members could come to hold the right with nobody's help, the shortest way found. */
export function escalationPaths(wiki: Wiki, right: string): EscalationPath[] {
  const search = new Search(wiki, right);
  const local = search.homes.flatMap((home) =>
    [...home.policy.groups.keys()].map((group) => ({ group, wiki: home.id })),
  );
  const global = wiki.centralLogin ? [...wiki.farm.globalGroups.keys()].map((group) => ({ group, wiki: null })) : [];
  const pathFrom = (start: GroupRef): EscalationPath[] => {
    const steps = search.pathFrom(start);
    return steps ? [{ ...start, steps }] : [];
  };
  // What any account can reach needs no row for each group.
  const anyAccount = pathFrom({ group: 'user', wiki: wiki.id });
  if (anyAccount.length > 0) return anyAccount;
  return [...local, ...global].flatMap(pathFrom).sort((a, b) => a.steps.length - b.steps.length);
}
