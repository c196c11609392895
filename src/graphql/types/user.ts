import { Args, ArgsType, ID } from 'type-graphql';
import type { RequestContext } from '../../farm/request-context';
import { byGroup } from '../../policy/change-plan';
import { heldAt } from '../../policy/history';
import { inForce, type Instant, type Membership } from '../../policy/model';
import { globalOptions, type GroupOption } from '../../queries/group-options';
import { intervalsOf, requirePast, userTenures } from '../../queries/history';
import { attachedAccounts, userAccounts, wikisWithRight } from '../../queries/user-accounts';
import type { UserRecord } from '../../store/people';
import { Confidential, Filtered, Given, Open, OR_NULL, Takes, Type } from '../decorators';
import { DateTime } from '../scalars';
import { AccountConnection, AccountNode } from './account';
import { ONLY_GROUP, PERFORMER } from './arguments';
import { connection, connectionType, PageArgs, type Connection } from './connections';
import { GlobalGroupNode } from './global-group';
import { TenureNode } from './history';
import { FEW, GroupOptionType, MembershipType } from './values';
import { WikiConnection, WikiNode } from './wiki';

@ArgsType()
class UserAccountsArgs extends PageArgs {
  @Takes(() => Boolean, 'Only accounts that hold an assigned group.', { defaultValue: false }) withGroups!: boolean;
}

@ArgsType()
class RightArgs extends PageArgs {
  @Takes(() => String, "The right's name.") right!: string;
}

@Type('User', 'One person across the farm.')
export class UserNode {
  constructor(
    private readonly context: RequestContext,
    private readonly user: UserRecord,
  ) {}

  @Open(() => String, 'Their name, which each of their accounts has too.')
  get name(): string {
    return this.user.name;
  }

  @Open(() => Boolean, 'They can do nothing as themselves on any wiki.')
  get locked(): boolean {
    return this.user.locked;
  }

  @Open(() => Boolean, 'Their name is hidden. Only those entitled ever see such a user.')
  get hidden(): boolean {
    return this.user.hidden;
  }

  private get held(): Membership[] {
    return this.user.memberships.filter((membership) => inForce(membership, this.context.now)).sort(byGroup);
  }

  @Open(() => [MembershipType], 'Their global groups that have not expired.', FEW)
  async globalMemberships(
    @Given('at', () => DateTime, 'At this past instant, instead of now.', OR_NULL) at?: Instant | null,
  ): Promise<Membership[]> {
    return typeof at === 'number'
      ? heldAt(await intervalsOf(this.context, null, this.user), requirePast(this.context, at)).sort(byGroup)
      : this.held;
  }

  @Open(() => [GlobalGroupNode], 'The same groups, with their rights and wikis.', FEW)
  get globalGroups(): GlobalGroupNode[] {
    return this.held
      .flatMap(({ group }) => this.context.farm.globalGroups.get(group) ?? [])
      .map((group) => new GlobalGroupNode(this.context, group));
  }

  @Filtered(() => AccountConnection, 'Attached accounts only, by wiki.', { cost: 20 })
  accounts(@Args(() => UserAccountsArgs) args: UserAccountsArgs): Promise<Connection<AccountNode>> {
    return connection(
      userAccounts(this.context, this.user, args, args.withGroups),
      (account) => new AccountNode(this.context, account),
    );
  }

  @Filtered(() => AccountNode, 'Their attached account on one wiki.', OR_NULL)
  async account(@Given('wiki', () => ID, "The wiki's id.") id: string): Promise<AccountNode | null> {
    const wiki = this.context.access.wiki(id);
    const account = wiki && (await this.context.account(wiki, this.name));
    return account?.user ? new AccountNode(this.context, account) : null;
  }

  @Filtered(() => DateTime, 'Their last known edit or logged action on any wiki.', { nullable: true, cost: 100 })
  async lastActiveAt(): Promise<Instant | null> {
    const { found } = await attachedAccounts(this.context, this.user);
    return Math.max(0, ...found.flatMap(({ record }) => [record.lastEditAt ?? 0, record.lastActionAt ?? 0])) || null;
  }

  @Filtered(
    () => WikiConnection,
    'The wikis where they hold a right, including those where they have no account yet.',
    { cost: 5000 },
  )
  wikisWithRight(@Args(() => RightArgs) args: RightArgs): Promise<Connection<WikiNode>> {
    return connection(
      wikisWithRight(this.context, this.user, args.right, args),
      (wiki) => new WikiNode(this.context, wiki),
    );
  }

  @Filtered(() => [TenureNode], 'Their stretches in global groups and on every wiki, the earliest first.', {
    cost: 100,
  })
  async tenures(@Given('group', () => String, ONLY_GROUP, OR_NULL) group?: string | null): Promise<TenureNode[]> {
    return (await userTenures(this.context, this.user, group)).map((tenure) => new TenureNode(this.context, tenure));
  }

  @Confidential(
    () => [String],
    'What is attested for every wiki. Null except to them and those who manage attestations.',
    OR_NULL,
  )
  get attestations(): string[] | null {
    return this.context.access.readsAttestationsOf(null, { user: this.user }) ? this.user.attestations : null;
  }

  @Filtered(() => [GroupOptionType], 'For each global group, whether the caller could change it for this user.', {
    cost: 100,
  })
  groupOptions(
    @Given('performer', () => String, PERFORMER, OR_NULL) performer?: string | null,
  ): Promise<GroupOption[]> {
    return globalOptions(this.context, this.user, performer);
  }
}

export const UserConnection = connectionType('User', () => UserNode, 'A page of global users, by name.', true);
