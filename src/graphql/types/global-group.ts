import { Args, ArgsType, ID, Int } from 'type-graphql';
import type { RequestContext } from '../../farm/request-context';
import type { GlobalGroup } from '../../policy/farm';
import type { Instant, WikiSet } from '../../policy/model';
import { countsOverTime, requirePast } from '../../queries/history';
import { filtered, globalListing, userPage } from '../../queries/members';
import { pageInMemory } from '../../queries/paging';
import { Filtered, Given, Open, OR_NULL, Takes, Type } from '../decorators';
import { DateTime } from '../scalars';
import { NameFilterArgs, PAST_INSTANT, SeriesArgs } from './arguments';
import { connection, PageArgs, type Connection } from './connections';
import { WikiSetTypeEnum } from './enums';
import { UserConnection, UserNode } from './user';
import { CountAtType } from './values';
import { WikiConnection, WikiNode } from './wiki';

@ArgsType()
class GlobalMembersArgs extends NameFilterArgs {
  @Takes(() => DateTime, PAST_INSTANT, OR_NULL) at?: Instant | null;
}

@Type('WikiSet', 'The wikis to which a global group is limited.')
export class WikiSetNode {
  @Open(() => String, 'Its name.') name: string;
  @Open(() => WikiSetTypeEnum, 'Whether the list is of those inside or those outside.') type: WikiSet['type'];
  @Filtered(() => [ID], 'The listed wikis.') wikis: string[];

  constructor({ access }: RequestContext, { name, type, wikis }: WikiSet) {
    this.name = name;
    this.type = type;
    this.wikis = wikis.filter((id) => access.wiki(id));
  }
}

@Type('GlobalGroup', 'A group whose rights count on every public wiki, or on those of its wiki set.')
export class GlobalGroupNode {
  @Open(() => String, 'Its name in the software.') name: string;
  @Open(() => String, 'Its name for people.', OR_NULL) label: string | null;
  @Open(() => String, 'What it is for.', OR_NULL) description: string | null;
  @Open(() => [String], 'The rights that it grants.', { cost: 5 }) rights: string[];

  constructor(
    private readonly context: RequestContext,
    private readonly group: GlobalGroup,
  ) {
    this.name = group.name;
    this.label = group.document.label ?? null;
    this.description = group.document.description ?? null;
    this.rights = group.rights;
  }

  @Open(() => WikiSetNode, 'Null if it is not limited.', OR_NULL)
  get wikiSet(): WikiSetNode | null {
    return this.group.wikiSet && new WikiSetNode(this.context, this.group.wikiSet);
  }

  @Filtered(() => Boolean, 'Whether its rights count on a wiki.')
  appliesTo(@Given('wiki', () => ID, "The wiki's id.") id: string): boolean {
    const wiki = this.context.access.wiki(id);
    return wiki !== null && this.group.appliesTo(wiki);
  }

  @Filtered(() => WikiConnection, 'The wikis where its rights count.', { cost: 20 })
  wikis(@Args(() => PageArgs) page: PageArgs): Promise<Connection<WikiNode>> {
    const wikis = this.context.access.wikis().filter((wiki) => this.group.appliesTo(wiki));
    return connection(
      pageInMemory(wikis, page, ({ id }) => id),
      (wiki) => new WikiNode(this.context, wiki),
    );
  }

  @Filtered(() => UserConnection, 'Its members by name.', { cost: 10 })
  members(@Args(() => GlobalMembersArgs) args: GlobalMembersArgs): Promise<Connection<UserNode>> {
    const { context } = this;
    const listing = globalListing(
      context,
      this.name,
      typeof args.at === 'number' ? requirePast(context, args.at) : undefined,
    );
    return connection(
      userPage(context, filtered(listing, { prefix: args.prefix ?? undefined }), args),
      (user) => new UserNode(context, user),
    );
  }

  @Filtered(() => Int, 'How many members it has.', { cost: 10 })
  memberCount(): Promise<number> {
    return this.context.loaders.counts.load(globalListing(this.context, this.name));
  }

  @Filtered(() => [CountAtType], 'Its size over time.', { cost: 10 })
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
