import { Resolver, Root } from 'type-graphql';
import { InputError, quote } from '../../policy/input-error';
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
import { AddsFiltered, AddsOpen, Given, Open, OR_NULL, Type } from '../decorators';
import { CellStateEnum } from '../types/enums';
import { RightNode } from '../types/right';
import { AuthorizedGroupType } from '../types/values';
import { WikiNode } from '../types/wiki';

@Type('PermissionCell', 'How one column stands to one right.')
class CellType {
  @Open(() => String, "The column's name.") column!: string;
  @Open(() => CellStateEnum, 'How it stands.') state!: CellState;
  @Open(() => String, 'Where the right comes from, or what it depends on.', OR_NULL) note!: string | null;
}

@Type('PermissionRow', 'One right, across the columns.')
class RowType {
  @Open(() => RightNode, 'The right.') right!: RightNode;
  @Open(() => [CellType], 'In the order of the columns.', { size: 25 }) cells!: Cell[];
}

@Type('PermissionTable', 'Every right against every group.')
class PermissionTableType {
  @Open(() => [String], 'Group names, and `(blocked)` for a registered account under a sitewide block.')
  columns!: string[];
  @Open(() => [RowType], 'By right.', { size: 100 }) rows!: RowType[];
}

@Type('GiveTakeRow', 'What the members of one group can give and take on a wiki.')
class GiveTakeRowType extends AuthorizedGroupType {
  @Open(() => [String], 'To anyone.') give!: string[];
  @Open(() => [String], 'From anyone.') take!: string[];
  @Open(() => [String], 'Only to themselves.') giveSelf!: string[];
  @Open(() => [String], 'Only from themselves.') takeSelf!: string[];
}

@Resolver(() => WikiNode)
export class TablesResolver {
  @AddsOpen(() => [RightNode], 'Every right that its policy or a global group names.', { size: 100 })
  rights(@Root() on: WikiNode): RightNode[] {
    return rightsOn(on.wiki).map((name) => new RightNode(on, name));
  }

  @AddsOpen(() => RightNode, 'One right. An unknown one has no groups and no holders, and says so in `caveats`.')
  right(@Root() on: WikiNode, @Given('name', () => String, "The right's name.") name: string): RightNode {
    return new RightNode(on, name);
  }

  @AddsFiltered(() => [RightNode], 'The rights that are in no group, or only in empty ones.', { cost: 300 })
  async deprecatedRights(@Root() on: WikiNode): Promise<RightNode[]> {
    return (await deprecatedRights(on.context, on.wiki)).map((name) => new RightNode(on, name));
  }

  @AddsOpen(() => PermissionTableType, 'Every right against every group, and against a block.', { cost: 2000 })
  permissionTable(
    @Root() on: WikiNode,
    @Given('columns', () => [String], 'The columns wanted; all if left out.', OR_NULL) asked?: string[] | null,
  ): PermissionTableType {
    const { policy } = on.wiki;
    const columns = asked ? [...new Set(asked)] : tableColumns(policy);
    const unknown = columns.find((name) => name !== BLOCKED_COLUMN && !policy.groups.has(name));
    if (unknown !== undefined) throw new InputError(`${on.id} has no group ${quote(unknown)}.`);
    return {
      columns,
      rows: this.rights(on).map((right) => ({ right, cells: tableCells(policy, right.name, columns) })),
    };
  }

  @AddsOpen(() => [GiveTakeRowType], 'Which groups can give and take which, locally and from the central wiki.', {
    cost: 200,
    size: 8,
  })
  giveTakeTable(@Root() { wiki }: WikiNode): GiveTakeRow[] {
    return giveTakeTable(wiki);
  }
}
