import { useSyncExternalStore } from 'react';

/** Held in this variable and nowhere else: a reload signs out. */
export interface Session {
  version: number;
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

let current: Session = { version: 0 };
let ending: number | undefined;
const listeners = new Set<() => void>();

export function setSession(next: Omit<Session, 'version'>): void {
  current = { ...next, version: current.version + 1 };
  clearTimeout(ending);
  // A timer cannot wait for more than 24 days.
  const left = (next.endsAt ?? Infinity) - Date.now();
  if (left < 2 ** 31) ending = setTimeout(() => setSession({ notice: 'Your sign-in has run out.' }), left);
  listeners.forEach((listener) => listener());
}

function subscribe(listener: () => void): () => void {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

export function useSession(): Session {
  return useSyncExternalStore(subscribe, () => current);
}

/** The wiki's credential goes only with a change. */
export function requestHeaders({ token, credential }: Session, isChange: boolean): Record<string, string> {
  return {
    'content-type': 'application/json',
    ...(token && { authorization: `Bearer ${token}` }),
    ...(credential && isChange && { 'x-mediawiki-authorization': credential }),
  };
}
