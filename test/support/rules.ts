import { EffectivePermissions, newAccount } from '../../src/policy/effective-permissions';
import { Farm } from '../../src/policy/farm';

export const NOW = Date.parse('2026-01-31T12:00:00Z');
export const DAY = 86_400_000;
/** Property tests are seeded, so that a failure can be run again. */
export const SEEDED = { seed: 20_161_220, numRuns: 300 };

const wikiDocument = (id, policy, visibility = 'public') => [
  id,
  { id, policy, visibility, url: null, closed: false, api: null, reported: null, historySince: 0 },
];

/** The wikis `here` and `secret` (private) under one policy, and `meta`, the central one, under another. */
export function farmOf(policy, { meta = policy, globalGroups = {}, wikiSets = [] } = {}) {
  const farm = new Farm({
    centralWiki: 'meta',
    sharedNames: false,
    policies: new Map(Object.entries({ policy, meta })),
    wikis: new Map([
      wikiDocument('here', 'policy'),
      wikiDocument('meta', 'meta'),
      wikiDocument('secret', 'policy', 'private'),
    ]),
    wikiSets: new Map(wikiSets.map((set) => [set.name, set])),
    globalGroups: new Map(Object.entries(globalGroups)),
  });
  return Object.fromEntries(farm.wikis);
}

const memberships = (groups) => groups.map((group) => (typeof group === 'string' ? { group, expiresAt: null } : group));

export function permissionsOf(
  wiki,
  groups = [],
  { name = 'Someone', global = [], locked = false, attached = true, viaTor = false, now = NOW, ...facts } = {},
) {
  const user = attached ? { name, locked, attestations: [], memberships: memberships(global) } : null;
  return new EffectivePermissions(
    wiki,
    { ...newAccount(name, user, now), memberships: memberships(groups), ...facts },
    now,
    viaTor,
  );
}

export const visitor = (wiki) => new EffectivePermissions(wiki, null, NOW);

export const blockOf = (terms = {}) => ({
  address: null,
  expiresAt: null,
  partial: null,
  anonOnly: false,
  allowOwnTalk: false,
  preventAccountCreation: true,
  preventEmail: false,
  automatic: false,
  ...terms,
});
