import type { ApolloServerPlugin } from '@apollo/server';
import { InMemoryLRUCache } from '@apollo/utils.keyvaluecache';
import { GraphQLError } from 'graphql';
import { z } from 'zod';
import type { Operation } from './load/admission';
import { LIMITS } from './load/limits';

const persisted = z.object({ persistedQuery: z.object({ sha256Hash: z.string() }) });
/** Apollo Server puts this before each hash in its cache. */
const KEY_PREFIX = 'apq:';

/** The hash of an operation that has no text. */
export function unresolvedHash({ query, extensions }: Operation): string | undefined {
  return query === undefined || query === null
    ? persisted.safeParse(extensions).data?.persistedQuery.sha256Hash
    : undefined;
}

/** Automatic persisted queries. Apollo Server keeps them, and the limits are applied to the text that a hash stands for. */
export class PersistedQueries {
  readonly cache = new InMemoryLRUCache<string>({
    maxSize: LIMITS.persistedQueryCharacters,
    sizeCalculation: (query, key) => query.length + key.length,
  });

  /** The operation with its text, if it came as a hash that is known. */
  async resolve(operation: Operation): Promise<Operation> {
    const hash = unresolvedHash(operation);
    return hash ? { ...operation, query: await this.cache.get(KEY_PREFIX + hash) } : operation;
  }

  /** Another request can register a hash after the limits found it unknown. That text has not been measured for this caller. */
  readonly plugin: ApolloServerPlugin<{ unknownHashes: readonly string[] }> = {
    requestDidStart: () =>
      Promise.resolve({
        didResolveOperation: ({ metrics, queryHash, contextValue }) =>
          metrics.persistedQueryHit && contextValue.unknownHashes.includes(queryHash)
            ? Promise.reject(
                new GraphQLError('PersistedQueryNotFound', {
                  extensions: { code: 'PERSISTED_QUERY_NOT_FOUND', http: { status: 200 } },
                }),
              )
            : Promise.resolve(),
      }),
  };
}
