import { useSyncExternalStore, type MouseEvent, type ReactElement, type ReactNode } from 'react';

function subscribe(listener: () => void): () => void {
  addEventListener('popstate', listener);
  return () => removeEventListener('popstate', listener);
}

export function useAddress(): URL {
  return new URL(useSyncExternalStore(subscribe, () => location.href));
}

export function navigate(to: string, replace = false): void {
  history[replace ? 'replaceState' : 'pushState'](null, '', to);
  dispatchEvent(new PopStateEvent('popstate'));
}

/** A path with a query of the values that are not empty. */
export function address(path: string, query: Record<string, string | null | undefined> = {}): string {
  const search = new URLSearchParams(
    Object.entries(query).flatMap(([key, value]) => (value ? [[key, value]] : [])),
  ).toString();
  return search ? `${path}?${search}` : path;
}

/** The same view with some values of its query replaced. */
export function adjust(changes: Partial<Record<string, string>>): void {
  navigate(
    address(location.pathname, { ...Object.fromEntries(new URLSearchParams(location.search)), ...changes }),
    true,
  );
}

export function pathOf(...parts: (string | number)[]): string {
  return parts.map((part) => `/${encodeURIComponent(part)}`).join('');
}

/** The values in the query of the page's address. */
export function useFilters(): Partial<Record<string, string>> {
  return Object.fromEntries(useAddress().searchParams);
}

/** Navigates without a page load, which would forget the session. */
export function Link({ to, current, children }: { to: string; current?: boolean; children: ReactNode }): ReactElement {
  const follow = (event: MouseEvent): void => {
    if (event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
    event.preventDefault();
    navigate(to);
  };
  return (
    <a href={to} onClick={follow} aria-current={current ? 'page' : undefined}>
      {children}
    </a>
  );
}
