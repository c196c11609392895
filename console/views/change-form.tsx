import type { ResultOf } from 'gql.tada';
import { useState, type ReactElement } from 'react';
import { graphql, send } from '../api';
import { Field, membershipText, minute, Reasons } from '../parts/basics';
import { useSession } from '../session';

const OUTCOME = graphql(`
  fragment Outcome on ChangeGroupsPayload {
    changed
    wouldChange
    authority
    memberships {
      group
      expiresAt
    }
    refusals {
      code
      message
    }
    warnings {
      code
      message
    }
  }
`);

const CHANGE_LOCAL = graphql(
  `
    mutation ChangeGroups($input: ChangeGroupsInput!) {
      outcome: changeGroups(input: $input) {
        ...Outcome
      }
    }
  `,
  [OUTCOME],
);

const CHANGE_GLOBAL = graphql(
  `
    mutation ChangeGlobalGroups($input: ChangeGlobalGroupsInput!) {
      outcome: changeGlobalGroups(input: $input) {
        ...Outcome
      }
    }
  `,
  [OUTCOME],
);

type Outcome = ResultOf<typeof CHANGE_LOCAL>['outcome'];
type Wish = 'add' | 'remove';

export interface Option {
  group: string;
  membership: { expiresAt: string | null } | null;
  authority: string | null;
  refusals: { message: string }[];
}

interface Props {
  wiki: string | null;
  user: string;
  options: Option[];
  /** With an OAuth token alone, only the preview can tell what is allowed. */
  unknownPerformer: boolean;
  onChanged: () => void;
}

function Result({ outcome }: { outcome: Outcome }): ReactElement {
  const { changed, wouldChange, authority, memberships, refusals, warnings } = outcome;
  const refused = refusals.length > 0;
  const title = refused
    ? 'Refused'
    : changed
      ? 'Done'
      : wouldChange
        ? 'Preview: nothing is changed yet'
        : 'Nothing would change';
  return (
    <div role={refused ? 'alert' : 'status'} className={`notice ${refused ? 'bad' : changed ? 'good' : 'plain'}`}>
      <strong>{title}</strong>
      {!refused && (
        <p>
          By {authority?.toLowerCase()} authority. Groups afterwards:{' '}
          {memberships.map(membershipText).join(', ') || 'none'}.
        </p>
      )}
      <Reasons reasons={refusals} tone="plain" />
      <Reasons reasons={warnings} tone="warn" />
    </div>
  );
}

function Choice({
  option,
  wish,
  open,
  onWish,
}: {
  option: Option;
  wish?: Wish;
  open: boolean;
  onWish: (wish?: Wish) => void;
}): ReactElement {
  const { group, membership, refusals } = option;
  const checked = wish ? wish === 'add' : !!membership;
  return (
    <li>
      <label className="check">
        <input
          type="checkbox"
          checked={checked}
          disabled={!open}
          aria-describedby={open ? undefined : `why-${group}`}
          onChange={() => onWish(checked === !!membership ? (checked ? 'remove' : 'add') : undefined)}
        />{' '}
        {group}
      </label>
      {membership?.expiresAt && <span className="quiet">until {minute(membership.expiresAt)}</span>}
      {membership && checked && (open || membership.expiresAt) && (
        <label className="check quiet">
          <input
            type="checkbox"
            checked={wish === 'add'}
            aria-label={`Set a new expiry for ${group}`}
            onChange={() => onWish(wish ? undefined : 'add')}
          />{' '}
          new expiry
        </label>
      )}
      {!open && (
        <span id={`why-${group}`} className="quiet">
          {refusals.map(({ message }) => message).join(' ')}
        </span>
      )}
    </li>
  );
}

export function ChangeForm({ wiki, user, options, unknownPerformer, onChanged }: Props): ReactElement {
  const session = useSession();
  const [draft, setDraft] = useState({
    wishes: new Map<string, Wish | undefined>(),
    expiry: '',
    reason: '',
    fromCentral: false,
  });
  const [answer, setAnswer] = useState<{ to: unknown; outcome?: Outcome; error?: string }>();
  const [busy, setBusy] = useState(false);
  const wished = (kind: Wish): string[] =>
    [...draft.wishes].filter(([, wish]) => wish === kind).map(([group]) => group);
  const shown = answer?.to === draft ? answer : undefined;

  const submit = async (dryRun: boolean): Promise<void> => {
    const input = {
      user,
      dryRun,
      reason: draft.reason,
      remove: wished('remove'),
      add: wished('add').map((group) => ({ group, expiry: draft.expiry.trim() || null })),
    };
    setBusy(true);
    try {
      const { outcome } = await (wiki
        ? send(session, CHANGE_LOCAL, {
            input: { ...input, wiki, via: draft.fromCentral ? 'INTERWIKI' : unknownPerformer ? 'LOCAL' : null },
          })
        : send(session, CHANGE_GLOBAL, { input }));
      const next = outcome.changed ? { ...draft, wishes: new Map<string, Wish>() } : draft;
      if (outcome.changed) setDraft(next);
      setAnswer({ to: next, outcome });
      if (!dryRun) onChanged();
    } catch (error) {
      setAnswer({ to: draft, error: (error as Error).message });
    }
    setBusy(false);
  };

  const isOpen = ({ authority }: Option): boolean => unknownPerformer || authority !== null;
  const list = (some: Option[]): ReactElement[] =>
    some.map((option) => (
      <Choice
        key={option.group}
        option={option}
        open={isOpen(option)}
        wish={draft.wishes.get(option.group)}
        onWish={(wish) => setDraft({ ...draft, wishes: new Map(draft.wishes).set(option.group, wish) })}
      />
    ));
  const [open, closed] = [options.filter(isOpen), options.filter((option) => !isOpen(option))];
  return (
    <form onSubmit={(event) => (event.preventDefault(), void submit(true))}>
      <fieldset className="card">
        <legend>
          {wiki ? `Groups on ${wiki}` : 'Global groups'} of <bdi>{user}</bdi> that you may change
        </legend>
        {open.length > 0 ? (
          <ul className="choices open">{list(open)}</ul>
        ) : (
          <p className="quiet">None. The reasons are below.</p>
        )}
        <div className="row">
          <Field label="Expiry">
            <input
              value={draft.expiry}
              placeholder="3 months, 2040-01-31, or infinite"
              onChange={({ target }) => setDraft({ ...draft, expiry: target.value })}
            />
          </Field>
          <Field label="Reason">
            <input
              value={draft.reason}
              maxLength={500}
              size={36}
              dir="auto"
              onChange={({ target }) => setDraft({ ...draft, reason: target.value })}
            />
          </Field>
          {unknownPerformer && wiki && (
            <label className="check">
              <input
                type="checkbox"
                checked={draft.fromCentral}
                onChange={({ target }) => setDraft({ ...draft, fromCentral: target.checked })}
              />{' '}
              Act from the central wiki
            </label>
          )}
          <button disabled={wished('add').length + wished('remove').length === 0}>Preview</button>
          <button
            type="button"
            className="primary"
            disabled={busy || !shown?.outcome?.wouldChange || shown.outcome.changed}
            onClick={() => void submit(false)}
          >
            Apply
          </button>
        </div>
        {busy && (
          <p role="status" className="quiet">
            Working…
          </p>
        )}
        {shown?.error && (
          <p role="alert" className="notice bad">
            {shown.error}
          </p>
        )}
        {shown?.outcome && <Result outcome={shown.outcome} />}
      </fieldset>
      {closed.length > 0 && (
        <fieldset className="card">
          <legend>Groups that you may not change</legend>
          <ul className="choices">{list(closed)}</ul>
        </fieldset>
      )}
    </form>
  );
}
