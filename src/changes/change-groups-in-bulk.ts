import { reason, refuse, Refusal } from '../policy/reasons';
import { changeGroupsThroughWiki } from './connected/change-groups';
import { Visit } from './connected/wiki-session';
import type { View } from '../farm/request-context';
import {
  checkRequest,
  done,
  refused,
  runChange,
  type Change,
  type ChangeOptions,
  type Outcome,
  type Requester,
} from './change';
import {
  asGroupOutcome,
  changeManagedGroups,
  goesThroughWiki,
  heldNow,
  type GroupChange,
  type GroupOutcome,
} from './change-groups';
import { keep, receiptFor, resume, type Plan, type Progress, type Receipt } from './idempotency';

export interface BulkOptions extends ChangeOptions {
  idempotencyKey?: string | null;
  /** Make the changes that are allowed even if others are refused. */
  skipRefused: boolean;
}

export interface BulkItem extends GroupOutcome {
  wiki: string | null;
  user: string;
}

export interface BulkOutcome extends Outcome {
  items: BulkItem[];
  /** The key had been used, and this is what happened then. */
  replayed: boolean;
}

const MOST_GROUPS = 5000;

/** Later items see what earlier ones did, the performer's own groups included. */
async function changeManaged(change: Change, changes: GroupChange[]): Promise<(GroupOutcome | null)[]> {
  const outcomes: (GroupOutcome | null)[] = [];
  for (const item of changes) {
    outcomes.push(
      goesThroughWiki(change.view, item)
        ? null
        : asGroupOutcome(await changeManagedGroups(change, item).catch(refused)),
    );
  }
  return outcomes;
}

async function report(view: View, { changes, unplanned, outcomes }: Progress, replayed: boolean): Promise<BulkOutcome> {
  const now = await view.renewed();
  const items = await Promise.all(
    changes.map(async (change, index): Promise<BulkItem> => {
      const outcome = outcomes[index] ?? asGroupOutcome(done(false));
      const memberships = outcome.refusals.length > 0 ? await heldNow(now, change) : outcome.memberships;
      return { ...outcome, memberships, wiki: change.wiki ?? null, user: change.user };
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

/** Checks every item, then makes those on managed wikis in one transaction with the receipt. */
async function begin(
  visit: Visit,
  options: BulkOptions,
  receipt: Receipt | null,
  { changes, unplanned }: Plan,
): Promise<[Progress, replayed: boolean]> {
  const { view } = visit;
  const previews: (GroupOutcome | null)[] = [];
  for (const change of changes) {
    const preview =
      goesThroughWiki(view, change) &&
      (await changeGroupsThroughWiki(visit, { ...change, reason: options.reason, dryRun: true }));
    previews.push(preview ? asGroupOutcome(preview) : null);
  }

  const result = await runChange(view, options, async (change) => {
    const raced = receipt && (await resume(change.tx, receipt));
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
    if (receipt && !stopped) await keep(change.tx, receipt, progress, outcomes.includes(null));
    return { ...done(!stopped), progress, replayed: false };
  });
  if (!('progress' in result)) throw new Refusal(result.refusals);
  return [result.progress, result.replayed];
}

/** Makes the changes on connected wikis one by one, noting each in the receipt. */
async function finish(
  visit: Visit,
  options: BulkOptions,
  receipt: Receipt | null,
  progress: Progress,
  retry: boolean,
): Promise<void> {
  const open = [...progress.changes.entries()].filter(([index]) => !progress.outcomes[index]);
  for (const [position, [index, change]] of open.entries()) {
    const request = { ...change, reason: options.reason, dryRun: false };
    progress.outcomes[index] = asGroupOutcome(
      await changeGroupsThroughWiki(visit, request, { askedAt: progress.at, retry }),
    );
    if (receipt)
      await visit.view.gateway.store.housekeep((tx) => keep(tx, receipt, progress, position < open.length - 1));
  }
}

/** `plan` is asked only if the request is new. */
export async function runBulk(
  requester: Requester,
  options: BulkOptions,
  plan: (visit: Visit) => Promise<Plan>,
): Promise<BulkOutcome> {
  const { view } = requester;
  try {
    checkRequest(view, options);
    const visit = new Visit(requester);
    const receipt = receiptFor(view.access.caller, options);
    const known = receipt && (await view.gateway.store.housekeep((tx) => resume(tx, receipt)));
    const [progress, replayed] = known ? [known, true] : await begin(visit, options, receipt, await plan(visit));
    await finish(visit, options, receipt, progress, replayed);
    return await report(view, progress, replayed);
  } catch (error) {
    return { ...refused(error), items: [], replayed: false };
  }
}

export function changeGroupsInBulk(
  requester: Requester,
  request: BulkOptions & { changes: GroupChange[] },
): Promise<BulkOutcome> {
  return runBulk(requester, request, () => {
    const groups = request.changes.reduce((sum, { add, remove }) => sum + add.length + remove.length, 0);
    if (groups > MOST_GROUPS) refuse('INVALID_INPUT', `One bulk change names at most ${MOST_GROUPS} groups in all.`);
    return Promise.resolve({ changes: request.changes, unplanned: [] });
  });
}
