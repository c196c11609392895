// Which real wiki each connected id stands for, and which ids must not be served because that is in doubt.
import type { FarmConfig, WikiDocument } from './farm';

/** The id that the wiki must give for itself. Null until a wiki that was named by hand has been read once. */
export function expectedWikiId({
  id,
  reported,
  listing,
}: Pick<WikiDocument, 'id' | 'reported' | 'listing'>): string | null {
  return reported?.wikiId ?? (listing === 'listed' ? id : null);
}

export function isRetired({ listing }: WikiDocument): boolean {
  return listing === 'deleted' || listing === 'disconnected';
}

/** Of several ids that read one wiki, the one that may go on doing so. There is none if a farm's list gave them all, and none fits. */
export function rightfulReader(readers: readonly WikiDocument[], centralWiki: string | null): WikiDocument | undefined {
  const sorted = readers.toSorted((a, b) => (a.id < b.id ? -1 : 1));
  return (
    sorted.find(({ id }) => id === centralWiki) ??
    sorted.find(({ id, reported }) => id === reported?.wikiId) ??
    sorted.find(({ listing, reported }) => !listing && reported) ??
    sorted.find(({ listing }) => !listing)
  );
}

function groupsSharing(wikis: readonly WikiDocument[], keyOf: (wiki: WikiDocument) => string | null): WikiDocument[][] {
  const groups = new Map<string, WikiDocument[]>();
  for (const wiki of wikis) {
    const key = keyOf(wiki);
    if (key !== null) groups.set(key, [...(groups.get(key) ?? []), wiki]);
  }
  return [...groups.values()].filter((group) => group.length > 1);
}

/**
 * The ids that read another id's wiki, each with the cause. Two separate wikis can have the same id of their own, such
 * as `my_wiki`, so that proves nothing unless a farm's list has both.
 */
export function misconnectedWikis({ wikis, centralWiki }: FarmConfig): Map<string, string> {
  const connected = [...wikis.values()].filter((wiki) => wiki.api !== null && !isRetired(wiki));
  const groups = [
    ...groupsSharing(connected, ({ api }) => api),
    ...groupsSharing(connected, (wiki) => (wiki.listing ? expectedWikiId(wiki) : null)),
  ];
  const extraReaders = groups.flatMap((readers) => {
    const rightful = rightfulReader(readers, centralWiki);
    return readers.filter((wiki) => wiki !== rightful);
  });
  const found = [...extraReaders, ...connected.filter(({ reported }) => reported?.misconnected)];
  return new Map(found.map((wiki) => [wiki.id, describeMisconnection(wiki)]));
}

function describeMisconnection({ id, listing }: WikiDocument): string {
  const mend = listing ? 'wikirights repair' : `wikirights disconnect ${id}`;
  return `${id} was connected to another wiki's address, so it answers nothing and takes no changes. The operator mends that with \`${mend}\`.`;
}
