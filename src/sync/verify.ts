import { observedRecord } from '../farm/reads/connected/observed';
import type { RequestContext } from '../farm/request-context';
import { askForAccounts } from '../mediawiki/odd-names';
import { difference } from '../policy/difference';
import { EffectivePermissions } from '../policy/effective-permissions';
import type { Wiki } from '../policy/farm';
import { visitorDifferences } from '../policy/uncertainty';
import { findAccounts } from '../store/people/records';
import { storedAccountNames } from '../store/people/remote-ids';
import { isUserName } from './read/batch';

export type Cause = 'automaticGroup' | 'extension' | 'revocation' | 'inheritance' | 'wikiSet' | 'visitors';

/** One way in which the wiki and the known policy differ. */
export interface Finding {
  cause: Cause;
  text: string;
  /** The accounts that show the difference. Empty if the difference is about the wiki itself. */
  accounts: string[];
}

type Difference = [Cause, string];

function stated(cause: Cause, what: string, verb: 'also gives' | 'withholds', names: readonly string[]): Difference[] {
  return names.length === 0 ? [] : [[cause, `${what}: the wiki ${verb} ${names.join(', ')}`]];
}

function accountDifferences(observed: EffectivePermissions): Difference[] {
  const { wiki, user } = observed;
  const byExtension = wiki.document.reported?.extensionsDecide ?? [];
  const groups = difference(observed.explained().groups, observed.groups);
  // Rights that follow from a group in dispute are not counted again.
  const sameGroups = wiki.policy.rightSet(observed.groups, observed.globalGroups);
  const rights = difference(sameGroups.rights, observed.rights);
  const unsettled = (user?.memberships ?? [])
    .flatMap(({ group }) => wiki.farm.globalGroups.get(group) ?? [])
    .filter((group) => !group.appliesTo(wiki));
  const isGlobal = (right: string): boolean => unsettled.some((group) => group.rights.includes(right));
  const heldGlobally = (right: string): boolean => observed.globalGroups.some((group) => group.rights.includes(right));
  const groupCause = byExtension.includes('groups') ? 'extension' : 'automaticGroup';
  const rightCause = byExtension.includes('rights') && 'extension';
  const addedLocally = rights.added.filter((right) => !isGlobal(right));
  const removedLocally = rights.removed.filter((right) => !heldGlobally(right));
  return [
    ...stated(groupCause, 'groups', 'also gives', groups.added),
    ...stated(groupCause, 'groups', 'withholds', groups.removed),
    ...stated('wikiSet', 'rights', 'also gives', rights.added.filter(isGlobal)),
    ...stated('wikiSet', 'rights', 'withholds', rights.removed.filter(heldGlobally)),
    ...stated(rightCause || 'inheritance', 'rights', 'also gives', addedLocally),
    ...stated(rightCause || 'revocation', 'rights', 'withholds', removedLocally),
  ];
}

function wikiDifferences(wiki: Wiki): Difference[] {
  const { added, removed, actions } = visitorDifferences(wiki);
  const unknown = [...wiki.farm.globalGroups.values()].filter((group) => group.isUnknownOn(wiki));
  return [
    ...stated('visitors', 'visitors', 'also gives', added),
    ...stated('visitors', 'visitors', 'withholds', removed),
    ...actions.map((action): Difference => [
      'visitors',
      `visitors: the wiki decides ${action} on a new article otherwise`,
    ]),
    ...unknown.map(({ name }): Difference => ['wikiSet', `global groups: ${name} may or may not apply here`]),
  ];
}

/** Asks the wiki about every stored account, and compares its answer with what the policy alone would give. */
export async function verifyWiki(
  context: RequestContext,
  wiki: Wiki,
): Promise<{ accounts: number; findings: Finding[] }> {
  const source = context.gateway.wikiClients.apiReader(wiki.document, 'sync');
  const findings = new Map<string, Finding>();
  const add = ([cause, text]: Difference, ...accounts: string[]): void => {
    const key = `${cause} ${text}`;
    (findings.get(key) ?? findings.set(key, { cause, text, accounts: [] }).get(key))?.accounts.push(...accounts);
  };
  for (const found of wikiDifferences(wiki)) add(found);
  let accounts = 0;
  for (let page = ['']; (page = await storedAccountNames(context.db, wiki.id, page.at(-1) ?? '', 1000)).length > 0;) {
    const names = page.filter(isUserName);
    const keys = names.map((name) => ({ wiki: wiki.id, name }));
    const records = (await findAccounts(context.db, keys)).filter((record) => record !== null);
    const remotes = await askForAccounts(
      source,
      records.map(({ name, remoteId }) => ({ name, id: remoteId })),
    );
    for (const stored of records) {
      const remote = remotes.get(stored.name);
      if (!remote) continue;
      accounts++;
      const record = observedRecord(wiki, remote, stored, stored.user, context.now);
      for (const found of accountDifferences(new EffectivePermissions(wiki, record, context.now)))
        add(found, stored.name);
    }
  }
  return { accounts, findings: [...findings.values()] };
}
