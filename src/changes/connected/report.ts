import type { WikiError } from '../../mediawiki/errors';
import { sameTerms, type BlockTerms } from '../../policy/block-terms';
import { byGroup, stepsBetween } from '../../policy/change-plan';
import type { Wiki } from '../../policy/farm';
import type { ChangeDecision } from '../../policy/grants';
import type { Membership } from '../../policy/model';
import { reason, Refusal, type Reason } from '../../policy/reasons';
import { done, outcomeOf, type GroupOutcome, type Outcome } from '../outcome';

/** How sending went. Whatever it says, the state is read back. */
export type Sent = { error: WikiError | null; claimed?: string[] };

/** Why a change that was sent is not there. */
export function notApplied(wiki: Wiki, { error, claimed }: Sent, what: string, group?: string): Reason {
  if (claimed?.includes(group ?? ''))
    return reason('OUTCOME_UNKNOWN', `${wiki.id} reported ${what} as made, but does not show it yet.`, { group });
  if (!error) return reason('WIKI_REFUSED', `${wiki.id} dropped ${what} without saying why.`, { group });
  if (error.fault === 'refused') return reason('WIKI_REFUSED', error.message, { group });
  return reason(
    'OUTCOME_UNKNOWN',
    `${error.message} When read back, ${what} had not been made; the wiki may still be making it.`,
    { group },
  );
}

/** Compares what was asked with what the wiki holds afterwards. */
export function groupsReport(wiki: Wiki, decision: ChangeDecision, sent: Sent, actual: Membership[]): GroupOutcome {
  // Until a log entry is read, a global group's expiry is not known, which is no sign that the change was dropped.
  const held = actual.map(
    (each) => (each.expiryUnknown && decision.after.find(({ group }) => group === each.group)) || each,
  );
  const missed = stepsBetween(held, decision.after).filter(({ group }) =>
    decision.steps.some((step) => step.group === group),
  );
  const causes = missed.map(({ group }) => notApplied(wiki, sent, `the change of ${group}`, group));
  const outcome = { ...outcomeOf(decision), memberships: actual.toSorted(byGroup) };
  if (missed.length === decision.steps.length)
    return { ...outcome, changed: false, wouldChange: false, authority: null, refusals: causes };
  const partly = causes.map(({ message, group }) =>
    reason('PARTLY_APPLIED', `The rest of the request was made. ${message}`, { group }),
  );
  return { ...outcome, warnings: [...outcome.warnings, ...partly] };
}

/** Compares the block that was asked for with those that the target had, and has now. */
export function blockReport(
  wiki: Wiki,
  terms: BlockTerms,
  before: readonly BlockTerms[],
  sent: Sent,
  actual: readonly BlockTerms[],
): Outcome {
  const matching = (blocks: readonly BlockTerms[]): number => blocks.filter((block) => sameTerms(block, terms)).length;
  if (matching(actual) > matching(before)) return done();
  if (actual.every((block) => before.some((old) => sameTerms(old, block))))
    throw new Refusal([notApplied(wiki, sent, 'the block')]);
  return done(true, [
    reason('PARTLY_APPLIED', `${wiki.id} placed the block with other settings than those asked for. Read it back.`),
  ]);
}
