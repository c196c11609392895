// Hooks that read from the API.
import { useEffect, useRef, useState } from 'react';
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
  const list = JSON.stringify([variables, session.signOuts]);
  const first = state.data && pick(state.data);
  // `from` is the answer that held the first of these pages.
  const [kept, setKept] = useState<{ list: string; from: unknown; pages: Connection<Node>[] }>();
  const wanted = useRef({ list, length: 1 });
  const pages = !first ? [] : kept?.list === list ? kept.pages : [first];
  const listOf = (read: Connection<Node>[]): { nodes: Node[]; hasMore: boolean } => ({
    nodes: read.flatMap(({ edges }) => edges.map(({ node }) => node)),
    hasMore: read.at(-1)?.pageInfo.hasNextPage ?? false,
  });
  async function readUpTo(length: number): Promise<{ nodes: Node[]; hasMore: boolean }> {
    const mine = (wanted.current = { list, length });
    const read = first && kept?.from !== state.data ? [first] : [...pages];
    try {
      while (read.length < length && listOf(read).hasMore) {
        const { data, gaps } = await ask(session, document, { ...variables, after: read.at(-1)?.pageInfo.endCursor });
        const page = pick(data);
        if (!page) throw new Error(gaps[0]?.message ?? 'The list no longer exists.');
        read.push({ ...page, caveats: [...page.caveats, ...gaps] });
      }
      return listOf(read);
    } finally {
      mine.length = read.length;
      if (wanted.current === mine) setKept(read.length > 1 ? { list, from: state.data, pages: read } : undefined);
    }
  }
  // After a change, as many pages are read again as were open. The old ones stay meanwhile, so the reader keeps
  // their place. If that fails, "Show more" remains.
  useEffect(() => {
    if (wanted.current.list !== list) {
      wanted.current = { list, length: 1 };
      setKept(undefined);
    } else if (first && wanted.current.length > 1) readUpTo(wanted.current.length).catch(() => undefined);
  }, [list, state.data]);
  return {
    ...state,
    ...listOf(pages),
    caveats: pages.flatMap(({ caveats }) => caveats),
    total: first?.totalCount,
    more: (count) => readUpTo(pages.length + count),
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
