import type { Requester } from '../changes/request';
import type { RevisionPoller } from '../farm/revision-poller';

export interface GraphqlContext extends Requester {
  poller: RevisionPoller;
}
