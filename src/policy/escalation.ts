import { covers, interwikiSource } from './authority';
import type { Wiki } from './farm';
import type { Authority, Membership } from './model';
import { newAccount, Standing } from './standing';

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

/** A new account on the wiki and on the central wiki that holds these groups. */
class Climber {
  readonly local: Standing;
  readonly central: Standing | null;

  constructor(
    private readonly wiki: Wiki,
    readonly held: GroupRef[],
  ) {
    const memberships = (home: string | null): Membership[] =>
      held.filter((ref) => ref.wiki === home).map(({ group }) => ({ group, expiresAt: null }));
    const user = { name: '', locked: false, attestations: [], memberships: memberships(null) };
    const on = (where: Wiki): Standing =>
      new Standing(where, { ...newAccount('', user, NOW), memberships: memberships(where.id) }, NOW);
    this.local = on(wiki);
    this.central = wiki.centralLogin && wiki.farm.central ? on(wiki.farm.central) : null;
  }

  /** Every change that this person could make to their own groups. */
  moves(): EscalationStep[] {
    const { local, central, wiki } = this;
    const moves: EscalationStep[] = [];
    const offer = (home: Wiki, seat: Standing, authority: Authority): void => {
      const { changeable } = seat;
      for (const group of home.policy.named(home.policy.assignable)) {
        const held = this.held.some((ref) => ref.group === group.name && ref.wiki === home.id);
        if (held && group.revokes.length === 0) continue;
        if (!covers(changeable, held ? 'remove' : 'add', group.name, authority === 'LOCAL')) continue;
        const conditional = !held && group.requires !== null;
        moves.push({ action: held ? 'LEAVE' : 'JOIN', group: group.name, wiki: home.id, authority, conditional });
      }
    };
    offer(wiki, local, 'LOCAL');
    if (!central) return moves;
    if (central.wiki !== wiki) offer(central.wiki, central, 'LOCAL');
    if (interwikiSource(wiki) && central.has('userrights-interwiki')) offer(wiki, central, 'INTERWIKI');
    for (const group of central.has('globalgroupmembership') ? wiki.farm.globalGroups.keys() : []) {
      const held = this.held.some((ref) => ref.group === group && ref.wiki === null);
      if (!held) moves.push({ action: 'JOIN', group, wiki: null, authority: 'GLOBAL', conditional: false });
    }
    return moves;
  }

  after({ action, group, wiki }: EscalationStep): Climber {
    const others = this.held.filter((ref) => ref.group !== group || ref.wiki !== wiki);
    return new Climber(this.wiki, action === 'JOIN' ? [...others, { group, wiki }] : others);
  }
}

/** Breadth first, taking each step once, so that the work stays quadratic in the number of groups. */
function climb(start: Climber, right: string): EscalationStep[] | null {
  const taken = new Set<string>();
  const queue = [{ climber: start, steps: [] as EscalationStep[] }];
  if (start.local.has(right)) return [];
  for (const { climber, steps } of queue) {
    for (const move of climber.moves()) {
      const key = [move.action, move.wiki, move.group].join('\n');
      if (taken.has(key)) continue;
      taken.add(key);
      const next = { climber: climber.after(move), steps: [...steps, move] };
      if (next.climber.local.has(right)) return next.steps;
      queue.push(next);
    }
    const global = climber.held.find((ref) => ref.wiki === null);
    if (global && climber.central?.has('globalgrouppermissions')) {
      return [...steps, { ...global, action: 'REDEFINE', authority: 'GLOBAL', conditional: false }];
    }
  }
  return null;
}

/** For each group whose members could come to hold the right with nobody's help, a short way there. */
export function escalationPaths(wiki: Wiki, right: string): EscalationPath[] {
  const homes = new Set([wiki, ...(wiki.centralLogin && wiki.farm.central ? [wiki.farm.central] : [])]);
  const local = [...homes].flatMap((home) => [...home.policy.groups.keys()].map((group) => ({ group, wiki: home.id })));
  const global = wiki.centralLogin ? [...wiki.farm.globalGroups.keys()].map((group) => ({ group, wiki: null })) : [];
  const pathFrom = (start: GroupRef): EscalationPath[] => {
    const steps = climb(new Climber(wiki, [start]), right);
    return steps ? [{ ...start, steps }] : [];
  };
  // What any account can reach needs no row for each group.
  const anyAccount = pathFrom({ group: 'user', wiki: wiki.id });
  if (anyAccount.length > 0) return anyAccount;
  return [...local, ...global].flatMap(pathFrom).sort((a, b) => a.steps.length - b.steps.length);
}
