import { unavailable } from '../farm/not-found';
import { WikiError } from '../mediawiki/errors';
import type { ChangeDecision } from '../policy/grants';
import { InputError } from '../policy/input-error';
import type { Authority, Membership } from '../policy/model';
import { reason, Refusal, type Reason } from '../policy/reasons';
import type { BlockChange } from './blocks/block-changes';
export interface GroupOutcome extends Outcome {
  authority: Authority | null;
  memberships: Membership[];
}

export function outcomeOf({ steps, warnings, authority, after }: ChangeDecision): GroupOutcome {
  return { ...done(steps.length > 0, warnings), authority, memberships: after };
}

export function asGroupOutcome(outcome: Outcome | GroupOutcome): GroupOutcome {
  return { authority: null, memberships: [], ...outcome };
}

function reasonsFor(error: unknown): Reason[] {
  if (error instanceof Refusal) return error.reasons;
  if (error instanceof InputError && error.code === 'BAD_USER_INPUT') return [reason('INVALID_INPUT', error.message)];
  if (error instanceof WikiError && error.fault === 'credential') return [reason('CREDENTIAL_REJECTED', error.message)];
  if (error instanceof WikiError && error.fault === 'throttled') return [reason('LOGIN_THROTTLED', error.message)];
  return [unavailable(error)];
}

/** A refusal as an outcome. Any other error is thrown on. */
export function refused(error: unknown): Outcome {
  return { ...done(false), refusals: reasonsFor(error) };
}

export interface Outcome {
  /** Never true of a dry run. */
  changed: boolean;
  /** Something differs afterwards, or would have. */
  wouldChange: boolean;
  refusals: Reason[];
  warnings: Reason[];
  /** The id of the entry that records it. It means nothing unless `changed`. */
  logged?: number;
  blockChanges?: BlockChange[];
}

export function done(wouldChange = true, warnings: Reason[] = []): Outcome {
  return { changed: wouldChange, wouldChange, refusals: [], warnings };
}

export function unchanged(message: string): Outcome {
  return done(false, [reason('ALREADY_SO', message)]);
}
