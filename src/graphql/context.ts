import type { Requester } from '../changes/change';
import type { RevisionPoller } from '../farm/revision-poller';

export interface GraphqlContext extends Requester {
  poller: RevisionPoller;
}
