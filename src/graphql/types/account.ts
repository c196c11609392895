import { Int } from 'type-graphql';
import type { Account } from '../../farm/account';
import type { RequestContext } from '../../farm/request-context';
import { byGroup } from '../../policy/change-plan';
import type { Instant, Membership } from '../../policy/model';
import { isTemporaryName } from '../../policy/names';
import type { Changeable } from '../../policy/policy';
import { progress, type PromotionProgress } from '../../policy/promotion';
import { allRateLimits, batchSize, type RateLimit } from '../../policy/rates';
import { localOptions, type GroupOption } from '../../queries/group-options';
import { intervalsOf, permissionsAt, tenuresOf } from '../../queries/history';
import { Confidential, Filtered, Given, Open, OR_NULL, Type } from '../decorators';
import { DateTime } from '../scalars';
import { ONLY_GROUP, PERFORMER } from './arguments';
import { BlockNode } from './block';
import { connectionType } from './connections';
import { GlobalGroupNode } from './global-group';
import { PastAccountType, TenureNode } from './history';
import { UserNode } from './user';
import { ChangeableType, FEW, GroupOptionType, MembershipType, ProgressType, RateLimitType } from './values';
import { WikiNode } from './wiki';

@Type('Account', 'One name on one wiki.')
export class AccountNode {
  constructor(
    private readonly context: RequestContext,
    private readonly account: Account,
  ) {}

  @Open(() => String, 'Its name, in the form that the wiki stores.')
  get name(): string {
    return this.account.record.name;
  }

  @Open(() => WikiNode, 'The wiki that it is on.')
  get wiki(): WikiNode {
    return new WikiNode(this.context, this.account.wiki);
  }

  @Filtered(() => UserNode, 'Null where the account is not attached to a global user.', OR_NULL)
  get user(): UserNode | null {
    const { user } = this.account;
    return user && this.context.access.seesUser(user) ? new UserNode(this.context, user) : null;
  }

  @Open(() => [MembershipType], 'Assigned and not expired.', FEW)
  get memberships(): Membership[] {
    return this.account.permissions.memberships.toSorted(byGroup);
  }

  @Open(() => [String], 'Local groups, assigned and automatic, `*` and `user` included.')
  get effectiveGroups(): string[] {
    return this.account.permissions.groups;
  }

  @Open(() => [String], 'From local and global groups.', { cost: 5 })
  get rights(): string[] {
    return this.account.permissions.rights;
  }

  @Open(() => ChangeableType, 'What this account may change on its own wiki, blocks aside.')
  get changeableGroups(): Changeable {
    return this.account.permissions.changeable;
  }

  @Open(() => [GlobalGroupNode], "Those of its user's global groups that count on this wiki.", FEW)
  get globalGroups(): GlobalGroupNode[] {
    return this.account.permissions.globalGroups.map((group) => new GlobalGroupNode(this.context, group));
  }

  @Open(() => Boolean, 'It was made for a visitor who edited, and can hold no group.')
  get temporary(): boolean {
    return isTemporaryName(this.name);
  }

  @Open(() => Boolean, 'Its name is hidden. Only those entitled ever see such an account.')
  get hidden(): boolean {
    return this.account.record.hidden;
  }

  @Open(() => DateTime, 'Null if unknown, which counts as old.', OR_NULL)
  get registeredAt(): Instant | null {
    return this.account.record.registeredAt;
  }

  @Open(() => Int, 'Its edits on this wiki.')
  get editCount(): number {
    return this.account.record.editCount;
  }

  @Open(() => DateTime, 'Null if none is known. A connected wiki is asked only about group holders.', OR_NULL)
  get lastEditAt(): Instant | null {
    return this.account.record.lastEditAt;
  }

  @Open(() => DateTime, 'Its last logged action; null if none is known.', OR_NULL)
  get lastActionAt(): Instant | null {
    return this.account.record.lastActionAt;
  }

  @Open(() => [BlockNode], 'The blocks in force on it. Null, with an error, if its wiki cannot be asked.', {
    nullable: true,
    size: 1,
  })
  async blocks(): Promise<BlockNode[]> {
    return (await this.context.blocksOn(this.account)).map(
      (block) => new BlockNode(this.context, this.account.wiki, block),
    );
  }

  private get readsAttestations(): boolean {
    const { wiki, user, record } = this.account;
    return this.context.access.readsAttestationsOf(wiki, { user, account: record });
  }

  @Confidential(
    () => [String],
    'What is attested for this wiki. Null except to its subject and those who manage attestations.',
    OR_NULL,
  )
  get attestations(): string[] | null {
    return this.readsAttestations ? this.account.record.attestations : null;
  }

  @Filtered(() => [ProgressType], 'The edits and days left until each automatic group.', FEW)
  async progress(): Promise<PromotionProgress[]> {
    const { wiki, record, permissions } = this.account;
    const former = (await intervalsOf(this.context, wiki, record)).map(({ group }) => group);
    return progress(permissions, former, this.readsAttestations);
  }

  @Open(() => [RateLimitType], 'How often it may do each limited thing.', { size: 5 })
  get rateLimits(): RateLimit[] {
    return allRateLimits(this.account.permissions);
  }

  @Open(() => Int, "How many records the wiki's API gives it in one request.")
  get apiBatchSize(): number {
    return batchSize(this.account.permissions);
  }

  @Open(() => PastAccountType, 'The account at a past instant; null before it was registered.', {
    nullable: true,
    cost: 5,
  })
  async at(@Given('instant', () => DateTime, 'When.') instant: Instant): Promise<PastAccountType | null> {
    const past = await permissionsAt(this.context, this.account, instant);
    if (!past) return null;
    const { memberships, groups, rights, user } = past.permissions;
    return {
      memberships: memberships.toSorted(byGroup),
      globalMemberships: user?.memberships ?? [],
      effectiveGroups: groups,
      rights,
      caveats: past.caveats,
    };
  }

  @Open(() => [TenureNode], 'Its stretches in groups on this wiki, the earliest first.', { size: 5 })
  async tenures(@Given('group', () => String, ONLY_GROUP, OR_NULL) group?: string | null): Promise<TenureNode[]> {
    return (await tenuresOf(this.context, this.account.wiki, this.account.record, group)).map(
      (tenure) => new TenureNode(this.context, tenure),
    );
  }

  @Filtered(() => [GroupOptionType], 'For each assignable group, whether the caller could change it on this account.', {
    size: 25,
    cost: 200,
  })
  groupOptions(
    @Given('performer', () => String, PERFORMER, OR_NULL) performer?: string | null,
  ): Promise<GroupOption[]> {
    return localOptions(this.context, this.account, performer);
  }
}

export const AccountConnection = connectionType('Account', () => AccountNode, 'A page of accounts.', true);
