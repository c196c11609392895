import { ApolloServer, type GraphQLRequestListener } from '@apollo/server';
import {
  ApolloServerPluginCacheControlDisabled,
  ApolloServerPluginInlineTraceDisabled,
  ApolloServerPluginLandingPageDisabled,
  ApolloServerPluginSchemaReportingDisabled,
  ApolloServerPluginUsageReportingDisabled,
} from '@apollo/server/plugin/disabled';
import { InMemoryLRUCache } from '@apollo/utils.keyvaluecache';
import type { FastifyBaseLogger } from 'fastify';
import {
  OperationTypeNode,
  type DocumentNode,
  type FormattedExecutionResult,
  type GraphQLFormattedError,
  type GraphQLSchema,
} from 'graphql';
import type { GraphqlContext } from '../graphql/context';
import { detachLocations } from './document-locations';
import { executionError, requestError, type LoggedRequest } from './errors';
import { CACHED_DOCUMENT_CHARACTERS } from './load/admission';
import { LIMITS } from './load/limits';
import type { OperationRun } from './load/operation-run';
import { isShortReply, longReplyChunks, type LongReplies } from './load/reply-text';
import type { PersistedQueries } from './persisted-queries';

export interface HttpContext extends GraphqlContext {
  pacing: OperationRun;
  longReplies: LongReplies;
  request: LoggedRequest;
  /** The persisted queries of this request that were not known when its limits were applied. */
  unknownHashes: readonly string[];
}

const CHANGES_MAY_STAND = 'The changes in this request may have been made: look them up before sending them again.';

export async function startApollo(
  schema: GraphQLSchema,
  persisted: PersistedQueries,
  log: FastifyBaseLogger,
): Promise<ApolloServer<HttpContext>> {
  // `formatError` and `stringifyResult` are not told which request they serve, so a plugin does their work first.
  const shown = new WeakMap<object, GraphQLFormattedError>();
  const placeholders = new WeakMap<object, string>();
  const documentLengths = new WeakMap<DocumentNode, number>();

  const listener: GraphQLRequestListener<HttpContext> = {
    validationDidStart({ document, source }) {
      documentLengths.set(document, source.length);
      detachLocations(document);
      return Promise.resolve();
    },
    didEncounterErrors({ errors, contextValue }) {
      for (const error of errors) {
        // Apollo Server has already given a code to each fault of parsing, validation and variables.
        if (error.path || !error.extensions.code) shown.set(error, executionError(error, contextValue.request));
      }
      return Promise.resolve();
    },
    async willSendResponse({ response: { body }, operation, contextValue: { pacing, longReplies, request } }) {
      if (body.kind !== 'single') return;
      const { errors, data } = body.singleResult;
      if (!pacing.stoppedBy && !isShortReply(body.singleResult)) {
        const chunks = await longReplyChunks({ errors, data }, pacing, LIMITS.replyBytes);
        if (chunks) placeholders.set(data ?? errors ?? {}, longReplies.placeholderFor(chunks));
      }
      if (!pacing.stoppedBy) return;
      const error = executionError(pacing.stoppedBy, request);
      const isMutation = operation?.operation === OperationTypeNode.MUTATION;
      const message = isMutation ? `${error.message} ${CHANGES_MAY_STAND}` : error.message;
      body.singleResult = { errors: [{ ...error, message }], data: null };
    },
  };
  const stringifyResult = (result: FormattedExecutionResult): string =>
    `${placeholders.get(result.data ?? result.errors ?? {}) ?? JSON.stringify(result)}\n`;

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
    executionOptions: { maxCoercionErrors: LIMITS.variableErrors },
    // A document's strings keep its whole text in memory, comments and all.
    documentStore: new InMemoryLRUCache<DocumentNode>({
      maxSize: CACHED_DOCUMENT_CHARACTERS,
      sizeCalculation: (document, key) => (documentLengths.get(document) ?? 0) + key.length,
    }),
    plugins: [
      { requestDidStart: () => Promise.resolve(listener) },
      persisted.plugin,
      ApolloServerPluginCacheControlDisabled(),
      ApolloServerPluginInlineTraceDisabled(),
      ApolloServerPluginLandingPageDisabled(),
      ApolloServerPluginSchemaReportingDisabled(),
      ApolloServerPluginUsageReportingDisabled(),
    ],
    formatError: (standard, error) => shown.get(error as object) ?? requestError(standard, error),
    stringifyResult,
  });
  await apollo.start();
  return apollo;
}
