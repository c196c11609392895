import type { GraphQLFormattedError } from 'graphql';
import { WikiError } from '../mediawiki/errors';
import { InputError } from '../policy/input-error';
import { StoreError } from '../store/errors';

export interface Failure {
  status: number;
  code: string;
  message: string;
}

export interface Logger {
  error(facts: object, message: string): void;
}

const STATUS: Record<string, number> = { UNAUTHENTICATED: 401, FORBIDDEN: 403, RATE_LIMITED: 429 };

/** Logs name and message only: a stack trace or a driver's fields could hold SQL or a credential. */
export function logUnexpected(log: Logger, error: unknown): void {
  const { name, message } = (error ?? {}) as Partial<Error>;
  log.error({ error: name, detail: message?.split('\n')[0]?.slice(0, 300) }, 'unexpected error');
}

/** What a caller is told of an error. Only our own kinds have messages that are safe to show. */
export function failureOf(error: unknown, log: Logger): Failure {
  if (error instanceof InputError)
    return { status: STATUS[error.code] ?? 400, code: error.code, message: error.message };
  if (error instanceof WikiError) return { status: 502, code: 'WIKI_UNAVAILABLE', message: error.message };
  if (error instanceof StoreError) return { status: 503, code: error.code, message: error.message };
  logUnexpected(log, error);
  return {
    status: 500,
    code: 'INTERNAL_SERVER_ERROR',
    message: "Something went wrong in the gateway. Its log has more, under this request's id.",
  };
}

export function formatted(
  { code, message }: Failure,
  where?: Pick<GraphQLFormattedError, 'path' | 'locations'>,
): GraphQLFormattedError {
  return { message, locations: where?.locations, path: where?.path, extensions: { code } };
}
