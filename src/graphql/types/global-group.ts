import { Arg, Args, ArgsType, Extensions, Field, ID, InputType, Int, ObjectType } from 'type-graphql';
import type { RequestContext } from '../../farm/request-context';
import type { GlobalGroup } from '../../policy/farm';
import type { Instant, WikiSet } from '../../policy/model';
import { distinct } from '../../policy/reasons';
import { unknownSetCaveats } from '../../policy/uncertainty';
import { countsOverTime, requirePast } from '../../queries/history';
import { inLanguage } from '../../queries/labels';
import { misconnectedCaveats } from '../../farm/reads/caveats';
import { filtered, globalListing, userPage } from '../../queries/members';
import { pageInMemory } from '../../queries/paging';
import { AccessRule } from '../access-rule';
import { DateTime, optionalFromNow } from '../scalars';
import {
  DISCUSSION,
  EXPIRING_WITHIN,
  ID_MEANING,
  LANGUAGE,
  listOrder,
  NameFilterArgs,
  OrderInput,
  PAST_INSTANT,
  SeriesArgs,
  SORTING,
} from './arguments';
import { connection, PageArgs, type Connection } from './connections';
import { enumOf, WikiSetTypeEnum } from './enums';
import { GroupDefinitionInterface, NodeInterface } from './interfaces';
import { RightNode, rightNodes } from './right';
import { UserConnection, UserNode } from './user';
import { CountAtType } from './values';
import { WikiConnection, WikiNode, wikiNode } from './wiki';

const UserOrderFieldEnum = enumOf(
  'UserOrderField',
  "What a global group's members are sorted by. Equal ones go by name.",
  {
    NAME: 'The name.',
    LAST_ACTIVITY:
      'The last known edit or logged action on any wiki that the caller can read. A user with none counts as the earliest.',
    EXPIRY: 'The expiry of the membership. One that never expires counts as the latest.',
  },
  (name) => (name === 'LAST_ACTIVITY' ? 'lastActivity' : name.toLowerCase()),
);

@InputType('UserOrder', { description: 'How to sort users. A cursor belongs to one order.' })
class UserOrderInput extends OrderInput {
  @Field(() => UserOrderFieldEnum, { description: 'By what.' })
  field!: 'name' | 'lastActivity' | 'expiry';
}

@ArgsType()
class GlobalMembersArgs extends NameFilterArgs {
  @Field(() => DateTime, { nullable: true, description: PAST_INSTANT })
  at?: Instant | null;

  @Field(() => String, { nullable: true, description: EXPIRING_WITHIN })
  expiringWithin?: string | null;

  @Field(() => UserOrderInput, { nullable: true, description: 'By name if left out.' })
  orderBy?: UserOrderInput | null;
}

@ObjectType('WikiSet', {
  simpleResolvers: true,
  implements: NodeInterface,
  description: 'The wikis to which a global group is limited.',
})
export class WikiSetNode {
  @AccessRule('open')
  @Field(() => ID, { description: ID_MEANING })
  id: string;
  @AccessRule('open')
  @Field(() => String, { description: 'Its name.' })
  name: string;

  @AccessRule('open')
  @Field(() => WikiSetTypeEnum, { description: 'Whether the list is of those inside or those outside.' })
  type: WikiSet['type'];

  @AccessRule('filtered')
  @Field(() => [ID], { description: 'The listed wikis.' })
  wikis: string[];

  constructor({ access }: RequestContext, { name, type, wikis }: WikiSet) {
    this.name = name;
    this.id = `WikiSet:${name}`;
    this.type = type;
    this.wikis = wikis.filter((id) => access.wiki(id));
  }
}

@ObjectType('GlobalGroup', {
  simpleResolvers: true,
  implements: [NodeInterface, GroupDefinitionInterface],
  description: 'A group whose rights count on every public wiki, or on those of its wiki set.',
})
export class GlobalGroupNode {
  @AccessRule('open')
  @Field(() => ID, { description: ID_MEANING })
  id: string;
  @AccessRule('open')
  @Field(() => String, { description: 'Its name in the software.' })
  name: string;

  @AccessRule('open')
  @Field(() => String, { nullable: true, description: 'What it is for.' })
  description: string | null;

  @AccessRule('open')
  @Extensions({ cost: 5 })
  @Field(() => [String], { description: 'The rights that it grants.' })
  rights: string[];

  constructor(
    private readonly context: RequestContext,
    private readonly group: GlobalGroup,
  ) {
    this.name = group.name;
    this.id = `GlobalGroup:${group.name}`;
    this.description = group.document.description ?? null;
    this.rights = group.rights;
  }

  @AccessRule('open')
  @Field(() => Int, { description: DISCUSSION })
  get discussionSeconds(): number {
    return this.group.document.discussionSeconds ?? 0;
  }

  private get central(): WikiNode | null {
    return wikiNode(this.context, this.context.farm.central?.id ?? '');
  }

  @AccessRule('open')
  @Field(() => String, { nullable: true, description: 'Its name for people.' })
  label(
    @Arg('language', () => String, { nullable: true, description: LANGUAGE }) language?: string | null,
  ): Promise<string | null> | string | null {
    return inLanguage(
      this.context,
      this.central?.wiki ?? null,
      'group',
      this.name,
      language,
      this.group.document.label ?? null,
    );
  }

  @AccessRule('open')
  @Extensions({ size: 60 })
  @Field(() => [RightNode], {
    description: 'The same rights as the central wiki describes them; empty if that cannot be read.',
  })
  get rightDefinitions(): RightNode[] {
    return this.central ? rightNodes(this.central, this.rights) : [];
  }

  @AccessRule('open')
  @Field(() => WikiSetNode, {
    nullable: true,
    description: 'Null if it is not limited, or if `wikiSetKnown` is false.',
  })
  get wikiSet(): WikiSetNode | null {
    return this.group.wikiSet && new WikiSetNode(this.context, this.group.wikiSet);
  }

  @AccessRule('open')
  @Field(() => Boolean, {
    description: 'False if it is not known which set limits it. It then counts only where every possible set agrees.',
  })
  get wikiSetKnown(): boolean {
    return this.group.wikiSetKnown;
  }

  @AccessRule('filtered')
  @Field(() => Boolean, { description: 'Whether its rights count on a wiki.' })
  appliesTo(@Arg('wiki', () => ID, { description: "The wiki's id." }) id: string): boolean {
    const wiki = this.context.access.wiki(id);
    return wiki !== null && this.group.appliesTo(wiki);
  }

  @AccessRule('filtered')
  @Extensions({ cost: 20 })
  @Field(() => WikiConnection, { description: 'The wikis where its rights count.' })
  wikis(@Args(() => PageArgs) page: PageArgs): Promise<Connection<WikiNode>> {
    const wikis = this.context.access.wikis().filter((wiki) => this.group.appliesTo(wiki));
    const caveats = distinct(this.context.access.wikis().flatMap((wiki) => unknownSetCaveats(wiki, [this.group])));
    caveats.push(...misconnectedCaveats(this.context));
    return connection(
      { ...pageInMemory(wikis, page, ({ id }) => id), caveats },
      (wiki) => new WikiNode(this.context, wiki),
    );
  }

  @AccessRule('filtered')
  @Extensions({ cost: 10, costWith: SORTING })
  @Field(() => UserConnection, { description: 'Its members.' })
  members(@Args(() => GlobalMembersArgs) args: GlobalMembersArgs): Promise<Connection<UserNode>> {
    const { context } = this;
    const listing = globalListing(
      context,
      this.name,
      typeof args.at === 'number' ? requirePast(context, args.at) : undefined,
    );
    return connection(
      userPage(
        context,
        filtered(listing, {
          prefix: args.prefix ?? undefined,
          expiresBefore: optionalFromNow('expiringWithin', args.expiringWithin, context.now, 1),
          order: listOrder(args.orderBy),
        }),
        args,
      ),
      (user) => new UserNode(context, user),
    );
  }

  @AccessRule('filtered')
  @Extensions({ cost: 10 })
  @Field(() => Int, { description: 'How many members it has.' })
  memberCount(): Promise<number> {
    return this.context.loaders.counts.load(globalListing(this.context, this.name));
  }

  @AccessRule('filtered')
  @Extensions({ cost: 10 })
  @Field(() => [CountAtType], { description: 'Its size over time.' })
  memberCounts(@Args(() => SeriesArgs) { from, to, points }: SeriesArgs): Promise<CountAtType[]> {
    return countsOverTime(
      this.context,
      (at) => globalListing(this.context, this.name, at),
      from,
      to ?? this.context.now,
      points,
    );
  }
}

export function globalGroupNode(context: RequestContext, name: string): GlobalGroupNode | null {
  const group = context.farm.globalGroups.get(name);
  return group ? new GlobalGroupNode(context, group) : null;
}

export function wikiSetNode(context: RequestContext, name: string): WikiSetNode | null {
  const set = context.farm.config.wikiSets.get(name);
  return set ? new WikiSetNode(context, set) : null;
}
