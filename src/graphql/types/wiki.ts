import { Arg, Args, ArgsType, Extensions, Field, ID, Int, ObjectType } from 'type-graphql';
import type { RequestContext } from '../../farm/request-context';
import type { Wiki } from '../../policy/farm';
import type { Instant, Visibility } from '../../policy/model';
import { blockPage } from '../../queries/blocks';
import { policyChangedAt } from '../../queries/history';
import { accountPage, filtered, groupListing } from '../../queries/members';
import { emptyPage } from '../../queries/paging';
import { missingGroup } from '../../queries/unknown-names';
import { holderSummary } from '../../queries/wikis';
import { AccessRule } from '../access-rule';
import { DateTime } from '../scalars';
import { AccountConnection, AccountNode } from './account';
import { AccountFilterArgs, listFilter, SORTING } from './arguments';
import { BlockConnection, BlockNode } from './block';
import { Connection, connection, connectionType, PageArgs } from './connections';
import { VisibilityEnum } from './enums';
import { GlobalGroupNode } from './global-group';
import { GroupNode } from './group';
import { NodeInterface } from './interfaces';
import { syncStateNode, SyncStateType } from './sync-state';

@ObjectType('HolderSummary', { simpleResolvers: true, description: "Figures about a wiki's group holders." })
class HolderSummaryType {
  @AccessRule('open')
  @Field(() => Int, { description: 'How many accounts they are.' })
  count!: number;

  @AccessRule('open')
  @Field(() => DateTime, { nullable: true, description: 'The last known edit or logged action of any of them.' })
  lastActiveAt!: Instant | null;

  @AccessRule('open')
  @Field(() => DateTime, {
    nullable: true,
    description: 'When the first of their memberships expires; null if none does.',
  })
  nextExpiryAt!: Instant | null;
}

@ArgsType()
class WikiAccountsArgs extends AccountFilterArgs {
  @Field(() => String, { nullable: true, description: 'Only members of this group, assigned or automatic.' })
  group?: string | null;

  @Field(() => Boolean, { nullable: true, description: 'Only temporary accounts, or only named ones.' })
  temporaryAccount?: boolean | null;
}

@ObjectType('Wiki', { simpleResolvers: true, implements: NodeInterface, description: 'One wiki of the farm.' })
export class WikiNode {
  constructor(
    readonly context: RequestContext,
    readonly wiki: Wiki,
  ) {}

  @AccessRule('open')
  @Field(() => ID, { description: 'Its name in the farm, such as `enwiki`.' })
  get id(): string {
    return this.wiki.id;
  }

  @AccessRule('open')
  @Field(() => String, { nullable: true, description: 'Its address, for people.' })
  get url(): string | null {
    return this.wiki.document.url;
  }

  @AccessRule('open')
  @Field(() => VisibilityEnum, { description: 'Who can read it.' })
  get visibility(): Visibility {
    return this.wiki.document.visibility;
  }

  @AccessRule('open')
  @Field(() => Boolean, { description: 'A label only: its policy decides what can still be done there.' })
  get closed(): boolean {
    return this.wiki.document.closed;
  }

  @AccessRule('open')
  @Field(() => Boolean, { description: 'It is the wiki from which stewards act.' })
  get central(): boolean {
    return this.wiki === this.context.farm.central;
  }

  @AccessRule('open')
  @Field(() => Boolean, { description: 'A real MediaWiki keeps its groups, rather than the gateway.' })
  get connected(): boolean {
    return this.wiki.connected;
  }

  @AccessRule('open')
  @Field(() => SyncStateType, { nullable: true, description: 'Null for a managed wiki.' })
  sync(): Promise<SyncStateType> | null {
    return this.wiki.connected ? syncStateNode(this.context, this.wiki) : null;
  }

  @AccessRule('open')
  @Field(() => String, {
    nullable: true,
    description: "Its policy's name. For a connected wiki, that of the settings which its API hides.",
  })
  get policyName(): string | null {
    return this.wiki.document.policy;
  }

  @AccessRule('open')
  @Field(() => DateTime, {
    description: 'Since when its policy has been what it is now. Answers about the past use this policy.',
  })
  get policyChangedAt(): Instant {
    return policyChangedAt(this.context, this.wiki);
  }

  @AccessRule('open')
  @Field(() => DateTime, {
    nullable: true,
    description: 'How far back its memberships are known; null before the first sync.',
  })
  get historySince(): Instant | null {
    return this.wiki.document.historySince;
  }

  @AccessRule('open')
  @Field(() => [String], { description: 'The levels at which its pages can be protected.' })
  get protectionLevels(): string[] {
    return this.wiki.policy.protectionLevels;
  }

  @AccessRule('open')
  @Extensions({ size: 25 })
  @Field(() => [GroupNode], { description: 'Its groups by name, as on Special:ListGroupRights.' })
  get groups(): GroupNode[] {
    return [...this.wiki.policy.groups.values()].map((group) => new GroupNode(this, group));
  }

  @AccessRule('open')
  @Field(() => GroupNode, { nullable: true, description: 'One group; null if the wiki has none of that name.' })
  group(
    @Arg('name', () => String, { description: "The group's name, such as `sysop`." }) name: string,
  ): GroupNode | null {
    const group = this.wiki.policy.groups.get(name);
    return group ? new GroupNode(this, group) : null;
  }

  @AccessRule('open')
  @Field(() => [GlobalGroupNode], { description: 'The global groups whose rights count here.' })
  get globalGroups(): GlobalGroupNode[] {
    return this.context.farm.globalGroupsOn(this.wiki).map((group) => new GlobalGroupNode(this.context, group));
  }

  @AccessRule('filtered')
  @Extensions({ cost: 50 })
  @Field(() => HolderSummaryType, { description: 'The figures that `Query.wikis` sorts and filters by.' })
  holderSummary(
    @Arg('group', () => String, { nullable: true, description: 'An assigned group; any if left out.' })
    group?: string | null,
  ): Promise<HolderSummaryType> {
    return holderSummary(this.context, this.wiki, group ?? null);
  }

  @AccessRule('filtered')
  @Extensions({ cost: 10, costWith: SORTING })
  @Field(() => AccountConnection, {
    description: 'Its accounts, as on Special:ListUsers. A group that it lacks gives none, with a caveat.',
  })
  accounts(
    @Args(() => WikiAccountsArgs) args: WikiAccountsArgs,
  ): Promise<Connection<AccountNode>> | Connection<AccountNode> {
    const { context, wiki } = this;
    const group = args.group ?? '*';
    if (group !== 'temp' && !wiki.policy.groups.has(group))
      return new Connection(emptyPage<AccountNode>(missingGroup(wiki, group)));
    const listing = filtered(groupListing(context, wiki, group), {
      ...listFilter(context, args),
      temporaryAccount: args.temporaryAccount ?? undefined,
    });
    return connection(accountPage(context, wiki, listing, args), (account) => new AccountNode(context, account));
  }

  @AccessRule('filtered')
  @Extensions({ cost: 10 })
  @Field(() => BlockConnection, { description: 'Its blocks in force, the newest first, without autoblocks.' })
  blocks(@Args(() => PageArgs) page: PageArgs): Promise<Connection<BlockNode>> {
    return connection(blockPage(this.context, this.wiki, page), (block) => new BlockNode(this.context, block));
  }
}

export function wikiNode(context: RequestContext, id: string): WikiNode | null {
  const wiki = context.access.wiki(id);
  return wiki && new WikiNode(context, wiki);
}

export const WikiConnection = connectionType('Wiki', () => WikiNode, 'A page of wikis, by id.', true);
