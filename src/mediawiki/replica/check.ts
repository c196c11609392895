// Decides whether a wiki's replica may be used, each time that its policy is read.
import { withReported, type Wiki } from '../../policy/farm';
import { SECOND, type Instant } from '../../policy/model';
import type { ApiSource } from '../api/source';
import type { Site } from '../model';
import type { WikiSource } from '../source';
import type { Database } from './database';
import { ReplicaError, type Priority } from './host';
import { whyNotACopy, whySharedAreBehind } from './identity';
import type { Replicas } from './replicas';

interface Checked {
  replicas: Replicas;
  /** As it was last stored. */
  wiki: Wiki;
  api: ApiSource;
  priority: Priority;
  logPosition: (db: Database) => Promise<Instant | null | undefined>;
  sourceFor: (trusted: Wiki) => WikiSource;
}

/** Global users and blocks are read through the central wiki, so their databases are tested with its own. */
async function sharedProblem(site: Site, { replicas, wiki, sourceFor }: Checked): Promise<string | null> {
  if (wiki.id !== wiki.farm.central?.id) return null;
  const trusted = withReported(wiki, { ...site.reported, replica: true });
  return whySharedAreBehind(sourceFor(trusted), site, replicas.settings.maxLagMs);
}

/** The site with `replica` set to true, or to why the replica is not to be used. */
export async function withReplicaChecked(site: Site, checked: Checked): Promise<Site> {
  const { replicas, api, priority, logPosition } = checked;
  const wiki = withReported(checked.wiki, site.reported);
  const { publicLogs } = replicas.learntOf(wiki, true);
  try {
    const db = await replicas.open(wiki, 'wiki', priority);
    const view = await api.publicView();
    const { maxLagMs } = replicas.settings;
    const problem = (await whyNotACopy(db, site, view, maxLagMs)) ?? (await sharedProblem(site, checked));
    if (problem) return { ...site, reported: { ...site.reported, replica: problem } };
    for (const { type } of view.entries) publicLogs.set(type, true, { ttl: 0 });
    const position = Math.min((await logPosition(db)) ?? site.now - maxLagMs, site.now + SECOND);
    return { ...site, position, reported: { ...site.reported, replica: true } };
  } catch (error) {
    if (!(error instanceof ReplicaError)) throw error;
    replicas.noteFailure(wiki, 'wiki', error);
    // A replica that is only away stays what it was found to be, and is used again once it is back.
    const known = checked.wiki.document.reported?.replica === true;
    return { ...site, reported: { ...site.reported, replica: known || error.message } };
  }
}
