import { Arg, Args, Extensions, Field, ID, ObjectType } from 'type-graphql';
import type { RequestContext } from '../../farm/request-context';
import { escalationPaths, type EscalationPath } from '../../policy/escalation';
import type { Authority } from '../../policy/model';
import type { Reason } from '../../policy/reasons';
import { holders, type Holder } from '../../queries/holders';
import { inLanguage } from '../../queries/labels';
import { unknownRightCaveats } from '../../queries/unknown-names';
import { AccessRule } from '../access-rule';
import { AccountNode } from './account';
import { ID_MEANING, LANGUAGE } from './arguments';
import { connection, connectionType, PageArgs, type Connection } from './connections';
import { AuthorityEnum, EscalationActionEnum } from './enums';
import { GlobalGroupNode } from './global-group';
import { GroupNode } from './group';
import { NodeInterface } from './interfaces';
import { ReasonType } from './values';
import type { WikiNode } from './wiki';

@ObjectType('Holder', { simpleResolvers: true, description: 'Someone who holds a right on a wiki.' })
class HolderNode {
  @AccessRule('open')
  @Field(() => String, { description: 'Their name.' })
  name: string;

  @AccessRule('open')
  @Field(() => AccountNode, { nullable: true, description: 'Null for a global user who has no account there yet.' })
  account: AccountNode | null;

  @AccessRule('open')
  @Extensions({ size: 3 })
  @Field(() => [ReasonType], { description: 'The local and global groups that give it.' })
  sources: ReasonType[];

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

@ObjectType('EscalationStep', {
  simpleResolvers: true,
  description: 'One change that a person makes to their own groups.',
})
class EscalationStepType {
  @AccessRule('open')
  @Field(() => EscalationActionEnum, { description: 'What they do.' })
  action!: string;

  @AccessRule('open')
  @Field(() => String, { description: 'To which group.' })
  group!: string;

  @AccessRule('open')
  @Field(() => ID, { nullable: true, description: 'On which wiki; null for a global group.' })
  wiki!: string | null;

  @AccessRule('open')
  @Field(() => AuthorityEnum, { description: 'By which authority.' })
  authority!: Authority;

  @AccessRule('open')
  @Field(() => Boolean, { description: 'The group has a `requires` condition, which the path takes as met.' })
  conditional!: boolean;
}

@ObjectType('EscalationPath', {
  simpleResolvers: true,
  description: "How a group's members could come to hold a right with nobody's help.",
})
class EscalationPathType {
  @AccessRule('open')
  @Field(() => String, { description: 'The group that they start in.' })
  group!: string;

  @AccessRule('open')
  @Field(() => ID, { nullable: true, description: 'Its wiki; null for a global group.' })
  wiki!: string | null;

  @AccessRule('open')
  @Extensions({ size: 3 })
  @Field(() => [EscalationStepType], { description: 'Empty if the group already has the right.' })
  steps!: EscalationStepType[];
}

@ObjectType('Right', { simpleResolvers: true, implements: NodeInterface, description: 'A right on one wiki.' })
export class RightNode {
  @AccessRule('open')
  @Field(() => String, { description: 'Its name, such as `delete`.' })
  name: string;

  constructor(
    private readonly on: WikiNode,
    name: string,
  ) {
    this.name = name;
  }

  private text(
    key: 'label' | 'description',
    language: string | null | undefined,
  ): Promise<string | null> | string | null {
    const { context, wiki } = this.on;
    const stated = wiki.policy.document.rights?.[this.name]?.[key] ?? null;
    return inLanguage(context, wiki, key === 'label' ? 'right' : 'action', this.name, language, stated);
  }

  @AccessRule('open')
  @Field(() => ID, { description: ID_MEANING })
  get id(): string {
    return `Right:${this.on.id}:${this.name}`;
  }

  @AccessRule('open')
  @Field(() => String, { nullable: true, description: 'Its name for people.' })
  label(
    @Arg('language', () => String, { nullable: true, description: LANGUAGE }) language?: string | null,
  ): Promise<string | null> | string | null {
    return this.text('label', language);
  }

  @AccessRule('open')
  @Field(() => String, { nullable: true, description: 'What it allows.' })
  description(
    @Arg('language', () => String, { nullable: true, description: LANGUAGE }) language?: string | null,
  ): Promise<string | null> | string | null {
    return this.text('description', language);
  }

  @AccessRule('filtered')
  @Extensions({ size: 1 })
  @Field(() => [ReasonType], { description: 'Says so if no wiki has a right of this name, and gives the nearest.' })
  get caveats(): Reason[] {
    return unknownRightCaveats(this.on.context, this.name, this.on.wiki);
  }

  @AccessRule('open')
  @Extensions({ size: 3 })
  @Field(() => [GroupNode], { description: 'The local groups that grant it.' })
  get groups(): GroupNode[] {
    return this.on.wiki.policy.granting(this.name).map((group) => new GroupNode(this.on, group));
  }

  @AccessRule('open')
  @Extensions({ size: 1 })
  @Field(() => [GroupNode], { description: 'The local groups that revoke it.' })
  get revokedBy(): GroupNode[] {
    return this.on.wiki.policy.revoking(this.name).map((group) => new GroupNode(this.on, group));
  }

  @AccessRule('open')
  @Extensions({ size: 3 })
  @Field(() => [GlobalGroupNode], { description: 'The global groups that grant it here.' })
  get globalGroups(): GlobalGroupNode[] {
    const { context, wiki } = this.on;
    return context.farm.globalGroupsGranting(this.name, wiki).map((group) => new GlobalGroupNode(context, group));
  }

  @AccessRule('filtered')
  @Extensions({ cost: 100 })
  @Field(() => HolderConnection, {
    description: 'Everyone whom `check` would allow it, through local or global groups.',
  })
  holders(@Args(() => PageArgs) page: PageArgs): Promise<Connection<HolderNode>> {
    const { context, wiki } = this.on;
    return connection(holders(context, wiki, this.name, page), (holder) => new HolderNode(context, holder));
  }

  @AccessRule('open')
  @Extensions({ cost: 10_000, size: 10 })
  @Field(() => [EscalationPathType], {
    description: 'The groups that have it or can reach it through a chain of grants, the nearest first.',
  })
  get escalationPaths(): EscalationPath[] {
    return escalationPaths(this.on.wiki, this.name);
  }
}

export function rightNodes(on: WikiNode, names: readonly string[]): RightNode[] {
  return names.map((name) => new RightNode(on, name));
}
