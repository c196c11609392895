import { print } from 'graphql';
import { Fragment, useEffect, type ReactElement, type ReactNode } from 'react';
import type { Document, Reason } from '../api';
import type { Loaded } from '../queries';
import { Link } from '../router';

export type Tone = 'plain' | 'good' | 'warn' | 'bad';

export function Tag({ tone = 'plain', children }: { tone?: Tone; children: ReactNode }): ReactElement {
  return <span className={`tag ${tone}`}>{children}</span>;
}

export function Empty({ children }: { children: ReactNode }): ReactElement {
  return <p className="empty">{children}</p>;
}

export function Alert({ children }: { children: ReactNode }): ReactElement | null {
  return children ? (
    <p role="alert" className="notice bad">
      {children}
    </p>
  ) : null;
}

function ReasonList({ reasons }: { reasons: readonly Reason[] }): ReactElement {
  return (
    <ul>
      {reasons.map(({ code, message, url }) => (
        <li key={message}>
          <code>{code}</code> {message}{' '}
          {url && /^https?:/.test(url) && (
            <a href={url} target="_blank" rel="noreferrer">
              Do it on the wiki
            </a>
          )}
        </li>
      ))}
    </ul>
  );
}

/** A list about a whole farm can have a caveat for each wiki. */
const REASONS_AT_ONCE = 4;

export function Reasons({ reasons, tone = 'plain' }: { reasons: readonly Reason[]; tone?: Tone }): ReactElement | null {
  const distinct = [...new Map(reasons.map((each) => [each.message, each])).values()];
  if (distinct.length === 0) return null;
  const rest = distinct.slice(REASONS_AT_ONCE);
  return (
    <div className={`reasons ${tone}`}>
      <ReasonList reasons={distinct.slice(0, REASONS_AT_ONCE)} />
      {rest.length > 0 && (
        <details>
          <summary>{rest.length} more</summary>
          <ReasonList reasons={rest} />
        </details>
      )}
    </div>
  );
}

/** What an answer could not know. It goes beside that answer. */
export function Caveats({ of }: { of: readonly Reason[] | undefined }): ReactElement {
  return <Reasons reasons={of ?? []} tone="warn" />;
}

/** The loading and error states of every view. */
export function Await<T>({
  state: { data, gaps, error, reload },
  children,
}: {
  state: Loaded<T>;
  children: (data: T) => ReactNode;
}): ReactElement {
  if (data !== undefined)
    return (
      <>
        <Caveats of={gaps} />
        {children(data)}
      </>
    );
  if (error === undefined)
    return (
      <p role="status" className="empty">
        Loading…
      </p>
    );
  return (
    <Alert>
      {error} <button onClick={reload}>Try again</button>
    </Alert>
  );
}

export function GraphiqlLink<Result, Variables>({
  document,
  variables,
}: {
  document: Document<Result, Variables>;
  variables: Variables;
}): ReactElement {
  const fragment = new URLSearchParams({ query: print(document), variables: JSON.stringify(variables, null, 2) });
  return (
    <a className="aside" href={`/graphiql#${fragment.toString()}`} target="_blank" rel="noreferrer">
      Open in GraphiQL
    </a>
  );
}

export function Heading({ title, children }: { title: string; children?: ReactNode }): ReactElement {
  useEffect(() => void (document.title = `${title} · wikirights`), [title]);
  return (
    <div className="heading">
      <h1>
        <bdi>{title}</bdi>
      </h1>
      {children}
    </div>
  );
}

export type Tab = [to: string, title: string, current: boolean];

export function Tabs({ label, tabs }: { label: string; tabs: Tab[] }): ReactElement {
  return (
    <nav className="tabs" aria-label={label}>
      {tabs.map(([to, title, current]) => (
        <Link key={to} to={to} current={current}>
          {title}
        </Link>
      ))}
    </nav>
  );
}

/** Terms and their values. One with no value is left out. */
export function Facts({ facts }: { facts: Record<string, ReactNode> }): ReactElement {
  return (
    <dl className="facts">
      {Object.entries(facts).map(
        ([term, value]) =>
          value && (
            <div key={term}>
              <dt>{term}</dt>
              <dd>{value}</dd>
            </div>
          ),
      )}
    </dl>
  );
}

/** Items with commas between them; null if there are none. */
export function listed<T>(items: readonly T[] | null | undefined, show: (item: T) => ReactNode): ReactNode {
  return items?.length
    ? items.map((item, index) => (
        <Fragment key={index}>
          {index > 0 && ', '}
          {show(item)}
        </Fragment>
      ))
    : null;
}
