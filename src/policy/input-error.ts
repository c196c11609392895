/** A mistake of the caller or the operator. Its message is safe to show to them. */
export class InputError extends Error {
  constructor(
    message: string,
    readonly code: string = 'BAD_USER_INPUT',
  ) {
    super(message);
  }
}

/** How many of an input's faults one error lists. */
export const MAX_FAULTS = 20;

const QUOTE_LENGTH = 80;

/** Users' text inside a message: quoted, shortened, and with control characters escaped. */
export function quote(text: string): string {
  return JSON.stringify(text.length > QUOTE_LENGTH ? `${text.slice(0, QUOTE_LENGTH)}…` : text);
}

/** The first few names, and how many more there are. */
export function firstFew(names: readonly string[], most: number): string {
  return names.slice(0, most).join(', ') + (names.length > most ? ` and ${names.length - most} more` : '');
}
