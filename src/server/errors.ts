import { GraphQLError, Kind, type GraphQLFormattedError } from 'graphql';
import { WikiError } from '../mediawiki/errors';
import { InputError } from '../policy/input-error';
import { StoreError } from '../store/errors';
import { locationsOf } from './document-locations';
import { LIMITS } from './load/limits';

export interface Failure {
  status: number;
  code: string;
  message: string;
}

export interface Logger {
  error(facts: object, message: string): void;
}

/** The request that an error belongs to. Its logger adds the id to each line. */
export interface LoggedRequest {
  id: string;
  log: Logger;
}

const STATUS: Record<string, number> = { UNAUTHENTICATED: 401, FORBIDDEN: 403, RATE_LIMITED: 429 };

/** Logs the stack and the first line of the message. The rest, and a driver's fields, could hold SQL or a credential. */
export function logUnexpected(log: Logger, error: unknown): void {
  const { name, message = '', stack = '' } = (error ?? {}) as Partial<Error>;
  const frames = stack
    .replace(message, '')
    .split('\n')
    .filter((line) => /^\s+at /.test(line));
  log.error(
    { error: name, detail: message.split('\n')[0]?.slice(0, 300), stack: frames.join('\n') },
    'unexpected error',
  );
}

/** graphql-js checks some arguments only as it executes, such as a null variable. Its error then points at the value. */
function isArgumentError({ nodes }: GraphQLError): boolean {
  const node = nodes?.[0];
  return node !== undefined && node.kind !== Kind.FIELD;
}

/** What a caller is told of an error. Only our own kinds have messages that are safe to show. */
export function failureOf(error: unknown, request: LoggedRequest): Failure {
  if (error instanceof InputError)
    return { status: STATUS[error.code] ?? 400, code: error.code, message: error.message };
  if (error instanceof GraphQLError && isArgumentError(error))
    return { status: 400, code: 'BAD_USER_INPUT', message: error.message };
  // Apollo Server gives its refusals of a persisted query a status, and no code.
  if (error instanceof GraphQLError && (error.extensions.http as { status?: number } | undefined)?.status === 400)
    return { status: 400, code: 'BAD_REQUEST', message: error.message };
  if (error instanceof WikiError) return { status: 502, code: 'WIKI_UNAVAILABLE', message: error.message };
  if (error instanceof StoreError) {
    if (error.code === 'DATABASE_FAILED') logUnexpected(request.log, error);
    return { status: 503, code: error.code, message: error.message };
  }
  logUnexpected(request.log, error);
  return {
    status: 500,
    code: 'INTERNAL_SERVER_ERROR',
    message: `Something went wrong in the gateway. Its log has more, under the request id ${request.id}.`,
  };
}

/** A message can quote its input. The middle is left out, since the cause can stand at either end. */
function shortened(message: string): string {
  if (message.length <= LIMITS.errorCharacters) return message;
  const half = LIMITS.errorCharacters / 2;
  return `${message.slice(0, half - 1)}…${message.slice(-half)}`.toWellFormed();
}

export function formatted({ code, message }: Failure, where?: GraphQLError): GraphQLFormattedError {
  return {
    message: shortened(message),
    locations: where && locationsOf(where),
    path: where?.path?.length ? where.path : undefined,
    extensions: { code },
  };
}

/** An error from executing an operation, as the caller sees it. */
export function executionError(error: GraphQLError, request: LoggedRequest): GraphQLFormattedError {
  return formatted(failureOf(isArgumentError(error) ? error : (error.originalError ?? error), request), error);
}

/** A fault of the document or its variables, which a library has worded and given a code. */
export function requestError(standard: GraphQLFormattedError, error: unknown): GraphQLFormattedError {
  const locations = error instanceof GraphQLError ? locationsOf(error) : standard.locations;
  return { ...standard, message: shortened(standard.message), locations };
}
