// What the API shows the public, for checking a replica against it.
import { z } from 'zod';
import type { Instant } from '../../policy/model';
import { envelope, instant, isAboutRequest, listPage, parseReply, parseRows, text, type Api } from './replies';

export interface PublicView {
  /** The newest first. */
  entries: { id: number; type: string; at: Instant }[];
  /** There are no other entries. */
  whole: boolean;
  accounts: { id: number; name: string }[];
}

const entry = z.object({ logid: z.number(), type: z.string(), timestamp: instant });
const account = z.object({ userid: z.coerce.number(), name: text });

export async function readPublicView(api: Api): Promise<PublicView> {
  const parameters = { list: 'logevents|allusers', leprop: 'ids|type|timestamp', lelimit: '200', aulimit: '5' };
  const reply = parseReply(envelope, await api.query({ action: 'query', ...parameters }));
  return {
    entries: parseRows(api, 'logevents', entry, reply).map(({ logid, type, timestamp }) => ({
      id: logid,
      type,
      at: timestamp,
    })),
    whole: reply.continue === undefined || !!reply.continue.continue?.includes('logevents'),
    accounts: parseRows(api, 'allusers', account, reply).map(({ userid, name }) => ({ id: userid, name })),
  };
}

/** A restricted log looks empty, and one that no extension defines is turned down. */
export async function showsLog(api: Api, letype: string): Promise<boolean> {
  try {
    return (await listPage(api, { list: 'logevents', letype, leprop: 'ids', lelimit: '1' }, z.unknown())).length > 0;
  } catch (error) {
    if (isAboutRequest(error)) return false;
    throw error;
  }
}
