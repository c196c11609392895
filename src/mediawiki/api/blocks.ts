import { z } from 'zod';
import { parseRange } from '../../policy/address';
import { pageKey } from '../../policy/titles';
import type { RemoteBlock } from '../model';
import { expiry, flag, inBatches, instant, list, listAll, names, text, withoutNamespace, type Api } from './replies';

const restrictions = z.preprocess(
  (value) => (Array.isArray(value) ? {} : value),
  z.object({
    namespaces: list(z.number()).default([]),
    pages: list(z.object({ ns: z.number().optional(), title: z.string().optional() })).default([]),
    actions: names.default([]),
  }),
);

const row = z.object({
  id: z.number(),
  user: text.optional(),
  by: text.optional(),
  reason: z.string().default(''),
  timestamp: instant,
  expiry,
  automatic: flag,
  anononly: flag,
  nocreate: flag,
  autoblock: flag,
  noemail: flag,
  hidden: flag,
  allowusertalk: flag,
  partial: flag,
  restrictions: restrictions.optional(),
});

const PROPERTIES = { list: 'blocks', bkprop: 'id|user|by|reason|timestamp|expiry|flags|restrictions', bklimit: 'max' };

function remoteBlocks(rows: z.output<typeof row>[]): RemoteBlock[] {
  return rows.flatMap((block) => {
    if (block.user === undefined || block.automatic || block.hidden) return [];
    const address = parseRange(block.user, 'any').range?.text ?? null;
    const { namespaces = [], pages = [], actions = [] } = block.restrictions ?? {};
    const titles = pages.flatMap(({ ns = 0, title }) =>
      title ? pageKey({ namespace: ns, title: ns === 0 ? title : withoutNamespace(title) }) : [],
    );
    return {
      id: block.id,
      user: address ? null : block.user,
      address,
      by: block.by ?? null,
      reason: block.reason,
      startedAt: block.timestamp,
      expiresAt: block.expiry,
      partial: block.partial ? { namespaces, pages: titles, actions } : null,
      anonOnly: block.anononly,
      allowOwnTalk: block.allowusertalk,
      preventAccountCreation: block.nocreate,
      preventEmail: block.noemail,
      autoblock: block.autoblock,
      automatic: false,
    };
  });
}

/** The blocks on exactly these accounts, addresses or ranges. */
export async function readBlocksOn(api: Api, targets: readonly string[]): Promise<RemoteBlock[]> {
  return remoteBlocks(await inBatches(targets, (bkusers) => listAll(api, { ...PROPERTIES, bkusers }, row)));
}

/** The blocks that cover an address. The API takes one at a time, and shows no autoblocks. */
export async function readBlocksCovering(api: Api, address: string): Promise<RemoteBlock[]> {
  return remoteBlocks(await listAll(api, { ...PROPERTIES, bkip: address }, row));
}

export async function readBlocksById(api: Api, ids: readonly number[]): Promise<RemoteBlock[]> {
  return remoteBlocks(await inBatches(ids.map(String), (bkids) => listAll(api, { ...PROPERTIES, bkids }, row)));
}
