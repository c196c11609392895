import { z } from 'zod';
import { parseInstant } from '../../policy/dates';
import { meansForever } from '../../policy/expiry';
import { WikiError } from '../errors';

export type Parameters = Record<string, string | undefined>;

/** Whatever can answer a read: a client, or the journal of a sync in front of one. */
export interface Api {
  readonly authenticated: boolean;
  query(parameters: Parameters): Promise<unknown>;
}

export const NAMES_PER_REQUEST = 50;

/** PHP sends a list with gaps as an object with numeric keys. */
export function list<Item extends z.ZodType>(item: Item): z.ZodType<z.output<Item>[]> {
  return z.preprocess(
    (value): unknown => (value && typeof value === 'object' ? Object.values(value) : value),
    z.array(item),
  );
}

/** PHP sends an empty map as an empty list. */
export function map<Item extends z.ZodType>(item: Item): z.ZodType<Record<string, z.output<Item>>> {
  return z.preprocess((value): unknown => (Array.isArray(value) ? { ...value } : value), z.record(z.string(), item));
}

/** Names of groups and users that are all digits can arrive as numbers. */
export const text = z.union([z.string(), z.number().transform(String)]);
export const names = list(text);
/** Older modules mark a flag with an empty string. */
export const flag = z
  .unknown()
  .optional()
  .transform((value) => value !== undefined && value !== null && value !== false);

export const instant = z.string().transform((value, context) => {
  const { at } = parseInstant(value);
  if (at === undefined) context.addIssue('not a timestamp');
  return at ?? 0;
});

export const expiry = z.union([
  z.null(),
  z
    .string()
    .refine(meansForever)
    .transform(() => null),
  instant,
]);

export function parseReply<Shape extends z.ZodType>(shape: Shape, reply: unknown): z.output<Shape> {
  const parsed = shape.safeParse(reply);
  if (parsed.success) return parsed.data;
  const place = parsed.error.issues[0]?.path.join('.') || 'the top';
  throw new WikiError('garbled', `its reply is not what the Action API sends (at ${place})`);
}

const envelope = z.object({
  continue: z.record(z.string(), text).optional(),
  warnings: z.record(z.string(), z.unknown()).optional(),
  query: z.record(z.string(), z.unknown()),
});

/** One page of a list. A reply without the list is a fault, never an empty page. */
export async function listPage<Item extends z.ZodType>(
  api: Api,
  parameters: Parameters & { list: string },
  item: Item,
): Promise<{ items: z.output<Item>[]; next: Parameters | undefined }> {
  const reply = parseReply(envelope, await api.query({ action: 'query', ...parameters }));
  // A filter value that the wiki does not know is dropped with a warning, which would leave the list unfiltered.
  if (/Unrecognized value/.test(JSON.stringify(reply.warnings?.[parameters.list] ?? ''))) {
    throw new WikiError('garbled', `it did not recognise a filter of list=${parameters.list}`);
  }
  return {
    items: parseReply(z.object({ [parameters.list]: list(item) }), reply.query)[parameters.list] ?? [],
    next: reply.continue,
  };
}

/** A list, followed to its end. */
export async function listAll<Item extends z.ZodType>(
  api: Api,
  parameters: Parameters & { list: string },
  item: Item,
): Promise<z.output<Item>[]> {
  const all: z.output<Item>[] = [];
  const seen = new Set<string>();
  for (let position: Parameters | undefined = {}; position;) {
    if (seen.has(JSON.stringify(position)))
      throw new WikiError('garbled', `its list=${parameters.list} continues in a circle`);
    seen.add(JSON.stringify(position));
    const page: { items: z.output<Item>[]; next: Parameters | undefined } = await listPage(
      api,
      { ...parameters, ...position },
      item,
    );
    all.push(...page.items);
    position = page.next;
  }
  return all;
}

/** Asks about names 50 at a time. Every request has ended by the time a failure is thrown. */
export async function inBatches<T>(values: readonly string[], ask: (joined: string) => Promise<T[]>): Promise<T[]> {
  const found: T[] = [];
  for (let start = 0; start < values.length; start += 2 * NAMES_PER_REQUEST) {
    const pair = [start, start + NAMES_PER_REQUEST]
      .map((from) => values.slice(from, from + NAMES_PER_REQUEST))
      .filter((batch) => batch.length > 0);
    for (const result of await Promise.allSettled(pair.map((batch) => ask(batch.join('|'))))) {
      if (result.status === 'rejected') throw result.reason;
      found.push(...result.value);
    }
  }
  return found;
}

/** A title without its namespace, whose name depends on the wiki's language. */
export function withoutNamespace(title: string): string {
  return title.slice(title.indexOf(':') + 1);
}
