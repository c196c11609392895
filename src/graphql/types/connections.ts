import { ArgsType, Int } from 'type-graphql';
import type { Reason } from '../../policy/reasons';
import type { CountedPage, ResultPage } from '../../queries/paging';
import { Open, OR_NULL, Takes, Type } from '../decorators';
import { FEW, ReasonType } from './values';

@ArgsType()
export class PageArgs {
  @Takes(() => Int, 'How many at most: up to 500, or 5,000 with `apihighlimits`.', { defaultValue: 50 }) first!: number;
  @Takes(() => String, 'The `endCursor` of the page before.', OR_NULL) after?: string | null;
}

@Type('PageInfo', 'Where a page ends.')
class PageInfoType {
  @Open(() => Boolean, 'Ask again with `after`. A page can be short and still have a next.') hasNextPage!: boolean;
  @Open(() => String, 'Null for an empty last page.', OR_NULL) endCursor!: string | null;
}

/** One page, as every connection type reads it. */
export class Connection<Node> {
  readonly nodes: Node[];
  readonly pageInfo: ResultPage<unknown>['pageInfo'];
  readonly caveats: Reason[];

  constructor(private readonly page: ResultPage<Node> | CountedPage<Node>) {
    this.nodes = page.nodes;
    this.pageInfo = page.pageInfo;
    this.caveats = page.caveats ?? [];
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
  @Type(`${name}Connection`, description)
  class ConnectionType {
    @Open(() => [node()], 'The items of this page.', { size: 1 }) nodes!: unknown[];
    @Open(() => PageInfoType, 'Where it ends.') pageInfo!: PageInfoType;
    @Open(() => Boolean, 'False if `caveats` has anything to say.') complete!: boolean;
    @Open(() => [ReasonType], 'Why the list may lack something, or which name in the question is unknown.', FEW)
    caveats!: ReasonType[];
  }
  if (counted)
    Open(() => Int, 'How many there are on all pages.', { cost: 10 })(ConnectionType.prototype, 'totalCount');
  return ConnectionType;
}
