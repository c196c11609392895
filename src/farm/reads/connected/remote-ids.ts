import type { Wiki } from '../../../policy/farm';
import { accountsByRemoteId, usersByRemoteId } from '../../../store/people/remote-ids';
import { perRequest } from '../../per-request';
import type { RequestContext } from '../../request-context';
import type { RemoteIds } from '../readers';

const storedIds = perRequest(({ db, loaders }, wiki: Wiki | null) =>
  loaders.loader(async (ids: readonly number[]) => {
    const found = await (wiki ? accountsByRemoteId(db, wiki.id, ids) : usersByRemoteId(db, ids));
    return ids.map((id) => found.get(id) ?? null);
  }, String),
);

/** For the accounts of a connected wiki, or with no wiki for global users. */
export function remoteIdsOf(context: RequestContext, wiki: Wiki | null): RemoteIds {
  return {
    storedId: (remoteId) => storedIds(context, wiki).load(remoteId),
    async presentName(remoteId) {
      const asked = wiki ?? context.farm.centralAuthWiki;
      if (!asked) return undefined;
      const loader = wiki ? context.remote.accountsById : context.remote.usersById;
      return (await loader.load({ wiki: asked, name: String(remoteId) }))?.name;
    },
  };
}
