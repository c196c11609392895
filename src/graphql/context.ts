import type { Requester } from '../changes/change';
import type { Pulse } from '../farm/revision-poller';

export interface Context extends Requester {
  pulse: Pulse;
}
