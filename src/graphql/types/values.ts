import { ID, Int } from 'type-graphql';
import type { Authority, Instant } from '../../policy/model';
import { Open, OR_NULL, Type } from '../decorators';
import { DateTime } from '../scalars';
import { AuthorityEnum } from './enums';

@Type('Membership', 'A group that is held.')
export class MembershipType {
  @Open(() => String, "The group's name.") group!: string;
  @Open(() => DateTime, 'When it stops counting; null for never.', OR_NULL) expiresAt!: Instant | null;
}

@Type('ChangeableGroups', 'The groups that someone may give and take.')
export class ChangeableType {
  @Open(() => [String], 'To anyone.') add!: string[];
  @Open(() => [String], 'From anyone.') remove!: string[];
  @Open(() => [String], 'To themselves.') addSelf!: string[];
  @Open(() => [String], 'From themselves.') removeSelf!: string[];
}

@Type('EmpoweredGroup', 'A group whose members could make a change.')
export class AuthorizedGroupType {
  @Open(() => String, "The group's name.") group!: string;
  @Open(() => ID, 'The wiki where it is held; null for a global group.', OR_NULL) wiki!: string | null;
  @Open(() => AuthorityEnum, 'The authority that it gives.') authority!: Authority;
}

@Type('Reason', 'Why something is allowed, refused or uncertain.')
export class ReasonType {
  @Open(() => String, 'One of the codes listed in the docs.') code!: string;
  @Open(() => String, 'The same, for people. Its wording may change.') message!: string;
  @Open(() => String, 'The right concerned.', OR_NULL) right?: string;
  @Open(() => String, 'The group concerned.', OR_NULL) group?: string;
  @Open(() => [AuthorizedGroupType], 'In a refusal, the groups that could make the change.', {
    nullable: true,
    size: 3,
  })
  whoCan?: AuthorizedGroupType[];
}

@Type('RateLimit', 'How often something may be done. The wiki does the counting.')
export class RateLimitType {
  @Open(() => String, 'What is limited, such as `edit`.') action!: string;
  @Open(() => Int, 'How many times.') count!: number;
  @Open(() => Int, 'In how many seconds.') seconds!: number;
  @Open(() => Boolean, 'It is counted for the address rather than the account.') perAddress!: boolean;
  @Open(() => String, "The policy's entry that applies: `ip`, `ip-all`, `newbie`, `user` or a group.") source!: string;
}

export const FEW = { size: 3 };

@Type('Decision', 'The answer to a check.')
export class DecisionType {
  @Open(() => Boolean, 'True exactly when nothing stands in the way.') allowed!: boolean;
  @Open(() => [ReasonType], 'Never empty: what granted it, or every obstacle.', FEW) reasons!: ReasonType[];
  @Open(() => [ReasonType], 'What the wiki must do in addition: a CAPTCHA, a confirmation, a review.', FEW)
  conditions!: ReasonType[];
  @Open(() => [RateLimitType], 'The limits that apply to an allowed action.', FEW) rateLimits!: RateLimitType[];
  @Open(() => [ReasonType], 'What the answer could not know, or did not understand of the question.', FEW)
  caveats!: ReasonType[];
}

@Type('Progress', 'How far an account is from an automatic group.')
export class ProgressType {
  @Open(() => String, "The group's name.") group!: string;
  @Open(() => Boolean, 'It is given once, on an edit, rather than judged on every check.') once!: boolean;
  @Open(() => String, 'What it takes, in words.') condition!: string;
  @Open(() => Boolean, 'The account has it now.') held!: boolean;
  @Open(() => Int, 'Null where editing and waiting will not bring it.', OR_NULL) editsLeft!: number | null;
  @Open(() => Int, 'Rounded up. Null where editing and waiting will not bring it.', OR_NULL) daysLeft!: number | null;
}

@Type('GroupOption', 'Whether a performer could add a group that is not held, or remove one that is.')
export class GroupOptionType {
  @Open(() => String, "The group's name.") group!: string;
  @Open(() => MembershipType, 'Null if it is not held.', OR_NULL) membership!: MembershipType | null;
  @Open(() => AuthorityEnum, 'By which authority; null if they could not.', OR_NULL) authority!: Authority | null;
  @Open(() => [ReasonType], 'Why they could not.', FEW) refusals!: ReasonType[];
}

@Type('CountAt', 'The size of a group at one instant.')
export class CountAtType {
  @Open(() => DateTime, 'The instant.') at!: Instant;
  @Open(() => Int, 'Its members then.') count!: number;
}
