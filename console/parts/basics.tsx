import { print } from 'graphql';
import { useEffect, type FormEvent, type ReactElement, type ReactNode } from 'react';
import { type Document, type Loaded } from '../api';
import { Link } from '../router';

export function day(instant: string | null | undefined): string {
  return instant?.slice(0, 10) ?? '';
}

export function minute(instant: string): string {
  return instant.slice(0, 16).replace('T', ' ');
}

export function membershipText({ group, expiresAt }: { group: string; expiresAt: string | null }): string {
  return expiresAt ? `${group} (until ${minute(expiresAt)})` : group;
}

/** `bdi` keeps a right-to-left name from reordering the text around it. */
export function UserLink({ name }: { name: string }): ReactElement {
  return (
    <Link to={`/user/${encodeURIComponent(name)}`}>
      <bdi>{name}</bdi>
    </Link>
  );
}

export function WikiLink({ id }: { id: string }): ReactElement {
  return <Link to={`/wiki/${encodeURIComponent(id)}`}>{id}</Link>;
}

export function Tag({
  tone = 'plain',
  children,
}: {
  tone?: 'plain' | 'warn' | 'bad';
  children: ReactNode;
}): ReactElement {
  return <span className={`tag ${tone}`}>{children}</span>;
}

export function Empty({ children }: { children: ReactNode }): ReactElement {
  return <p className="empty">{children}</p>;
}

export function Reasons({
  reasons,
  tone,
}: {
  reasons: readonly { code: string; message: string }[];
  tone: 'plain' | 'warn' | 'bad';
}): ReactElement | null {
  if (reasons.length === 0) return null;
  return (
    <ul className={`reasons ${tone}`}>
      {reasons.map(({ code, message }, index) => (
        <li key={index}>
          <code>{code}</code> {message}
        </li>
      ))}
    </ul>
  );
}

/** The loading and error states of every view. */
export function Await<T>({
  state: { data, error, reload },
  children,
}: {
  state: Loaded<T>;
  children: (data: T) => ReactNode;
}): ReactElement {
  if (data !== undefined) return <>{children(data)}</>;
  if (error === undefined)
    return (
      <p role="status" className="empty">
        Loading…
      </p>
    );
  return (
    <p role="alert" className="notice bad">
      {error} <button onClick={reload}>Try again</button>
    </p>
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

export function Field({ label, children }: { label: string; children: ReactNode }): ReactElement {
  return (
    <label className="field">
      <span>{label}</span>
      {children}
    </label>
  );
}

/** A form that hands its named fields over as text. */
export function Form({
  onSubmit,
  children,
}: {
  onSubmit: (values: Record<string, string>) => void;
  children: ReactNode;
}): ReactElement {
  const submit = (event: FormEvent<HTMLFormElement>): void => {
    event.preventDefault();
    onSubmit(
      Object.fromEntries(
        [...new FormData(event.currentTarget)].map(([key, value]) => [
          key,
          typeof value === 'string' ? value.trim() : '',
        ]),
      ),
    );
  };
  return (
    <form className="row" onSubmit={submit}>
      {children}
    </form>
  );
}
