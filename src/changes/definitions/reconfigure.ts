import { configure, MANAGING_RIGHT } from '../../farm/configure';
import type { RequestContext } from '../../farm/request-context';
import type { FarmConfig } from '../../policy/farm';
import { refuseIfAny } from '../../policy/reasons';
import { GLOBAL } from '../../store/entities';
import type { NewLogEntry } from '../../store/log/entries';
import type { ActingAccount } from '../backend';
import { requireRight } from '../guards';
import type { ManagedBackend } from '../managed-backend';
import { done, unchanged, type Outcome } from '../outcome';
import type { ChangeOptions } from '../requester';
import { runManaged } from '../run';

type Entry = Pick<NewLogEntry, 'kind' | 'subject' | 'details' | 'groups'> & { wiki?: string };

/** Edits a draft of the configuration, which then passes the same guards as an imported file. */
export function reconfigure(
  context: RequestContext,
  options: ChangeOptions,
  authorise: (backend: ManagedBackend) => Promise<ActingAccount | null> | null,
  edit: (draft: FarmConfig, backend: ManagedBackend) => Entry,
): Promise<Outcome> {
  return runManaged(context, options, async (backend) => {
    const by = await authorise(backend);
    const draft = backend.context.farm.draft();
    const entry = edit(draft, backend);
    const { changed, warnings } = await configure(backend.tx, backend.context, draft);
    if (!changed) return unchanged('It is already so.');
    await backend.log(by, { wiki: GLOBAL, ...entry });
    return done(true, warnings);
  });
}

export function asManager(page: string): (backend: ManagedBackend) => Promise<ActingAccount> | null {
  return (backend) => {
    const central = backend.centralWiki({ name: page });
    return backend.context.access.runsFarm ? null : requireRight(backend, central, MANAGING_RIGHT);
  };
}

/** The mutation's access rule has required the operator. Their token must also cover the whole farm. */
export function asOperator({ context }: ManagedBackend): null {
  refuseIfAny(context.access.writeDenials(null));
  return null;
}

export const ON_THE_WIKI =
  'Its API cannot change its policy: edit $wgGroupPermissions in its LocalSettings.php, then run `wikirights sync --full`.';
