import { useSyncExternalStore } from 'react';

/** Held in this variable and nowhere else: a reload signs out. */
export interface Session {
  token?: string;
  /** The token came from a sign-in, so signing out revokes it. */
  signedIn?: boolean;
  /** The value of X-MediaWiki-Authorization. */
  credential?: string;
  /** Whose token it is. The operator has no name. */
  name?: string;
  label?: string;
  /** When the token or the credential stops working. */
  endsAt?: number;
  /** Why there is no session, if that needs saying. */
  notice?: string;
}

export interface CurrentSession extends Session {
  /** It moves at a sign-in and after a change. What is on the page is then read again, and stays in view meanwhile. */
  version: number;
  /** It moves when a token is given up. What was read with it then leaves the page at once. */
  signOuts: number;
}

let current: CurrentSession = { version: 0, signOuts: 0 };
let ending: number | undefined;
const listeners = new Set<() => void>();

export function currentSession(): CurrentSession {
  return current;
}

export function setSession(next: Session): void {
  const signOuts = current.signOuts + Number(!!current.token && current.token !== next.token);
  current = { ...next, version: current.version + 1, signOuts };
  clearTimeout(ending);
  // A timer cannot wait for more than 24 days.
  const left = (next.endsAt ?? Infinity) - Date.now();
  if (left < 2 ** 31) ending = setTimeout(() => setSession({ notice: 'Your sign-in has run out.' }), left);
  listeners.forEach((listener) => listener());
}

export function noteChange(): void {
  setSession(current);
}

function subscribe(listener: () => void): () => void {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

export function useSession(): CurrentSession {
  return useSyncExternalStore(subscribe, currentSession);
}

/** The wiki's credential goes only with a change. */
export function requestHeaders({ token, credential }: Session, isChange: boolean): Record<string, string> {
  return {
    'content-type': 'application/json',
    ...(token && { authorization: `Bearer ${token}` }),
    ...(credential && isChange && { 'x-mediawiki-authorization': credential }),
  };
}
