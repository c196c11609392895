import { Arg, Args, ArgsType, Extensions, Field, ID, Int, ObjectType } from 'type-graphql';
import type { RequestContext } from '../../farm/request-context';
import { authorizedGroups } from '../../policy/authority';
import { describe } from '../../policy/conditions';
import type { Authority, Instant } from '../../policy/model';
import type { Changeable, Group } from '../../policy/policy';
import { reason } from '../../policy/reasons';
import { countsOverTime, requirePast } from '../../queries/history';
import { changers, type AuthorizedPerson } from '../../queries/holders';
import { inLanguage } from '../../queries/labels';
import { accountPage, filtered, groupListing, pastListing } from '../../queries/members';
import { emptyPage } from '../../queries/paging';
import { AccessRule } from '../access-rule';
import { activeSince, DateTime } from '../scalars';
import { AccountConnection, AccountNode } from './account';
import {
  AccountFilterArgs,
  ACTIVE_WITHIN,
  DISCUSSION,
  ID_MEANING,
  LANGUAGE,
  listFilter,
  PAST_INSTANT,
  RIGHT_DEFINITIONS,
  SeriesArgs,
  SORTING,
} from './arguments';
import { Connection, connection, connectionType, PageArgs } from './connections';
import { AuthorityEnum, DirectionEnum } from './enums';
import { GroupDefinitionInterface, NodeInterface } from './interfaces';
import { RightNode, rightNodes } from './right';
import { AuthorizedGroupType, ChangeableType, CountAtType } from './values';
import { WikiNode } from './wiki';

@ArgsType()
class MembersArgs extends AccountFilterArgs {
  @Field(() => DateTime, { nullable: true, description: PAST_INSTANT })
  at?: Instant | null;
}

@ArgsType()
class ChangersArgs extends PageArgs {
  @Field(() => DirectionEnum, { description: 'Giving the group, or taking it.' })
  change!: 'add' | 'remove';
}

@ObjectType('Changer', {
  simpleResolvers: true,
  description: 'A person who has the authority to give or take a group. It is not a record of who did.',
})
class AuthorizedPersonNode {
  @AccessRule('open')
  @Field(() => AccountNode, { description: 'The account that gives them the authority.' })
  account: AccountNode;

  @AccessRule('open')
  @Field(() => AuthorityEnum, { description: 'Which authority that is.' })
  authority: Authority;

  constructor(context: RequestContext, { account, authority }: AuthorizedPerson) {
    this.account = new AccountNode(context, account);
    this.authority = authority;
  }
}

const AuthorizedPersonConnection = connectionType(
  'Changer',
  () => AuthorizedPersonNode,
  'A page of those who could make a change, by name.',
  false,
);

@ObjectType('Group', {
  simpleResolvers: true,
  implements: [NodeInterface, GroupDefinitionInterface],
  description: 'A group on one wiki.',
})
export class GroupNode {
  @AccessRule('open')
  @Field(() => ID, { description: ID_MEANING })
  id: string;
  @AccessRule('open')
  @Field(() => String, { description: 'Its name in the software, such as `sysop`.' })
  name: string;

  @AccessRule('open')
  @Field(() => WikiNode, { description: 'The wiki that it is on.' })
  wiki: WikiNode;

  @AccessRule('open')
  @Field(() => String, { nullable: true, description: 'What it is for.' })
  description: string | null;

  @AccessRule('open')
  @Extensions({ cost: 5 })
  @Field(() => [String], { description: 'The rights that it grants, inherited ones included.' })
  rights: string[];

  @AccessRule('open')
  @Field(() => [String], { description: 'The rights that it takes away, whatever other local groups grant.' })
  revokes: string[];

  @AccessRule('open')
  @Field(() => String, { nullable: true, description: 'The group whose rights and revocations it has too.' })
  inherits: string | null;

  @AccessRule('open')
  @Field(() => Boolean, { description: 'It is never assigned: its members are found by rule.' })
  implicit: boolean;

  @AccessRule('open')
  @Field(() => Int, { description: DISCUSSION })
  discussionSeconds: number;

  constructor(
    wiki: WikiNode,
    private readonly group: Group,
  ) {
    this.name = group.name;
    this.wiki = wiki;
    this.id = `Group:${wiki.id}:${group.name}`;
    this.description = group.description;
    this.rights = group.rights;
    this.revokes = group.revokes;
    this.inherits = group.inherits;
    this.implicit = group.implicit;
    this.discussionSeconds = group.discussionSeconds;
  }

  @AccessRule('open')
  @Field(() => String, { nullable: true, description: 'Its name for people.' })
  label(
    @Arg('language', () => String, { nullable: true, description: LANGUAGE }) language?: string | null,
  ): Promise<string | null> | string | null {
    return inLanguage(this.wiki.context, this.wiki.wiki, 'group', this.name, language, this.group.label);
  }

  @AccessRule('open')
  @Extensions({ size: 30 })
  @Field(() => [RightNode], { description: RIGHT_DEFINITIONS })
  get rightDefinitions(): RightNode[] {
    return rightNodes(this.wiki, this.rights);
  }

  @AccessRule('open')
  @Field(() => String, { nullable: true, description: 'When an account is in it automatically, in words.' })
  get autopromote(): string | null {
    return this.group.autopromote && describe(this.group.autopromote);
  }

  @AccessRule('open')
  @Field(() => String, { nullable: true, description: 'When an edit earns it, once, in words.' })
  get autopromoteOnce(): string | null {
    return this.group.autopromoteOnce && describe(this.group.autopromoteOnce);
  }

  @AccessRule('open')
  @Field(() => String, { nullable: true, description: 'What someone must meet to be given it, in words.' })
  get requires(): string | null {
    return this.group.requires && describe(this.group.requires);
  }

  @AccessRule('open')
  @Field(() => ChangeableType, { description: 'The groups that it lets its members give and take.' })
  get changeableGroups(): Changeable {
    return this.wiki.wiki.policy.changeable([this.name], this.rights.includes('userrights'));
  }

  @AccessRule('filtered')
  @Extensions({ cost: 10, costWith: SORTING })
  @Field(() => AccountConnection, { description: 'Its members, assigned and automatic.' })
  members(@Args(() => MembersArgs) args: MembersArgs): Promise<Connection<AccountNode>> | Connection<AccountNode> {
    const { context, wiki } = this.wiki;
    if (typeof args.at === 'number' && this.implicit) {
      const message = `${this.name} is automatic on ${wiki.id}: only assigned groups have a history.`;
      return new Connection(emptyPage<AccountNode>(reason('IMPLICIT_GROUP', message, { group: this.name })));
    }
    const listing =
      typeof args.at === 'number'
        ? pastListing(context, wiki, this.name, requirePast(context, args.at))
        : groupListing(context, wiki, this.name);
    return connection(
      accountPage(context, wiki, filtered(listing, listFilter(context, args)), args),
      (account) => new AccountNode(context, account),
    );
  }

  @AccessRule('filtered')
  @Extensions({ cost: 10 })
  @Field(() => Int, { description: 'How many members it has. `members.caveats` says when that is not all.' })
  memberCount(
    @Arg('activeWithin', () => String, { nullable: true, description: ACTIVE_WITHIN }) activeWithin?: string | null,
  ): Promise<number> {
    const { context, wiki } = this.wiki;
    return context.lists.count({
      ...groupListing(context, wiki, this.name),
      activeSince: activeSince(activeWithin, context.now),
    });
  }

  @AccessRule('filtered')
  @Extensions({ cost: 10 })
  @Field(() => [CountAtType], {
    nullable: true,
    description: 'Its size over time, back to `Wiki.historySince`. Null for an implicit group, which has no history.',
  })
  memberCounts(@Args(() => SeriesArgs) { from, to, points }: SeriesArgs): Promise<CountAtType[]> | null {
    if (this.implicit) return null;
    const { context, wiki } = this.wiki;
    return countsOverTime(context, (at) => pastListing(context, wiki, this.name, at), from, to ?? context.now, points);
  }

  @AccessRule('open')
  @Extensions({ size: 5 })
  @Field(() => [AuthorizedGroupType], {
    description: 'The groups whose members may give or take it. For who has done so, see `Query.log`.',
  })
  changedBy(
    @Arg('change', () => DirectionEnum, { description: 'Giving the group, or taking it.' }) change: 'add' | 'remove',
  ): AuthorizedGroupType[] {
    return authorizedGroups(this.wiki.wiki, change, this.name);
  }

  @AccessRule('filtered')
  @Extensions({ cost: 100 })
  @Field(() => AuthorizedPersonConnection, {
    description: 'The people who could give it to, or take it from, someone else now.',
  })
  changers(@Args(() => ChangersArgs) args: ChangersArgs): Promise<Connection<AuthorizedPersonNode>> {
    const { context, wiki } = this.wiki;
    return connection(
      changers(context, wiki, this.name, args.change, args),
      (changer) => new AuthorizedPersonNode(context, changer),
    );
  }
}
