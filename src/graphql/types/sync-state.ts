import { Field, Int, ObjectType } from 'type-graphql';
import type { RequestContext } from '../../farm/request-context';
import type { Wiki } from '../../policy/farm';
import { SECOND, type Instant } from '../../policy/model';
import { budgetOf, syncStateOf } from '../../farm/sync-report';
import { AccessRule } from '../access-rule';
import { DateTime } from '../scalars';

@ObjectType('SyncProgress', { simpleResolvers: true, description: 'How far a pass over a whole wiki has got.' })
class SyncProgressType {
  @AccessRule('open')
  @Field(() => DateTime, { description: 'When it began.' })
  startedAt!: Instant;

  @AccessRule('open')
  @Field(() => String, { description: 'What it is reading, in words.' })
  step!: string;

  @AccessRule('open')
  @Field(() => Int, { description: 'How many items of that step it has stored.' })
  done!: number;

  @AccessRule('open')
  @Field(() => Int, { description: 'How many steps are left, this one included.' })
  stepsLeft!: number;
}

@ObjectType('RequestBudget', {
  simpleResolvers: true,
  description: 'The requests that all gateways together may send to the farm.',
})
class RequestBudgetType {
  @AccessRule('open')
  @Field(() => Int, { description: 'The most in one minute.' })
  perMinute!: number;

  @AccessRule('open')
  @Field(() => Boolean, { description: 'A wiki has lately answered 429, so half of that is used.' })
  slowed!: boolean;

  @AccessRule('open')
  @Field(() => Int, { description: "How long a sync's next request would wait." })
  waitSeconds!: number;
}

@ObjectType('SyncState', { simpleResolvers: true, description: 'How current the copy of a connected wiki is.' })
export class SyncStateType {
  @AccessRule('open')
  @Field(() => DateTime, { nullable: true, description: 'When its logs were last read; null before the first sync.' })
  lastSyncedAt!: Instant | null;

  @AccessRule('open')
  @Field(() => DateTime, { nullable: true, description: 'When it was last reconciled, or read in full.' })
  lastReconciledAt!: Instant | null;

  @AccessRule('open')
  @Field(() => DateTime, { nullable: true, description: 'When its policy and every stored account were last read.' })
  lastConfirmedAt!: Instant | null;

  @AccessRule('open')
  @Field(() => Boolean, {
    description: 'Its sync is failing, or has not confirmed it in time. Its answers then have a caveat.',
  })
  stale!: boolean;

  @AccessRule('open')
  @Field(() => Int, { description: 'How many items sync could not read, and left out.' })
  setAsideCount!: number;

  @AccessRule('confidential')
  @Field(() => [String], {
    nullable: true,
    description: 'Those items, each with its cause. Null except to the operator.',
  })
  setAside!: string[] | null;

  @AccessRule('open')
  @Field(() => String, { nullable: true, description: 'Why the last try failed; null if it did not.' })
  lastError!: string | null;

  @AccessRule('open')
  @Field(() => String, { nullable: true, description: 'The software that it reports.' })
  generator!: string | null;

  @AccessRule('open')
  @Field(() => Int, { description: 'For how long an account or address that was looked up on demand is remembered.' })
  cacheSeconds!: number;

  @AccessRule('open')
  @Field(() => SyncProgressType, {
    nullable: true,
    description: 'Null unless a pass over the whole wiki is under way, or waits to be resumed.',
  })
  progress!: SyncProgressType | null;

  @AccessRule('open')
  @Field(() => Int, {
    description: "How many group holders' last activity has not been read yet. Until then it is null, or too early.",
  })
  activityPending!: number;

  @AccessRule('open')
  @Field(() => RequestBudgetType, { description: 'The budget that it shares with the other wikis.' })
  budget!: RequestBudgetType;
}

export async function syncStateNode(context: RequestContext, wiki: Wiki): Promise<SyncStateType> {
  const { access, gateway } = context;
  const { setAside, ...state } = await syncStateOf(context, wiki);
  const { waitMs, ...budget } = await budgetOf(context);
  return {
    ...state,
    setAsideCount: setAside.length,
    setAside: access.caller.operator ? setAside : null,
    generator: wiki.document.reported?.generator ?? null,
    cacheSeconds: gateway.wikiClients.settings.cacheSeconds,
    budget: { ...budget, waitSeconds: Math.ceil(waitMs / SECOND) },
  };
}
