// The OAuth extension's endpoints for the authorization code flow.
import { z } from 'zod';
import { WikiError } from '../errors';
import type { Exchange } from './exchange';
import { httpError } from './http-errors';
import { findJson } from './json';

export interface CodeGrant {
  code: string;
  code_verifier: string;
  redirect_uri?: string;
}

/** The refresh token is left out, so that it goes no further. */
const granted = z.object({ access_token: z.string(), token_type: z.string(), expires_in: z.number().optional() });
const refusedGrant = z.object({
  error: z.string().max(100),
  hint: z.string().optional(),
  error_description: z.string().optional(),
});

export type AccessGrant = z.output<typeof granted>;

export function oauthEndpoint(api: string, name: 'authorize' | 'access_token'): URL {
  return new URL(`rest.php/oauth2/${name}`, api);
}

export function readAccessGrant(url: URL, exchange: Exchange): AccessGrant {
  const reply = findJson(exchange.text);
  const grant = exchange.status === 200 ? granted.safeParse(reply).data : undefined;
  if (grant) return grant;
  const refusal = exchange.status < 500 ? refusedGrant.safeParse(reply).data : undefined;
  if (!refusal) throw httpError(url, exchange);
  const cause = (refusal.hint ?? refusal.error_description ?? refusal.error).slice(0, 300);
  throw new WikiError('credential', `it does not accept the authorization code: ${cause}`, refusal.error);
}
