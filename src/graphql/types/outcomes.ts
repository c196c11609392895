import { ID, InputType } from 'type-graphql';
import type { Authority } from '../../policy/model';
import { Open, OR_NULL, Takes, Type } from '../decorators';
import { AuthorityEnum } from './enums';
import { FEW, MembershipType, ReasonType } from './values';

@InputType({ description: 'What every change takes.' })
export abstract class ChangeInput {
  @Takes(() => String, 'For the log: up to 500 characters.', { defaultValue: '' }) reason!: string;
  @Takes(() => Boolean, 'Decide it, and change nothing.', { defaultValue: false }) dryRun!: boolean;
}

@Type('ChangePayload', 'All or nothing: with any refusal, nothing has changed.')
export class ChangePayload {
  @Open(() => Boolean, 'Something was changed. Never true of a dry run.') changed!: boolean;
  @Open(() => Boolean, 'Something was changed, or would have been but for the dry run.') wouldChange!: boolean;
  @Open(() => [ReasonType], 'Why it was refused; empty if it was not.', FEW) refusals!: ReasonType[];
  @Open(() => [ReasonType], 'What the performer should know.', FEW) warnings!: ReasonType[];
}

@Type('ChangeGroupsPayload', 'All or nothing: with any refusal, nothing has changed.')
export class ChangeGroupsPayload extends ChangePayload {
  @Open(() => AuthorityEnum, 'By which authority; null when refused.', OR_NULL) authority!: Authority | null;
  @Open(() => [MembershipType], 'As they stand afterwards (or would, in a dry run).', FEW)
  memberships!: MembershipType[];
}

@Type('BulkItem', 'What became of one item of a bulk change.')
class BulkItemType extends ChangeGroupsPayload {
  @Open(() => ID, "The item's wiki; null for global groups.", OR_NULL) wiki!: string | null;
  @Open(() => String, "The item's user.") user!: string;
}

@Type('BulkPayload', 'What became of a bulk change. Its refusals and warnings are those of all its items.')
export class BulkPayload extends ChangePayload {
  @Open(() => [BulkItemType], 'In the order asked.', { size: 1 }) items!: BulkItemType[];
  @Open(() => Boolean, 'The idempotency key had been used, and this is what happened then.') replayed!: boolean;
}

@Type('Promotion', 'A group that an edit earned.')
class PromotionType {
  @Open(() => String, "The account's name.") user!: string;
  @Open(() => String, "The group's name.") group!: string;
}

@Type('ActivityPayload', 'What a report of activity led to.')
export class ActivityPayload extends ChangePayload {
  @Open(() => [PromotionType], 'The once-only promotions that it caused.', { size: 1 }) promotions!: PromotionType[];
}
