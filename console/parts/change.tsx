// How every change is made: a form, a preview by dry run, and then the change itself.
import {
  createContext,
  useContext,
  useEffect,
  useRef,
  useState,
  type FormEvent,
  type ReactElement,
  type ReactNode,
} from 'react';
import { graphql, WHY, type Reason } from '../api';
import { useAddress } from '../router';
import { noteChange, useSession, type Session } from '../session';
import { SignInButton } from '../views/sign-in';
import { Alert, Caveats, Reasons } from './basics';
import { Dialog } from './dialog';
import { valuesOf, type Values } from './forms';
import { useWork } from './table';

export interface Outcome {
  changed: boolean;
  wouldChange: boolean;
  refusals: Reason[];
  warnings: Reason[];
  /** What it does, for the preview and the result. */
  effect?: ReactNode;
}

export const CHANGE_OUTCOME = graphql(
  `
    fragment ChangeOutcome on ChangePayload {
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

export function Result({
  outcome: { changed, wouldChange, refusals, warnings, effect },
}: {
  outcome: Outcome;
}): ReactElement {
  const refused = !wouldChange && refusals.length > 0;
  const partly = refusals.length > 0 ? ', in part' : '';
  const title = refused
    ? 'Refused'
    : changed
      ? `Done${partly}`
      : wouldChange
        ? `Preview${partly}: nothing is changed yet`
        : 'Nothing would change';
  const lacks = (code: string): boolean => refusals.some((each) => each.code === code);
  return (
    <div role={refused ? 'alert' : 'status'} className={`notice ${refused ? 'bad' : changed ? 'good' : 'plain'}`}>
      <strong>{title}</strong>
      {wouldChange && effect && <div>{effect}</div>}
      <Reasons reasons={refusals} tone={refused ? 'plain' : 'bad'} />
      <Caveats of={warnings} />
      {lacks('NOT_SIGNED_IN') ? (
        <SignInButton />
      ) : (
        lacks('CREDENTIAL_NEEDED') && <SignInButton label="Add your wiki credential" />
      )}
    </div>
  );
}

interface Props {
  /** What the button that makes the change says. */
  verb: string;
  run: (session: Session, values: Values, dryRun: boolean) => Promise<Outcome>;
  children?: ReactNode;
}

/** The change can be made only as it was previewed: any edit of the form, or a sign-in, takes a new preview. */
export function ChangeForm({ verb, run, children }: Props): ReactElement {
  const session = useSession();
  const work = useWork();
  const edits = useRef(0);
  const [answer, setAnswer] = useState<{ outcome: Outcome; values: Values; run: Props['run'] }>();
  const forget = (): void => (edits.current++, setAnswer(undefined));
  useEffect(forget, [session.token, session.credential]);
  // `run` reads the data on the page, which may be fetched again between the preview and the change.
  const submit = (values: Values, dryRun: boolean, previewed = run): void =>
    work.run(async () => {
      forget();
      const asked = edits.current;
      const outcome = await previewed(session, values, dryRun).finally(() => dryRun || noteChange());
      if (!dryRun || asked === edits.current) setAnswer({ outcome, values, run: previewed });
    });
  // React passes a dialog's events on to the form that opened it.
  const isOwn = ({ currentTarget, target }: FormEvent<HTMLFormElement>): boolean =>
    currentTarget.contains(target as Node);
  return (
    <form
      onChange={(event) => isOwn(event) && forget()}
      onSubmit={(event) => isOwn(event) && (event.preventDefault(), submit(valuesOf(event.currentTarget), true))}
    >
      {children}
      <div className="row">
        <button aria-busy={work.busy}>Preview</button>
        <button
          type="button"
          className="primary"
          disabled={!answer?.outcome.wouldChange || answer.outcome.changed}
          onClick={() => answer && submit(answer.values, false, answer.run)}
        >
          {verb}
        </button>
      </div>
      {work.busy && (
        <p role="status" className="quiet">
          Working…
        </p>
      )}
      <Alert>{work.error}</Alert>
      {answer && <Result outcome={answer.outcome} />}
    </form>
  );
}

export interface ChangeDialog extends Props {
  title: string;
}

const OpenDialog = createContext<(dialog: ChangeDialog) => void>(() => undefined);

/** The dialog is kept here, so that its result stays in view when the change removes the button that opened it. */
export function ChangeDialogs({ children }: { children: ReactNode }): ReactElement {
  const [open, setOpen] = useState<ChangeDialog | null>(null);
  const { pathname, search } = useAddress();
  const { signOuts } = useSession();
  useEffect(() => setOpen(null), [pathname, search, signOuts]);
  return (
    <OpenDialog.Provider value={setOpen}>
      {children}
      {open && (
        <Dialog title={open.title} onClose={() => setOpen(null)}>
          <ChangeForm {...open} />
        </Dialog>
      )}
    </OpenDialog.Provider>
  );
}

export function ChangeButton({ label, dialog }: { label: string; dialog: ChangeDialog }): ReactElement {
  const open = useContext(OpenDialog);
  return (
    <button type="button" onClick={() => open(dialog)}>
      {label}
    </button>
  );
}
