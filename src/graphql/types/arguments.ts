import { ArgsType, Field, Int } from 'type-graphql';
import type { Instant } from '../../policy/model';
import { DateTime } from '../scalars';
import { PageArgs } from './connections';

export const ACTIVE_WITHIN =
  'Only those with an edit or a logged action within this time, such as `30 days`, or since this date.';
export const PAST_INSTANT = 'The members at this past instant, instead of now.';
export const ONLY_GROUP = 'Only in this group.';
export const PERFORMER = 'Ask for this user instead of the caller.';

@ArgsType()
export class NameFilterArgs extends PageArgs {
  @Field(() => String, { nullable: true, description: 'Only names that begin so.' })
  prefix?: string | null;
}

@ArgsType()
export class AccountFilterArgs extends NameFilterArgs {
  @Field(() => Boolean, { defaultValue: false, description: 'Only those whose membership is temporary.' })
  expiring!: boolean;

  @Field(() => String, { nullable: true, description: ACTIVE_WITHIN })
  activeWithin?: string | null;
}

@ArgsType()
export class SeriesArgs {
  @Field(() => DateTime, { description: 'The first instant.' })
  from!: Instant;

  @Field(() => DateTime, { nullable: true, description: 'The last instant; now if left out.' })
  to?: Instant | null;

  @Field(() => Int, { defaultValue: 12, description: 'How many instants, evenly spaced.' })
  points!: number;
}
