import { z } from 'zod';
import { InputError } from '../policy/input-error';
import { compareNames } from '../policy/names';
import type { Reason } from '../policy/reasons';

export interface PageRequest {
  first: number;
  after?: string | null;
}

export interface ResultPage<T> {
  nodes: T[];
  /** The sort key of each node, from which its cursor is made. */
  positions: unknown[];
  pageInfo: { hasNextPage: boolean; hasPreviousPage: boolean; endCursor: string | null };
  /** Why the list may lack something. */
  caveats?: Reason[];
}

export interface CountedPage<T> extends ResultPage<T> {
  count(): Promise<number> | number;
}

/** A cursor is the sort key of the last item, so it stays right while items come and go. Null is the start. */
export function encodeCursor(position: unknown): string {
  return Buffer.from(JSON.stringify(position)).toString('base64url');
}

export function decodeCursor<Shape extends z.ZodType>(
  cursor: string | null | undefined,
  shape: Shape,
): z.output<Shape> | null {
  if (cursor === null || cursor === undefined) return null;
  try {
    return shape.nullable().parse(JSON.parse(Buffer.from(cursor, 'base64url').toString()));
  } catch {
    throw new InputError('`after` is not a cursor of this list. Pass the endCursor of the page before.');
  }
}

export const nameCursor = z.string().max(255);

/** `items` holds one more than was asked for if there is a next page. */
export function pageOf<T>(
  items: readonly T[],
  { first, after }: PageRequest,
  position: (item: T) => unknown,
): ResultPage<T> {
  const nodes = items.slice(0, first);
  const positions = nodes.map(position);
  const hasNextPage = items.length > first;
  // A page of no items ends where it began.
  const unmoved = hasNextPage ? (after ?? encodeCursor(null)) : null;
  const endCursor = nodes.length === 0 ? unmoved : encodeCursor(positions.at(-1));
  return {
    nodes,
    positions,
    pageInfo: { hasNextPage, hasPreviousPage: !!after && after !== encodeCursor(null), endCursor },
  };
}

/** A page that stopped looking at a position goes on from there, however short it is. */
export function withContinuation<T>(page: ResultPage<T>, position: unknown): ResultPage<T> {
  if (position === undefined || page.pageInfo.hasNextPage) return page;
  return { ...page, pageInfo: { ...page.pageInfo, hasNextPage: true, endCursor: encodeCursor(position) } };
}

/** The same page with each item replaced. One that has become null is dropped, and the page still ends where it did. */
export function withNodes<T>(
  { positions, pageInfo }: ResultPage<unknown>,
  nodes: readonly (T | null)[],
): ResultPage<T> {
  return {
    nodes: nodes.filter((node) => node !== null),
    positions: positions.filter((_, index) => nodes[index] !== null),
    pageInfo,
  };
}

/** For a list that cannot be given, where an error would erase the lists beside it. */
export function emptyPage<T>(why: Reason): CountedPage<T> {
  return { ...pageOf<T>([], { first: 0 }, () => null), caveats: [why], count: () => 0 };
}

const sortedCursor = z.tuple([z.number(), nameCursor]);

/** The position in a list that is sorted by a number, and then by name. */
export function decodeSortedCursor(cursor: string | null | undefined): [number, string] | null {
  return decodeCursor(cursor, sortedCursor);
}

/** A page of a list that is all in memory, in the order of `key`. */
export function pageInMemory<T>(sorted: readonly T[], request: PageRequest, key: (item: T) => string): CountedPage<T> {
  const after = decodeCursor(request.after, z.string());
  const rest = after === null ? sorted : sorted.filter((item) => compareNames(key(item), after) > 0);
  return { ...pageOf(rest, request, key), count: () => sorted.length };
}
