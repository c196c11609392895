import { ApolloServer } from '@apollo/server';
import { unwrapResolverError } from '@apollo/server/errors';
import {
  ApolloServerPluginCacheControlDisabled,
  ApolloServerPluginInlineTraceDisabled,
  ApolloServerPluginLandingPageDisabled,
  ApolloServerPluginSchemaReportingDisabled,
  ApolloServerPluginUsageReportingDisabled,
} from '@apollo/server/plugin/disabled';
import type { FastifyBaseLogger } from 'fastify';
import type { GraphQLSchema } from 'graphql';
import type { Context } from '../graphql/context';
import { failureOf, formatted } from './errors';
import { compilingExecutor } from './executor';
import { LIMITS } from './limits';

export async function startApollo(schema: GraphQLSchema, log: FastifyBaseLogger): Promise<ApolloServer<Context>> {
  const apollo = new ApolloServer<Context>({
    gateway: compilingExecutor(schema),
    logger: log,
    introspection: true,
    csrfPrevention: true,
    persistedQueries: false,
    allowBatchedHttpRequests: false,
    includeStacktraceInErrorResponses: false,
    stopOnTerminationSignals: false,
    nodeEnv: 'production',
    parseOptions: { maxTokens: LIMITS.documentTokens },
    plugins: [
      ApolloServerPluginCacheControlDisabled(),
      ApolloServerPluginInlineTraceDisabled(),
      ApolloServerPluginLandingPageDisabled(),
      ApolloServerPluginSchemaReportingDisabled(),
      ApolloServerPluginUsageReportingDisabled(),
    ],
    // An error with a path came from a resolver. The others are about the request, in GraphQL's own words.
    formatError: (shown, error) => (shown.path ? formatted(failureOf(unwrapResolverError(error), log), shown) : shown),
  });
  await apollo.start();
  return apollo;
}
