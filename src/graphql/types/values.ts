import { Extensions, Field, ID, Int, ObjectType, Root } from 'type-graphql';
import type { Authority, Instant } from '../../policy/model';
import type { Reason } from '../../policy/reasons';
import { AccessRule } from '../access-rule';
import { DateTime } from '../scalars';
import { AuthorityEnum } from './enums';
import { ReasonCodeEnum } from './reason-codes';

@ObjectType('ChangeableGroups', { simpleResolvers: true, description: 'The groups that someone may give and take.' })
export class ChangeableType {
  @AccessRule('open')
  @Field(() => [String], { description: 'To anyone.' })
  add!: string[];

  @AccessRule('open')
  @Field(() => [String], { description: 'From anyone.' })
  remove!: string[];

  @AccessRule('open')
  @Field(() => [String], { description: 'To themselves.' })
  addSelf!: string[];

  @AccessRule('open')
  @Field(() => [String], { description: 'From themselves.' })
  removeSelf!: string[];
}

@ObjectType('EmpoweredGroup', { simpleResolvers: true, description: 'A group whose members could make a change.' })
export class AuthorizedGroupType {
  @AccessRule('open')
  @Field(() => String, { description: "The group's name." })
  group!: string;

  @AccessRule('open')
  @Field(() => ID, { nullable: true, description: 'The wiki where it is held; null for a global group.' })
  wiki!: string | null;

  @AccessRule('open')
  @Field(() => AuthorityEnum, { description: 'The authority that it gives.' })
  authority!: Authority;
}

@ObjectType('Reason', { simpleResolvers: true, description: 'Why something is allowed, refused or uncertain.' })
export class ReasonType {
  @AccessRule('open')
  @Field(() => String, {
    description: 'One of the values of `ReasonCode`, as a string.',
  })
  code!: string;

  @AccessRule('open')
  @Field(() => ReasonCodeEnum, { description: 'The same as `code`, as an enum.' })
  reasonCode?(@Root() { code }: Reason): string {
    return code;
  }

  @AccessRule('open')
  @Field(() => String, { description: 'The same, for people. Its wording may change.' })
  message!: string;

  @AccessRule('open')
  @Field(() => String, { nullable: true, description: 'The right concerned.' })
  right?: string;

  @AccessRule('open')
  @Field(() => String, {
    nullable: true,
    description: "The wiki's own page for a change that its API cannot make, filled in.",
  })
  url?: string;

  @AccessRule('open')
  @Field(() => String, { nullable: true, description: 'The group concerned.' })
  group?: string;

  @AccessRule('open')
  @Extensions({ size: 3 })
  @Field(() => [AuthorizedGroupType], {
    nullable: true,
    description: 'In a refusal, the groups that could make the change.',
  })
  whoCan?: AuthorizedGroupType[];
}

@ObjectType('RateLimit', {
  simpleResolvers: true,
  description: 'How often something may be done. The wiki does the counting.',
})
export class RateLimitType {
  @AccessRule('open')
  @Field(() => String, { description: 'What is limited, such as `edit`.' })
  action!: string;

  @AccessRule('open')
  @Field(() => Int, { description: 'How many times.' })
  count!: number;

  @AccessRule('open')
  @Field(() => Int, { description: 'In how many seconds.' })
  seconds!: number;

  @AccessRule('open')
  @Field(() => Boolean, { description: 'It is counted for the address rather than the account.' })
  perAddress!: boolean;

  @AccessRule('open')
  @Field(() => String, { description: "The policy's entry that applies: `ip`, `ip-all`, `newbie`, `user` or a group." })
  source!: string;
}

@ObjectType('Decision', { simpleResolvers: true, description: 'The answer to a check.' })
export class DecisionType {
  @AccessRule('open')
  @Field(() => Boolean, { description: 'True exactly when there is no reason to deny it.' })
  allowed!: boolean;

  @AccessRule('open')
  @Extensions({ size: 3 })
  @Field(() => [ReasonType], { description: 'Never empty: what granted it, or every reason to deny it.' })
  reasons!: ReasonType[];

  @AccessRule('open')
  @Extensions({ size: 3 })
  @Field(() => [ReasonType], { description: 'What the wiki must do in addition: a CAPTCHA, a confirmation, a review.' })
  conditions!: ReasonType[];

  @AccessRule('open')
  @Extensions({ size: 3 })
  @Field(() => [RateLimitType], { description: 'The limits that apply to an allowed action.' })
  rateLimits!: RateLimitType[];

  @AccessRule('open')
  @Extensions({ size: 3 })
  @Field(() => [ReasonType], { description: 'What the answer could not know, or did not understand of the question.' })
  caveats!: ReasonType[];
}

@ObjectType('Progress', { simpleResolvers: true, description: 'How far an account is from an automatic group.' })
export class ProgressType {
  @AccessRule('open')
  @Field(() => String, { description: "The group's name." })
  group!: string;

  @AccessRule('open')
  @Field(() => Boolean, { description: 'It is given once, on an edit, rather than judged on every check.' })
  once!: boolean;

  @AccessRule('open')
  @Field(() => String, { description: 'What it takes, in words.' })
  condition!: string;

  @AccessRule('open')
  @Field(() => Boolean, { description: 'The account has it now.' })
  held!: boolean;

  @AccessRule('open')
  @Field(() => Int, { nullable: true, description: 'Null where editing and waiting will not bring it.' })
  editsLeft!: number | null;

  @AccessRule('open')
  @Field(() => Int, { nullable: true, description: 'Rounded up. Null where editing and waiting will not bring it.' })
  daysLeft!: number | null;
}

@ObjectType('CountAt', { simpleResolvers: true, description: 'The size of a group at one instant.' })
export class CountAtType {
  @AccessRule('open')
  @Field(() => DateTime, { description: 'The instant.' })
  at!: Instant;

  @AccessRule('open')
  @Field(() => Int, { description: 'Its members then.' })
  count!: number;
}
