import { LIMITS } from './limits';
import { isAnonymous } from './rate-limit';

/** Why the caller may not open another socket or event stream, or null. `open` has the caller of each one that is open. */
export function streamRefusal(open: readonly string[], caller: string, noun: 'socket' | 'event stream'): string | null {
  if (open.filter((other) => other === caller).length >= LIMITS.socketsPerCaller)
    return `One caller has at most ${LIMITS.socketsPerCaller} ${noun}s.`;
  if (open.length >= LIMITS.sockets) return `The gateway has no room for another ${noun}.`;
  if (isAnonymous(caller) && open.filter(isAnonymous).length >= LIMITS.anonymousSockets)
    return `The gateway has no room for another ${noun} without a token.`;
  return null;
}
