import type { Requester } from '../changes/requester';
import type { StreamPacing } from '../farm/reads/pacing';
import type { RevisionPoller } from '../farm/revision-poller';

export interface GraphqlContext extends Requester {
  poller: RevisionPoller;
  /** Only in a subscription. */
  streamPacing?: StreamPacing;
}
