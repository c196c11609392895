import { Args, ArgsType, Ctx, ID, Int, Resolver } from 'type-graphql';
import {
  groupCounts,
  holdings,
  restrainedConcern,
  unqualifiedConcern,
  wikisWithout,
  type Narrowing,
} from '../../queries/review';
import type { View } from '../../farm/request-context';
import type { Authority, Instant } from '../../policy/model';
import { GLOBAL, type MembershipRow } from '../../store/entities';
import type { Concern } from '../../store/review';
import type { Context } from '../context';
import { Filtered, Open, OpenQuery, OR_NULL, Takes, Type } from '../decorators';
import { activeSince, DateTime, fromNow } from '../scalars';
import { AccountNode } from '../types/account';
import { connection, connectionType, PageArgs, type Connection } from '../types/connections';
import { AuthorityEnum } from '../types/enums';
import { UserNode } from '../types/user';
import { WikiConnection, WikiNode, wikiNode } from '../types/wiki';

@ArgsType()
class NarrowingArgs extends PageArgs implements Narrowing {
  @Takes(() => [String], 'Only these groups.', OR_NULL) groups?: string[] | null;
  @Takes(() => [ID], 'Only local groups on these wikis.', OR_NULL) wikis?: string[] | null;
  @Takes(() => Boolean, 'Only global groups, or only local ones.', OR_NULL) global?: boolean | null;
}

@ArgsType()
class InactiveArgs extends NarrowingArgs {
  @Takes(() => String, 'A duration such as `2 years`, or a date.') for!: string;
}

@ArgsType()
class ExpiringArgs extends NarrowingArgs {
  @Takes(() => String, 'A duration such as `2 weeks`, or a date.') within!: string;
}

@ArgsType()
class SelfGrantArgs extends NarrowingArgs {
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
    private readonly view: View,
    row: MembershipRow,
  ) {
    this.name = row.name;
    this.group = row.groupName;
    this.wiki = row.wiki === GLOBAL ? null : wikiNode(view, row.wiki);
    this.startedAt = row.startedAt;
    this.expiresAt = row.expiresAt;
  }

  @Filtered(() => AccountNode, 'The account that holds a local group.', OR_NULL)
  async account(): Promise<AccountNode | null> {
    const account = this.wiki && (await this.view.account(this.wiki.wiki, this.name));
    return account && new AccountNode(this.view, account);
  }

  @Filtered(() => UserNode, 'The global user; null for an unattached account.', OR_NULL)
  async user(): Promise<UserNode | null> {
    if (this.wiki) return (await this.account())?.user ?? null;
    const user = await this.view.user(this.name);
    return user && new UserNode(this.view, user);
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
  constructor(private readonly view: View) {}

  private holdings(concern: Concern, args: NarrowingArgs): Promise<Connection<HoldingNode>> {
    return connection(holdings(this.view, concern, args, args), (row) => new HoldingNode(this.view, row));
  }

  @Filtered(
    () => WikiConnection,
    'Wikis where a group has no member, or no active one: where stewards must step in. Members who are locked, hidden or blocked sitewide do not count.',
    FARM_WIDE,
  )
  wikisWithout(@Args(() => WithoutArgs) args: WithoutArgs): Promise<Connection<WikiNode>> {
    const { view } = this;
    return connection(
      wikisWithout(view, args.group, activeSince(args.activeWithin, view.now), args.closed ?? undefined, args),
      (wiki) => new WikiNode(view, wiki),
    );
  }

  @Filtered(
    () => HoldingConnection,
    'Memberships whose holder has no known edit or logged action for a time: on that wiki, or on any for a global group.',
    FARM_WIDE,
  )
  inactive(@Args(() => InactiveArgs) args: InactiveArgs): Promise<Connection<HoldingNode>> {
    return this.holdings({ kind: 'inactive', since: fromNow('for', args.for, this.view.now, -1) }, args);
  }

  @Filtered(() => HoldingConnection, 'Memberships that expire soon, the soonest first.', FARM_WIDE)
  expiring(@Args(() => ExpiringArgs) args: ExpiringArgs): Promise<Connection<HoldingNode>> {
    return this.holdings({ kind: 'expiring', before: fromNow('within', args.within, this.view.now, 1) }, args);
  }

  @Filtered(
    () => HoldingConnection,
    "Members who do not meet their group's `requires`. Attestations are judged only for those who manage them.",
    FARM_WIDE,
  )
  unqualified(@Args(() => NarrowingArgs) args: NarrowingArgs): Promise<Connection<HoldingNode>> {
    return this.holdings(unqualifiedConcern(this.view), args);
  }

  @Filtered(() => HoldingConnection, 'Memberships whose holder is blocked on that wiki, or locked.', FARM_WIDE)
  blockedOrLocked(@Args(() => NarrowingArgs) args: NarrowingArgs): Promise<Connection<HoldingNode>> {
    return this.holdings(restrainedConcern(this.view), args);
  }

  @Filtered(() => HoldingConnection, 'Memberships still in place that their holders gave themselves.', FARM_WIDE)
  selfGrants(@Args(() => SelfGrantArgs) args: SelfGrantArgs): Promise<Connection<HoldingNode>> {
    return this.holdings({ kind: 'selfGranted', authority: args.authority ?? undefined }, args);
  }

  @Filtered(() => GroupCountConnection, 'Members by wiki and assigned group. Empty groups are left out.', FARM_WIDE)
  counts(@Args(() => NarrowingArgs) args: NarrowingArgs): Promise<Connection<GroupCountType>> {
    return connection(groupCounts(this.view, args, args), ({ wiki, groupName, count }) => ({
      wiki: wikiNode(this.view, wiki),
      group: groupName,
      count,
    }));
  }
}

@Resolver()
export class ReviewResolver {
  @OpenQuery(() => ReviewNode, 'What needs attention across the farm.')
  review(@Ctx() { view }: Context): ReviewNode {
    return new ReviewNode(view);
  }
}
