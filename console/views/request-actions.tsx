// The changes that can be made to a request.
import { useState, type ReactElement } from 'react';
import { graphql, send, WHY } from '../api';
import { Alert } from '../parts/basics';
import { Result, type ChangeDialog, type Outcome } from '../parts/change';
import { Field, ReasonField, TextField, valuesOf } from '../parts/forms';
import { useWork } from '../parts/table';
import { noteChange, useSession } from '../session';
import { groupsAfterwards } from './change-form';
import type { RequestSummary } from './requests';

export const REQUEST_OUTCOME = graphql(
  `
    fragment RequestOutcome on RequestPayload {
      changed
      wouldChange
      refusals {
        ...Why
      }
      warnings {
        ...Why
      }
    }
  `,
  [WHY],
);

const APPROVE = graphql(
  `
    mutation Approve($input: ApproveRequestInput!) {
      outcome: approveRequest(input: $input) {
        ...RequestOutcome
        authority
        memberships {
          group
          expiresAt
        }
      }
    }
  `,
  [REQUEST_OUTCOME],
);
const DECLINE = graphql(
  `
    mutation Decline($input: DeclineRequestInput!) {
      outcome: declineRequest(input: $input) {
        ...RequestOutcome
      }
    }
  `,
  [REQUEST_OUTCOME],
);
const WITHDRAW = graphql(
  `
    mutation Withdraw($input: WithdrawRequestInput!) {
      outcome: withdrawRequest(input: $input) {
        ...RequestOutcome
      }
    }
  `,
  [REQUEST_OUTCOME],
);
const ACCEPT = graphql(
  `
    mutation Accept($input: AcceptRequestInput!) {
      outcome: acceptRequest(input: $input) {
        ...RequestOutcome
      }
    }
  `,
  [REQUEST_OUTCOME],
);
const HIDE = graphql(
  `
    mutation HideComment($input: HideRequestCommentInput!) {
      outcome: hideRequestComment(input: $input) {
        ...RequestOutcome
      }
    }
  `,
  [REQUEST_OUTCOME],
);
const COMMENT = graphql(
  `
    mutation Comment($input: CommentOnRequestInput!) {
      outcome: commentOnRequest(input: $input) {
        ...RequestOutcome
      }
    }
  `,
  [REQUEST_OUTCOME],
);

export function approveDialog({ id, number, add }: RequestSummary): ChangeDialog {
  return {
    title: `Approve request ${number}`,
    verb: 'Approve',
    children: (
      <>
        {add.length > 0 && (
          <div className="row">
            <TextField label="A shorter expiry" name="expiry" placeholder="As asked" />
          </div>
        )}
        <ReasonField />
      </>
    ),
    async run(session, { reason, expiry }, dryRun) {
      const { outcome } = await send(session, APPROVE, { input: { id, reason, dryRun, expiry: expiry || null } });
      return { ...outcome, effect: groupsAfterwards(outcome) };
    },
  };
}

export function closeDialog({ id, number }: RequestSummary, verb: 'Decline' | 'Withdraw'): ChangeDialog {
  return {
    title: `${verb} request ${number}`,
    verb,
    children: <ReasonField />,
    async run(session, { reason }, dryRun) {
      const { outcome } = await send(session, verb === 'Decline' ? DECLINE : WITHDRAW, {
        input: { id, reason, dryRun },
      });
      return { ...outcome, effect: 'Closes the request, and changes no group.' };
    },
  };
}

export function acceptDialog({ id, number }: RequestSummary): ChangeDialog {
  return {
    title: `Accept nomination ${number}`,
    verb: 'Accept',
    run: async (session, _values, dryRun) => ({
      ...(await send(session, ACCEPT, { input: { id, dryRun } })).outcome,
      effect: 'Opens the request for discussion.',
    }),
  };
}

export function hideDialog(id: string, hidden: boolean): ChangeDialog {
  return {
    title: hidden ? 'Hide this text' : 'Show this text again',
    verb: hidden ? 'Hide' : 'Show',
    async run(session, _values, dryRun) {
      const { outcome } = await send(session, HIDE, { input: { id, hidden, dryRun } });
      return {
        ...outcome,
        effect: hidden ? 'Only those who may hide it can then read it.' : 'Everyone can then read it.',
      };
    },
  };
}

/** A comment changes no permission, so it has no preview. */
export function CommentForm({ id, takesStance }: { id: string; takesStance: boolean }): ReactElement {
  const session = useSession();
  const { busy, error, run } = useWork();
  const [outcome, setOutcome] = useState<Outcome>();
  async function post(form: HTMLFormElement): Promise<void> {
    const { text, stance } = valuesOf(form);
    const input = { id, text, stance: (['SUPPORT', 'OPPOSE'] as const).find((each) => each === stance) };
    const { outcome: answer } = await send(session, COMMENT, { input });
    setOutcome(answer.changed ? undefined : answer);
    if (!answer.changed) return;
    form.reset();
    noteChange();
  }
  return (
    <>
      <form className="row" onSubmit={(event) => (event.preventDefault(), run(() => post(event.currentTarget)))}>
        <Field label="Your comment" wide>
          <textarea name="text" rows={3} maxLength={2000} dir="auto" />
        </Field>
        {takesStance && (
          <Field label="Stance">
            <select name="stance">
              <option value="">none, or as before</option>
              <option value="SUPPORT">support</option>
              <option value="OPPOSE">oppose</option>
            </select>
          </Field>
        )}
        <button className="primary" aria-busy={busy}>
          Post
        </button>
      </form>
      <Alert>{error}</Alert>
      {outcome && <Result outcome={outcome} />}
    </>
  );
}
