import { createHash } from 'node:crypto';
import { meets, type ConditionContext } from './conditions';
import type { GlobalGroup, Wiki } from './farm';
import {
  inForce,
  sortedUnique,
  type AccountFacts,
  type Instant,
  type Membership,
  type Observation,
  type UserFacts,
} from './model';
import { isTemporaryName } from './names';
import { RightSet, type Changeable } from './policy';
import { reason, type Reason } from './reasons';

/** How a global user is judged on a public wiki where they have no account yet. */
export function newAccount(name: string, user: UserFacts | null, now: Instant): AccountFacts {
  const blank = { firstEditAt: null, editCount: 0, emailConfirmed: false, observation: null };
  return { ...blank, name, user, memberships: [], attestations: [], registeredAt: now };
}

/** The groups and rights of one account, or of a visitor, on one wiki at one instant. */
export class EffectivePermissions {
  /** The attached global user. */
  readonly user: UserFacts | null;
  /** Neither a visitor nor a temporary account. */
  readonly named: boolean;
  readonly memberships: Membership[];
  readonly assigned: string[];
  readonly globalGroups: GlobalGroup[];
  /** The groups have changed since a connected wiki last reported this account's rights. */
  readonly outdated: boolean = false;
  /** The rights of the local groups, by the policy. */
  private readonly local: RightSet;
  private readonly total: RightSet;

  constructor(
    readonly wiki: Wiki,
    readonly account: AccountFacts | null,
    readonly now: Instant,
    readonly viaTor = false,
    /** Leave out what a connected wiki has reported of its visitors. */
    byPolicy = false,
    /** The only rights that count, as for a narrowed token. */
    only: readonly string[] | null = null,
  ) {
    const temporary = account?.observation?.automatic.includes('temp') ?? (!!account && isTemporaryName(account.name));
    const named = account !== null && !temporary;
    this.named = named;
    this.user = wiki.centralLogin ? (account?.user ?? null) : null;
    this.memberships = named ? account.memberships.filter((held) => inForce(held, now)) : [];
    this.assigned = this.memberships.map((held) => held.group);
    this.globalGroups = [];
    for (const held of (named && this.user?.memberships) || []) {
      const group = wiki.farm.globalGroups.get(held.group);
      if (group?.appliesTo(wiki) && inForce(held, now)) this.globalGroups.push(group);
    }

    const observation = account?.observation;
    const automatic = observation?.automatic ?? this.automaticGroups(named);
    const groups = [...automatic, ...this.assigned];
    this.local = wiki.policy.rightSet(groups);
    this.total = this.globalGroups.length === 0 ? this.local : wiki.policy.rightSet(groups, this.globalGroups);
    if (observation) {
      const sameGroups = sortedUnique(this.assigned).join('\n') === observation.assigned.join('\n');
      this.outdated = !sameGroups || observation.globalBasis !== this.globalBasis;
      this.total = this.asObserved(observation, this.total);
    }
    const visitor = account || byPolicy || wiki.trustsGateway ? null : wiki.document.reported?.visitor;
    if (visitor) this.total = new RightSet(groups, visitor.rights);
    if (only)
      this.total = new RightSet(
        this.total.groups,
        only.filter((right) => this.total.has(right)),
      );
  }

  private automaticGroups(named: boolean): string[] {
    if (!this.account) return ['*'];
    if (!named) return ['*', 'temp'];
    const given = this.conditionContext(this.account);
    const groups = [
      '*',
      'user',
      ...(this.account.reportedAutomatic?.filter((group) => group !== '*' && group !== 'user') ?? []),
    ];
    for (const { group, condition } of this.wiki.policy.promotions) if (meets(condition, given)) groups.push(group);
    return groups;
  }

  /** The rights that the wiki reported decide. Once they are outdated, only those that the policy also gives are kept. */
  private asObserved(observation: Observation, explained: RightSet): RightSet {
    const visible = this.wiki.document.reported?.visibleRights;
    const { rightsOfTrust } = this.wiki;
    if (!visible && !this.outdated && rightsOfTrust.length === 0) return explained.reportedAs(observation.rights);
    const unseen = visible ? explained.rights.filter((right) => !visible.includes(right)) : [];
    const isInDoubt = (right: string): boolean => this.outdated || rightsOfTrust.includes(right);
    const seen = observation.rights.filter((right) => !isInDoubt(right) || explained.has(right));
    return new RightSet(explained.groups, [...seen, ...unseen]);
  }

  conditionContext(account: AccountFacts): ConditionContext {
    return { account, assigned: this.assigned, now: this.now, viaTor: this.viaTor };
  }

  get globalBasis(): string {
    if (this.globalGroups.length === 0) return '';
    const given = this.globalGroups.map((group) => [group.name, ...group.rights].join(' ')).sort();
    return createHash('sha256').update(given.join('\n')).digest('base64url').slice(0, 16);
  }

  get groups(): string[] {
    return this.total.groups;
  }

  get rights(): string[] {
    return this.total.rights;
  }

  get changeable(): Changeable {
    return this.wiki.policy.changeable(this.groups, this.has('userrights'));
  }

  has(right: string): boolean {
    return this.total.has(right) || this.wiki.policy.isImplicitRight(right);
  }

  /** The same account as the policy alone would judge it. */
  explained(wiki: Wiki = this.wiki): EffectivePermissions {
    return new EffectivePermissions(
      wiki,
      this.account && { ...this.account, observation: null },
      this.now,
      this.viaTor,
      true,
    );
  }

  /** The same account, using no right but these. As under MediaWiki's grants, its groups still give and take theirs. */
  narrowedTo(rights: readonly string[] | null | undefined): EffectivePermissions {
    return rights ? new EffectivePermissions(this.wiki, this.account, this.now, this.viaTor, false, rights) : this;
  }

  /** The same account with other facts. */
  with(facts: Partial<AccountFacts>): EffectivePermissions {
    return new EffectivePermissions(this.wiki, this.account && { ...this.account, ...facts }, this.now, this.viaTor);
  }

  /** Where the right comes from, or why it is not held. Never empty. */
  explain(right: string): Reason[] {
    const groups = this.wiki.policy.named(this.groups);
    if (!this.has(right)) {
      const revoking = groups.filter((group) => group.revokes.includes(right));
      if (revoking.length === 0) return [reason('MISSING_RIGHT', `None of their groups grants ${right}.`, { right })];
      return revoking.map(({ name }) =>
        reason('RIGHT_REVOKED', `The group ${name} revokes ${right}.`, { right, group: name }),
      );
    }
    const sources: Reason[] = [];
    for (const { name, rights, ownRights, inherits } of this.local.has(right) ? groups : []) {
      if (!rights.includes(right)) continue;
      const origin = ownRights.includes(right) ? '' : `, which it inherits from ${inherits}`;
      sources.push(reason('GRANTED_BY_GROUP', `The group ${name} grants ${right}${origin}.`, { right, group: name }));
    }
    for (const { name, rights } of this.globalGroups) {
      if (!rights.includes(right)) continue;
      sources.push(
        reason('GRANTED_BY_GLOBAL_GROUP', `The global group ${name} grants ${right}.`, { right, group: name }),
      );
    }
    if (sources.length > 0) return sources;
    if (!this.total.has(right)) return [reason('IMPLICIT_RIGHT', `Everyone has ${right} on this wiki.`, { right })];
    return [reason('REPORTED_BY_WIKI', `The wiki reports ${right}; its API does not show the cause.`, { right })];
  }
}
