import { Extensions, Field, ID, InputType, ObjectType } from 'type-graphql';
import type { Authority } from '../../policy/model';
import { AccessRule } from '../access-rule';
import { AuthorityEnum } from './enums';
import { MembershipType, ReasonType } from './values';

@InputType({ description: 'What every change takes.' })
export abstract class ChangeInput {
  @Field(() => String, { defaultValue: '', description: 'For the log: up to 500 characters.' })
  reason!: string;

  @Field(() => Boolean, { defaultValue: false, description: 'Decide it, and change nothing.' })
  dryRun!: boolean;
}

@ObjectType('ChangePayload', {
  simpleResolvers: true,
  description: 'All or nothing: with any refusal, nothing has changed.',
})
export class ChangePayload {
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

@ObjectType('ChangeGroupsPayload', {
  simpleResolvers: true,
  description: 'All or nothing: with any refusal, nothing has changed.',
})
export class ChangeGroupsPayload extends ChangePayload {
  @AccessRule('open')
  @Field(() => AuthorityEnum, { nullable: true, description: 'By which authority; null when refused.' })
  authority!: Authority | null;

  @AccessRule('open')
  @Extensions({ size: 3 })
  @Field(() => [MembershipType], { description: 'As they stand afterwards (or would, in a dry run).' })
  memberships!: MembershipType[];
}

@ObjectType('BulkItem', { simpleResolvers: true, description: 'What became of one item of a bulk change.' })
class BulkItemType extends ChangeGroupsPayload {
  @AccessRule('open')
  @Field(() => ID, { nullable: true, description: "The item's wiki; null for global groups." })
  wiki!: string | null;

  @AccessRule('open')
  @Field(() => String, { description: "The item's user." })
  user!: string;
}

@ObjectType('BulkPayload', {
  simpleResolvers: true,
  description: 'What became of a bulk change. Its refusals and warnings are those of all its items.',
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
}

@ObjectType('ActivityPayload', { simpleResolvers: true, description: 'What a report of activity led to.' })
export class ActivityPayload extends ChangePayload {
  @AccessRule('open')
  @Extensions({ size: 1 })
  @Field(() => [PromotionType], { description: 'The once-only promotions that it caused.' })
  promotions!: PromotionType[];
}
