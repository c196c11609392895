import { sha256, type Caller, type Token } from '../../farm/caller';
import type { Instant } from '../../policy/model';
import { refuse, type Reason } from '../../policy/reasons';
import { findIdempotencyRow, saveIdempotencyRow } from '../../store/idempotency';
import type { Transaction } from '../../store/engine/transaction';
import type { GroupOutcome } from '../outcome';
import type { GroupChange } from '../requester';

export interface BulkPlan {
  changes: GroupChange[];
  /** Why something that belongs in the plan could not be found out. */
  unplanned: Reason[];
}

/** What is saved of a bulk change. A null outcome is a change on a connected wiki that is still to be made. */
export interface BulkProgress extends BulkPlan {
  at: Instant;
  outcomes: (GroupOutcome | null)[];
  /** Until then, the request that is making those changes is taken to be alive. */
  busyUntil?: Instant;
  /** How far the token that first sent it reached. An earlier release did not record that. */
  reach?: TokenReach;
}

type TokenReach = Pick<Token, 'wikis' | 'rights'>;

export interface IdempotencyRecord {
  id: string;
  requestHash: string;
  /** That of the token which sends it now. */
  reach: TokenReach;
}

/** Longer than one change on a connected wiki can take, with all its time-outs. */
const BUSY_MS = 120_000;
/** It must fit in one MySQL packet, and on one line of an export. */
const MAX_RECORD_CHARACTERS = 3_000_000;

/** Keys belong to a caller. A dry run neither uses one nor uses it up. */
export function idempotencyRecordFor(
  { user, account, token }: Caller,
  request: { idempotencyKey?: string | null; dryRun: boolean },
): IdempotencyRecord | null {
  const { idempotencyKey: key, dryRun } = request;
  if (typeof key !== 'string' || dryRun) return null;
  if (key === '' || key.length > 255) refuse('INVALID_INPUT', 'An idempotency key has 1 to 255 characters.');
  return {
    id: sha256(JSON.stringify([user?.id, account?.id, key])),
    requestHash: sha256(JSON.stringify(request)),
    reach: { wikis: token?.wikis ?? null, rights: token?.rights ?? null },
  };
}

/** What a wiki did not answer is kept as still open, so that a retry takes it up. */
export async function saveProgress(
  tx: Transaction,
  record: IdempotencyRecord,
  progress: BulkProgress,
  busy: boolean,
): Promise<void> {
  const isOpen = ({ code }: Reason): boolean => code === 'WIKI_UNAVAILABLE' || code === 'OUTCOME_UNKNOWN';
  const outcomes = progress.outcomes.map((each) => (each?.refusals.some(isOpen) ? null : each));
  const outcome = JSON.stringify({
    reach: record.reach,
    ...progress,
    outcomes,
    busyUntil: busy ? tx.now + BUSY_MS : undefined,
  });
  if (outcome.length > MAX_RECORD_CHARACTERS)
    refuse('INVALID_INPUT', 'The outcome is too large to keep for a retry. Send fewer items.');
  await saveIdempotencyRow(tx, { id: record.id, requestHash: record.requestHash, outcome, createdAt: progress.at });
}

/** A person's tokens share their keys, so that a retry works after a new sign-in. But a narrower one must not learn what a wider one did. */
function mayReplay({ wikis, rights }: TokenReach, { reach, changes }: BulkProgress): boolean {
  const covers = (limit: string[] | null, used: (string | null)[] | null): boolean =>
    limit === null || !!used?.every((item) => item !== null && limit.includes(item));
  if (reach) return covers(wikis, reach.wikis) && covers(rights, reach.rights);
  return covers(
    wikis,
    changes.map(({ wiki }) => wiki ?? null),
  );
}

/** What became of the request before, if it has been seen. Whatever is still open is now this request's to make. */
export async function resumeProgress(tx: Transaction, record: IdempotencyRecord): Promise<BulkProgress | null> {
  const row = await findIdempotencyRow(tx, record.id);
  if (!row) return null;
  if (row.requestHash !== record.requestHash)
    refuse('IDEMPOTENCY_KEY_REUSED', 'This key was used for a different request. Choose a new one.');
  const progress = JSON.parse(row.outcome) as BulkProgress;
  if (!mayReplay(record.reach, progress))
    refuse(
      'TOKEN_TOO_NARROW',
      'This key was used with a token with wider access than this one. Send that token, or choose a new key.',
    );
  if ((progress.busyUntil ?? 0) > tx.now)
    refuse('OUTCOME_UNKNOWN', 'A request with this key is still under way. Ask again in a moment.');
  if (progress.outcomes.includes(null)) await saveProgress(tx, record, progress, true);
  return progress;
}
