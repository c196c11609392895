import { Arg, Args, ArgsType, Extensions, Field, ID, ObjectType } from 'type-graphql';
import type { RequestContext } from '../../farm/request-context';
import { byGroup } from '../../policy/change-plan';
import { heldAt } from '../../policy/history';
import { inForce, type Instant, type Membership } from '../../policy/model';
import { globalOptions } from '../../queries/group-options';
import { intervalsOf, requirePast, userTenures } from '../../queries/history';
import { userId } from '../../queries/identity';
import { lastActivityAnywhere, userAccounts, wikisWithRight } from '../../queries/user-accounts';
import type { UserRecord } from '../../store/people/records';
import { AccessRule } from '../access-rule';
import { DateTime } from '../scalars';
import { AccountConnection, AccountNode } from './account';
import { ID_MEANING, ONLY_GROUP, PERFORMER } from './arguments';
import { BlockNode } from './block';
import { connection, connectionType, PageArgs, type Connection } from './connections';
import { GlobalGroupNode } from './global-group';
import { TenureNode } from './history';
import { NodeInterface } from './interfaces';
import { GroupOptionNode, MembershipNode, membershipNodes, type MembershipOwner } from './membership';
import { WikiConnection, WikiNode } from './wiki';

@ArgsType()
class UserAccountsArgs extends PageArgs {
  @Field(() => Boolean, { defaultValue: false, description: 'Only accounts that hold an assigned group.' })
  withGroups!: boolean;
}

@ArgsType()
class RightArgs extends PageArgs {
  @Field(() => String, { description: "The right's name." })
  right!: string;
}

@ObjectType('User', { simpleResolvers: true, implements: NodeInterface, description: 'One person across the farm.' })
export class UserNode {
  constructor(
    private readonly context: RequestContext,
    private readonly user: UserRecord,
  ) {}

  private get owner(): MembershipOwner {
    return { context: this.context, wiki: null, holder: () => this.user };
  }

  @AccessRule('open')
  @Field(() => ID, { description: ID_MEANING })
  get id(): string {
    return `User:${userId(this.user)}`;
  }

  @AccessRule('open')
  @Field(() => String, { description: 'Their name, which each of their accounts has too.' })
  get name(): string {
    return this.user.name;
  }

  @AccessRule('open')
  @Field(() => Boolean, { description: 'They can do nothing as themselves on any wiki.' })
  get locked(): boolean {
    return this.user.locked;
  }

  @AccessRule('open')
  @Field(() => Boolean, { description: 'Their name is hidden. Only those entitled ever see such a user.' })
  get hidden(): boolean {
    return this.user.hidden;
  }

  @AccessRule('open')
  @Extensions({ size: 1 })
  @Field(() => [BlockNode], {
    nullable: true,
    description: 'The global blocks on them. Null, with an error, if the central wiki cannot be asked.',
  })
  async globalBlocks(): Promise<BlockNode[]> {
    const { context } = this;
    return (await context.globalBlocks(null).onUser(this.user)).map((block) => new BlockNode(context, block));
  }

  private get held(): Membership[] {
    return this.user.memberships.filter((membership) => inForce(membership, this.context.now)).sort(byGroup);
  }

  @AccessRule('open')
  @Extensions({ size: 3 })
  @Field(() => [MembershipNode], { description: 'Their global groups that have not expired.' })
  async globalMemberships(
    @Arg('at', () => DateTime, { nullable: true, description: 'At this past instant, instead of now.' })
    at?: Instant | null,
  ): Promise<MembershipNode[]> {
    if (typeof at !== 'number') return membershipNodes(this.owner, this.held);
    const held = heldAt(await intervalsOf(this.context, null, this.user), requirePast(this.context, at));
    return membershipNodes({ ...this.owner, at }, held.sort(byGroup));
  }

  @AccessRule('open')
  @Extensions({ size: 3 })
  @Field(() => [GlobalGroupNode], { description: 'The same groups, with their rights and wikis.' })
  get globalGroups(): GlobalGroupNode[] {
    return this.held
      .flatMap(({ group }) => this.context.farm.globalGroups.get(group) ?? [])
      .map((group) => new GlobalGroupNode(this.context, group));
  }

  @AccessRule('filtered')
  @Extensions({ cost: 20 })
  @Field(() => AccountConnection, { description: 'Attached accounts only, by wiki.' })
  accounts(@Args(() => UserAccountsArgs) args: UserAccountsArgs): Promise<Connection<AccountNode>> {
    return connection(
      userAccounts(this.context, this.user, args, args.withGroups),
      (account) => new AccountNode(this.context, account),
    );
  }

  @AccessRule('filtered')
  @Field(() => AccountNode, { nullable: true, description: 'Their attached account on one wiki.' })
  async account(@Arg('wiki', () => ID, { description: "The wiki's id." }) id: string): Promise<AccountNode | null> {
    const wiki = this.context.access.wiki(id);
    const account = wiki && (await this.context.account(wiki, this.name));
    return account?.user ? new AccountNode(this.context, account) : null;
  }

  @AccessRule('filtered')
  @Extensions({ cost: 100 })
  @Field(() => DateTime, { nullable: true, description: 'Their last known edit or logged action on any wiki.' })
  lastActiveAt(): Promise<Instant | null> {
    return lastActivityAnywhere(this.context, this.user);
  }

  @AccessRule('filtered')
  @Extensions({ cost: 5000 })
  @Field(() => WikiConnection, {
    description: 'The wikis where they hold a right, including those where they have no account yet.',
  })
  wikisWithRight(@Args(() => RightArgs) args: RightArgs): Promise<Connection<WikiNode>> {
    return connection(
      wikisWithRight(this.context, this.user, args.right, args),
      (wiki) => new WikiNode(this.context, wiki),
    );
  }

  @AccessRule('filtered')
  @Extensions({ cost: 100 })
  @Field(() => [TenureNode], { description: 'Their periods in global groups and on every wiki, the earliest first.' })
  async tenures(
    @Arg('group', () => String, { nullable: true, description: ONLY_GROUP }) group?: string | null,
  ): Promise<TenureNode[]> {
    return (await userTenures(this.context, this.user, group)).map((tenure) => new TenureNode(this.context, tenure));
  }

  @AccessRule('confidential')
  @Field(() => [String], {
    nullable: true,
    description: 'What is attested for every wiki. Null except to them and those who manage attestations.',
  })
  get attestations(): string[] | null {
    return this.context.access.readsAttestationsOf(null, { user: this.user }) ? this.user.attestations : null;
  }

  @AccessRule('filtered')
  @Extensions({ cost: 100 })
  @Field(() => [GroupOptionNode], {
    description: 'For each global group, whether the caller could change it for this user.',
  })
  async groupOptions(
    @Arg('performer', () => String, { nullable: true, description: PERFORMER }) performer?: string | null,
  ): Promise<GroupOptionNode[]> {
    return (await globalOptions(this.context, this.user, performer)).map(
      (option) => new GroupOptionNode(this.owner, option),
    );
  }
}

export async function userNode(context: RequestContext, name: string): Promise<UserNode | null> {
  const user = await context.typedUser(name);
  return user && new UserNode(context, user);
}

export const UserConnection = connectionType('User', () => UserNode, 'A page of global users, by name.', true);
