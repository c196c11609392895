import { contains, parseAddress, type AddressRange } from './address';
import { formatInstant } from './dates';
import { EffectivePermissions } from './effective-permissions';
import type { Wiki } from './farm';
import { inForce, type Block } from './model';
import { NAMESPACE, type Action, type Attempt, type Page } from './page';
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

/** Whether the block applies to this performer at all. A local anon-only one still stops an account from making more. */
function reaches(block: Block, permissions: EffectivePermissions, { action }: Attempt): boolean {
  if (!inForce(block, permissions.now)) return false;
  if (block.address === null) return true;
  if (permissions.has('ipblock-exempt') || (block.global && permissions.has('globalblock-exempt'))) return false;
  return !block.anonOnly || !permissions.named || (action === 'CREATE_ACCOUNT' && !block.global);
}

function isOwnTalk(permissions: EffectivePermissions, page: Page, ip: string | null): boolean {
  if (page.namespace !== NAMESPACE.userTalk) return false;
  return permissions.account
    ? page.title === permissions.account.name
    : ip !== null && parseAddress(page.title)?.text === ip;
}

/** Where blocks disable login, these are left to a blocked account only if visitors have the right. */
const RIGHT_OF: Partial<Record<Action, string>> = {
  READ: 'read',
  SEND_EMAIL: 'sendemail',
  CREATE_ACCOUNT: 'createaccount',
};

function stops(block: Block, permissions: EffectivePermissions, { action, page }: Attempt, ip: string | null): boolean {
  const { partial } = block;
  const { wiki, account, now } = permissions;
  const { blockDisablesLogin, blockAllowsOwnTalk = true, partialActionBlocks = true } = wiki.policy.document;
  if (blockDisablesLogin && account) {
    const right = RIGHT_OF[action];
    if (block.address === null && action !== 'READ') return true;
    if (right && !new EffectivePermissions(wiki, null, now).has(right)) return true;
  }
  if (action === 'READ') return false;
  if (action === 'CREATE_ACCOUNT') return block.preventAccountCreation;
  if (action === 'SEND_EMAIL') return block.preventEmail;
  if (action === 'PURGE') return !partial;
  if (partial) {
    const creates = !page.exists && action !== 'DELETE';
    const kinds = [action === 'REUPLOAD' ? 'upload' : action.toLowerCase(), ...(creates ? ['create'] : [])];
    if (partialActionBlocks && kinds.some((kind) => partial.actions.includes(kind))) return true;
    if (listsPage(permissions, partial.pages, page)) return true;
    if (!partial.namespaces.includes(page.namespace)) return false;
  }
  return !(block.allowOwnTalk && blockAllowsOwnTalk && isOwnTalk(permissions, page, ip));
}

/** Whether the farm's global blocks count on the wiki at all. */
export function takesGlobalBlocks(wiki: Wiki): boolean {
  if (wiki.policy.document.applyGlobalBlocks === false) return false;
  return wiki.connected ? wiki.hasGlobalBlocking : wiki.centralLogin;
}

/** The blocks that the policy itself puts on an address. */
export function configuredBlocks({ policy }: Wiki, address: AddressRange): Block[] {
  return policy.blockedRanges
    .filter(({ range }) => contains(range, address))
    .map(({ range, anonOnly }) => ({
      ...{ address: range.text, anonOnly, expiresAt: null, partial: null, automatic: false },
      ...{ allowOwnTalk: false, preventAccountCreation: false, preventEmail: false },
    }));
}

export function describeBlock(block: Block): Reason {
  const scope = block.partial ? 'partially blocked' : 'blocked';
  const until = block.expiresAt === null ? 'indefinitely' : `until ${formatInstant(block.expiresAt)}`;
  if (block.global)
    return reason('GLOBALLY_BLOCKED', `${block.address ?? 'The account'} is globally blocked ${until}.`);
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
