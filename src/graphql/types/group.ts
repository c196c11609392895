import { Args, ArgsType, Int } from 'type-graphql';
import type { RequestContext } from '../../farm/request-context';
import { authorizedGroups } from '../../policy/authority';
import { describe } from '../../policy/conditions';
import type { Authority, Instant } from '../../policy/model';
import type { Changeable, Group } from '../../policy/policy';
import { countsOverTime, requirePast } from '../../queries/history';
import { changers, type Changer } from '../../queries/holders';
import { accountPage, filtered, groupListing, pastListing } from '../../queries/members';
import { Filtered, Given, Open, OR_NULL, Takes, Type } from '../decorators';
import { activeSince, DateTime } from '../scalars';
import { AccountConnection, AccountNode } from './account';
import { AccountFilterArgs, ACTIVE_WITHIN, PAST_INSTANT, SeriesArgs } from './arguments';
import { connection, connectionType, PageArgs, type Connection } from './connections';
import { AuthorityEnum, DirectionEnum } from './enums';
import { AuthorizedGroupType, ChangeableType, CountAtType } from './values';
import { listFilter, WikiNode } from './wiki';

@ArgsType()
class MembersArgs extends AccountFilterArgs {
  @Takes(() => DateTime, PAST_INSTANT, OR_NULL) at?: Instant | null;
}

@ArgsType()
class ChangersArgs extends PageArgs {
  @Takes(() => DirectionEnum, 'Giving the group, or taking it.') change!: 'add' | 'remove';
}

@Type('Changer', 'Someone who could make a group change.')
class ChangerNode {
  @Open(() => AccountNode, 'The account that gives them the authority.') account: AccountNode;
  @Open(() => AuthorityEnum, 'Which authority that is.') authority: Authority;

  constructor(context: RequestContext, { account, authority }: Changer) {
    this.account = new AccountNode(context, account);
    this.authority = authority;
  }
}

const ChangerConnection = connectionType(
  'Changer',
  () => ChangerNode,
  'A page of those who could make a change, by name.',
  false,
);

@Type('Group', 'A group on one wiki.')
export class GroupNode {
  @Open(() => String, 'Its name in the software, such as `sysop`.') name: string;
  @Open(() => WikiNode, 'The wiki that it is on.') wiki: WikiNode;
  @Open(() => String, 'Its name for people.', OR_NULL) label: string | null;
  @Open(() => String, 'What it is for.', OR_NULL) description: string | null;
  @Open(() => [String], 'The rights that it grants, inherited ones included.', { cost: 5 }) rights: string[];
  @Open(() => [String], 'The rights that it takes away, whatever other local groups grant.') revokes: string[];
  @Open(() => String, 'The group whose rights and revocations it has too.', OR_NULL) inherits: string | null;
  @Open(() => Boolean, 'It is never assigned: its members are found by rule.') implicit: boolean;

  constructor(
    wiki: WikiNode,
    private readonly group: Group,
  ) {
    this.name = group.name;
    this.wiki = wiki;
    this.label = group.label;
    this.description = group.description;
    this.rights = group.rights;
    this.revokes = group.revokes;
    this.inherits = group.inherits;
    this.implicit = group.implicit;
  }

  @Open(() => String, 'When an account is in it automatically, in words.', OR_NULL)
  get autopromote(): string | null {
    return this.group.autopromote && describe(this.group.autopromote);
  }

  @Open(() => String, 'When an edit earns it, once, in words.', OR_NULL)
  get autopromoteOnce(): string | null {
    return this.group.autopromoteOnce && describe(this.group.autopromoteOnce);
  }

  @Open(() => String, 'What someone must meet to be given it, in words.', OR_NULL)
  get requires(): string | null {
    return this.group.requires && describe(this.group.requires);
  }

  @Open(() => ChangeableType, 'The groups that it lets its members give and take.')
  get changeableGroups(): Changeable {
    return this.wiki.wiki.policy.changeable([this.name], this.rights.includes('userrights'));
  }

  @Filtered(() => AccountConnection, 'Its members by name, assigned and automatic.', { cost: 10 })
  members(@Args(() => MembersArgs) args: MembersArgs): Promise<Connection<AccountNode>> {
    const { context, wiki } = this.wiki;
    const listing =
      typeof args.at === 'number'
        ? pastListing(context, wiki, this.name, requirePast(context, args.at))
        : groupListing(context, wiki, this.name);
    return connection(
      accountPage(context, wiki, filtered(listing, listFilter(context, args)), args),
      (account) => new AccountNode(context, account),
    );
  }

  @Filtered(() => Int, 'How many members it has. `members.caveats` says when that is not all.', { cost: 10 })
  memberCount(
    @Given('activeWithin', () => String, ACTIVE_WITHIN, OR_NULL) activeWithin?: string | null,
  ): Promise<number> {
    const { context, wiki } = this.wiki;
    return context.loaders.counts.load({
      ...groupListing(context, wiki, this.name),
      activeSince: activeSince(activeWithin, context.now),
    });
  }

  @Filtered(
    () => [CountAtType],
    'Its size over time, back to `Wiki.historySince`. Null for an implicit group, which has no history.',
    { nullable: true, cost: 10 },
  )
  memberCounts(@Args(() => SeriesArgs) { from, to, points }: SeriesArgs): Promise<CountAtType[]> | null {
    if (this.implicit) return null;
    const { context, wiki } = this.wiki;
    return countsOverTime(context, (at) => pastListing(context, wiki, this.name, at), from, to ?? context.now, points);
  }

  @Open(() => [AuthorizedGroupType], 'The groups whose members could give or take it.', { size: 5 })
  changedBy(
    @Given('change', () => DirectionEnum, 'Giving the group, or taking it.') change: 'add' | 'remove',
  ): AuthorizedGroupType[] {
    return authorizedGroups(this.wiki.wiki, change, this.name);
  }

  @Filtered(() => ChangerConnection, 'The people who could give it to, or take it from, someone else now.', {
    cost: 100,
  })
  changers(@Args(() => ChangersArgs) args: ChangersArgs): Promise<Connection<ChangerNode>> {
    const { context, wiki } = this.wiki;
    return connection(
      changers(context, wiki, this.name, args.change, args),
      (changer) => new ChangerNode(context, changer),
    );
  }
}
