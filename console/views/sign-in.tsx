import { useState, type ReactElement } from 'react';
import { graphql, send } from '../api';
import { Field, Form } from '../parts/basics';
import { setSession, useSession, type Session } from '../session';

const CALLER = graphql(`
  query Caller {
    caller {
      name
      wiki
    }
  }
`);

function credentialOf(login: string, secret: string): Pick<Session, 'credential' | 'performer' | 'label'> {
  if (!login) return { credential: `Bearer ${secret}`, label: 'an OAuth token' };
  const bytes = new TextEncoder().encode(`${login}:${secret}`);
  return { credential: `Basic ${btoa(String.fromCharCode(...bytes))}`, performer: login.split('@')[0], label: login };
}

export function SignIn(): ReactElement {
  const session = useSession();
  const [error, setError] = useState('');
  const withToken = async (typed: string): Promise<void> => {
    const token = /wr_[\w-]+/.exec(typed)?.[0];
    if (!token) throw new Error('That is not a gateway token: one begins with wr_.');
    const { caller } = await send({ version: 0, token }, CALLER, {});
    setError('');
    setSession({ ...session, token, label: [caller.name ?? 'the operator', caller.wiki].filter(Boolean).join('@') });
  };
  if (session.token && session.credential) return <></>;
  return (
    <details className="card" open={!session.label}>
      <summary>{session.label ? 'Add another credential' : 'Sign in'}</summary>
      <p className="quiet">What you enter stays in this page&apos;s memory. A reload forgets it.</p>
      {!session.token && (
        <Form onSubmit={({ token = '' }) => void withToken(token).catch(({ message }: Error) => setError(message))}>
          <Field label="Gateway token">
            <input name="token" type="password" autoComplete="off" required />
          </Field>
          <button>Sign in</button>
        </Form>
      )}
      {error && (
        <p role="alert" className="notice bad">
          {error}
        </p>
      )}
      {!session.credential && (
        <Form onSubmit={({ login = '', secret = '' }) => setSession({ ...session, ...credentialOf(login, secret) })}>
          <Field label="For a connected wiki: bot login">
            <input name="login" placeholder="Name@bot; empty for OAuth" pattern=".+@.+" dir="auto" autoComplete="off" />
          </Field>
          <Field label="Bot password or OAuth token">
            <input name="secret" type="password" pattern="[!-~]+" autoComplete="off" required />
          </Field>
          <button>Use this credential</button>
        </Form>
      )}
    </details>
  );
}
