import { initGraphQLTada, type TadaDocumentNode } from 'gql.tada';
import { print } from 'graphql';
import type { introspection } from './schema';
import { currentSession, requestHeaders, setSession, type Session } from './session';

/** Parses a document, and types its result and variables from `schema/schema.graphql`. */
export const graphql = initGraphQLTada<{
  introspection: introspection;
  disableMasking: true;
  scalars: { ID: string; DateTime: string; JSON: unknown };
}>();

export type Document<Result, Variables> = TadaDocumentNode<Result, Variables>;

export interface Reason {
  code: string;
  message: string;
  url?: string | null;
}

export const WHY = graphql(`
  fragment Why on Reason {
    code
    message
    url
  }
`);

export const PAGE_END = graphql(`
  fragment PageEnd on PageInfo {
    hasNextPage
    endCursor
  }
`);

export interface Answer<Result> {
  data: Result;
  /** Why some fields are null: a wiki that is down costs only its own part of an answer. */
  gaps: Reason[];
}

export async function ask<Result, Variables>(
  session: Pick<Session, 'token' | 'credential'>,
  document: Document<Result, Variables>,
  variables: Variables,
): Promise<Answer<Result>> {
  const query = print(document);
  const response = await fetch('/graphql', {
    method: 'POST',
    headers: requestHeaders(session, query.startsWith('mutation')),
    body: JSON.stringify({ query, variables }),
  }).catch(() => Promise.reject(new Error('The gateway cannot be reached.')));
  const { data, errors = [] } = (await response.json().catch(() => ({}))) as {
    data?: Result;
    errors?: { message: string; extensions?: { code?: string } }[];
  };
  if (response.status === 401 && session.token === currentSession().token)
    setSession({ notice: 'Your token has expired or been revoked.' });
  const fault = errors.find(({ extensions }) => extensions?.code !== 'WIKI_UNAVAILABLE');
  if (!data || fault) throw new Error((fault ?? errors[0])?.message ?? `The gateway answered HTTP ${response.status}.`);
  return { data, gaps: errors.map(({ message }) => ({ code: 'WIKI_UNAVAILABLE', message })) };
}

export async function send<Result, Variables>(
  session: Pick<Session, 'token' | 'credential'>,
  document: Document<Result, Variables>,
  variables: Variables,
): Promise<Result> {
  return (await ask(session, document, variables)).data;
}
