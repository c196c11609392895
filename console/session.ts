import { useSyncExternalStore } from 'react';

/** Held in this variable and nowhere else: a reload signs out. */
export interface Session {
  version: number;
  token?: string;
  /** The value of X-MediaWiki-Authorization. */
  credential?: string;
  /** The name in a bot password, which is who a connected wiki will take us for. */
  performer?: string;
  label?: string;
}

let current: Session = { version: 0 };
const listeners = new Set<() => void>();

export function setSession(next: Omit<Session, 'version'>): void {
  current = { ...next, version: current.version + 1 };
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
