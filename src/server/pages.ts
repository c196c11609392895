import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { packagePath } from '../farm/package';

const STRICT =
  "default-src 'none'; script-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";
const CONSOLE_POLICY = `${STRICT}; style-src 'self'; img-src 'self'`;
/** GraphiQL's editor sets inline styles, and its stylesheet embeds its fonts. */
const GRAPHIQL_POLICY = `${STRICT}; style-src 'self' 'unsafe-inline'; img-src 'self' data:; font-src data:`;

const TYPES = { html: 'text/html', js: 'text/javascript', css: 'text/css', svg: 'image/svg+xml' };
const ASSETS = ['console.js', 'console.css', 'graphiql.js', 'graphiql.css', 'icon.svg'];
/** The console's views. It reads the rest of the address itself. */
const CONSOLE_ROUTES = [
  '/',
  ...['wiki', 'user', 'global', 'requests', 'review'].flatMap((place) => [`/${place}`, `/${place}/*`]),
  ...['blocks', 'change', 'log', 'signed-in', 'sync', 'tokens'].map((place) => `/${place}`),
];

function serving(
  file: string,
  policy: string,
): (request: FastifyRequest, reply: FastifyReply) => Promise<FastifyReply> {
  const load = async (): Promise<{ plain: Buffer; packed: Buffer; tag: string }> => {
    const plain = await readFile(packagePath('dist', 'public', file));
    return {
      plain,
      packed: await promisify(gzip)(plain),
      tag: `W/"${createHash('sha256').update(plain).digest('base64url').slice(0, 20)}"`,
    };
  };
  let loaded: ReturnType<typeof load> | undefined;
  const type = TYPES[file.slice(file.lastIndexOf('.') + 1) as keyof typeof TYPES];
  return async ({ headers }, reply) => {
    const { plain, packed, tag } = await (loaded ??= load());
    void reply.type(`${type}; charset=utf-8`).headers({
      etag: tag,
      'cache-control': 'no-cache',
      vary: 'accept-encoding',
      'content-security-policy': policy,
      'referrer-policy': 'no-referrer',
    });
    if (headers['if-none-match'] === tag) return reply.code(304).send();
    return /\bgzip\b/.test(String(headers['accept-encoding']))
      ? reply.header('content-encoding', 'gzip').send(packed)
      : reply.send(plain);
  };
}

/** The console and GraphiQL, from files in the package. */
export function servePages(app: FastifyInstance): void {
  const consolePage = serving('console.html', CONSOLE_POLICY);
  for (const route of CONSOLE_ROUTES) app.get(route, consolePage);
  app.get('/graphiql', serving('graphiql.html', GRAPHIQL_POLICY));
  for (const file of ASSETS) app.get(`/assets/${file}`, serving(file, STRICT));
}
