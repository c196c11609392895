import { parseAddress } from './address';
import { formatInstant } from './dates';
import type { EffectivePermissions } from './effective-permissions';
import { inForce, type Block } from './model';
import { NAMESPACE, type Attempt, type Page } from './page';
import { reason, type Reason } from './reasons';
import { pageKey, splitPageKey } from './titles';

/** A stored title is read again, since the wiki's namespaces may have changed, or it was stored as typed. */
function listsPage({ wiki }: EffectivePermissions, keys: readonly string[], page: Page): boolean {
  return keys.some((key) => {
    const { namespace, title } = splitPageKey(key);
    const listed = wiki.policy.namespaces.parse(title, namespace);
    return (listed.problem === undefined ? pageKey(listed) : key) === pageKey(page);
  });
}

/** Whether the block applies to this performer at all. An anon-only one still stops an account from making more. */
function reaches(block: Block, permissions: EffectivePermissions, { action }: Attempt): boolean {
  if (!inForce(block, permissions.now)) return false;
  if (block.address === null) return true;
  if (permissions.has('ipblock-exempt')) return false;
  return !block.anonOnly || !permissions.account || action === 'CREATE_ACCOUNT';
}

function isOwnTalk(permissions: EffectivePermissions, page: Page, ip: string | null): boolean {
  if (page.namespace !== NAMESPACE.userTalk) return false;
  return permissions.account
    ? page.title === permissions.account.name
    : ip !== null && parseAddress(page.title)?.text === ip;
}

function stops(block: Block, permissions: EffectivePermissions, { action, page }: Attempt, ip: string | null): boolean {
  const { partial } = block;
  if (action === 'READ') return false;
  if (action === 'CREATE_ACCOUNT') return block.preventAccountCreation;
  if (action === 'SEND_EMAIL') return block.preventEmail;
  if (action === 'PURGE') return !partial;
  if (partial) {
    const kinds = [action === 'REUPLOAD' ? 'upload' : action.toLowerCase(), ...(page.exists ? [] : ['create'])];
    if (listsPage(permissions, partial.pages, page) || kinds.some((kind) => partial.actions.includes(kind)))
      return true;
    if (!partial.namespaces.includes(page.namespace)) return false;
  }
  return !(block.allowOwnTalk && isOwnTalk(permissions, page, ip));
}

export function describeBlock(block: Block): Reason {
  const scope = block.partial ? 'partially blocked' : 'blocked';
  const until = block.expiresAt === null ? 'indefinitely' : `until ${formatInstant(block.expiresAt)}`;
  if (block.address === null) return reason('BLOCKED', `The account is ${scope} ${until}.`);
  // Naming the account behind an autoblock would tell which address it uses.
  const what = block.automatic ? 'The address is automatically' : `${block.address} is`;
  return reason('ADDRESS_BLOCKED', `${what} ${scope} ${until}.`);
}

/** `blocks` are those on the account and those that cover `ip`. */
export function blockDenials(
  permissions: EffectivePermissions,
  attempt: Attempt,
  blocks: readonly Block[],
  ip: string | null,
): Reason[] {
  return blocks
    .filter((block) => reaches(block, permissions, attempt) && stops(block, permissions, attempt, ip))
    .map(describeBlock);
}

export function sitewideBlock<T extends Block>(blocks: readonly T[], now: number): T | undefined {
  return blocks.find((block) => !block.partial && inForce(block, now));
}
