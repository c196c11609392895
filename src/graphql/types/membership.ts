import { Extensions, Field, ObjectType } from 'type-graphql';
import type { RequestContext } from '../../farm/request-context';
import type { Wiki } from '../../policy/farm';
import type { Authority, Instant, Membership } from '../../policy/model';
import type { Reason } from '../../policy/reasons';
import type { GroupOption } from '../../queries/group-options';
import { grantOf, startOf, tenureAt, type Tenure } from '../../queries/history';
import { AccessRule } from '../access-rule';
import { DateTime } from '../scalars';
import { DEFINITION, GRANT } from './arguments';
import { AuthorityEnum } from './enums';
import { globalGroupNode, type GlobalGroupNode } from './global-group';
import type { GroupNode } from './group';
import { GroupDefinitionInterface } from './interfaces';
import { LogEntryNode } from './log';
import { ReasonType } from './values';
import { WikiNode } from './wiki';

/** Whose memberships these are. */
export interface MembershipOwner {
  context: RequestContext;
  /** Null for global groups; undefined if the caller cannot read the wiki. */
  wiki: Wiki | null | undefined;
  /** The stored account or user, if the caller may know of them. */
  holder(): { id: number } | null | Promise<{ id: number } | null>;
  /** Now, if left out. */
  at?: Instant;
}

export function groupDefinition(
  context: RequestContext,
  wiki: Wiki | null | undefined,
  name: string,
): GroupNode | GlobalGroupNode | null {
  if (wiki === null) return globalGroupNode(context, name);
  return wiki ? new WikiNode(context, wiki).group(name) : null;
}

export async function grantNode(context: RequestContext, tenure: Tenure | null): Promise<LogEntryNode | null> {
  const entry = tenure && (await grantOf(context, tenure));
  return entry && new LogEntryNode(context, entry);
}

@ObjectType('Membership', { simpleResolvers: true, description: 'A group that is held.' })
export class MembershipNode {
  @AccessRule('open')
  @Field(() => String, { description: "The group's name." })
  group: string;

  @AccessRule('open')
  @Field(() => DateTime, {
    nullable: true,
    description: 'When it stops counting; null for never, or if that is unknown.',
  })
  expiresAt: Instant | null;

  @AccessRule('open')
  @Field(() => Boolean, {
    nullable: true,
    description: 'True if CentralAuth lists it and no log entry says when it ends; otherwise null.',
  })
  expiryUnknown?: boolean;

  constructor(
    private readonly owner: MembershipOwner,
    { group, expiresAt, expiryUnknown }: Membership,
  ) {
    this.group = group;
    this.expiresAt = expiresAt;
    this.expiryUnknown = expiryUnknown;
  }

  private async tenure(): Promise<Tenure | null> {
    const { context, wiki, at = context.now } = this.owner;
    const holder = wiki === undefined ? null : await this.owner.holder();
    return holder && tenureAt(context, wiki ?? null, holder, this.group, at);
  }

  @AccessRule('open')
  @Field(() => GroupDefinitionInterface, { nullable: true, description: DEFINITION })
  get definition(): GroupNode | GlobalGroupNode | null {
    return groupDefinition(this.owner.context, this.owner.wiki, this.group);
  }

  @AccessRule('open')
  @Extensions({ cost: 3 })
  @Field(() => DateTime, {
    nullable: true,
    description: 'Since when it has been held without a break; null if that is unknown.',
  })
  async startedAt(): Promise<Instant | null> {
    const tenure = await this.tenure();
    return tenure && startOf(tenure);
  }

  @AccessRule('filtered')
  @Extensions({ cost: 5 })
  @Field(() => LogEntryNode, { nullable: true, description: GRANT })
  async grant(): Promise<LogEntryNode | null> {
    return grantNode(this.owner.context, await this.tenure());
  }
}

export function membershipNodes(owner: MembershipOwner, memberships: readonly Membership[]): MembershipNode[] {
  return memberships.map((membership) => new MembershipNode(owner, membership));
}

@ObjectType('GroupOption', {
  simpleResolvers: true,
  description: 'Whether a performer could add a group that is not held, or remove one that is.',
})
export class GroupOptionNode {
  @AccessRule('open')
  @Field(() => String, { description: "The group's name." })
  group: string;

  @AccessRule('open')
  @Field(() => MembershipNode, { nullable: true, description: 'Null if it is not held.' })
  membership: MembershipNode | null;

  @AccessRule('open')
  @Field(() => AuthorityEnum, { nullable: true, description: 'By which authority; null if they could not.' })
  authority: Authority | null;

  @AccessRule('open')
  @Extensions({ size: 3 })
  @Field(() => [ReasonType], { description: 'Why they could not.' })
  refusals: Reason[];

  constructor(
    private readonly owner: MembershipOwner,
    { group, membership, authority, refusals }: GroupOption,
  ) {
    this.group = group;
    this.membership = membership && new MembershipNode(owner, membership);
    this.authority = authority;
    this.refusals = refusals;
  }

  @AccessRule('open')
  @Field(() => GroupDefinitionInterface, { nullable: true, description: DEFINITION })
  get definition(): GroupNode | GlobalGroupNode | null {
    return groupDefinition(this.owner.context, this.owner.wiki, this.group);
  }
}
