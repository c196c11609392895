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

function valueOf(object: unknown, name: string): unknown {
  const entries = typeof object === 'object' && object !== null ? Object.entries(object) : [];
  return entries.find(([key]) => key.toLowerCase() === name)?.[1];
}

/** Whether a value looks like a token, at the top of the parameters or one level down. */
function holdsToken(parameters: object, levels = 2): boolean {
  return Object.entries(parameters).some(([key, value]: [string, unknown]) =>
    typeof value === 'object' && value !== null
      ? levels > 1 && holdsToken(value, levels - 1)
      : typeof value === 'string' && (/^(?:bearer +)?wr_/i.test(value) || (value !== '' && /token|^auth/i.test(key))),
  );
}

/** A socket's token. Clients send it in the connection's parameters, under `headers` there, or with the upgrade request. */
export function socketToken(parameters: object, upgradeHeader: string | undefined): string | null {
  const token = bearerToken(
    valueOf(parameters, 'authorization') || valueOf(valueOf(parameters, 'headers'), 'authorization') || upgradeHeader,
  );
  if (token === null && holdsToken(parameters))
    throw new InputError('Send the token in the parameters as { "authorization": "Bearer TOKEN" }.', 'UNAUTHENTICATED');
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
