import { Arg, Extensions, Field, ID, Int, ObjectType } from 'type-graphql';
import type { Account } from '../../farm/account';
import type { RequestContext } from '../../farm/request-context';
import { byGroup } from '../../policy/change-plan';
import type { Instant } from '../../policy/model';
import { isTemporaryName } from '../../policy/names';
import type { Changeable } from '../../policy/policy';
import { progress, type PromotionProgress } from '../../policy/promotion';
import { allRateLimits, batchSize, type RateLimit } from '../../policy/rates';
import type { Reason } from '../../policy/reasons';
import { localOptions } from '../../queries/group-options';
import { intervalsOf, permissionsAt, tenuresOf } from '../../queries/history';
import { accountId } from '../../queries/identity';
import type { UserRecord } from '../../store/people/records';
import { AccessRule } from '../access-rule';
import { DateTime } from '../scalars';
import { ID_MEANING, ONLY_GROUP, PERFORMER, RIGHT_DEFINITIONS } from './arguments';
import { BlockNode } from './block';
import { connectionType } from './connections';
import { GlobalGroupNode } from './global-group';
import { PastAccountType, TenureNode } from './history';
import { NodeInterface } from './interfaces';
import { GroupOptionNode, MembershipNode, membershipNodes, type MembershipOwner } from './membership';
import { RightNode, rightNodes } from './right';
import { UserNode } from './user';
import { ChangeableType, ProgressType, RateLimitType, ReasonType } from './values';
import { WikiNode } from './wiki';
import { blocksOnAccount } from '../../farm/reads/blocks';
import { accountCaveats } from '../../farm/reads/caveats';

@ObjectType('Account', { simpleResolvers: true, implements: NodeInterface, description: 'One name on one wiki.' })
export class AccountNode {
  constructor(
    private readonly context: RequestContext,
    private readonly account: Account,
  ) {}

  private get owner(): MembershipOwner {
    const { wiki, record } = this.account;
    return { context: this.context, wiki, holder: () => record };
  }

  @AccessRule('open')
  @Field(() => ID, { description: ID_MEANING })
  get id(): string {
    return `Account:${accountId(this.account)}`;
  }

  @AccessRule('open')
  @Field(() => String, { description: 'Its name, in the form that the wiki stores.' })
  get name(): string {
    return this.account.record.name;
  }

  @AccessRule('open')
  @Field(() => WikiNode, { description: 'The wiki that it is on.' })
  get wiki(): WikiNode {
    return new WikiNode(this.context, this.account.wiki);
  }

  @AccessRule('filtered')
  @Field(() => UserNode, { nullable: true, description: 'Null where the account is not attached to a global user.' })
  get user(): UserNode | null | Promise<UserNode | null> {
    const { context, account } = this;
    const node = (user: UserRecord | null | undefined): UserNode | null =>
      user && context.access.seesUser(user) ? new UserNode(context, user) : null;
    const user = context.reader(account.wiki).userOf(account);
    return user instanceof Promise ? user.then(node) : node(user);
  }

  @AccessRule('open')
  @Extensions({ size: 1 })
  @Field(() => [ReasonType], { description: 'Why what is said of it may differ from what its wiki would say.' })
  caveats(): Promise<Reason[]> {
    return accountCaveats(this.context, this.account.permissions, this.account);
  }

  @AccessRule('open')
  @Extensions({ size: 3 })
  @Field(() => [MembershipNode], { description: 'Assigned and not expired.' })
  get memberships(): MembershipNode[] {
    return membershipNodes(this.owner, this.account.permissions.memberships.toSorted(byGroup));
  }

  @AccessRule('open')
  @Field(() => [String], { description: 'Local groups, assigned and automatic, `*` and `user` included.' })
  get effectiveGroups(): string[] {
    return this.account.permissions.groups;
  }

  @AccessRule('open')
  @Extensions({ cost: 5 })
  @Field(() => [String], { description: 'From local and global groups.' })
  get rights(): string[] {
    return this.account.permissions.rights;
  }

  @AccessRule('open')
  @Extensions({ size: 60 })
  @Field(() => [RightNode], { description: RIGHT_DEFINITIONS })
  get rightDefinitions(): RightNode[] {
    return rightNodes(this.wiki, this.rights);
  }

  @AccessRule('open')
  @Field(() => ChangeableType, { description: 'What this account may change on its own wiki, blocks aside.' })
  get changeableGroups(): Changeable {
    return this.account.permissions.changeable;
  }

  @AccessRule('open')
  @Extensions({ size: 3 })
  @Field(() => [GlobalGroupNode], { description: "Those of its user's global groups that count on this wiki." })
  get globalGroups(): GlobalGroupNode[] {
    return this.account.permissions.globalGroups.map((group) => new GlobalGroupNode(this.context, group));
  }

  @AccessRule('open')
  @Field(() => Boolean, { description: 'It was made for a visitor who edited, and can hold no group.' })
  get temporary(): boolean {
    return isTemporaryName(this.name);
  }

  @AccessRule('open')
  @Field(() => Boolean, { description: 'Its name is hidden. Only those entitled ever see such an account.' })
  get hidden(): boolean {
    return this.account.record.hidden;
  }

  @AccessRule('open')
  @Field(() => DateTime, { nullable: true, description: 'Null if unknown, which counts as old.' })
  get registeredAt(): Instant | null {
    return this.account.record.registeredAt;
  }

  @AccessRule('open')
  @Field(() => Int, { description: 'Its edits on this wiki.' })
  get editCount(): number {
    return this.account.record.editCount;
  }

  @AccessRule('open')
  @Field(() => DateTime, {
    nullable: true,
    description: 'Null if none is known. A connected wiki is asked only about group holders.',
  })
  get lastEditAt(): Instant | null {
    return this.account.record.lastEditAt;
  }

  @AccessRule('open')
  @Field(() => DateTime, { nullable: true, description: 'Its last logged action; null if none is known.' })
  get lastActionAt(): Instant | null {
    return this.account.record.lastActionAt;
  }

  @AccessRule('open')
  @Extensions({ size: 1 })
  @Field(() => [BlockNode], {
    nullable: true,
    description: 'The blocks in force on it, global ones included. Null, with an error, if its wiki cannot be asked.',
  })
  async blocks(): Promise<BlockNode[]> {
    return (await blocksOnAccount(this.context, this.account)).map((block) => new BlockNode(this.context, block));
  }

  private get readsAttestations(): boolean {
    const { wiki, user, record } = this.account;
    return this.context.access.readsAttestationsOf(wiki, { user, account: record });
  }

  @AccessRule('confidential')
  @Field(() => [String], {
    nullable: true,
    description: 'What is attested for this wiki. Null except to its subject and those who manage attestations.',
  })
  get attestations(): string[] | null {
    return this.readsAttestations ? this.account.record.attestations : null;
  }

  @AccessRule('filtered')
  @Extensions({ size: 3 })
  @Field(() => [ProgressType], { description: 'The edits and days left until each automatic group.' })
  async progress(): Promise<PromotionProgress[]> {
    const { wiki, record, permissions } = this.account;
    const former = (await intervalsOf(this.context, wiki, record)).map(({ group }) => group);
    return progress(permissions, former, this.readsAttestations);
  }

  @AccessRule('open')
  @Extensions({ size: 5 })
  @Field(() => [RateLimitType], { description: 'How often it may do each limited thing.' })
  get rateLimits(): RateLimit[] {
    return allRateLimits(this.account.permissions);
  }

  @AccessRule('open')
  @Field(() => Int, { description: "How many records the wiki's API gives it in one request." })
  get apiBatchSize(): number {
    return batchSize(this.account.permissions);
  }

  @AccessRule('open')
  @Extensions({ cost: 5 })
  @Field(() => PastAccountType, {
    nullable: true,
    description: 'The account at a past instant; null before it was registered.',
  })
  async at(
    @Arg('instant', () => DateTime, { description: 'When.' }) instant: Instant,
  ): Promise<PastAccountType | null> {
    const past = await permissionsAt(this.context, this.account, instant);
    if (!past) return null;
    const { memberships, groups, rights, user } = past.permissions;
    return {
      memberships: membershipNodes({ ...this.owner, at: instant }, memberships.toSorted(byGroup)),
      globalMemberships: membershipNodes(
        { context: this.context, wiki: null, holder: () => this.account.user, at: instant },
        user?.memberships ?? [],
      ),
      effectiveGroups: groups,
      rights,
      caveats: past.caveats,
    };
  }

  @AccessRule('open')
  @Extensions({ size: 5 })
  @Field(() => [TenureNode], { description: 'Its periods in groups on this wiki, the earliest first.' })
  async tenures(
    @Arg('group', () => String, { nullable: true, description: ONLY_GROUP }) group?: string | null,
  ): Promise<TenureNode[]> {
    return (await tenuresOf(this.context, this.account.wiki, this.account.record, group)).map(
      (tenure) => new TenureNode(this.context, tenure),
    );
  }

  @AccessRule('filtered')
  @Extensions({ size: 25, cost: 200 })
  @Field(() => [GroupOptionNode], {
    description: 'For each assignable group, whether the caller could change it on this account.',
  })
  async groupOptions(
    @Arg('performer', () => String, { nullable: true, description: PERFORMER }) performer?: string | null,
  ): Promise<GroupOptionNode[]> {
    return (await localOptions(this.context, this.account, performer)).map(
      (option) => new GroupOptionNode(this.owner, option),
    );
  }
}

export async function accountNode(context: RequestContext, id: string, name: string): Promise<AccountNode | null> {
  const wiki = context.access.wiki(id);
  const account = wiki && (await context.typedAccount(wiki, name));
  return account && new AccountNode(context, account);
}

export const AccountConnection = connectionType('Account', () => AccountNode, 'A page of accounts.', true);
