/**
 * - `unavailable`: no usable reply. For a write, it is known not to have been made.
 * - `unanswered`: a write was sent, and may or may not have been made.
 * - `garbled`: a whole reply, in a shape that the Action API does not send.
 * - `credential`: the wiki does not accept the login.
 * - `private`: the wiki cannot be read without logging in.
 * - `refused`: the API answered with an error.
 */
export type WikiFault = 'unavailable' | 'unanswered' | 'garbled' | 'credential' | 'private' | 'refused';

/** A connected wiki did not do what was asked. The message holds no address and no credential. */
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

/** Puts the wiki's name in front of what went wrong. */
export function withWikiName(wikiId: string, error: unknown): unknown {
  if (!(error instanceof WikiError) || error.message.startsWith(`${wikiId}: `)) return error;
  return new WikiError(error.fault, `${wikiId}: ${error.message.replace(/\.?$/, '.')}`, error.apiCode);
}
