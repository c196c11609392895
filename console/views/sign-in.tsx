import { useState, type ReactElement } from 'react';
import { graphql } from '../api';
import { Alert } from '../parts/basics';
import { Dialog } from '../parts/dialog';
import { Field, Form } from '../parts/forms';
import { useQuery } from '../queries';
import { useSession } from '../session';
import { leaveForWiki, signInWithSecret, signInWithToken } from '../sign-in';

const WAYS_IN = graphql(`
  query WaysIn {
    oauthClient {
      clientId
      authorizationUrl
    }
  }
`);

function Choices({ onDone }: { onDone: () => void }): ReactElement {
  const session = useSession();
  const client = useQuery(WAYS_IN, {}).data?.oauthClient;
  const [error, setError] = useState('');
  const attempt = (work: Promise<void>): void => void work.then(onDone, ({ message }: Error) => setError(message));
  return (
    <>
      <p className="quiet">What you enter stays in this page&apos;s memory. A reload forgets it.</p>
      {client && (
        <p>
          <button className="primary" onClick={() => attempt(leaveForWiki(client))}>
            Sign in with your wiki account
          </button>
        </p>
      )}
      {!session.token && (
        <Form onSubmit={({ token = '' }) => attempt(signInWithToken(session, token))}>
          <Field label="Gateway token">
            <input name="token" type="password" autoComplete="off" required />
          </Field>
          <button>Use this token</button>
        </Form>
      )}
      <Form
        onSubmit={({ login = '', secret = '', wiki = '' }) => attempt(signInWithSecret(session, login, secret, wiki))}
      >
        <Field label="Bot login">
          <input
            name="login"
            size={26}
            placeholder="Name@bot; empty for OAuth"
            pattern=".+@.+"
            dir="auto"
            autoComplete="off"
          />
        </Field>
        <Field label="Bot password or OAuth token">
          <input name="secret" type="password" pattern="[!-~]+" autoComplete="off" required />
        </Field>
        {!session.token && (
          <Field label="On which wiki">
            <input name="wiki" placeholder="The central one" autoComplete="off" />
          </Field>
        )}
        <button>Use this credential</button>
      </Form>
      <Alert>{error}</Alert>
    </>
  );
}

/** Opens over the page, which stays as it is. */
export function SignInButton({ label = 'Sign in' }: { label?: string }): ReactElement {
  const [open, setOpen] = useState(false);
  return (
    <>
      <button type="button" onClick={() => setOpen(true)}>
        {label}
      </button>
      {open && (
        <Dialog title="Sign in" onClose={() => setOpen(false)}>
          <Choices onDone={() => setOpen(false)} />
        </Dialog>
      )}
    </>
  );
}
