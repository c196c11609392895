import { ArgsType, Field, InputType, Int } from 'type-graphql';
import type { RequestContext } from '../../farm/request-context';
import type { Instant } from '../../policy/model';
import type { ListFilter } from '../../queries/members';
import type { Listing } from '../../store/lists/pages';
import { activeSince, DateTime, optionalFromNow } from '../scalars';
import { PageArgs } from './connections';
import { enumOf } from './enums';

export const ACTIVE_WITHIN =
  'Only those with an edit or a logged action within this time, such as `30 days`, or since this date.';
export const PAST_INSTANT = 'The members at this past instant, instead of now.';
export const ID_MEANING = 'Its id, for `Query.node` and for caches.';
export const LANGUAGE =
  "A code such as `de`. On a connected wiki, the text is then the wiki's own message in that language.";
export const RIGHT_DEFINITIONS = 'The same rights, with their labels and holders.';
export const DEFINITION = 'The group itself; null if it no longer exists.';
export const GRANT =
  'The log entry that began the tenure, with who gave the group and why. Null if there is none to be seen.';
export const DISCUSSION = 'How long a request for it must be open before it is approved.';
export const TO_ADD = 'The groups to give, or to give another expiry.';
export const TO_REMOVE = 'The groups to take.';
export const VIA =
  'On a connected wiki, LOCAL or INTERWIKI says which wiki gets the credential. Needed only for an OAuth token without a gateway token.';
export const ONLY_GROUP = 'Only in this group.';
export const PERFORMER = 'Ask for this user instead of the caller.';

export const INACTIVE_FOR =
  'Only those with no known edit or logged action for this long, such as `1 year`, or since this date.';
export const EXPIRING_WITHIN =
  'Only those with a membership that expires within this time, such as `2 weeks`, or by this date.';

export const OrderDirectionEnum = enumOf('OrderDirection', 'Which way a list is sorted.', {
  ASC: 'The smallest, earliest or first in the alphabet first.',
  DESC: 'The reverse.',
});

const ACCOUNT_ORDERS: Record<string, NonNullable<Listing['order']>['by']> = {
  NAME: 'name',
  LAST_ACTIVITY: 'lastActivity',
  EXPIRY: 'expiry',
  EDIT_COUNT: 'editCount',
  REGISTRATION: 'registration',
};
const AccountOrderFieldEnum = enumOf(
  'AccountOrderField',
  'What accounts are sorted by. Equal ones go by name.',
  {
    NAME: 'The name.',
    LAST_ACTIVITY: 'The last edit or logged action. An account with none counts as the earliest.',
    EXPIRY:
      "The expiry of the group's membership, or else of the first to expire. One that never expires counts as the latest.",
    EDIT_COUNT: 'The number of edits.',
    REGISTRATION: 'When it was registered. An unknown date counts as the earliest.',
  },
  (name) => ACCOUNT_ORDERS[name] ?? name,
);

@InputType({ description: 'The direction of an order.' })
export abstract class OrderInput {
  @Field(() => OrderDirectionEnum, { defaultValue: 'ASC', description: 'Which way.' })
  direction!: 'ASC' | 'DESC';
}

@InputType('AccountOrder', { description: 'How to sort accounts. A cursor belongs to one order.' })
export class AccountOrderInput extends OrderInput {
  @Field(() => AccountOrderFieldEnum, { description: 'By what.' })
  field!: NonNullable<Listing['order']>['by'];
}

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

  @Field(() => String, { nullable: true, description: INACTIVE_FOR })
  inactiveFor?: string | null;

  @Field(() => String, { nullable: true, description: EXPIRING_WITHIN })
  expiringWithin?: string | null;

  @Field(() => Int, { nullable: true, description: 'Only those with at least this many edits.' })
  minEditCount?: number | null;

  @Field(() => AccountOrderInput, { nullable: true, description: 'By name if left out.' })
  orderBy?: AccountOrderInput | null;
}

/** With any of these, a list reads all that it could hold. */
export const SORTING = { arguments: ['orderBy', 'inactiveFor', 'expiringWithin', 'minEditCount'], cost: 200 };

export function listFilter({ now }: RequestContext, args: AccountFilterArgs): ListFilter {
  const { prefix, expiring, activeWithin, inactiveFor, expiringWithin, minEditCount, orderBy } = args;
  return {
    prefix: prefix ?? undefined,
    expiring: expiring || undefined,
    activeSince: activeSince(activeWithin, now),
    inactiveSince: optionalFromNow('inactiveFor', inactiveFor, now, -1),
    expiresBefore: optionalFromNow('expiringWithin', expiringWithin, now, 1),
    leastEdits: minEditCount ?? undefined,
    order: listOrder(orderBy),
  };
}

export function listOrder(orderBy: AccountOrderInput | null | undefined): Listing['order'] {
  const descending = orderBy?.direction === 'DESC';
  return orderBy && (orderBy.field !== 'name' || descending) ? { by: orderBy.field, descending } : undefined;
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
