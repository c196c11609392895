import { initGraphQLTada, type TadaDocumentNode } from 'gql.tada';
import { print } from 'graphql';
import { useEffect, useState } from 'react';
import type { introspection } from './schema';
import { requestHeaders, useSession, type Session } from './session';

/** Parses a document, and types its result and variables from `schema/schema.graphql`. */
export const graphql = initGraphQLTada<{
  introspection: introspection;
  disableMasking: true;
  scalars: { ID: string; DateTime: string; JSON: unknown };
}>();

export type Document<Result, Variables> = TadaDocumentNode<Result, Variables>;

export async function send<Result, Variables>(
  session: Session,
  document: Document<Result, Variables>,
  variables: Variables,
): Promise<Result> {
  const query = print(document);
  const response = await fetch('/graphql', {
    method: 'POST',
    headers: requestHeaders(session, query.startsWith('mutation')),
    body: JSON.stringify({ query, variables }),
  }).catch(() => Promise.reject(new Error('The gateway cannot be reached.')));
  const { data, errors } = (await response.json().catch(() => ({}))) as {
    data?: Result;
    errors?: { message: string }[];
  };
  if (!data || errors) throw new Error(errors?.[0]?.message ?? `The gateway answered HTTP ${response.status}.`);
  return data;
}

export interface Connection<Node> {
  nodes: Node[];
  pageInfo: { hasNextPage: boolean; endCursor: string | null };
}

/** Follows a list's cursors to its end. */
export async function allPages<Node>(
  page: (after: string | null) => Promise<Connection<Node> | undefined>,
): Promise<Node[]> {
  const nodes: Node[] = [];
  for (
    let next = await page(null);
    next;
    next = next.pageInfo.hasNextPage ? await page(next.pageInfo.endCursor) : undefined
  ) {
    nodes.push(...next.nodes);
  }
  return nodes;
}

export interface Loaded<T> {
  data?: T;
  error?: string;
  reload: () => void;
}

/** Runs `load` whenever `key` or the session changes. A reload keeps the old data in view meanwhile. */
export function useLoad<T>(key: unknown, load: (session: Session) => Promise<T>): Loaded<T> {
  const session = useSession();
  const id = JSON.stringify([key, session.version]);
  const [attempt, setAttempt] = useState(0);
  const [result, setResult] = useState<{ id: string; data?: T; error?: string }>();
  useEffect(() => {
    let wanted = true;
    load(session).then(
      (data) => wanted && setResult({ id, data }),
      (error: Error) => wanted && setResult({ id, error: error.message }),
    );
    return () => void (wanted = false);
  }, [id, attempt]);
  return { ...(result?.id === id && result), reload: () => setAttempt((count) => count + 1) };
}

export function useQuery<Result, Variables>(
  document: Document<Result, Variables>,
  variables: Variables,
): Loaded<Result> {
  return useLoad([print(document), variables], (session) => send(session, document, variables));
}
