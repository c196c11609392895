import { Credential } from '../mediawiki/credential';
import { InputError } from '../policy/input-error';

export const CREDENTIAL_HEADER = 'x-mediawiki-authorization';

/** The gateway token of an Authorization header; null without the header. A malformed one is never taken as none. */
export function bearerToken(header: unknown): string | null {
  if (header === undefined || header === null || header === '') return null;
  const token = typeof header === 'string' ? /^bearer +(\S{1,200})$/i.exec(header.trim())?.[1] : undefined;
  if (token === undefined) throw new InputError('Send the token as "Authorization: Bearer TOKEN".', 'UNAUTHENTICATED');
  return token;
}

export function wikiCredential(header: string | string[] | undefined): Credential | null {
  if (!header) return null;
  const credential = typeof header === 'string' ? Credential.fromHeader(header) : null;
  if (credential) return credential;
  throw new InputError(
    'X-MediaWiki-Authorization takes "Basic" and a bot password (Name@bot:password, in base64), or "Bearer" and an OAuth 2 token.',
  );
}
