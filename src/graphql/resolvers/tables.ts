import { Arg, Extensions, Field, FieldResolver, ObjectType, Resolver, Root } from 'type-graphql';
import type { Reason } from '../../policy/reasons';
import {
  BLOCKED_COLUMN,
  giveTakeTable,
  rightsOn,
  tableCells,
  tableColumns,
  type Cell,
  type CellState,
  type GiveTakeRow,
} from '../../policy/tables';
import { deprecatedRights } from '../../queries/deprecated-rights';
import { missingGroup } from '../../queries/unknown-names';
import { AccessRule } from '../access-rule';
import { CellStateEnum } from '../types/enums';
import { RightNode, rightNodes } from '../types/right';
import { AuthorizedGroupType, ReasonType } from '../types/values';
import { WikiNode } from '../types/wiki';

@ObjectType('PermissionCell', { simpleResolvers: true, description: 'How one column stands to one right.' })
class CellType {
  @AccessRule('open')
  @Field(() => String, { description: "The column's name." })
  column!: string;

  @AccessRule('open')
  @Field(() => CellStateEnum, { description: 'How it stands.' })
  state!: CellState;

  @AccessRule('open')
  @Field(() => String, { nullable: true, description: 'Where the right comes from, or what it depends on.' })
  note!: string | null;
}

@ObjectType('PermissionRow', { simpleResolvers: true, description: 'One right, across the columns.' })
class RowType {
  @AccessRule('open')
  @Field(() => RightNode, { description: 'The right.' })
  right!: RightNode;

  @AccessRule('open')
  @Extensions({ size: 25 })
  @Field(() => [CellType], { description: 'In the order of the columns.' })
  cells!: Cell[];
}

@ObjectType('PermissionTable', { simpleResolvers: true, description: 'Every right against every group.' })
class PermissionTableType {
  @AccessRule('open')
  @Field(() => [String], {
    description: 'Group names, and `(blocked)` for a registered account under a sitewide block.',
  })
  columns!: string[];

  @AccessRule('open')
  @Extensions({ size: 100 })
  @Field(() => [RowType], { description: 'By right.' })
  rows!: RowType[];

  @AccessRule('open')
  @Extensions({ size: 1 })
  @Field(() => [ReasonType], { description: 'Names each column that was asked for, and that the wiki lacks.' })
  caveats!: Reason[];
}

@ObjectType('GiveTakeRow', {
  simpleResolvers: true,
  description: 'What the members of one group can give and take on a wiki.',
})
class GiveTakeRowType extends AuthorizedGroupType {
  @AccessRule('open')
  @Field(() => [String], { description: 'To anyone.' })
  give!: string[];

  @AccessRule('open')
  @Field(() => [String], { description: 'From anyone.' })
  take!: string[];

  @AccessRule('open')
  @Field(() => [String], { description: 'Only to themselves.' })
  giveSelf!: string[];

  @AccessRule('open')
  @Field(() => [String], { description: 'Only from themselves.' })
  takeSelf!: string[];
}

@Resolver(() => WikiNode)
export class TablesResolver {
  @AccessRule('open')
  @Extensions({ size: 100 })
  @FieldResolver(() => [RightNode], { description: 'Every right that its policy or a global group names.' })
  rights(@Root() on: WikiNode): RightNode[] {
    return rightNodes(on, rightsOn(on.wiki));
  }

  @AccessRule('open')
  @FieldResolver(() => RightNode, {
    description: 'One right. An unknown one has no groups and no holders, and says so in `caveats`.',
  })
  right(
    @Root() on: WikiNode,
    @Arg('name', () => String, { description: "The right's name." }) name: string,
  ): RightNode {
    return new RightNode(on, name);
  }

  @AccessRule('filtered')
  @Extensions({ cost: 300 })
  @FieldResolver(() => [RightNode], { description: 'The rights that are in no group, or only in empty ones.' })
  async deprecatedRights(@Root() on: WikiNode): Promise<RightNode[]> {
    return (await deprecatedRights(on.context, on.wiki)).map((name) => new RightNode(on, name));
  }

  @AccessRule('open')
  @Extensions({ cost: 2000 })
  @FieldResolver(() => PermissionTableType, { description: 'Every right against every group, and against a block.' })
  permissionTable(
    @Root() on: WikiNode,
    @Arg('columns', () => [String], { nullable: true, description: 'The columns wanted; all if left out.' })
    asked?: string[] | null,
  ): PermissionTableType {
    const { policy } = on.wiki;
    const wanted = asked ? [...new Set(asked)] : tableColumns(policy);
    const columns = wanted.filter((name) => name === BLOCKED_COLUMN || policy.groups.has(name));
    return {
      columns,
      caveats: wanted
        .filter((name) => !columns.includes(name))
        .slice(0, 10)
        .map((name) => missingGroup(on.wiki, name)),
      rows: this.rights(on).map((right) => ({ right, cells: tableCells(policy, right.name, columns) })),
    };
  }

  @AccessRule('open')
  @Extensions({ cost: 200, size: 8 })
  @FieldResolver(() => [GiveTakeRowType], {
    description: 'Which groups can give and take which, locally and from the central wiki.',
  })
  giveTakeTable(@Root() { wiki }: WikiNode): GiveTakeRow[] {
    return giveTakeTable(wiki);
  }
}
