// Says what a mutation does to blocks, setting by setting, so that a dry run shows all of it.
import type { BlockTerms } from '../../policy/block-terms';
import { formatInstant } from '../../policy/dates';
import { blockId } from '../../queries/identity';
import type { BlockRecord } from '../../store/blocks';

export interface BlockSettingChange {
  setting: string;
  /** Null where there is no block. */
  from: string | null;
  to: string | null;
}

export interface BlockChange {
  kind: 'PLACE' | 'CHANGE' | 'LIFT';
  /** Null for a new block. */
  blockId: string | null;
  settings: BlockSettingChange[];
  liftsAutoblocks: boolean;
}

type DescribedBlock = BlockTerms & { reason: string };

/** Under the names of the fields of `Block`. */
function settingsOf(block: DescribedBlock): Record<string, string> {
  const { expiresAt, partial } = block;
  return {
    expiresAt: expiresAt === null ? 'infinite' : formatInstant(expiresAt),
    partial: String(partial !== null),
    'partial.namespaces': partial?.namespaces.toSorted((a, b) => a - b).join(', ') ?? '',
    'partial.pages': partial?.pages.toSorted().join(', ') ?? '',
    'partial.actions': partial?.actions.toSorted().join(', ') ?? '',
    anonOnly: String(block.anonOnly),
    allowOwnTalk: String(block.allowOwnTalk),
    preventAccountCreation: String(block.preventAccountCreation),
    preventEmail: String(block.preventEmail),
    autoblock: String(block.autoblock),
    reason: block.reason,
  };
}

export function blockChange(before: BlockRecord | null, after: DescribedBlock | null): BlockChange {
  const from = before && settingsOf(before);
  const to = after && settingsOf(after);
  const settings = Object.keys(from ?? to ?? {})
    .map((setting) => ({ setting, from: from?.[setting] ?? null, to: to?.[setting] ?? null }))
    .filter((change) => (change.from ?? '') !== (change.to ?? ''));
  return {
    kind: !before ? 'PLACE' : after ? 'CHANGE' : 'LIFT',
    blockId: before && `Block:${blockId(before)}`,
    settings,
    liftsAutoblocks: !!before?.autoblock && !after?.autoblock,
  };
}
