/**
 * - `unavailable`: no usable reply. For a write, it is known not to have been made.
 * - `unanswered`: a write was sent, and may or may not have been made.
 * - `garbled`: a whole reply, in a shape that the Action API does not send.
 * - `credential`: the wiki does not accept the login.
 * - `throttled`: it takes no more logins for that name for now.
 * - `private`: the wiki cannot be read without logging in.
 * - `misrouted`: another wiki answered at its address.
 * - `refused`: the API answered with an error.
 */
export type WikiFault =
  'unavailable' | 'unanswered' | 'garbled' | 'credential' | 'throttled' | 'private' | 'misrouted' | 'refused';

/** A connected wiki did not do what was asked. The message holds no credential. */
export class WikiError extends Error {
  constructor(
    readonly fault: WikiFault,
    message: string,
    /** The API's own error code. */
    readonly apiCode: string | null = null,
  ) {
    super(message);
  }
}

/** A request that the gateway held back. Its code tells it from a wiki that is down. */
export function overBudget(message: string): WikiError {
  return new WikiError('unavailable', message, 'budget');
}

/** Puts the wiki's name in front of what went wrong. */
export function withWikiName(wikiId: string, error: unknown): unknown {
  if (!(error instanceof WikiError) || error.message.startsWith(`${wikiId}: `)) return error;
  return new WikiError(error.fault, `${wikiId}: ${error.message.replace(/\.?$/, '.')}`, error.apiCode);
}

/** Undefined if the wiki could not answer. */
export function unlessDown<T>(reply: Promise<T>): Promise<T | undefined> {
  return reply.catch((error: unknown) => (error instanceof WikiError ? undefined : Promise.reject(error as Error)));
}

/** The same reply. If it fails, its error names the wiki. */
export function namingWiki<T>(wikiId: string, reply: Promise<T>): Promise<T> {
  return reply.catch((error: unknown) => Promise.reject(withWikiName(wikiId, error) as Error));
}
