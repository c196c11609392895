import type { Requester } from '../changes/request';
import type { StreamPacing } from '../farm/pacing';
import type { RevisionPoller } from '../farm/revision-poller';

export interface GraphqlContext extends Requester {
  poller: RevisionPoller;
  /** Only in a subscription. */
  streamPacing?: StreamPacing;
}
