import { ApolloServer, type ApolloServerPlugin } from '@apollo/server';
import {
  ApolloServerPluginCacheControlDisabled,
  ApolloServerPluginInlineTraceDisabled,
  ApolloServerPluginLandingPageDisabled,
  ApolloServerPluginSchemaReportingDisabled,
  ApolloServerPluginUsageReportingDisabled,
} from '@apollo/server/plugin/disabled';
import type { FastifyBaseLogger } from 'fastify';
import type { GraphQLFormattedError, GraphQLSchema } from 'graphql';
import type { GraphqlContext } from '../graphql/context';
import { executionError, type LoggedRequest } from './errors';
import { LIMITS } from './limits';
import type { PersistedQueries } from './persisted-queries';

export interface HttpContext extends GraphqlContext {
  request: LoggedRequest;
  /** The persisted queries of this request that were not known when its limits were applied. */
  unknownHashes: readonly string[];
}

export async function startApollo(
  schema: GraphQLSchema,
  persisted: PersistedQueries,
  log: FastifyBaseLogger,
): Promise<ApolloServer<HttpContext>> {
  // `formatError` is not told which request an error belongs to, so a plugin formats it first.
  const shown = new WeakMap<object, GraphQLFormattedError>();
  const formatExecutionErrors: ApolloServerPlugin<HttpContext> = {
    requestDidStart: () =>
      Promise.resolve({
        didEncounterErrors({ errors, contextValue }) {
          for (const error of errors) {
            // Apollo Server has already given a code to each fault of parsing, validation and variables.
            if (error.path || !error.extensions.code) shown.set(error, executionError(error, contextValue.request));
          }
          return Promise.resolve();
        },
      }),
  };
  const apollo = new ApolloServer<HttpContext>({
    schema,
    logger: log,
    introspection: true,
    csrfPrevention: true,
    persistedQueries: { cache: persisted.cache },
    allowBatchedHttpRequests: true,
    includeStacktraceInErrorResponses: false,
    stopOnTerminationSignals: false,
    nodeEnv: 'production',
    parseOptions: { maxTokens: LIMITS.documentTokens },
    plugins: [
      formatExecutionErrors,
      persisted.plugin,
      ApolloServerPluginCacheControlDisabled(),
      ApolloServerPluginInlineTraceDisabled(),
      ApolloServerPluginLandingPageDisabled(),
      ApolloServerPluginSchemaReportingDisabled(),
      ApolloServerPluginUsageReportingDisabled(),
    ],
    formatError: (standard, error) => shown.get(error as object) ?? standard,
  });
  await apollo.start();
  return apollo;
}
