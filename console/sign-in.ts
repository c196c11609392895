// The three ways in: a gateway token, a wiki credential, and the wiki's OAuth 2 code flow.
import * as oauth from 'oauth4webapi';
import { graphql, send } from './api';
import { setSession, type Session } from './session';

const CALLER = graphql(`
  query Caller {
    caller {
      name
      wiki
    }
  }
`);

const SIGN_IN = graphql(`
  mutation SignIn($wiki: ID) {
    signIn(input: { wiki: $wiki }) {
      token
      expiresAt
      name
      refusals {
        message
      }
    }
  }
`);

const SIGN_OUT = graphql(`
  mutation SignOut {
    signOut {
      changed
    }
  }
`);

export const CALLBACK_PATH = '/signed-in';
const PENDING_KEY = 'wikirights-sign-in';

export interface OauthClient {
  clientId: string;
  authorizationUrl: string;
}

/** What must outlast the visit to the wiki. It holds no token, and is deleted on return. */
interface Pending extends OauthClient {
  state: string;
  verifier: string;
  returnTo: string;
}

export async function signInWithToken(session: Session, typed: string): Promise<void> {
  const token = /wr_[\w-]+/.exec(typed)?.[0];
  if (!token) throw new Error('That is not a gateway token: one begins with wr_.');
  const { caller } = await send({ token }, CALLER, {});
  const label = [caller.name ?? 'the operator', caller.wiki].filter(Boolean).join('@');
  setSession({ credential: session.credential, token, name: caller.name ?? undefined, label });
}

async function signInWithCredential(credential: string, wiki: string | null, endsAt = Infinity): Promise<void> {
  const { signIn } = await send({ credential }, SIGN_IN, { wiki });
  const { token, name, expiresAt } = signIn;
  if (!token || !name) throw new Error(signIn.refusals.map(({ message }) => message).join(' '));
  setSession({
    token,
    credential,
    name,
    label: name,
    signedIn: true,
    endsAt: Math.min(endsAt, Date.parse(expiresAt ?? '')),
  });
}

/** With no login, the secret is an OAuth token. Someone who already has a gateway token keeps it. */
export async function signInWithSecret(session: Session, login: string, secret: string, wiki: string): Promise<void> {
  const bytes = new TextEncoder().encode(`${login}:${secret}`);
  const credential = login ? `Basic ${btoa(String.fromCharCode(...bytes))}` : `Bearer ${secret}`;
  if (session.token) setSession({ ...session, credential });
  else await signInWithCredential(credential, wiki || null);
}

export async function signOut(session: Session): Promise<void> {
  setSession({});
  if (session.signedIn)
    await send({ token: session.token }, SIGN_OUT, {}).catch(({ message }: Error) =>
      setSession({ notice: `This page has forgotten your token, but could not revoke it. ${message}` }),
    );
}

export async function leaveForWiki(client: OauthClient): Promise<void> {
  if (!isSecureContext) throw new Error('Signing in with a wiki account needs this page to be served over HTTPS.');
  const [state, verifier] = [oauth.generateRandomState(), oauth.generateRandomCodeVerifier()];
  const pending: Pending = { ...client, state, verifier, returnTo: location.href };
  const url = new URL(client.authorizationUrl);
  url.search = new URLSearchParams({
    response_type: 'code',
    client_id: client.clientId,
    redirect_uri: location.origin + CALLBACK_PATH,
    state,
    code_challenge: await oauth.calculatePKCECodeChallenge(verifier),
    code_challenge_method: 'S256',
  }).toString();
  sessionStorage.setItem(PENDING_KEY, JSON.stringify(pending));
  location.assign(url);
}

async function redeem(pending: Pending | null, answer: URLSearchParams): Promise<void> {
  if (!pending) throw new Error('This sign-in was not begun in this tab. Begin it again.');
  // The wiki leaves `state` out of a refusal, so nothing that a refusal says is shown.
  if (answer.has('error')) throw new Error('The wiki did not allow the sign-in.');
  const server = { issuer: new URL(pending.authorizationUrl).origin, token_endpoint: `${location.origin}/oauth/token` };
  const client = { client_id: pending.clientId };
  const grant = oauth.validateAuthResponse(server, client, answer, pending.state);
  const response = await oauth.authorizationCodeGrantRequest(
    server,
    client,
    oauth.None(),
    grant,
    location.origin + CALLBACK_PATH,
    pending.verifier,
    {
      // A secure context without HTTPS is loopback.
      [oauth.allowInsecureRequests]: location.protocol === 'http:',
    },
  );
  const { access_token: token, expires_in: seconds = Infinity } = await oauth.processAuthorizationCodeResponse(
    server,
    client,
    response,
  );
  await signInWithCredential(`Bearer ${token}`, null, Date.now() + seconds * 1000);
}

/** On the way back from the wiki: takes the code out of the address, signs in, and returns to the page that was left. */
export async function returnFromWiki(): Promise<void> {
  const answer = new URLSearchParams(location.search);
  const pending = JSON.parse(sessionStorage.getItem(PENDING_KEY) ?? 'null') as Pending | null;
  sessionStorage.removeItem(PENDING_KEY);
  history.replaceState(null, '', pending?.returnTo ?? '/');
  await redeem(pending, answer).catch((error: Error) => {
    const cause = error instanceof oauth.ResponseBodyError ? error.error_description : undefined;
    setSession({ notice: `You are not signed in. ${cause ?? error.message}` });
  });
}
