// What a wiki itself refuses, whoever asks. Each is checked before anything is sent, so that a dry run says the same.
import type { Account } from '../../farm/account';
import type { WikiSource } from '../../mediawiki/source';
import { isAtLeast } from '../../mediawiki/version';
import type { BlockTerms } from '../../policy/block-terms';
import type { Wiki } from '../../policy/farm';
import { quote } from '../../policy/input-error';
import { isNormalName, isTemporaryName } from '../../policy/names';
import { refuse } from '../../policy/reasons';
import { splitPageKey } from '../../policy/titles';

export function requireLockable(central: Wiki, name: string): void {
  if (isTemporaryName(name) && isAtLeast(central.document.reported?.generator, '1.44'))
    refuse('TEMPORARY_ACCOUNT', `${central.id} does not lock temporary accounts. Block it globally instead.`);
}

/** Even when it is given the id of `Under_score`, MediaWiki changes or blocks `Under score`, who is someone else. */
export function requireNormalName({ wiki, record }: Account): void {
  if (!isNormalName(record.name))
    refuse(
      'INVALID_NAME',
      `${quote(record.name)} is not in the form that ${wiki.id} gives names, so the wiki would make this change to another account, or to none. Its operator has to rename the account first.`,
    );
}

/** A wiki stores a partial block's pages by their ids, so each has to exist. */
export async function requirePagesExist(source: WikiSource, wiki: Wiki, { partial }: BlockTerms): Promise<void> {
  const titles = (partial?.pages ?? []).map((key) => {
    const { namespace, title } = splitPageKey(key);
    const [prefix] = wiki.policy.document.namespaces?.[namespace] ?? [];
    return prefix ? `${prefix}:${title}` : title;
  });
  for (const [title, page] of await source.pages(titles)) {
    if ('problem' in page) refuse('INVALID_TITLE', `${quote(title)} is not a page title: ${page.problem}.`);
    if (!page.exists)
      refuse(
        'INVALID_TITLE',
        `${wiki.id} has no page ${quote(title)}, and blocks only from pages that exist. To stop its creation, block the action \`create\`.`,
      );
  }
}
