import { groupsNamed } from './conditions';
import { InputError, MAX_FAULTS, quote } from './input-error';
import type { GroupDocument, PolicyDocument } from './model';

export const CHANGE_LISTS = ['add', 'remove', 'addSelf', 'removeSelf'] as const;
export type ChangeList = (typeof CHANGE_LISTS)[number];

/** The groups that follow from being a visitor or having an account. */
export const BUILT_IN_GROUPS = ['*', 'user', 'temp'];
export const RATE_SUBJECTS = ['ip', 'ip-all', 'newbie', 'user'];

/** A fault in the farm's configuration, with the place where a farm file would hold it. */
export interface ConfigFault {
  place: (string | number)[];
  problem: string;
}

export class ConfigError extends InputError {
  constructor(readonly faults: ConfigFault[]) {
    super(
      faults
        .slice(0, MAX_FAULTS)
        .map(({ place, problem }) => `${place.join('.')}: ${problem}`)
        .join('\n'),
    );
  }
}

export function throwIfAny(faults: Iterable<ConfigFault>): void {
  const all = [...faults];
  if (all.length > 0) throw new ConfigError(all);
}

function overlayGroup(base: GroupDocument | null | undefined, changes: GroupDocument): GroupDocument {
  const { addRights = [], removeRights = [], ...group } = { ...base, ...changes };
  const rights = [...(group.rights ?? []), ...addRights].filter((right) => !removeRights.includes(right));
  return { ...group, rights };
}

/** A flattened policy with `changes` applied. A group's keys are replaced one by one. */
export function overlay(base: PolicyDocument, changes: PolicyDocument): PolicyDocument {
  const groups = new Map(Object.entries(base.groups ?? {}));
  for (const [name, group] of Object.entries(changes.groups ?? {})) {
    if (group) groups.set(name, overlayGroup(groups.get(name), group));
    else groups.delete(name);
  }
  return {
    ...base,
    ...changes,
    extends: undefined,
    groups: Object.fromEntries(groups),
    rights: { ...base.rights, ...changes.rights },
    protectionLevelNamespaces: { ...base.protectionLevelNamespaces, ...changes.protectionLevelNamespaces },
    namespaceProtection: { ...base.namespaceProtection, ...changes.namespaceProtection },
    namespaces: { ...base.namespaces, ...changes.namespaces },
    rateLimits: { ...base.rateLimits, ...changes.rateLimits },
  };
}

/** The policy and those that it extends, the base first. */
export function lineage(name: string, documents: ReadonlyMap<string, PolicyDocument>): string[] {
  const names = [name];
  for (let child = name, parent; (parent = documents.get(child)?.extends) !== undefined; child = parent) {
    const problem = !documents.has(parent)
      ? `unknown policy ${quote(parent)}; define it, or import its preset with --preset`
      : names.includes(parent) && `policy ${quote(parent)} would extend itself`;
    if (problem) throw new ConfigError([{ place: ['policies', child, 'extends'], problem }]);
    names.unshift(parent);
  }
  return names;
}

export function flatten(
  name: string,
  documents: ReadonlyMap<string, PolicyDocument>,
  base: PolicyDocument = {},
): PolicyDocument {
  return lineage(name, documents).reduce((merged, next) => overlay(merged, documents.get(next) ?? {}), base);
}

export function isImplicit(name: string, group: GroupDocument): boolean {
  return BUILT_IN_GROUPS.includes(name) || group.implicit === true;
}

/** The references in a flattened policy that name nothing. */
export function* policyFaults(document: PolicyDocument, path: string[]): Generator<ConfigFault> {
  const groups = new Map(Object.entries(document.groups ?? {}));
  function* requireAssignable(name: string, place: ConfigFault['place']): Generator<ConfigFault> {
    const group = groups.get(name);
    if (!group) yield { place, problem: `unknown group ${quote(name)}` };
    else if (isImplicit(name, group)) yield { place, problem: `${quote(name)} is implicit, so it is never assigned` };
  }

  for (const [name, group] of groups) {
    if (!group) continue;
    const here = [...path, 'groups', name];
    for (const list of CHANGE_LISTS)
      for (const [index, other] of (group[list] ?? []).entries())
        yield* requireAssignable(other, [...here, list, index]);
    if (group.inherits && !groups.has(group.inherits))
      yield { place: [...here, 'inherits'], problem: `unknown group ${quote(group.inherits)}` };
    if (group.autopromoteOnce) yield* requireAssignable(name, [...here, 'autopromoteOnce']);
    if (group.autopromote && BUILT_IN_GROUPS.includes(name))
      yield { place: [...here, 'autopromote'], problem: `${quote(name)} is built in, so it takes no condition` };
    for (const key of ['autopromote', 'autopromoteOnce', 'requires', 'performerRequires'] as const) {
      const condition = group[key];
      for (const other of condition ? groupsNamed(condition) : [])
        if (!groups.has(other)) yield { place: [...here, key], problem: `unknown group ${quote(other)} in inGroups` };
    }
  }
  for (const [action, limits] of Object.entries(document.rateLimits ?? {})) {
    for (const subject of Object.keys(limits)) {
      if (!RATE_SUBJECTS.includes(subject) && !groups.has(subject))
        yield { place: [...path, 'rateLimits', action, subject], problem: `unknown group ${quote(subject)}` };
    }
  }
}
