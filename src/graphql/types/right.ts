import { Args, ID } from 'type-graphql';
import type { RequestContext } from '../../farm/request-context';
import { escalationPaths, type EscalationPath } from '../../policy/escalation';
import type { Authority } from '../../policy/model';
import type { Reason } from '../../policy/reasons';
import { holders, type Holder } from '../../queries/holders';
import { unknownRightCaveats } from '../../queries/unknown-names';
import { Filtered, Open, OR_NULL, Type } from '../decorators';
import { AccountNode } from './account';
import { connection, connectionType, PageArgs, type Connection } from './connections';
import { AuthorityEnum, EscalationActionEnum } from './enums';
import { GlobalGroupNode } from './global-group';
import { GroupNode } from './group';
import { FEW, ReasonType } from './values';
import type { WikiNode } from './wiki';

@Type('Holder', 'Someone who holds a right on a wiki.')
class HolderNode {
  @Open(() => String, 'Their name.') name: string;
  @Open(() => AccountNode, 'Null for a global user who has no account there yet.', OR_NULL) account: AccountNode | null;
  @Open(() => [ReasonType], 'The local and global groups that give it.', FEW) sources: ReasonType[];

  constructor(context: RequestContext, { name, account, sources }: Holder) {
    this.name = name;
    this.account = account && new AccountNode(context, account);
    this.sources = sources;
  }
}

const HolderConnection = connectionType(
  'Holder',
  () => HolderNode,
  'A page of the holders of a right, by name.',
  false,
);

@Type('EscalationStep', 'One change that a person makes to their own groups.')
class EscalationStepType {
  @Open(() => EscalationActionEnum, 'What they do.') action!: string;
  @Open(() => String, 'To which group.') group!: string;
  @Open(() => ID, 'On which wiki; null for a global group.', OR_NULL) wiki!: string | null;
  @Open(() => AuthorityEnum, 'By which authority.') authority!: Authority;
  @Open(() => Boolean, 'The group has a `requires` condition, which the path takes as met.') conditional!: boolean;
}

@Type('EscalationPath', "How a group's members could come to hold a right with nobody's help.")
class EscalationPathType {
  @Open(() => String, 'The group that they start in.') group!: string;
  @Open(() => ID, 'Its wiki; null for a global group.', OR_NULL) wiki!: string | null;
  @Open(() => [EscalationStepType], 'Empty if the group already has the right.', FEW) steps!: EscalationStepType[];
}

@Type('Right', 'A right on one wiki.')
export class RightNode {
  @Open(() => String, 'Its name, such as `delete`.') name: string;
  @Open(() => String, 'Its name for people.', OR_NULL) label: string | null;
  @Open(() => String, 'What it allows.', OR_NULL) description: string | null;

  constructor(
    private readonly on: WikiNode,
    name: string,
  ) {
    const described = on.wiki.policy.document.rights?.[name];
    this.name = name;
    this.label = described?.label ?? null;
    this.description = described?.description ?? null;
  }

  @Filtered(() => [ReasonType], 'Says so if no wiki has a right of this name, and gives the nearest.', { size: 1 })
  get caveats(): Reason[] {
    return unknownRightCaveats(this.on.context, this.name, this.on.wiki);
  }

  @Open(() => [GroupNode], 'The local groups that grant it.', FEW)
  get groups(): GroupNode[] {
    return this.on.wiki.policy.granting(this.name).map((group) => new GroupNode(this.on, group));
  }

  @Open(() => [GroupNode], 'The local groups that revoke it.', { size: 1 })
  get revokedBy(): GroupNode[] {
    return this.on.wiki.policy.revoking(this.name).map((group) => new GroupNode(this.on, group));
  }

  @Open(() => [GlobalGroupNode], 'The global groups that grant it here.', FEW)
  get globalGroups(): GlobalGroupNode[] {
    const { context, wiki } = this.on;
    return context.farm.globalGroupsGranting(this.name, wiki).map((group) => new GlobalGroupNode(context, group));
  }

  @Filtered(() => HolderConnection, 'Everyone whom `check` would allow it, through local or global groups.', {
    cost: 100,
  })
  holders(@Args(() => PageArgs) page: PageArgs): Promise<Connection<HolderNode>> {
    const { context, wiki } = this.on;
    return connection(holders(context, wiki, this.name, page), (holder) => new HolderNode(context, holder));
  }

  @Open(
    () => [EscalationPathType],
    'The groups that have it or can reach it through a chain of grants, the nearest first.',
    { cost: 10_000, size: 10 },
  )
  get escalationPaths(): EscalationPath[] {
    return escalationPaths(this.on.wiki, this.name);
  }
}
