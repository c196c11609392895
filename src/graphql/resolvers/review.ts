import { Args, ArgsType, Ctx, Extensions, Field, ID, Int, ObjectType, Query, Resolver } from 'type-graphql';
import type { RequestContext } from '../../farm/request-context';
import type { Authority, Instant } from '../../policy/model';
import { tenureAt } from '../../queries/history';
import {
  blockedOrLockedConcern,
  groupCounts,
  reviewedMemberships,
  unqualifiedConcern,
  wikisWithout,
  type ReviewFilter,
} from '../../queries/review';
import { lastActivity, lastActivityAnywhere } from '../../queries/user-accounts';
import { GLOBAL, type MembershipRow } from '../../store/entities';
import type { Concern } from '../../store/lists/review';
import { AccessRule } from '../access-rule';
import type { GraphqlContext } from '../context';
import { activeSince, DateTime, fromNow } from '../scalars';
import { AccountNode } from '../types/account';
import { DEFINITION, GRANT } from '../types/arguments';
import { connection, connectionType, PageArgs, type Connection } from '../types/connections';
import { AuthorityEnum } from '../types/enums';
import type { GlobalGroupNode } from '../types/global-group';
import type { GroupNode } from '../types/group';
import { GroupDefinitionInterface, NodeInterface } from '../types/interfaces';
import { LogEntryNode } from '../types/log';
import { grantNode, groupDefinition } from '../types/membership';
import { UserNode } from '../types/user';
import { WikiConnection, WikiNode, wikiNode } from '../types/wiki';

@ArgsType()
class ReviewArgs extends PageArgs implements ReviewFilter {
  @Field(() => [String], { nullable: true, description: 'Only these groups.' })
  groups?: string[] | null;

  @Field(() => [ID], { nullable: true, description: 'Only local groups on these wikis.' })
  wikis?: string[] | null;

  @Field(() => Boolean, { nullable: true, description: 'Only global groups, or only local ones.' })
  global?: boolean | null;
}

@ArgsType()
class InactiveArgs extends ReviewArgs {
  @Field(() => String, { description: 'A duration such as `2 years`, or a date.' })
  for!: string;
}

@ArgsType()
class ExpiringArgs extends ReviewArgs {
  @Field(() => String, { description: 'A duration such as `2 weeks`, or a date.' })
  within!: string;
}

@ArgsType()
class SelfGrantArgs extends ReviewArgs {
  @Field(() => AuthorityEnum, {
    nullable: true,
    description: "Only those made by this authority; INTERWIKI for stewards' grants on other wikis.",
  })
  authority?: Authority | null;
}

@ArgsType()
class WithoutArgs extends PageArgs {
  @Field(() => String, { description: "The group's name." })
  group!: string;

  @Field(() => String, {
    nullable: true,
    description: 'Count only members with an edit or a logged action within this time, such as `6 months`.',
  })
  activeWithin?: string | null;

  @Field(() => Boolean, { nullable: true, description: 'Only closed wikis, or only open ones.' })
  closed?: boolean | null;
}

@ObjectType('Holding', {
  simpleResolvers: true,
  description: 'A membership that is in force, local or global, with its holder and its wiki.',
})
class CurrentMembershipNode {
  @AccessRule('open')
  @Field(() => String, { description: "The holder's name." })
  name: string;

  @AccessRule('open')
  @Field(() => String, { description: "The group's name." })
  group: string;

  @AccessRule('open')
  @Field(() => WikiNode, { nullable: true, description: 'Null for a global group.' })
  wiki: WikiNode | null;

  @AccessRule('open')
  @Field(() => DateTime, { nullable: true, description: 'When it was given, or given this expiry; null if unknown.' })
  startedAt: Instant | null;

  @AccessRule('open')
  @Field(() => DateTime, { nullable: true, description: 'When it stops counting; null for never.' })
  expiresAt: Instant | null;

  constructor(
    private readonly context: RequestContext,
    private readonly row: MembershipRow,
  ) {
    this.name = row.name;
    this.group = row.groupName;
    this.wiki = row.wiki === GLOBAL ? null : wikiNode(context, row.wiki);
    this.startedAt = row.knownSince ? null : row.startedAt;
    this.expiresAt = row.expiresAt;
  }

  @AccessRule('open')
  @Field(() => GroupDefinitionInterface, { nullable: true, description: DEFINITION })
  get definition(): GroupNode | GlobalGroupNode | null {
    return groupDefinition(this.context, this.wiki?.wiki ?? null, this.group);
  }

  @AccessRule('filtered')
  @Extensions({ cost: 5 })
  @Field(() => LogEntryNode, { nullable: true, description: GRANT })
  async grant(): Promise<LogEntryNode | null> {
    const { context, row } = this;
    return grantNode(
      context,
      await tenureAt(context, this.wiki?.wiki ?? null, { id: row.holderId }, this.group, context.now),
    );
  }

  @AccessRule('filtered')
  @Extensions({ cost: 20 })
  @Field(() => DateTime, {
    nullable: true,
    description: "The holder's last known edit or logged action: on that wiki, or for a global group on any.",
  })
  async lastActiveAt(): Promise<Instant | null> {
    const { context, row } = this;
    const account = this.wiki && (await context.loaders.accountsById.load(row.holderId));
    const user = row.wiki === GLOBAL && (await context.loaders.usersById.load(row.holderId));
    return user ? lastActivityAnywhere(context, user) : account && lastActivity([account]);
  }

  @AccessRule('filtered')
  @Field(() => AccountNode, { nullable: true, description: 'The account that holds a local group.' })
  async account(): Promise<AccountNode | null> {
    const account = this.wiki && (await this.context.account(this.wiki.wiki, this.name));
    return account && new AccountNode(this.context, account);
  }

  @AccessRule('filtered')
  @Field(() => UserNode, { nullable: true, description: 'The global user; null for an unattached account.' })
  async user(): Promise<UserNode | null> {
    if (this.wiki) return (await this.account())?.user ?? null;
    const user = await this.context.user(this.name);
    return user && new UserNode(this.context, user);
  }
}

@ObjectType('GroupCount', { simpleResolvers: true, description: 'The size of one assigned group.' })
class GroupCountType {
  @AccessRule('open')
  @Field(() => WikiNode, { nullable: true, description: 'Null for a global group.' })
  wiki!: WikiNode | null;

  @AccessRule('open')
  @Field(() => String, { description: "The group's name." })
  group!: string;

  @AccessRule('open')
  @Field(() => Int, { description: 'Its members.' })
  count!: number;
}

const CurrentMembershipConnection = connectionType(
  'Holding',
  () => CurrentMembershipNode,
  'A page of memberships.',
  true,
);
const GroupCountConnection = connectionType(
  'GroupCount',
  () => GroupCountType,
  'A page of group sizes, by wiki and group.',
  false,
);
const FARM_WIDE_COST = 10_000;

@ObjectType('Review', {
  simpleResolvers: true,
  implements: NodeInterface,
  description: 'Questions about the whole farm, each a fixed number of statements however many wikis there are.',
})
export class ReviewNode {
  @AccessRule('open')
  @Field(() => ID, {
    description: 'Always the same, so that a cache can hold the answers of several queries together.',
  })
  id = 'Review:';

  constructor(private readonly context: RequestContext) {}

  private reviewedMemberships(concern: Concern, args: ReviewArgs): Promise<Connection<CurrentMembershipNode>> {
    return connection(
      reviewedMemberships(this.context, concern, args, args),
      (row) => new CurrentMembershipNode(this.context, row),
    );
  }

  @AccessRule('filtered')
  @Extensions({ cost: FARM_WIDE_COST })
  @Field(() => WikiConnection, {
    description:
      'Wikis where a group has no member, or no active one: where stewards must step in. Members who are locked, hidden or blocked sitewide do not count.',
  })
  wikisWithout(@Args(() => WithoutArgs) args: WithoutArgs): Promise<Connection<WikiNode>> {
    const { context } = this;
    return connection(
      wikisWithout(context, args.group, activeSince(args.activeWithin, context.now), args.closed ?? undefined, args),
      (wiki) => new WikiNode(context, wiki),
    );
  }

  @AccessRule('filtered')
  @Extensions({ cost: FARM_WIDE_COST })
  @Field(() => CurrentMembershipConnection, {
    description:
      'Memberships whose holder has no known edit or logged action for a time: on that wiki, or on any for a global group.',
  })
  inactive(@Args(() => InactiveArgs) args: InactiveArgs): Promise<Connection<CurrentMembershipNode>> {
    return this.reviewedMemberships({ kind: 'inactive', since: fromNow('for', args.for, this.context.now, -1) }, args);
  }

  @AccessRule('filtered')
  @Extensions({ cost: FARM_WIDE_COST })
  @Field(() => CurrentMembershipConnection, { description: 'Memberships that expire soon, the soonest first.' })
  expiring(@Args(() => ExpiringArgs) args: ExpiringArgs): Promise<Connection<CurrentMembershipNode>> {
    return this.reviewedMemberships(
      { kind: 'expiring', before: fromNow('within', args.within, this.context.now, 1) },
      args,
    );
  }

  @AccessRule('filtered')
  @Extensions({ cost: FARM_WIDE_COST })
  @Field(() => CurrentMembershipConnection, {
    description:
      "Members who do not meet their group's `requires`. Attestations are judged only for those who manage them.",
  })
  unqualified(@Args(() => ReviewArgs) args: ReviewArgs): Promise<Connection<CurrentMembershipNode>> {
    return this.reviewedMemberships(unqualifiedConcern(this.context), args);
  }

  @AccessRule('filtered')
  @Extensions({ cost: FARM_WIDE_COST })
  @Field(() => CurrentMembershipConnection, {
    description: 'Memberships whose holder is blocked on that wiki, or locked.',
  })
  blockedOrLocked(@Args(() => ReviewArgs) args: ReviewArgs): Promise<Connection<CurrentMembershipNode>> {
    return this.reviewedMemberships(blockedOrLockedConcern(this.context), args);
  }

  @AccessRule('filtered')
  @Extensions({ cost: FARM_WIDE_COST })
  @Field(() => CurrentMembershipConnection, {
    description: 'Memberships still in place that their holders gave themselves.',
  })
  selfGrants(@Args(() => SelfGrantArgs) args: SelfGrantArgs): Promise<Connection<CurrentMembershipNode>> {
    return this.reviewedMemberships({ kind: 'selfGranted', authority: args.authority ?? undefined }, args);
  }

  @AccessRule('filtered')
  @Extensions({ cost: FARM_WIDE_COST })
  @Field(() => GroupCountConnection, { description: 'Members by wiki and assigned group. Empty groups are left out.' })
  counts(@Args(() => ReviewArgs) args: ReviewArgs): Promise<Connection<GroupCountType>> {
    return connection(groupCounts(this.context, args, args), ({ wiki, groupName, count }) => ({
      wiki: wikiNode(this.context, wiki),
      group: groupName,
      count,
    }));
  }
}

@Resolver()
export class ReviewResolver {
  @AccessRule('open')
  @Query(() => ReviewNode, { description: 'What needs attention across the farm.' })
  review(@Ctx() { context }: GraphqlContext): ReviewNode {
    return new ReviewNode(context);
  }
}
