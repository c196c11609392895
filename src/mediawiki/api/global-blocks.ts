import ipaddr from 'ipaddr.js';
import { z } from 'zod';
import { parseRange } from '../../policy/address';
import { globalBlockTerms } from '../../policy/block-terms';
import { formatInstant } from '../../policy/dates';
import type { Instant } from '../../policy/model';
import type { RemoteBlock } from '../model';
import { expiry, flag, inBatches, instant, joinValues, listPage, text, type Api, type Parameters } from './replies';

const row = z.object({
  id: z.coerce.number(),
  target: text.optional(),
  address: text.optional(),
  by: text.optional(),
  reason: z.string().default(''),
  timestamp: instant,
  expiry,
  anononly: flag,
  'account-creation-disabled': z.unknown().optional(),
  'autoblocking-enabled': flag,
  'block-email': flag,
});

/** Addresses as MediaWiki stores them, since this list compares its targets byte for byte. */
export function storedSpelling(target: string): string {
  const range = parseRange(target, 'any').range?.text;
  if (!range?.includes(':')) return range ?? target;
  return range.replace(/^[^/]+/, (host) => ipaddr.IPv6.parse(host).toNormalizedString().toUpperCase());
}

/** GlobalBlocking's list. Before 1.42 it has only addresses, under other parameter names. */
export class GlobalBlockList {
  private readonly parameters: Parameters & { list: string };

  constructor(
    private readonly api: Api,
    private readonly hasAccounts: boolean,
  ) {
    const bgprop = `id|${hasAccounts ? 'target' : 'address'}|by|timestamp|expiry|reason`;
    this.parameters = { list: 'globalblocks', bgprop, bglimit: 'max' };
  }

  /** One page. Its continuation is a timestamp that can repeat for ever, and no question of ours needs more. */
  private async read(filter: Parameters): Promise<RemoteBlock[]> {
    const items = await listPage(this.api, { ...this.parameters, ...filter }, row);
    return items.flatMap((block) => {
      // An autoblock has no target, and old versions also list what has expired.
      const target = block.target ?? block.address;
      if (!target || (block.expiry ?? Infinity) <= Date.now()) return [];
      const address = parseRange(target, 'any').range?.text ?? null;
      const flags = {
        anonOnly: block.anononly,
        preventAccountCreation: block['account-creation-disabled'] !== false,
        preventEmail: block['block-email'],
        autoblock: block['autoblocking-enabled'],
      };
      return {
        ...globalBlockTerms(flags, block.expiry),
        ...{ id: block.id, user: address ? null : target, address, by: block.by ?? null, reason: block.reason },
        ...{ startedAt: block.timestamp, automatic: false, global: true },
      };
    });
  }

  /** A block keeps the name that its target had when it was placed, so each one's owner is confirmed alone, or found by halving. */
  private async readTargets(targets: readonly string[]): Promise<RemoteBlock[]> {
    const blocks = await this.read({ [this.hasAccounts ? 'bgtargets' : 'bgaddresses']: joinValues(targets) });
    const [only] = targets;
    if (targets.length === 1)
      return blocks.map((block) => (block.user === null ? block : { ...block, user: only ?? null }));
    if (blocks.every(({ user }) => user === null)) return blocks;
    const found = blocks.filter(({ user }) => user === null);
    const likely = targets.filter((target) => blocks.some(({ user }) => user === target));
    for (const target of likely) found.push(...(await this.readTargets([target])));
    const rest = targets.filter((target) => !likely.includes(target) && !parseRange(target, 'any').range);
    if (blocks.every((block) => found.some(({ id }) => id === block.id))) return found;
    const middle = Math.ceil(rest.length / 2);
    for (const half of [rest.slice(0, middle), rest.slice(middle)])
      if (half.length > 0) found.push(...(await this.readTargets(half)));
    return found;
  }

  on(targets: readonly string[]): Promise<RemoteBlock[]> {
    const asked = targets.filter((target) => this.hasAccounts || parseRange(target, 'any').range).map(storedSpelling);
    return inBatches(asked, (joined) => this.readTargets(joined.split('|')));
  }

  byId(ids: readonly number[]): Promise<RemoteBlock[]> {
    return inBatches(ids.map(String), (bgids) => this.read({ bgids }));
  }

  covering(address: string): Promise<RemoteBlock[]> {
    return this.read({ bgip: address });
  }

  async before(at: Instant | null, count: number): Promise<RemoteBlock[]> {
    const found = new Map<number, RemoteBlock>();
    for (
      let start = at, known = -1;
      found.size > known && [...found.values()].filter(({ startedAt }) => startedAt !== at).length < count;
    ) {
      known = found.size;
      const page = await this.read({ bgstart: start === null ? undefined : formatInstant(start) });
      for (const block of page) found.set(block.id, block);
      start = page.at(-1)?.startedAt ?? start;
    }
    return [...found.values()];
  }
}
