import { LRUCache } from 'lru-cache';
import { z } from 'zod';
import { parseInstant } from '../../policy/dates';
import { meansForever } from '../../policy/expiry';
import { WikiError } from '../errors';
import type { SetAside } from '../model';

export type Parameters = Record<string, string | undefined>;

/** Whatever can answer a read. */
export interface Api {
  readonly authenticated: boolean;
  query: (parameters: Parameters) => Promise<unknown>;
  /** In a sync: takes an item that cannot be read. Without it, such an item fails the whole read. */
  setAside?: (item: SetAside) => void;
  /** Where the reader may send more than NAMES_PER_REQUEST. */
  namesPerRequest?: number;
}

export const NAMES_PER_REQUEST = 50;
export const NAMES_WITH_HIGH_LIMITS = 500;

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

export const envelope = z.object({
  curtimestamp: z.unknown().optional(),
  continue: z.record(z.string(), text).optional(),
  warnings: z.record(z.string(), z.unknown()).optional(),
  query: z.record(z.string(), z.unknown()),
});

/** Enough to notice a list that continues in a circle. */
const POSITIONS_REMEMBERED = 100;

/** How to name a row that cannot be read. */
const rowName = z.object({ name: text.optional(), logid: z.number().optional() });

/** A wiki that has disabled or removed a list leaves it out of the reply, with a warning. */
export function isTurnedOff(
  module: string,
  { query, warnings }: Pick<z.output<typeof envelope>, 'query' | 'warnings'>,
): boolean {
  if (module in query || !warnings) return false;
  return module in warnings || new RegExp(`\\b${module}\\b`).test(JSON.stringify([warnings.query, warnings.main]));
}

export function describeTurnedOff(module: string): string {
  return `its API has no list=${module}; turn that on again in $wgAPIListModules, or load its extension`;
}

/** A reply without the list is a fault, never an empty page. */
export function parseRows<Item extends z.ZodType>(
  api: Api,
  module: string,
  item: Item,
  { query, warnings }: z.output<typeof envelope>,
): z.output<Item>[] {
  // A filter value that the wiki does not know is dropped with a warning, which would leave the list unfiltered.
  if (/Unrecognized value/.test(JSON.stringify(warnings?.[module] ?? '')))
    throw new WikiError('garbled', `it did not recognise a filter of list=${module}`, 'badvalue');
  if (isTurnedOff(module, { query, warnings }))
    throw new WikiError('refused', describeTurnedOff(module), 'moduledisabled');
  const { setAside } = api;
  if (!setAside) return parseReply(z.object({ [module]: list(item) }), query)[module] ?? [];
  const rows = parseReply(z.object({ [module]: list(z.unknown()) }), query)[module] ?? [];
  return rows.flatMap((row) => {
    const parsed = item.safeParse(row);
    if (parsed.success) return [parsed.data];
    const { name, logid } = rowName.safeParse(row).data ?? {};
    const cause = `its row in list=${module} is not what the Action API sends`;
    if (logid !== undefined) setAside({ kind: 'entry', name: String(logid), cause });
    else if (name !== undefined && /users$/.test(module))
      setAside({ kind: module.startsWith('global') ? 'user' : 'account', name, cause });
    // A block or a definition that went missing would widen a grant.
    else throw new WikiError('garbled', `a row of its list=${module} is not what the Action API sends`);
    return [];
  });
}

/** The replies to a query, followed to its end. */
export async function* replies(api: Api, parameters: Parameters): AsyncGenerator<z.output<typeof envelope>> {
  const seen = new LRUCache<string, true>({ max: POSITIONS_REMEMBERED });
  for (let position: Parameters | undefined = {}; position;) {
    if (seen.has(JSON.stringify(position)))
      throw new WikiError('garbled', `its list=${parameters.list} continues in a circle`);
    seen.set(JSON.stringify(position), true);
    const reply: z.output<typeof envelope> = parseReply(
      envelope,
      await api.query({ action: 'query', ...parameters, ...position }),
    );
    yield reply;
    position = reply.continue;
  }
}

type ListParameters = Parameters & { list: string };

/** The first page of a list. */
export async function listPage<Item extends z.ZodType>(
  api: Api,
  parameters: ListParameters,
  item: Item,
): Promise<z.output<Item>[]> {
  return parseRows(
    api,
    parameters.list,
    item,
    parseReply(envelope, await api.query({ action: 'query', ...parameters })),
  );
}

export async function* listPages<Item extends z.ZodType>(
  api: Api,
  parameters: ListParameters,
  item: Item,
): AsyncGenerator<z.output<Item>[]> {
  for await (const reply of replies(api, parameters)) yield parseRows(api, parameters.list, item, reply);
}

/** A short list, followed to its end. */
export async function listAll<Item extends z.ZodType>(
  api: Api,
  parameters: ListParameters,
  item: Item,
): Promise<z.output<Item>[]> {
  const all: z.output<Item>[] = [];
  for await (const page of listPages(api, parameters, item)) all.push(...page);
  return all;
}

/** Several values for one parameter. The API takes another separator where a value holds a bar. */
export function joinValues(values: readonly (string | number)[]): string {
  return values.some((value) => String(value).includes('|')) ? `\x1f${values.join('\x1f')}` : values.join('|');
}

/** The same query, also asking a `meta` module for one of its properties. That costs no further request. */
export function alsoAsking(parameters: Parameters, module: string, propertyList: string, property: string): Parameters {
  const including = (values: string | undefined, value: string): string =>
    [...new Set([...(values?.split('|') ?? []), value])].join('|');
  return {
    ...parameters,
    meta: including(parameters.meta, module),
    [propertyList]: including(parameters[propertyList], property),
  };
}

/** Whether the wiki turned down what was asked, as opposed to being down or closed to us. */
export function isAboutRequest(error: unknown): error is WikiError {
  return (
    error instanceof WikiError && error.apiCode !== null && (error.fault === 'refused' || error.fault === 'garbled')
  );
}

/**
 * Asks about values a batch at a time. Every request has ended by the time a failure is thrown.
 * With `isolate`, a batch that the wiki turns down is halved until the values to blame are found, and those are set aside.
 */
export async function inBatches<T>(
  values: readonly string[],
  ask: (joined: string) => Promise<T[]>,
  isolate?: { api: Api; kind: SetAside['kind'] },
): Promise<T[]> {
  async function askAbout(batch: readonly string[]): Promise<T[]> {
    try {
      return await ask(joinValues(batch));
    } catch (error) {
      if (!isolate?.api.setAside || !isAboutRequest(error) || error.apiCode === 'moduledisabled') throw error;
      const half = Math.ceil(batch.length / 2);
      if (batch.length > 1) return [...(await askAbout(batch.slice(0, half))), ...(await askAbout(batch.slice(half)))];
      isolate.api.setAside({ kind: isolate.kind, name: batch[0] ?? '', cause: error.message });
      return [];
    }
  }
  const found: T[][] = [];
  const size = isolate?.api.namesPerRequest ?? NAMES_PER_REQUEST;
  for (let start = 0; start < values.length; start += 2 * size) {
    const pair = [start, start + size]
      .map((from) => values.slice(from, from + size))
      .filter((batch) => batch.length > 0);
    for (const result of await Promise.allSettled(pair.map(askAbout))) {
      if (result.status === 'rejected') throw result.reason;
      found.push(result.value);
    }
  }
  return found.flat();
}

/** A title without its namespace, whose name depends on the wiki's language. */
export function withoutNamespace(title: string): string {
  return title.slice(title.indexOf(':') + 1);
}
