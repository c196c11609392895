import { leaves } from './conditions';
import { InputError, quote } from './input-error';
import type { GroupDocument, PolicyDocument } from './model';

export const CHANGE_LISTS = ['add', 'remove', 'addSelf', 'removeSelf'] as const;
export type ChangeList = (typeof CHANGE_LISTS)[number];

/** The groups that follow from being a visitor or having an account. */
export const BUILT_IN_GROUPS = ['*', 'user', 'temp'];
export const RATE_SUBJECTS = ['ip', 'ip-all', 'newbie', 'user'];

/** A fault in the farm's configuration, with the place where a farm file would hold it. */
export class ConfigError extends InputError {
  constructor(
    readonly path: (string | number)[],
    readonly problem: string,
  ) {
    super(`${path.join('.')}: ${problem}`);
  }
}

function overlayGroup(base: GroupDocument | null | undefined, changes: GroupDocument): GroupDocument {
  const { addRights = [], removeRights = [], ...group } = { ...base, ...changes };
  const rights = [...(group.rights ?? []), ...addRights].filter((right) => !removeRights.includes(right));
  return { ...group, rights };
}

/** `changes` laid over a flattened policy. A group's keys are replaced one by one. */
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
    rateLimits: { ...base.rateLimits, ...changes.rateLimits },
  };
}

/** The policy and those that it extends, the base first. */
export function lineage(name: string, documents: ReadonlyMap<string, PolicyDocument>): string[] {
  const names = [name];
  for (let child = name, parent; (parent = documents.get(child)?.extends) !== undefined; child = parent) {
    const path = ['policies', child, 'extends'];
    if (!documents.has(parent)) {
      throw new ConfigError(path, `unknown policy ${quote(parent)}; define it, or import its preset with --preset`);
    }
    if (names.includes(parent)) throw new ConfigError(path, `policy ${quote(parent)} would extend itself`);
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

/** Throws at the first reference in a flattened policy that leads nowhere. */
export function validatePolicy(document: PolicyDocument, path: string[]): void {
  const groups = new Map(Object.entries(document.groups ?? {}));
  const needAssignable = (name: string, place: (string | number)[]): void => {
    const group = groups.get(name);
    if (!group) throw new ConfigError(place, `unknown group ${quote(name)}`);
    if (isImplicit(name, group)) throw new ConfigError(place, `${quote(name)} is implicit, so it is never assigned`);
  };

  for (const [name, group] of groups) {
    if (!group) continue;
    const here = [...path, 'groups', name];
    for (const list of CHANGE_LISTS)
      group[list]?.forEach((other, index) => needAssignable(other, [...here, list, index]));
    if (group.inherits && !groups.has(group.inherits)) {
      throw new ConfigError([...here, 'inherits'], `unknown group ${quote(group.inherits)}`);
    }
    if (group.autopromoteOnce) needAssignable(name, [...here, 'autopromoteOnce']);
    if (group.autopromote && BUILT_IN_GROUPS.includes(name)) {
      throw new ConfigError([...here, 'autopromote'], `${quote(name)} is built in, so it takes no condition`);
    }
    for (const key of ['autopromote', 'autopromoteOnce', 'requires'] as const) {
      const condition = group[key];
      const named = condition ? leaves(condition).flatMap((leaf) => ('inGroups' in leaf ? leaf.inGroups : [])) : [];
      const unknown = named.find((other) => !groups.has(other));
      if (unknown !== undefined) throw new ConfigError([...here, key], `unknown group ${quote(unknown)} in inGroups`);
    }
  }
  for (const [action, limits] of Object.entries(document.rateLimits ?? {})) {
    const unknown = Object.keys(limits).find((subject) => !RATE_SUBJECTS.includes(subject) && !groups.has(subject));
    if (unknown !== undefined) {
      throw new ConfigError([...path, 'rateLimits', action, unknown], `unknown group ${quote(unknown)}`);
    }
  }
}
