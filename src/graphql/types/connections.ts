import { ArgsType, Extensions, Field, Int, ObjectType } from 'type-graphql';
import type { Reason } from '../../policy/reasons';
import { encodeCursor, type CountedPage, type ResultPage } from '../../queries/paging';
import { AccessRule } from '../access-rule';
import { ReasonType } from './values';

@ArgsType()
export class PageArgs {
  @Field(() => Int, { defaultValue: 50, description: 'How many at most: up to 500, or 5,000 with `apihighlimits`.' })
  first!: number;

  @Field(() => String, { nullable: true, description: 'The `endCursor` of the page before.' })
  after?: string | null;
}

@ObjectType('PageInfo', { simpleResolvers: true, description: 'Where a page ends.' })
class PageInfoType {
  @AccessRule('open')
  @Field(() => Boolean, { description: 'Ask again with `after`. A page can be short and still have a next.' })
  hasNextPage!: boolean;

  @AccessRule('open')
  @Field(() => String, { nullable: true, description: 'Null for an empty last page.' })
  endCursor!: string | null;

  @AccessRule('open')
  @Field(() => Boolean, { description: 'The page was asked for with `after`. Lists are paged forwards only.' })
  hasPreviousPage!: boolean;

  @AccessRule('open')
  @Field(() => String, { nullable: true, description: "The first item's cursor; null if there is none." })
  startCursor!: string | null;
}

/** One page, as every connection type reads it. */
export class Connection<Node> {
  readonly nodes: Node[];

  readonly caveats: Reason[];

  constructor(private readonly page: ResultPage<Node> | CountedPage<Node>) {
    this.nodes = page.nodes;

    this.caveats = page.caveats ?? [];
  }

  get edges(): { cursor: string; node: Node }[] {
    return this.nodes.map((node, index) => ({ cursor: encodeCursor(this.page.positions[index]), node }));
  }

  get pageInfo(): PageInfoType {
    const { pageInfo, positions } = this.page;
    return { ...pageInfo, startCursor: positions.length > 0 ? encodeCursor(positions[0]) : null };
  }

  get complete(): boolean {
    return this.caveats.length === 0;
  }

  get totalCount(): Promise<number> | number | undefined {
    return 'count' in this.page ? this.page.count() : undefined;
  }
}

export async function connection<Item, Node>(
  pending: ResultPage<Item> | Promise<ResultPage<Item>>,
  node: (item: Item) => Node,
): Promise<Connection<Node>> {
  const page = await pending;
  return new Connection({ ...page, nodes: page.nodes.map(node) });
}

/** Declares `<name>Connection`. Lists that are found by judging each candidate have no count. */
export function connectionType(
  name: string,
  node: () => new (...args: never[]) => object,
  description: string,
  counted: boolean,
): new () => object {
  @ObjectType(`${name}Edge`, { simpleResolvers: true, description: 'An item of a page, with its place in the list.' })
  class EdgeType {
    @AccessRule('open')
    @Field(() => String, { description: 'Pass it as `after` to go on from this item.' })
    cursor!: string;

    @AccessRule('open')
    @Field(() => node(), { description: 'The item.' })
    node!: unknown;
  }

  @ObjectType(`${name}Connection`, { simpleResolvers: true, description })
  class ConnectionType {
    @AccessRule('open')
    @Extensions({ size: 1 })
    @Field(() => [EdgeType], { description: 'The items of this page, each with its cursor.' })
    edges!: EdgeType[];
    @AccessRule('open')
    @Extensions({ size: 1 })
    @Field(() => [node()], { description: 'The items of this page.' })
    nodes!: unknown[];

    @AccessRule('open')
    @Field(() => PageInfoType, { description: 'Where it ends.' })
    pageInfo!: PageInfoType;

    @AccessRule('open')
    @Field(() => Boolean, { description: 'False if `caveats` has anything to say.' })
    complete!: boolean;

    @AccessRule('open')
    @Extensions({ size: 3 })
    @Field(() => [ReasonType], {
      description: 'Why the list may lack something, or which name in the question is unknown.',
    })
    caveats!: ReasonType[];
  }
  if (!counted) return ConnectionType;

  @ObjectType(`${name}Connection`, { simpleResolvers: true, description })
  class CountedConnectionType extends ConnectionType {
    @AccessRule('open')
    @Extensions({ cost: 10 })
    @Field(() => Int, { description: 'How many there are on all pages.' })
    totalCount!: number;
  }
  return CountedConnectionType;
}
