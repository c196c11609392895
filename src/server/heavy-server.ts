// The other end of `HeavyProcess`.
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { sha256 } from '../farm/caller';
import type { Gateway } from '../farm/gateway';
import { InputError } from '../policy/input-error';
import { createApp } from './app';
import { serveGraphql } from './graphql-route';
import { LOOPBACK, SECRET_HEADER, type Report } from './heavy-process';
import { LIMITS } from './limits';
import { sentBy } from './metrics';
import type { Settings } from './settings';

function tellParent(report: Report): void {
  // A parent that has gone needs no report.
  process.send?.(report, () => undefined);
}

/** Serves `/graphql` to the parent process alone, which has counted each request against its caller's rate. */
export async function serveParent(gateway: Gateway, given: Settings): Promise<void> {
  const settings: Settings = { ...given, rateLimit: 0, trustedProxies: [LOOPBACK] };
  // The parent has limited the body, and then added the text of each persisted query.
  const app = createApp(settings, undefined, LIMITS.bodyBytes * (LIMITS.operationsPerBatch + 1));
  const secret = randomUUID();
  app.addHook('onRequest', ({ headers }, _reply, next) =>
    sha256(String(headers[SECRET_HEADER])) === sha256(secret)
      ? next()
      : next(new InputError("This port is for the gateway's own use.", 'FORBIDDEN')),
  );
  app.addHook('onSend', (_request, _reply, _payload, next) => {
    tellParent({ sent: sentBy(gateway) });
    next();
  });
  await serveGraphql(app, gateway, settings);
  await app.listen({ host: LOOPBACK, port: 0 });
  tellParent({ port: (app.server.address() as AddressInfo).port, secret });
  if (process.connected) await once(process, 'disconnect');
  app.server.closeAllConnections();
  await app.close();
}
