import { expireMemberships } from '../farm/expire';
import type { RequestContext } from '../farm/request-context';
import type { ChangeBackend } from './backend';
import { ConnectedBackend } from './connected/backend';
import { WikiSession } from './connected/wiki-session';
import { checkReason } from './guards';
import { ManagedBackend } from './managed-backend';
import { refused, type Outcome } from './outcome';
import type { ChangeOptions, Requester } from './requester';

/** Turns refusals and a wiki's faults into an outcome. */
export async function attempt<T extends Outcome>(options: ChangeOptions, work: () => Promise<T>): Promise<T | Outcome> {
  try {
    checkReason(options);
    const outcome = await work();
    return { ...outcome, changed: outcome.changed && !options.dryRun };
  } catch (error) {
    return refused(error);
  }
}

/** A dry run is the same work, rolled back, so it cannot decide differently from the real change. */
export function runManaged<T extends Outcome>(
  context: RequestContext,
  options: ChangeOptions,
  work: (backend: ManagedBackend) => Promise<T>,
): Promise<T | Outcome> {
  return attempt(options, () =>
    context.gateway.store.writeRepeatably(async (tx) => {
      const locked = await context.gateway.contextWithin(tx, context.access.caller);
      await expireMemberships(tx);
      const backend = new ManagedBackend(tx, locked, options.reason);
      const outcome = { ...(await work(backend)), logged: backend.logged };
      if (options.dryRun || !outcome.changed) tx.discard();
      return outcome;
    }),
  );
}

/** A dry run is the same work, up to the moment of sending. */
export function runConnected<T extends Outcome>(
  session: WikiSession,
  options: ChangeOptions,
  work: (backend: ChangeBackend) => Promise<T>,
): Promise<T | Outcome> {
  session.logged = undefined;
  return attempt(options, async () => ({
    ...(await work(new ConnectedBackend(session, options))),
    logged: session.logged,
  }));
}

/** Whether a real wiki keeps what is to be changed. With no wiki, the change is to the whole farm. */
export function goesThroughWiki({ farm }: RequestContext, wiki: string | null | undefined): boolean {
  if (typeof wiki !== 'string') return farm.centralAuthWiki !== null;
  return !!farm.wikis.get(wiki)?.connected || farm.misconnected.has(wiki);
}

/** Runs a change on whichever backend its wiki has. */
export function runChange<T extends Outcome>(
  requester: Requester,
  request: ChangeOptions & { wiki?: string | null },
  work: (backend: ChangeBackend) => Promise<T>,
): Promise<T | Outcome> {
  const { context } = requester;
  return goesThroughWiki(context, request.wiki)
    ? runConnected(new WikiSession(requester), request, work)
    : runManaged(context, request, work);
}
