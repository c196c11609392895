import { Extensions, Field, ID, InputType, ObjectType } from 'type-graphql';
import type { Authority } from '../../policy/model';
import { AccessRule } from '../access-rule';
import { AccountNode } from './account';
import { BlockNode } from './block';
import { BlockChangeType } from './block-change';
import { AuthorityEnum } from './enums';
import { GlobalGroupNode, WikiSetNode } from './global-group';
import { LogEntryNode } from './log';
import { MembershipNode } from './membership';
import { GroupRequestNode } from './request';
import { RequestCommentNode } from './request-discussion';
import { UserNode } from './user';
import { ReasonType } from './values';
import { WikiNode } from './wiki';

@InputType({ description: 'What can be tried without being done.' })
export abstract class DryRunInput {
  @Field(() => Boolean, { defaultValue: false, description: 'Decide it, and change nothing.' })
  dryRun!: boolean;
}

@InputType({ description: 'What every change takes.' })
export abstract class ChangeInput extends DryRunInput {
  @Field(() => String, { defaultValue: '', description: 'For the log: up to 500 characters.' })
  reason!: string;
}

@InputType('GrantInput', { description: 'A group to give.' })
export class GrantInput {
  @Field(() => String, { description: "The group's name." })
  group!: string;

  @Field(() => String, {
    nullable: true,
    description: 'A date, a duration such as `3 months`, or `infinite`. Null means infinite.',
  })
  expiry?: string | null;
}

/** A field that is read only if it is asked for. */
export type Later<T> = () => Promise<T | null> | T | null;

const AS_IT_STANDS = 'as it stands now, which a dry run has not changed';
const USER_CONCERNED = `The global user concerned, or the account's, ${AS_IT_STANDS}.`;

@ObjectType({ simpleResolvers: true, description: 'What every mutation says.' })
export abstract class VerdictType {
  @AccessRule('open')
  @Field(() => Boolean, { description: 'Something was changed. Never true of a dry run.' })
  changed!: boolean;

  @AccessRule('open')
  @Field(() => Boolean, { description: 'Something was changed, or would have been but for the dry run.' })
  wouldChange!: boolean;

  @AccessRule('open')
  @Extensions({ size: 3 })
  @Field(() => [ReasonType], { description: 'Why it was refused; empty if it was not.' })
  refusals!: ReasonType[];

  @AccessRule('open')
  @Extensions({ size: 3 })
  @Field(() => [ReasonType], { description: 'What the performer should know.' })
  warnings!: ReasonType[];
}

@ObjectType({ simpleResolvers: true, description: 'What every logged change says.' })
export abstract class OutcomeType extends VerdictType {
  @AccessRule('filtered')
  @Field(() => AccountNode, { nullable: true, description: `The account concerned, ${AS_IT_STANDS}.` })
  account?: Later<AccountNode>;

  @AccessRule('filtered')
  @Field(() => LogEntryNode, {
    nullable: true,
    description: 'The entry that records it. Null if nothing changed, or a connected wiki does not show it yet.',
  })
  logEntry?: Later<LogEntryNode>;
}

@ObjectType('ChangePayload', {
  simpleResolvers: true,
  description: 'All or nothing: with any refusal, nothing has changed. What the change is not about is null.',
})
export class ChangePayload extends OutcomeType {
  @AccessRule('filtered')
  @Field(() => UserNode, {
    nullable: true,
    description: USER_CONCERNED,
  })
  user?: Later<UserNode>;

  @AccessRule('filtered')
  @Field(() => WikiNode, { nullable: true, description: 'The wiki concerned.' })
  wiki?: Later<WikiNode>;

  @AccessRule('filtered')
  @Field(() => BlockNode, {
    nullable: true,
    description: 'The newest block now in force on the target of a block or an unblock.',
  })
  block?: Later<BlockNode>;

  @AccessRule('open')
  @Extensions({ size: 1 })
  @Field(() => [BlockChangeType], { description: 'All that it does to blocks, or in a dry run would do.' })
  blockChanges!: BlockChangeType[];

  @AccessRule('open')
  @Field(() => GlobalGroupNode, { nullable: true, description: 'The global group that was defined.' })
  globalGroup?: Later<GlobalGroupNode>;

  @AccessRule('open')
  @Field(() => WikiSetNode, { nullable: true, description: 'The wiki set that was defined.' })
  wikiSet?: Later<WikiSetNode>;
}

const BY_AUTHORITY = 'By which authority; null when refused.';
const AFTERWARDS = 'As they stand afterwards (or would, in a dry run).';

@ObjectType('ChangeGroupsPayload', {
  simpleResolvers: true,
  description: 'All or nothing: with any refusal, nothing has changed.',
})
export class ChangeGroupsPayload extends ChangePayload {
  @AccessRule('open')
  @Field(() => AuthorityEnum, { nullable: true, description: BY_AUTHORITY })
  authority!: Authority | null;

  @AccessRule('open')
  @Extensions({ size: 3 })
  @Field(() => [MembershipNode], { description: AFTERWARDS })
  memberships!: () => Promise<MembershipNode[]>;
}

@ObjectType('BulkItem', { simpleResolvers: true, description: 'What became of one item of a bulk change.' })
class BulkItemType extends OutcomeType {
  @AccessRule('open')
  @Field(() => AuthorityEnum, { nullable: true, description: BY_AUTHORITY })
  authority!: Authority | null;

  @AccessRule('open')
  @Extensions({ size: 3 })
  @Field(() => [MembershipNode], { description: AFTERWARDS })
  memberships!: () => Promise<MembershipNode[]>;

  @AccessRule('filtered')
  @Field(() => UserNode, {
    nullable: true,
    description: USER_CONCERNED,
  })
  globalUser?: Later<UserNode>;
  @AccessRule('open')
  @Field(() => ID, { nullable: true, description: "The item's wiki; null for global groups." })
  wiki!: string | null;

  @AccessRule('open')
  @Field(() => String, { description: "The item's user." })
  user!: string;

  @AccessRule('open')
  @Field(() => [String], { description: 'The groups that the item gives or takes.' })
  groups!: string[];
}

@ObjectType('BulkPayload', {
  simpleResolvers: true,
  description:
    'What became of a bulk change. Its refusals and warnings are those of all its items, which have the accounts and log entries.',
})
export class BulkPayload extends ChangePayload {
  @AccessRule('open')
  @Extensions({ size: 1 })
  @Field(() => [BulkItemType], { description: 'In the order asked.' })
  items!: BulkItemType[];

  @AccessRule('open')
  @Field(() => Boolean, { description: 'The idempotency key had been used, and this is what happened then.' })
  replayed!: boolean;
}

@ObjectType('Promotion', { simpleResolvers: true, description: 'A group that an edit earned.' })
class PromotionType {
  @AccessRule('open')
  @Field(() => String, { description: "The account's name." })
  user!: string;

  @AccessRule('open')
  @Field(() => String, { description: "The group's name." })
  group!: string;

  @AccessRule('filtered')
  @Field(() => AccountNode, { nullable: true, description: `The account, ${AS_IT_STANDS}.` })
  account?: Later<AccountNode>;
}

@ObjectType('ActivityPayload', { simpleResolvers: true, description: 'What a report of activity led to.' })
export class ActivityPayload extends ChangePayload {
  @AccessRule('open')
  @Extensions({ size: 1 })
  @Field(() => [PromotionType], { description: 'The once-only promotions that it caused.' })
  promotions!: PromotionType[];
}

@ObjectType('RequestPayload', {
  simpleResolvers: true,
  description: 'What became of a change to a request for permissions.',
})
export class RequestPayload extends OutcomeType {
  @AccessRule('filtered')
  @Field(() => GroupRequestNode, { nullable: true, description: `The request, ${AS_IT_STANDS}.` })
  request?: Later<GroupRequestNode>;

  @AccessRule('filtered')
  @Field(() => RequestCommentNode, { nullable: true, description: 'The comment that was posted or hidden.' })
  comment?: Later<RequestCommentNode>;

  @AccessRule('filtered')
  @Field(() => UserNode, { nullable: true, description: USER_CONCERNED })
  user?: Later<UserNode>;

  @AccessRule('open')
  @Field(() => AuthorityEnum, { nullable: true, description: 'By which authority it was approved; otherwise null.' })
  authority!: Authority | null;

  @AccessRule('open')
  @Extensions({ size: 3 })
  @Field(() => [MembershipNode], {
    description: "After an approval, its target's groups (or what they would be, in a dry run). Otherwise empty.",
  })
  memberships!: () => Promise<MembershipNode[]>;
}
