import type {
  GatewayExecutionResult,
  GatewayGraphQLRequestContext,
  GatewayInterface,
} from '@apollo/server-gateway-interface';
import {
  execute,
  getVariableValues,
  GraphQLError,
  OperationTypeNode,
  parseType,
  print,
  visit,
  type DocumentNode,
  type GraphQLSchema,
} from 'graphql';
import { compileQuery, isCompiledQuery, type CompiledQuery } from 'graphql-jit';
import { LRUCache } from 'lru-cache';

/** Compiling costs as much as tens of runs, so only a query that keeps coming is worth it. */
const COMPILE_AT_RUN = 5;
const CACHED_CHARACTERS = 100_000;

interface Known {
  runs: number;
  compiled?: CompiledQuery;
}

/**
 * The compiler takes an input field that has a default for a required one. So variables are coerced by the reference
 * implementation, and declared to the compiler as values to pass through. It needs the Booleans for @skip and @include.
 */
function withCoercedVariables(document: DocumentNode): DocumentNode {
  const anything = parseType('JSON');
  return visit(document, {
    VariableDefinition: (node) =>
      /^Boolean!?$/.test(print(node.type)) ? false : { ...node, type: anything, defaultValue: undefined },
  });
}

/** The compiler has an error class of its own, which Apollo Server would not unwrap. */
function standardError({ message, path, locations, originalError }: GraphQLError): GraphQLError {
  return Object.assign(new GraphQLError(message, { path, originalError }), { locations });
}

/** Runs frequent queries as compiled code. It takes the place that Apollo Server has for another executor. */
export function compilingExecutor(schema: GraphQLSchema): GatewayInterface {
  const queries = new LRUCache<string, Known>({ maxSize: CACHED_CHARACTERS });

  async function executor({
    queryHash,
    source,
    document,
    operation,
    operationName,
    request,
    context,
  }: GatewayGraphQLRequestContext): Promise<GatewayExecutionResult> {
    const key = `${queryHash} ${operationName}`;
    let known = queries.get(key);
    if (!known) queries.set(key, (known = { runs: 0 }), { size: source.length + 500 });
    if (operation?.operation === OperationTypeNode.QUERY && ++known.runs === COMPILE_AT_RUN) {
      const compiled = compileQuery(schema, withCoercedVariables(document), operationName ?? undefined);
      if (isCompiledQuery(compiled)) known.compiled = compiled;
    }
    const variables =
      known.compiled &&
      getVariableValues(schema, operation.variableDefinitions ?? [], request.variables ?? {}, { maxErrors: 1 }).coerced;
    if (known.compiled && variables) {
      const { data, errors } = await known.compiled.query(undefined, context, variables);
      return errors ? { data, errors: errors.map(standardError) } : { data };
    }
    return execute({
      schema,
      document,
      operationName: request.operationName,
      variableValues: request.variables,
      contextValue: context,
    });
  }

  let announce: Parameters<GatewayInterface['onSchemaLoadOrUpdate']>[0] | undefined;
  return {
    onSchemaLoadOrUpdate(listener) {
      announce = listener;
      return () => (announce = undefined);
    },
    load() {
      announce?.({ apiSchema: schema, coreSupergraphSdl: '' });
      return Promise.resolve({ executor });
    },
    stop: () => Promise.resolve(),
  };
}
