// No table holds an account's automatic groups or its rights, and the policy can hide a revocation or an inheritance.
// So accounts are sorted into classes that must have the same rights, and the API is asked about two of each.
// Two, because one may have gained a group that the replica does not show yet.
import { leaves, meets } from '../../policy/conditions';
import { BUILT_IN_GROUPS } from '../../policy/documents';
import { sortedUnique, type Condition, type Instant } from '../../policy/model';
import type { Policy } from '../../policy/policy';
import type { RemoteAccount } from '../model';
import type { AccountFactsRow } from './accounts';
import { groupedBy } from './values';
import type { WikiTables } from './wiki-tables';

interface Sample {
  name: string;
  automatic: string[];
  rights: string[];
  /** A second account has been given the same. */
  confirmed: boolean;
}

/** What one wiki's API has said of each class. */
export class Samples {
  readonly classes = new Map<string, Sample>();
  /** An account's automatic groups were not those that the policy gives. */
  contradicted = false;
}

function needs(policy: Policy, test: (condition: Condition) => boolean): boolean {
  return policy.promotions.some(({ condition }) => leaves(condition).some(test));
}

export function needsFirstEdit(policy: Policy): boolean {
  return needs(policy, (leaf) => 'firstEditAgeSeconds' in leaf);
}

/** Why the wiki's automatic groups cannot be worked out from its tables; null if they can. */
export function whyUnpredictable({ db, wiki }: WikiTables, samples: Samples): string | null {
  const { policy, document } = wiki;
  if (document.reported?.extensionsDecide?.some((what) => what !== 'actions'))
    return 'an extension there can change groups or rights';
  const unknown = [...policy.groups.values()].find(
    ({ name, implicit, autopromote }) =>
      !autopromote &&
      !BUILT_IN_GROUPS.includes(name) &&
      (implicit || policy.document.groups?.[name]?.autopromote === null),
  );
  if (unknown) return `the rule for ${unknown.name} is not known; import the wiki's settings`;
  const knowsEmail = !db.redacted && db.has('user.user_email_authenticated');
  if (
    needs(policy, (leaf) => 'attested' in leaf) ||
    (!knowsEmail && (policy.document.emailConfirmToEdit || needs(policy, (leaf) => 'emailConfirmed' in leaf)))
  )
    return 'its policy rests on facts that the replica does not have';
  return samples.contradicted ? 'its automatic groups differ from its policy; run `wikirights verify`' : null;
}

function automaticGroups(policy: Policy, row: AccountFactsRow, now: Instant): string[] {
  if (row.temporary) return ['*', 'temp'];
  const account = { ...row, user: null, attestations: [], observation: null };
  const given = { account, assigned: row.memberships.map(({ group }) => group), now, viaTor: false };
  return sortedUnique([
    '*',
    'user',
    ...policy.promotions.flatMap(({ group, condition }) => (meets(condition, given) ? group : [])),
  ]);
}

const assignedOf = ({ memberships }: Pick<RemoteAccount, 'memberships'>): string =>
  memberships
    .map(({ group }) => group)
    .sort()
    .join('|');

/** Gives the accounts their automatic groups and rights. One that fits no confirmed class is the API's answer. */
export async function withRights(
  { wiki: { policy, document } }: WikiTables,
  samples: Samples,
  rows: readonly AccountFactsRow[],
  ask: (people: AccountFactsRow[]) => Promise<Map<string, RemoteAccount>>,
): Promise<Map<string, RemoteAccount>> {
  const now = Date.now();
  const classed = rows.map((row) => {
    const automatic = automaticGroups(policy, row, now).join('|');
    const alone =
      row.inDoubt ||
      (document.reported?.twoFactorGroups && row.memberships.some(({ group }) => policy.isPrivileged(group)));
    return { row, automatic, key: alone ? null : [assignedOf(row), automatic, row.blocked, row.attached].join('\n') };
  });
  const sampleOf = (key: string | null): Sample | undefined =>
    key === null || samples.contradicted ? undefined : samples.classes.get(key);
  const open = classed.filter(({ key }) => !sampleOf(key)?.confirmed);
  const asked = [...groupedBy(open, ({ key }) => key)].flatMap(([key, own]) => (key === null ? own : own.slice(0, 2)));
  const answers = await ask(asked.map(({ row }) => row));
  for (const { row, automatic, key } of asked) {
    const said = answers.get(row.name);
    if (
      key === null ||
      !said ||
      assignedOf(said) !== assignedOf(row) ||
      said.editCount !== row.editCount ||
      said.blocked !== row.blocked
    )
      continue;
    if (said.automatic.join('|') !== automatic) samples.contradicted = true;
    const earlier = samples.classes.get(key);
    const confirmed = !!earlier && earlier.name !== row.name && earlier.rights.join('|') === said.rights.join('|');
    samples.classes.set(key, { name: row.name, automatic: said.automatic, rights: said.rights, confirmed });
  }

  const wasAsked = new Set(asked);
  const unsettled: AccountFactsRow[] = [];
  for (const each of classed.filter((other) => !wasAsked.has(other))) {
    const sample = sampleOf(each.key);
    const { temporary, emailConfirmed, firstEditAt, inDoubt, ...facts } = each.row;
    if (sample?.confirmed) answers.set(facts.name, { ...facts, automatic: sample.automatic, rights: sample.rights });
    else unsettled.push(each.row);
  }
  return new Map([...answers, ...(await ask(unsettled))]);
}
