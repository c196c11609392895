import { z } from 'zod';
import type { Instant } from '../../policy/model';
import { WikiError } from '../errors';
import type { Activity, Changes } from '../model';
import type { ChangesWanted } from '../source';
import { DEFINITION_LISTS, DEFINITION_PARAMETERS, definitionsIn } from './central';
import { formatSecond, logEntry, logFrom } from './logs';
import {
  describeTurnedOff,
  flag,
  instant,
  isTurnedOff,
  parseReply,
  parseRows,
  replies,
  text,
  type Api,
} from './replies';

const OPTIONAL_LISTS = ['logevents', 'recentchanges'];
const RECENT_CHANGES = { rcdir: 'newer', rctype: 'edit|new|log', rcprop: 'user|timestamp', rclimit: 'max' };
const recentChange = z.object({ type: z.string(), user: text.optional(), userhidden: flag, timestamp: instant });

/** From changes in the order of time. */
export function activityIn(changes: readonly { user: string; isLog: boolean; at: Instant }[]): Map<string, Activity> {
  const activity = new Map<string, Activity>();
  for (const { user, isLog, at } of changes)
    activity.set(user, {
      lastEditAt: null,
      lastActionAt: null,
      ...activity.get(user),
      [isLog ? 'lastActionAt' : 'lastEditAt']: at,
    });
  return activity;
}

/** One request reads the clock and several lists. A list that has ended is left out of the replies that follow. */
export async function* readChanges(api: Api, since: Instant, wanted: ChangesWanted): AsyncGenerator<Changes, void> {
  const lists = [
    'logevents',
    ...(wanted.activity ? ['recentchanges'] : []),
    ...(wanted.definitions ? DEFINITION_LISTS : []),
  ];
  const parameters = {
    ...logFrom(undefined, since),
    ...(wanted.activity && { ...RECENT_CHANGES, rcstart: formatSecond(since) }),
    ...(wanted.definitions && DEFINITION_PARAMETERS),
    list: lists.join('|'),
    curtimestamp: '1',
  };
  let now: Instant | undefined;
  for await (const reply of replies(api, parameters)) {
    const [first, more] = [now === undefined, reply.continue !== undefined];
    now ??= parseReply(instant, reply.curtimestamp);
    // Without these the wiki is still confirmed, and only followed less closely.
    const turnedOff = OPTIONAL_LISTS.filter((name) => lists.includes(name) && isTurnedOff(name, reply));
    for (const name of turnedOff) api.setAside?.({ kind: 'module', name, cause: describeTurnedOff(name) });
    if (turnedOff.length === 0 && !lists.some((name) => name in reply.query))
      throw new WikiError('garbled', 'its reply is not what the Action API sends (at query)');
    const has = (name: string): boolean =>
      lists.includes(name) && !turnedOff.includes(name) && (first || name in reply.query);
    const log = has('logevents') ? parseRows(api, 'logevents', logEntry, reply) : [];
    const recent = has('recentchanges') ? parseRows(api, 'recentchanges', recentChange, reply) : [];
    const ends = [
      has('logevents') && (log.at(-1)?.at ?? since),
      has('recentchanges') && (recent.at(-1)?.timestamp ?? since),
    ];
    yield {
      log,
      activity: activityIn(
        recent.flatMap(({ type, user, userhidden, timestamp: at }) =>
          user === undefined || userhidden ? [] : { user, isLog: type === 'log', at },
        ),
      ),
      definitions: wanted.definitions && first && !more ? definitionsIn(api, reply) : undefined,
      upTo: more ? Math.min(now, ...ends.filter((end) => end !== false)) : now,
      more,
    };
  }
}
