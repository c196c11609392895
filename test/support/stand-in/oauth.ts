import { createHash, randomUUID } from 'node:crypto';

/** The OAuth extension's two endpoints. `consenting` is who allows the client; with nobody, it is refused. */
export function answerOauth(standIn, endpoint, params, response) {
  if (endpoint === 'authorize') {
    const code = randomUUID();
    standIn.codes.set(code, { name: standIn.consenting, challenge: params.code_challenge });
    // A refusal has no `state`.
    const answer = standIn.consenting ? { code, state: params.state } : { error: 'unauthorized_client' };
    return response.writeHead(302, { location: `${params.redirect_uri}?${new URLSearchParams(answer)}` }).end();
  }
  const issued = standIn.codes.get(params.code);
  const reply = (status, body) =>
    response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
  if (!issued) return reply(400, { error: 'invalid_request', hint: 'The code has been used.' });
  if (createHash('sha256').update(params.code_verifier).digest('base64url') !== issued.challenge)
    return reply(400, { error: 'invalid_grant', hint: 'The verifier is wrong.' });
  standIn.codes.delete(params.code);
  return reply(200, {
    token_type: 'Bearer',
    expires_in: 3600,
    access_token: `token-${issued.name}`,
    refresh_token: 'refresh',
  });
}
