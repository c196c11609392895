import { InputError } from '../policy/input-error';

/** `docs/api.md` states each of these. */
export const LIMITS = {
  bodyBytes: 2 * 1024 * 1024,
  documentTokens: 12_000,
  fields: 500,
  depth: 12,
  aliases: 50,
  operationsPerBatch: 20,
  persistedQueryCharacters: 4_000_000,
  /** For each item that the caller may ask for in one list: 200,000 at 500, and 2,000,000 at 5,000. */
  costPerBatchItem: 400,
  /** For each request to a connected wiki. They are paid from what the query leaves of its limit. */
  costPerLookup: 2000,
  /** A query at its limit still gets this many. */
  leastLookups: 20,
  subscriptionsPerSocket: 10,
  socketsPerCaller: 20,
  sockets: 2000,
  socketMessageBytes: 64 * 1024,
  socketMessagesPerMinute: 240,
  socketBufferBytes: 4 * 1024 * 1024,
};

export function overLimit(message: string): InputError {
  return new InputError(message, 'LIMIT_EXCEEDED');
}
