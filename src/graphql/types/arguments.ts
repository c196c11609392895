import { ArgsType, Int } from 'type-graphql';
import type { Instant } from '../../policy/model';
import { OR_NULL, Takes } from '../decorators';
import { DateTime } from '../scalars';
import { PageArgs } from './connections';

export const ACTIVE_WITHIN =
  'Only those with an edit or a logged action within this time, such as `30 days`, or since this date.';
export const PAST_INSTANT = 'The members at this past instant, instead of now.';
export const ONLY_GROUP = 'Only in this group.';
export const PERFORMER = 'Ask for this user instead of the caller.';

@ArgsType()
export class NameFilterArgs extends PageArgs {
  @Takes(() => String, 'Only names that begin so.', OR_NULL) prefix?: string | null;
}

@ArgsType()
export class AccountFilterArgs extends NameFilterArgs {
  @Takes(() => Boolean, 'Only those whose membership is temporary.', { defaultValue: false }) expiring!: boolean;
  @Takes(() => String, ACTIVE_WITHIN, OR_NULL) activeWithin?: string | null;
}

@ArgsType()
export class SeriesArgs {
  @Takes(() => DateTime, 'The first instant.') from!: Instant;
  @Takes(() => DateTime, 'The last instant; now if left out.', OR_NULL) to?: Instant | null;
  @Takes(() => Int, 'How many instants, evenly spaced.', { defaultValue: 12 }) points!: number;
}
