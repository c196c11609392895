// Turns a log entry's stored parameters into those that the API gives, so that one reader understands both.
import { LRUCache } from 'lru-cache';
import { unserialize } from 'php-serialize';
import { parseExpiry } from '../../policy/expiry';
import type { Instant } from '../../policy/model';
import { optionalInstant } from './values';

type Params = Record<string, unknown>;

/** Entries since 2011 hold a serialised PHP array. Older ones hold one value a line. */
function parseStored(stored: string): Params {
  if (stored === '') return {};
  try {
    if (stored.startsWith('a:')) return { ...(unserialize(stored, {}, { strict: false }) as object) };
  } catch {
    // As in MediaWiki, what cannot be unserialised is taken for the older form.
  }
  return Object.fromEntries(stored.split('\n').entries());
}

/** A key such as `4::oldgroups` is a position, a type and a name. A message's key is named apart from its text. */
function named(params: Params): Params {
  const renamed: Params = {};
  for (const [key, value] of Object.entries(params)) {
    const [, type, name] = key.split(':');
    renamed[name === undefined ? key : type?.startsWith('msg') ? `${name}_key` : name] = value;
  }
  return renamed;
}

function isoExpiry(stored: unknown): string {
  const at = typeof stored === 'string' || typeof stored === 'number' ? optionalInstant(String(stored)) : null;
  return at === null ? 'infinity' : new Date(at).toISOString();
}

/** Each expiry shares the key of its group. */
function metadataOf(groups: unknown, metadata: unknown): unknown[] | undefined {
  if (typeof groups !== 'object' || groups === null) return undefined;
  const byKey = (metadata ?? {}) as Record<string, { expiry?: unknown } | null>;
  return Object.entries(groups).map(([key, group]: [string, unknown]) => ({
    group,
    expiry: isoExpiry(byKey[key]?.expiry),
  }));
}

/** `block` stores the duration as it was typed. Undefined where that cannot be understood. */
export function blockExpiry(params: Params, at: Instant): Instant | null | undefined {
  const typed = params.finalTimestamp ?? params.duration ?? params[0] ?? 'infinity';
  return typeof typed === 'string' ? parseExpiry(typed, at).at : undefined;
}

/** Most entries of a log have the same parameters as many others. */
const recent = new LRUCache<string, Params>({ maxSize: 500_000, sizeCalculation: (_, key) => key.length });

export function apiParams(type: string, action: string, stored: string): Readonly<Params> {
  const key = `${type} ${action} ${stored}`;
  let params = recent.get(key);
  if (!params) recent.set(key, (params = translate(type, action, stored)));
  return params;
}

function translate(type: string, action: string, stored: string): Params {
  const params = named(parseStored(stored));
  if (type === 'rights') {
    const [oldgroups, newgroups] = [params.oldgroups ?? params[0], params.newgroups ?? params[1]];
    return {
      ...{ oldgroups, newgroups },
      oldmetadata: metadataOf(oldgroups, params.oldmetadata),
      newmetadata: metadataOf(newgroups, params.newmetadata),
    };
  }
  if (action === 'event') {
    const ids = params.ids ?? params[0];
    return { ids: typeof ids === 'string' ? ids.split(',') : ids };
  }
  return params;
}
