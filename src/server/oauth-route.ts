import type { FastifyInstance, FastifyReply } from 'fastify';
import { z } from 'zod';
import type { Gateway } from '../farm/gateway';
import { oauthClientOf } from '../farm/sign-in-wiki';
import { signInPayer } from '../mediawiki/budget';
import { WikiError } from '../mediawiki/errors';
import { callerKey } from './load/rate-limit';

const MAX_BODY_BYTES = 16 * 1024;
const codeGrant = z.object({
  code: z.string().min(1),
  code_verifier: z.string().min(43).max(128),
  redirect_uri: z.string().optional(),
});

/**
 * The console's token endpoint. A wiki's own sends no CORS headers unless it is told to, and a confidential client's
 * secret cannot be in a page, so the gateway passes the code on. Errors have OAuth's shape, for the client library.
 */
export async function serveOauth(app: FastifyInstance, gateway: Gateway): Promise<void> {
  await app.register((scope, _options, registered) => {
    scope.addContentTypeParser('application/x-www-form-urlencoded', { parseAs: 'string' }, (_request, body, parsed) =>
      parsed(null, Object.fromEntries(new URLSearchParams(String(body)))),
    );
    scope.post('/oauth/token', { bodyLimit: MAX_BODY_BYTES }, async (request, reply) => {
      void reply.header('cache-control', 'no-store');
      const fail = (error: string, description: string): FastifyReply =>
        reply.code(400).send({ error, error_description: description });
      const client = oauthClientOf(await gateway.context(null));
      const grant = codeGrant.safeParse(request.body).data;
      if (!client) return fail('invalid_client', 'This gateway has no OAuth client.');
      if (!grant) return fail('invalid_request', 'Send `code` and `code_verifier`.');
      try {
        return await gateway.wikiClients.redeemCode(client.wiki.document, grant, signInPayer(callerKey(request, null)));
      } catch (error) {
        if (!(error instanceof WikiError)) throw error;
        return fail(error.fault === 'credential' ? 'invalid_grant' : 'temporarily_unavailable', error.message);
      }
    });
    registered();
  });
}
