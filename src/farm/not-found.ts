import { WikiError } from '../mediawiki/errors';
import type { Wiki } from '../policy/farm';
import { quote } from '../policy/input-error';
import { parseName } from '../policy/names';
import { reason, type Reason } from '../policy/reasons';
import type { Access } from './access';

// What is private or hidden gets the same message as what does not exist.

export function unknownWiki(access: Access, id: string): Reason {
  const misconnection = access.misconnectedWikis().get(id);
  if (misconnection) return reason('WIKI_UNAVAILABLE', misconnection);
  return reason('UNKNOWN_WIKI', `There is no wiki ${quote(id)} that you can read.`);
}

export function unknownUser(typed: string, wiki: Wiki | null): Reason {
  const { problem } = parseName(typed);
  if (problem) return reason('INVALID_NAME', `That is not a user name: ${problem}.`);
  return reason(
    'UNKNOWN_USER',
    wiki ? `${wiki.id} has no account of that name.` : 'There is no global user of that name.',
  );
}

/** The reason to give for a connected wiki's failure. Any other error is thrown on. */
export function unavailable(error: unknown): Reason {
  if (error instanceof WikiError) return reason('WIKI_UNAVAILABLE', error.message);
  throw error;
}

/** If the wiki is unavailable, adds a caveat and returns null, so that the rest of the reply still succeeds. */
export function unlessUnavailable<T>(load: Promise<T | null>, caveats: Reason[]): Promise<T | null> {
  return load.catch((error: unknown) => (caveats.push(unavailable(error)), null));
}
