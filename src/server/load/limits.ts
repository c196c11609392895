import { InputError, quote } from '../../policy/input-error';

/** `docs/api.md` states each of these. */
export const LIMITS = {
  bodyBytes: 2 * 1024 * 1024,
  /** Of a field, alias, variable, fragment or operation. */
  nameBytes: 255,
  stringBytes: 16 * 1024,
  /** Scalars, lists and objects in one request's variables. */
  values: 200_000,
  documentBytes: 512 * 1024,
  documentTokens: 12_000,
  fields: 500,
  depth: 12,
  aliases: 50,
  operationsPerBatch: 20,
  persistedQueryCharacters: 4_000_000,
  /** Unless the operator sets it. A caller with `apihighlimits` gets ten times as much. */
  cost: 200_000,
  /** For each request to a connected wiki. They are paid from what the query leaves of its limit. */
  costPerLookup: 2000,
  /** A query at its limit still gets this many. */
  leastLookups: 20,
  replyBytes: 32 * 1024 * 1024,
  eventBytes: 4 * 1024 * 1024,
  /** Fields and list items in a reply. An object counts as `VALUES_PER_OBJECT` more. */
  replyValues: 2_000_000,
  failedFields: 5000,
  /** Each can take as long to word as its variable is large. */
  variableErrors: 10,
  errorCharacters: 2000,
  unreadMs: 60_000,
  /** For all callers together. */
  unreadBytes: 64 * 1024 * 1024,
  waitingPerCaller: 200,
  subscriptionsPerSocket: 10,
  socketsPerCaller: 20,
  sockets: 2000,
  /** So that callers without a token leave room for those with one. */
  anonymousSockets: 1500,
  /** Sockets from one address that have not yet said whose they are. */
  unidentifiedSockets: 100,
  socketMessageBytes: 64 * 1024,
  socketMessagesPerMinute: 240,
  socketBufferBytes: 4 * 1024 * 1024,
};

export function overLimit(message: string): InputError {
  return new InputError(message, 'LIMIT_EXCEEDED');
}

/** An object of a reply takes about as much memory as this many fields. */
export const VALUES_PER_OBJECT = 3;

export function checkName(name: string): void {
  if (Buffer.byteLength(name) > LIMITS.nameBytes)
    throw overLimit(`A name or alias has at most ${LIMITS.nameBytes} bytes, and ${quote(name)} is longer.`);
}

export function checkString(text: string): void {
  // No character takes more than three bytes for each of its UTF-16 units.
  if (text.length * 3 > LIMITS.stringBytes && Buffer.byteLength(text) > LIMITS.stringBytes)
    throw overLimit(`A string has at most ${LIMITS.stringBytes} bytes, and ${quote(text)} is longer.`);
}
