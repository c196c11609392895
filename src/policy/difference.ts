import { describe } from './conditions';
import { CHANGE_LISTS } from './documents';
import { sortedUnique } from './model';
import type { Group, Policy } from './policy';

/** One setting that differs between two policies. */
export interface Difference {
  /** Null for a setting of the whole policy. */
  group: string | null;
  setting: string;
  added: string[];
  removed: string[];
}

export function difference(from: readonly string[], to: readonly string[]): { added: string[]; removed: string[] } {
  return { added: to.filter((item) => !from.includes(item)), removed: from.filter((item) => !to.includes(item)) };
}

type Settings = Record<string, string[]>;

function groupSettings(group: Group | undefined): Settings {
  if (!group) return {};
  const settings: Settings = {
    group: [group.name],
    rights: group.rights,
    revokes: group.revokes,
    inherits: group.inherits ? [group.inherits] : [],
    implicit: group.implicit ? ['true'] : [],
    discussionSeconds: group.discussionSeconds > 0 ? [String(group.discussionSeconds)] : [],
  };
  for (const list of CHANGE_LISTS) settings[list] = group[list];
  for (const key of ['autopromote', 'autopromoteOnce', 'requires', 'performerRequires'] as const)
    settings[key] = group[key] ? [describe(group[key])] : [];
  return settings;
}

/** Each of these settings with its default. */
const SWITCHES = {
  blockTor: true,
  captchaForLinks: false,
  emailConfirmToEdit: false,
  temporaryAccounts: false,
  userSubpages: true,
  uploadsEnabled: true,
  emailEnabled: true,
  blockAllowsOwnTalk: true,
  blockDisablesLogin: false,
  partialActionBlocks: true,
  applyGlobalBlocks: true,
};
const LISTS = [
  'caseSensitiveNamespaces',
  'implicitRights',
  'readWhitelist',
  'readWhitelistPatterns',
  'protectionTypes',
  'immovableNamespaces',
  'rawHtmlMessages',
  'softBlockRanges',
  'hardBlockRanges',
] as const;

function policySettings({ document, protectionLevels }: Policy): Settings {
  const pairs = (lists: Record<string, (string | number)[]> = {}): string[] =>
    Object.entries(lists).flatMap(([key, items]) => items.map((item) => `${key}: ${item}`));
  return {
    protectionLevels,
    protectionLevelNamespaces: pairs(document.protectionLevelNamespaces),
    namespaceProtection: pairs(document.namespaceProtection),
    namespaces: pairs(document.namespaces),

    bigDeleteRevisions: document.bigDeleteRevisions ? [String(document.bigDeleteRevisions)] : [],
    rateLimits: Object.entries(document.rateLimits ?? {}).flatMap(([action, limits]) =>
      Object.entries(limits).map(([who, { count, seconds }]) => `${action}, ${who}: ${count} in ${seconds} seconds`),
    ),
    ...Object.fromEntries(
      Object.entries(SWITCHES).map(([key, usual]) => [key, [String(document[key as keyof typeof SWITCHES] ?? usual)]]),
    ),
    ...Object.fromEntries(LISTS.map((key) => [key, document[key]?.map(String) ?? []])),
  };
}

function compare(group: string | null, from: Settings, to: Settings): Difference[] {
  return Object.keys({ ...from, ...to })
    .map((setting) => ({ group, setting, ...difference(from[setting] ?? [], to[setting] ?? []) }))
    .filter(({ added, removed }) => added.length + removed.length > 0);
}

/** Everything that would decide differently under `to`. Labels and descriptions are not compared. */
export function policyDifference(from: Policy, to: Policy): Difference[] {
  const groups = sortedUnique([...from.groups.keys(), ...to.groups.keys()]);
  return [
    ...groups.flatMap((name) =>
      compare(name, groupSettings(from.groups.get(name)), groupSettings(to.groups.get(name))),
    ),
    ...compare(null, policySettings(from), policySettings(to)),
  ];
}
