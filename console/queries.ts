// Hooks that read from the API.
import { useEffect, useState } from 'react';
import { ask, type Answer, type Document, type Reason } from './api';
import { useSession } from './session';

export interface Loaded<Result> extends Partial<Answer<Result>> {
  error?: string;
  reload: () => void;
}

/** Asks whenever the variables or the session change. With null variables, it does not ask. */
export function useQuery<Result, Variables>(
  document: Document<Result, Variables>,
  variables: Variables | null,
): Loaded<Result> {
  const session = useSession();
  const id = JSON.stringify([variables, session.signOuts]);
  const [attempt, setAttempt] = useState(0);
  const [result, setResult] = useState<{ document: unknown; id: string; error?: string } & Partial<Answer<Result>>>();
  useEffect(() => {
    let wanted = true;
    if (variables !== null)
      ask(session, document, variables).then(
        (answer) => wanted && setResult({ document, id, ...answer }),
        (error: Error) => wanted && setResult({ document, id, error: error.message }),
      );
    return () => void (wanted = false);
  }, [document, id, attempt, session.version]);
  return {
    ...(result?.id === id && result.document === document && result),
    reload: () => setAttempt((count) => count + 1),
  };
}

export interface Connection<Node> {
  edges: { node: Node }[];
  pageInfo: { hasNextPage: boolean; endCursor: string | null };
  caveats: Reason[];
  totalCount?: number;
}

export type NodeOf<List extends Connection<unknown> | null> = NonNullable<List>['edges'][number]['node'];

export interface Pages<Result, Node> extends Loaded<Result> {
  nodes: Node[];
  caveats: Reason[];
  total?: number;
  hasMore: boolean;
  /** Reads on from the last cursor, for so many pages at most. Resolves with every node so far, and whether more remain. */
  more: (pages: number) => Promise<{ nodes: Node[]; hasMore: boolean }>;
}

/** A list that is read page by page. Each page is asked for once, and kept. */
export function usePages<Result, Variables extends { after?: string | null }, Node>(
  document: Document<Result, Variables>,
  variables: Variables,
  pick: (data: Result) => Connection<Node> | null | undefined,
): Pages<Result, Node> {
  const session = useSession();
  const state = useQuery(document, variables);
  const [later, setLater] = useState<{ list: string; after: unknown; pages: Connection<Node>[] }>();
  const list = JSON.stringify([variables, session.signOuts]);
  const first = state.data && pick(state.data);
  const pages = first ? [first, ...(later?.after === state.data ? (later?.pages ?? []) : [])] : [];
  const listOf = (read: Connection<Node>[]): { nodes: Node[]; hasMore: boolean } => ({
    nodes: read.flatMap(({ edges }) => edges.map(({ node }) => node)),
    hasMore: read.at(-1)?.pageInfo.hasNextPage ?? false,
  });
  async function more(count: number): Promise<{ nodes: Node[]; hasMore: boolean }> {
    const read = [...pages];
    for (; count > 0 && listOf(read).hasMore; count--) {
      const { data, gaps } = await ask(session, document, { ...variables, after: read.at(-1)?.pageInfo.endCursor });
      const page = pick(data);
      if (!page) throw new Error(gaps[0]?.message ?? 'The list no longer exists.');
      read.push({ ...page, caveats: [...page.caveats, ...gaps] });
      setLater({ list, after: state.data, pages: read.slice(1) });
    }
    return listOf(read);
  }
  // After a change, as many pages are read again as were open. If that fails, "Show more" remains.
  useEffect(() => {
    if (first && later?.list === list) more(later.pages.length).catch(() => undefined);
  }, [state.data]);
  return {
    ...state,
    ...listOf(pages),
    caveats: pages.flatMap(({ caveats }) => caveats),
    total: first?.totalCount,
    more,
  };
}

/** A value once it has stopped changing, so that typing sends one request. */
export function useSettled<T>(value: T): T {
  const [settled, setSettled] = useState(value);
  useEffect(() => {
    const timer = setTimeout(() => setSettled(value), 250);
    return () => clearTimeout(timer);
  }, [value]);
  return settled;
}
