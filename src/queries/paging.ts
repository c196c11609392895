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
  pageInfo: { hasNextPage: boolean; endCursor: string | null };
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
  const last = nodes.at(-1);
  const hasNextPage = items.length > first;
  // A page of no items ends where it began.
  const unmoved = hasNextPage ? (after ?? encodeCursor(null)) : null;
  return { nodes, pageInfo: { hasNextPage, endCursor: last === undefined ? unmoved : encodeCursor(position(last)) } };
}

/** A page of a list that is all in memory, in the order of `key`. */
export function pageInMemory<T>(sorted: readonly T[], request: PageRequest, key: (item: T) => string): CountedPage<T> {
  const after = decodeCursor(request.after, z.string());
  const rest = after === null ? sorted : sorted.filter((item) => compareNames(key(item), after) > 0);
  return { ...pageOf(rest, request, key), count: () => sorted.length };
}
