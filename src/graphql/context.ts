import type { Requester } from '../farm/changes/change';
import type { Pulse } from '../farm/pulse';

export interface Context extends Requester {
  pulse: Pulse;
}
