import type { Account } from '../../farm/account';
import type { WikiWriter } from '../../mediawiki/source';
import { isAtLeast } from '../../mediawiki/version';
import type { BlockTerms } from '../../policy/block-terms';
import type { Step } from '../../policy/change-plan';
import type { Wiki } from '../../policy/farm';
import { reason, Refusal, refuse } from '../../policy/reasons';
import type { ActingAccount, GlobalBlockTarget } from '../backend';
import { pointingTo, refuseWithPage, userRightsPage } from '../special-pages';

// What a wiki's special pages can do and its API cannot. Each is refused before anything is sent, with the page's address.

export function requireInterwikiByApi(by: ActingAccount, { wiki, record }: Account, why: string): void {
  const { wiki: central } = by.account;
  const database = wiki.document.reported?.wikiId ?? wiki.id;
  const page = userRightsPage(`${record.name}@${database}`, why);
  if (wiki.farm.byRemoteId.get(database)?.id !== wiki.id)
    refuse(
      'NOT_PERMITTED',
      `Another connected wiki also calls itself ${database}, so a change sent through ${central.id} could reach that one.`,
    );
  if (database.includes('_'))
    refuseWithPage(
      'MANAGED_ON_WIKI',
      `The API of ${central.id} cannot reach a wiki whose database name has an underscore.`,
      central,
      page,
    );
  if (isAtLeast(central.document.reported?.generator, '1.41') && !by.credentialRights?.includes('userrights'))
    refuseWithPage(
      'MANAGED_ON_WIKI',
      `The API of ${central.id} fails at an interwiki change made without userrights.`,
      central,
      page,
    );
}

export async function requireGlobalExpiryByApi(
  writer: WikiWriter,
  central: Wiki,
  name: string,
  steps: readonly Step[],
  why: string,
): Promise<void> {
  const group = steps.find(({ expiresAt }) => expiresAt !== null)?.group;
  if (group === undefined || (await writer.takesGlobalExpiry())) return;
  const message = `The API of ${central.id} ignores an expiry, and would grant ${group} permanently.`;
  throw new Refusal([
    pointingTo(reason('EXPIRY_NOT_SUPPORTED', message, { group }), central, userRightsPage(name, why, true)),
  ]);
}

export async function requireGlobalBlockByApi(
  writer: WikiWriter,
  central: Wiki,
  { user }: GlobalBlockTarget,
  terms: BlockTerms,
): Promise<void> {
  const able = await writer.globalBlockAbilities();
  const lacking = [
    user && !able.accounts && 'block an account',
    !terms.preventAccountCreation && !able.allowAccountCreation && 'leave account creation open',
    terms.preventEmail && !able.preventEmail && 'stop e-mail',
    terms.autoblock && !able.autoblock && 'block the addresses that an account uses',
  ].find(Boolean);
  if (lacking) refuse('FEATURE_DISABLED', `The version of GlobalBlocking on ${central.id} cannot ${lacking}.`);
}
