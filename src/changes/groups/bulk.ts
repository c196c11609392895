import type { RequestContext } from '../../farm/request-context';
import { reason, Refusal } from '../../policy/reasons';
import { groupsAsked } from '../../policy/requests';
import { changeGroupsOn, heldNow } from './change-groups';
import { WikiSession } from '../connected/wiki-session';
import { checkReason } from '../guards';
import {
  idempotencyRecordFor,
  resumeProgress,
  saveProgress,
  type BulkPlan,
  type BulkProgress,
  type IdempotencyRecord,
} from './idempotency';
import type { ManagedBackend } from '../managed-backend';
import { asGroupOutcome, done, refused, type GroupOutcome, type Outcome } from '../outcome';
import type { ChangeOptions, GroupChange, Requester } from '../requester';
import { goesThroughWiki, runConnected, runManaged } from '../run';

export interface BulkOptions extends ChangeOptions {
  idempotencyKey?: string | null;
  /** Make the changes that are allowed even if others are refused. */
  skipRefused: boolean;
}

export interface BulkItem extends GroupOutcome {
  /** The groups that it names. */
  groups: string[];
  wiki: string | null;
  user: string;
}

export interface BulkOutcome extends Outcome {
  items: BulkItem[];
  /** The key had been used, and this is what happened then. */
  replayed: boolean;
}

/** Later items see what earlier ones did, the performer's own groups included. */
async function changeManaged(change: ManagedBackend, changes: GroupChange[]): Promise<(GroupOutcome | null)[]> {
  const outcomes: (GroupOutcome | null)[] = [];
  for (const item of changes) {
    await change.tx.letReadsRun();
    outcomes.push(
      goesThroughWiki(change.context, item.wiki)
        ? null
        : { ...asGroupOutcome(await changeGroupsOn(change, item).catch(refused)), logged: change.logged },
    );
  }
  return outcomes;
}

async function report(
  context: RequestContext,
  { changes, unplanned, outcomes }: BulkProgress,
  replayed: boolean,
): Promise<BulkOutcome> {
  const now = await context.refreshed();
  const items = await Promise.all(
    changes.map(async (change, index): Promise<BulkItem> => {
      const outcome = outcomes[index] ?? asGroupOutcome(done(false));
      const memberships = outcome.refusals.length > 0 ? await heldNow(now, change) : outcome.memberships;
      return { ...outcome, memberships, wiki: change.wiki ?? null, user: change.user, groups: groupsAsked(change) };
    }),
  );
  return {
    items,
    replayed,
    changed: items.some((item) => item.changed),
    wouldChange: items.some((item) => item.wouldChange),
    refusals: [
      ...unplanned,
      ...items.flatMap((item) => item.refusals.filter(({ code }) => code !== 'OTHER_ITEM_REFUSED')),
    ],
    warnings: items.flatMap((item) => item.warnings),
  };
}

/** Checks every item, then makes those on managed wikis in one transaction with the idempotency record. */
async function begin(
  session: WikiSession,
  options: BulkOptions,
  record: IdempotencyRecord | null,
  { changes, unplanned }: BulkPlan,
): Promise<[BulkProgress, replayed: boolean]> {
  const { context } = session;
  const previews: (GroupOutcome | null)[] = [];
  for (const change of changes) {
    const preview =
      goesThroughWiki(context, change.wiki) &&
      (await runConnected(session, { reason: options.reason, dryRun: true }, (backend) =>
        changeGroupsOn(backend, change),
      ));
    previews.push(preview ? asGroupOutcome(preview) : null);
  }

  const result = await runManaged(context, options, async (change) => {
    const raced = record && (await resumeProgress(change.tx, record));
    if (raced) return { ...done(), progress: raced, replayed: true };
    const managed = await changeManaged(change, changes);
    const decided = managed.map((outcome, index) => outcome ?? previews[index] ?? null);
    const stopped = !options.skipRefused && decided.some((outcome) => outcome?.refusals.length);
    const outcomes = decided.map((outcome, index) => {
      if (!outcome || outcome.refusals.length > 0) return outcome;
      if (stopped)
        return asGroupOutcome({
          ...done(false),
          refusals: [reason('OTHER_ITEM_REFUSED', 'Another item was refused, so nothing was changed.')],
        });
      return options.dryRun ? { ...outcome, changed: false } : (managed[index] ?? null);
    });
    const progress = { at: change.tx.now, changes, unplanned, outcomes };
    if (record && !stopped) await saveProgress(change.tx, record, progress, outcomes.includes(null));
    return { ...done(!stopped), progress, replayed: false };
  });
  if (!('progress' in result)) throw new Refusal(result.refusals);
  return [result.progress, result.replayed];
}

/** Makes the changes on connected wikis one by one, saving the progress after each. */
async function finish(
  session: WikiSession,
  options: BulkOptions,
  record: IdempotencyRecord | null,
  progress: BulkProgress,
): Promise<void> {
  const open = [...progress.changes.entries()].filter(([index]) => !progress.outcomes[index]);
  for (const [position, [index, change]] of open.entries()) {
    const resumption = { askedAt: progress.at };
    progress.outcomes[index] = asGroupOutcome(
      await runConnected(session, options, (backend) => changeGroupsOn(backend, change, { resumption })),
    );
    if (record)
      await session.context.gateway.store.writeWithoutRevision((tx) =>
        saveProgress(tx, record, progress, position < open.length - 1),
      );
  }
}

/** `plan` is asked only if the request is new. */
export async function runBulk(
  requester: Requester,
  options: BulkOptions,
  plan: (session: WikiSession) => Promise<BulkPlan>,
): Promise<BulkOutcome> {
  const { context } = requester;
  try {
    checkReason(options);
    const session = new WikiSession(requester);
    const record = idempotencyRecordFor(context.access.caller, options);
    const known = record && (await context.gateway.store.writeWithoutRevision((tx) => resumeProgress(tx, record)));
    const [progress, replayed] = known ? [known, true] : await begin(session, options, record, await plan(session));
    await finish(session, options, record, progress);
    return await report(context, progress, replayed);
  } catch (error) {
    return { ...refused(error), items: [], replayed: false };
  }
}
