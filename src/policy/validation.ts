import type { z } from 'zod';
import { InputError, MAX_FAULTS, quote } from './input-error';

/** Deeper than any real policy, and shallow enough for every parser. */
export const MAX_DEPTH = 32;

export function formatPath(path: readonly PropertyKey[]): string {
  return path
    .map((key, index) => (typeof key === 'number' ? `[${key}]` : `${index > 0 ? '.' : ''}${String(key).slice(0, 130)}`))
    .join('');
}

/** Each fault, as "place: cause". */
export function describeIssues({ issues }: z.ZodError, within: readonly PropertyKey[] = []): string[] {
  return issues.slice(0, MAX_FAULTS + 1).map((issue) => {
    const cause =
      issue.code === 'unrecognized_keys'
        ? `unknown key ${issue.keys.slice(0, 5).map(quote).join(', ')}`
        : ((issue.code === 'invalid_key' ? issue.issues[0] : issue)?.message ?? '')
            .replace(/^Invalid input: /, '')
            .replace('received undefined', 'but it is missing');
    const place = formatPath([...within, ...issue.path]);
    return place === '' ? cause : `${place}: ${cause}`;
  });
}

function isTooDeep(value: unknown, room: number): boolean {
  return (
    typeof value === 'object' &&
    value !== null &&
    (room === 0 || Object.values(value).some((inner) => isTooDeep(inner, room - 1)))
  );
}

/** Reads a value that came with a request. */
export function parseValue<Shape extends z.ZodType>(shape: Shape, value: unknown, name: string): z.output<Shape> {
  if (isTooDeep(value, MAX_DEPTH)) throw new InputError(`${name}: it is nested more than ${MAX_DEPTH} levels deep`);
  const parsed = shape.safeParse(value);
  if (!parsed.success) throw new InputError(describeIssues(parsed.error, [name]).join('\n'));
  return parsed.data;
}
