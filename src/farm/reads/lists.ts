import { namingWiki } from '../../mediawiki/errors';
import type { Directory, PeopleQuery } from '../../mediawiki/source';
import type { Wiki } from '../../policy/farm';
import { GLOBAL } from '../../store/entities';
import type { Listing, ListPage, Names } from '../../store/lists/pages';
import { perRequest } from '../per-request';
import type { RequestContext } from '../request-context';

const userDirectory = perRequest(({ remote }, wiki: Wiki) => remote.source(wiki).directory('users'));
const accountDirectory = perRequest(({ remote }, wiki: Wiki) => remote.source(wiki).directory('accounts'));

/** One request's lists of people. Where the store has only some of a connected wiki's, a replica can list them all. */
export class ListLookups {
  constructor(private readonly context: RequestContext) {}

  /** The connected wiki whose replica might answer. The store has every assigned group, and only it sorts and knows activity. */
  private replicaWikiFor({
    wiki: id,
    selection,
    withHidden,
    prefix,
    expiring,
    temporaryAccount,
    locked,
    ...others
  }: Listing): Wiki | null {
    if (selection.kind === 'assigned' || Object.values(others).some((filter) => filter !== undefined)) return null;
    const wiki = id === GLOBAL ? this.context.farm.centralAuthWiki : this.context.farm.wikis.get(id);
    return wiki?.document.reported?.replica === true && wiki.document.historySince !== null ? wiki : null;
  }

  /** Null if the store answers. */
  async directoryOf(listing: Listing): Promise<Directory | null> {
    const wiki = this.replicaWikiFor(listing);
    if (!wiki) return null;
    const directory = await (listing.wiki === GLOBAL ? userDirectory : accountDirectory)(this.context, wiki);
    return listing.selection.kind === 'everyone' || directory?.knows(listing.selection.group) ? directory : null;
  }

  private read<T>(
    listing: Listing,
    listed: (directory: Directory, query: PeopleQuery) => Promise<T>,
    stored: () => Promise<T>,
  ): Promise<T> {
    const wiki = this.replicaWikiFor(listing);
    if (!wiki) return stored();
    const { selection, prefix, expiring, temporaryAccount: temporary, locked } = listing;
    const query = {
      group: selection.kind === 'everyone' ? undefined : selection.group,
      prefix,
      expiring,
      temporary,
      locked,
    };
    const answer = this.directoryOf(listing).then((directory) => (directory ? listed(directory, query) : stored()));
    return namingWiki(wiki.id, answer);
  }

  names(page: ListPage): Promise<Names> {
    return this.read(
      page.listing,
      async (directory, query): Promise<Names> => ({ names: await directory.names(query, page.after, page.count) }),
      () => this.context.loaders.names.load(page),
    );
  }

  count(listing: Listing): Promise<number> {
    return this.read(
      listing,
      (directory, query) => directory.count(query),
      () => this.context.loaders.counts.load(listing),
    );
  }
}
