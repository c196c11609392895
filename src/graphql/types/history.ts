import { Extensions, Field, Int, ObjectType } from 'type-graphql';
import type { RequestContext } from '../../farm/request-context';
import { endOf } from '../../policy/history';
import { DAY, type Instant } from '../../policy/model';
import { startOf, type Tenure } from '../../queries/history';
import { AccessRule } from '../access-rule';
import { DateTime } from '../scalars';
import { DEFINITION, GRANT } from './arguments';
import type { GlobalGroupNode } from './global-group';
import type { GroupNode } from './group';
import { GroupDefinitionInterface } from './interfaces';
import { LogEntryNode } from './log';
import { grantNode, groupDefinition, MembershipNode } from './membership';
import { ReasonType } from './values';
import { WikiNode } from './wiki';

@ObjectType('Tenure', { simpleResolvers: true, description: 'An unbroken period in a group.' })
export class TenureNode {
  @AccessRule('open')
  @Field(() => String, { description: "The group's name." })
  group: string;

  @AccessRule('open')
  @Field(() => WikiNode, { nullable: true, description: 'Null for a global group.' })
  wiki: WikiNode | null;

  @AccessRule('open')
  @Field(() => DateTime, { nullable: true, description: 'Null if no log entry says when it began.' })
  startedAt: Instant | null;

  @AccessRule('open')
  @Field(() => DateTime, { nullable: true, description: 'When it was removed or expired; null while it lasts.' })
  endedAt: Instant | null;

  @AccessRule('open')
  @Field(() => DateTime, { nullable: true, description: 'The last expiry that it had.' })
  expiresAt: Instant | null;

  @AccessRule('open')
  @Field(() => Int, { nullable: true, description: 'Its length in whole days so far; null if its start is unknown.' })
  days: number | null;

  @AccessRule('open')
  @Field(() => GroupDefinitionInterface, { nullable: true, description: DEFINITION })
  get definition(): GroupNode | GlobalGroupNode | null {
    return groupDefinition(this.context, this.tenure.wiki, this.group);
  }

  @AccessRule('filtered')
  @Extensions({ cost: 5 })
  @Field(() => LogEntryNode, { nullable: true, description: GRANT })
  grant(): Promise<LogEntryNode | null> {
    return grantNode(this.context, this.tenure);
  }

  constructor(
    private readonly context: RequestContext,
    private readonly tenure: Tenure,
  ) {
    const end = endOf(tenure);
    this.group = tenure.group;
    this.wiki = tenure.wiki && new WikiNode(context, tenure.wiki);
    this.startedAt = startOf(tenure);
    this.endedAt = end !== null && end <= context.now ? end : null;
    this.expiresAt = tenure.expiresAt;
    this.days = this.startedAt === null ? null : Math.floor(((this.endedAt ?? context.now) - this.startedAt) / DAY);
  }
}

@ObjectType('PastAccount', { simpleResolvers: true, description: 'An account as it stood at a past instant.' })
export class PastAccountType {
  @AccessRule('open')
  @Extensions({ size: 3 })
  @Field(() => [MembershipNode], { description: 'Assigned and not expired then.' })
  memberships!: MembershipNode[];

  @AccessRule('open')
  @Extensions({ size: 3 })
  @Field(() => [MembershipNode], { description: "Its user's global memberships then." })
  globalMemberships!: MembershipNode[];

  @AccessRule('open')
  @Field(() => [String], { description: 'Local groups, assigned and automatic.' })
  effectiveGroups!: string[];

  @AccessRule('open')
  @Field(() => [String], { description: "What those groups give under today's policy." })
  rights!: string[];

  @AccessRule('open')
  @Extensions({ size: 3 })
  @Field(() => [ReasonType], {
    description: 'Which policy the answer uses, and whether the history reaches back that far.',
  })
  caveats!: ReasonType[];
}
