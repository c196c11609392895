import { Args, ArgsType, Ctx, ID, Int, Resolver } from 'type-graphql';
import type { RequestContext } from '../../farm/request-context';
import type { Authority, Instant } from '../../policy/model';
import {
  blockedOrLockedConcern,
  groupCounts,
  reviewedMemberships,
  unqualifiedConcern,
  wikisWithout,
  type ReviewFilter,
} from '../../queries/review';
import { GLOBAL, type MembershipRow } from '../../store/entities';
import type { Concern } from '../../store/review';
import type { GraphqlContext } from '../context';
import { Filtered, Open, OpenQuery, OR_NULL, Takes, Type } from '../decorators';
import { activeSince, DateTime, fromNow } from '../scalars';
import { AccountNode } from '../types/account';
import { connection, connectionType, PageArgs, type Connection } from '../types/connections';
import { AuthorityEnum } from '../types/enums';
import { UserNode } from '../types/user';
import { WikiConnection, wikiNode, WikiNode } from '../types/wiki';

@ArgsType()
class ReviewArgs extends PageArgs implements ReviewFilter {
  @Takes(() => [String], 'Only these groups.', OR_NULL) groups?: string[] | null;
  @Takes(() => [ID], 'Only local groups on these wikis.', OR_NULL) wikis?: string[] | null;
  @Takes(() => Boolean, 'Only global groups, or only local ones.', OR_NULL) global?: boolean | null;
}

@ArgsType()
class InactiveArgs extends ReviewArgs {
  @Takes(() => String, 'A duration such as `2 years`, or a date.') for!: string;
}

@ArgsType()
class ExpiringArgs extends ReviewArgs {
  @Takes(() => String, 'A duration such as `2 weeks`, or a date.') within!: string;
}

@ArgsType()
class SelfGrantArgs extends ReviewArgs {
  @Takes(
    () => AuthorityEnum,
    "Only those made by this authority; INTERWIKI for stewards' grants on other wikis.",
    OR_NULL,
  )
  authority?: Authority | null;
}

@ArgsType()
class WithoutArgs extends PageArgs {
  @Takes(() => String, "The group's name.") group!: string;
  @Takes(
    () => String,
    'Count only members with an edit or a logged action within this time, such as `6 months`.',
    OR_NULL,
  )
  activeWithin?: string | null;
  @Takes(() => Boolean, 'Only closed wikis, or only open ones.', OR_NULL) closed?: boolean | null;
}

@Type('Holding', 'One current membership, local or global.')
class HoldingNode {
  @Open(() => String, "The holder's name.") name: string;
  @Open(() => String, "The group's name.") group: string;
  @Open(() => WikiNode, 'Null for a global group.', OR_NULL) wiki: WikiNode | null;
  @Open(() => DateTime, 'When it was given, or given this expiry; null if unknown.', OR_NULL) startedAt: Instant | null;
  @Open(() => DateTime, 'When it stops counting; null for never.', OR_NULL) expiresAt: Instant | null;

  constructor(
    private readonly context: RequestContext,
    row: MembershipRow,
  ) {
    this.name = row.name;
    this.group = row.groupName;
    this.wiki = row.wiki === GLOBAL ? null : wikiNode(context, row.wiki);
    this.startedAt = row.startedAt;
    this.expiresAt = row.expiresAt;
  }

  @Filtered(() => AccountNode, 'The account that holds a local group.', OR_NULL)
  async account(): Promise<AccountNode | null> {
    const account = this.wiki && (await this.context.account(this.wiki.wiki, this.name));
    return account && new AccountNode(this.context, account);
  }

  @Filtered(() => UserNode, 'The global user; null for an unattached account.', OR_NULL)
  async user(): Promise<UserNode | null> {
    if (this.wiki) return (await this.account())?.user ?? null;
    const user = await this.context.user(this.name);
    return user && new UserNode(this.context, user);
  }
}

@Type('GroupCount', 'The size of one assigned group.')
class GroupCountType {
  @Open(() => WikiNode, 'Null for a global group.', OR_NULL) wiki!: WikiNode | null;
  @Open(() => String, "The group's name.") group!: string;
  @Open(() => Int, 'Its members.') count!: number;
}

const HoldingConnection = connectionType('Holding', () => HoldingNode, 'A page of memberships.', true);
const GroupCountConnection = connectionType(
  'GroupCount',
  () => GroupCountType,
  'A page of group sizes, by wiki and group.',
  false,
);
const FARM_WIDE = { cost: 10_000 };

@Type('Review', 'Questions about the whole farm, each a fixed number of statements however many wikis there are.')
class ReviewNode {
  constructor(private readonly context: RequestContext) {}

  private reviewedMemberships(concern: Concern, args: ReviewArgs): Promise<Connection<HoldingNode>> {
    return connection(
      reviewedMemberships(this.context, concern, args, args),
      (row) => new HoldingNode(this.context, row),
    );
  }

  @Filtered(
    () => WikiConnection,
    'Wikis where a group has no member, or no active one: where stewards must step in. Members who are locked, hidden or blocked sitewide do not count.',
    FARM_WIDE,
  )
  wikisWithout(@Args(() => WithoutArgs) args: WithoutArgs): Promise<Connection<WikiNode>> {
    const { context } = this;
    return connection(
      wikisWithout(context, args.group, activeSince(args.activeWithin, context.now), args.closed ?? undefined, args),
      (wiki) => new WikiNode(context, wiki),
    );
  }

  @Filtered(
    () => HoldingConnection,
    'Memberships whose holder has no known edit or logged action for a time: on that wiki, or on any for a global group.',
    FARM_WIDE,
  )
  inactive(@Args(() => InactiveArgs) args: InactiveArgs): Promise<Connection<HoldingNode>> {
    return this.reviewedMemberships({ kind: 'inactive', since: fromNow('for', args.for, this.context.now, -1) }, args);
  }

  @Filtered(() => HoldingConnection, 'Memberships that expire soon, the soonest first.', FARM_WIDE)
  expiring(@Args(() => ExpiringArgs) args: ExpiringArgs): Promise<Connection<HoldingNode>> {
    return this.reviewedMemberships(
      { kind: 'expiring', before: fromNow('within', args.within, this.context.now, 1) },
      args,
    );
  }

  @Filtered(
    () => HoldingConnection,
    "Members who do not meet their group's `requires`. Attestations are judged only for those who manage them.",
    FARM_WIDE,
  )
  unqualified(@Args(() => ReviewArgs) args: ReviewArgs): Promise<Connection<HoldingNode>> {
    return this.reviewedMemberships(unqualifiedConcern(this.context), args);
  }

  @Filtered(() => HoldingConnection, 'Memberships whose holder is blocked on that wiki, or locked.', FARM_WIDE)
  blockedOrLocked(@Args(() => ReviewArgs) args: ReviewArgs): Promise<Connection<HoldingNode>> {
    return this.reviewedMemberships(blockedOrLockedConcern(this.context), args);
  }

  @Filtered(() => HoldingConnection, 'Memberships still in place that their holders gave themselves.', FARM_WIDE)
  selfGrants(@Args(() => SelfGrantArgs) args: SelfGrantArgs): Promise<Connection<HoldingNode>> {
    return this.reviewedMemberships({ kind: 'selfGranted', authority: args.authority ?? undefined }, args);
  }

  @Filtered(() => GroupCountConnection, 'Members by wiki and assigned group. Empty groups are left out.', FARM_WIDE)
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
  @OpenQuery(() => ReviewNode, 'What needs attention across the farm.')
  review(@Ctx() { context }: GraphqlContext): ReviewNode {
    return new ReviewNode(context);
  }
}
