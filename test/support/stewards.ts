// Random stewards' actions, and everything that a gateway says after them.

const LOCAL_GROUPS = ['sysop', 'bot'];
const RIGHTS = ['delete', 'protect', 'rollback', 'undelete'];
const ADDRESS = '192.0.2.7';
const COMPARED_KINDS = [
  'GROUPS',
  'GLOBAL_GROUPS',
  'LOCK',
  'UNLOCK',
  'GLOBAL_GROUP_DEFINITION',
  'WIKI_SET',
  'GLOBAL_BLOCK',
  'GLOBAL_UNBLOCK',
  'GLOBAL_BLOCK_EXEMPTION',
];

export function seeded(seed) {
  let state = seed * 7919;
  const next = () => (state = (state * 48271) % 2147483647) / 2147483647;
  const pick = (items) => items[Math.floor(next() * items.length)];
  return { pick, chance: (odds) => next() < odds, some: (items) => items.filter(() => next() < 0.5) };
}

/** Acts through `steward`, from any of the wikis, on people who have an account on each. It remembers enough to ask only for what is possible. */
export class RandomSteward {
  groups = [];
  sets = [];
  freeNames = [];
  made = 0;

  constructor(steward, wikis, names, seed) {
    Object.assign(this, { steward, wikis, random: seeded(seed), everyName: [...names] });
    this.people = names.map((name) => ({ name, held: new Set(), locked: false, hidden: null }));
    this.address = { name: '192.0.2.0/24', held: new Set() };
  }

  /** Adds the key, or takes it out. Returns whether it is now there. */
  toggle({ held }, key) {
    return !held.delete(key) && !!held.add(key);
  }

  change(person, key, group) {
    const expiry = this.random.chance(0.4) ? `204${this.random.pick([1, 2, 3])}-01-01T00:00:00Z` : undefined;
    return this.toggle(person, key) ? { add: [group], expiry } : { remove: [group] };
  }

  actions(on, person) {
    const { steward, random, wikis } = this;
    const { pick, chance, some } = random;
    const target = chance(0.3) ? this.address : person;
    const localGroups = () => {
      const [wiki, group] = [pick(wikis), pick(LOCAL_GROUPS)];
      return steward.changeGroups(
        on,
        wiki === on ? person.name : `${person.name}@${wiki}`,
        this.change(person, `${group}@${wiki}`, group),
      );
    };
    const globalGroups = () => {
      const group = pick(this.groups);
      return group
        ? steward.changeGlobalGroups(on, person.name, this.change(person, group, group.name))
        : defineGroup();
    };
    const defineGroup = () => {
      const group =
        this.groups.length < 2
          ? this.groups[this.groups.push({ name: `group${++this.made}`, rights: [] }) - 1]
          : pick(this.groups);
      const [old, right] = [group.name, pick(RIGHTS)];
      if (group.rights.length > 0 && chance(0.3))
        return steward.saveGlobalGroup(on, old, { name: (group.name = `group${++this.made}`) });
      const others = group.rights.filter((each) => each !== right);
      group.rights =
        others.length < group.rights.length ? (others.length > 0 ? others : [right, 'move']) : [...others, right];
      return steward.saveGlobalGroup(on, old, {
        rights: group.rights,
        set: pick([0, ...this.sets.map(({ id }) => id)]),
      });
    };
    return {
      localGroups,
      moreLocalGroups: localGroups,
      globalGroups,
      moreGlobalGroups: globalGroups,
      defineGroup,
      defineSet: async () => {
        const set = this.sets.length < 2 ? this.sets[this.sets.push({}) - 1] : pick(this.sets);
        Object.assign(set, {
          name: `Set ${++this.made}`,
          type: pick(['optin', 'optout']),
          wikis: [...new Set([pick(wikis), ...some(wikis)])],
        });
        set.id = await steward.saveWikiSet(on, set);
      },
      lock: () => steward.setStatus(on, person.name, { locked: (person.locked = !person.locked), hidden: null }),
      rename: () => {
        const from = person.name;
        person.name = (chance(0.5) && this.freeNames.pop()) || `Renamed ${++this.made}`;
        this.freeNames.push(from);
        this.everyName = [...new Set([...this.everyName, person.name])];
        return steward.rename(on, from, person.name);
      },
      block: () => steward[this.toggle(person, `block@${on}`) ? 'block' : 'unblock'](on, person.name),
      globalBlock: () => {
        for (const wiki of wikis) target.held.delete(`exempt@${wiki}`);
        return steward[this.toggle(target, 'globalBlock') ? 'globalBlock' : 'globalUnblock'](on, target.name);
      },
      exempt: () =>
        target.held.has('globalBlock') && steward.whitelist(on, target.name, this.toggle(target, `exempt@${on}`)),
    };
  }

  /** Does one thing, and says what. With `hiding`, that may be to hide a user or a log entry. */
  async act(hiding) {
    const { pick, some, chance } = this.random;
    const [on, person] = [pick(this.wikis), pick(this.people)];
    const { steward } = this;
    const hide = () =>
      steward.setStatus(on, person.name, {
        locked: person.locked,
        hidden: (person.hidden = person.hidden ? null : pick(['lists', 'suppressed'])),
      });
    const hideEntry = () =>
      steward.hideEntry(
        on,
        pick,
        [...new Set([pick(['content', 'user']), ...some(['content', 'comment'])])],
        chance(0.5),
      );
    const actions = person.hidden
      ? { hide }
      : { ...this.actions(on, person), ...(hiding && { hide, hideEntry, hideAnother: hideEntry }) };
    const name = pick(Object.keys(actions));
    const description = `${name} of ${person.name} on ${on}`;
    await actions[name]();
    return description;
  }
}

/** A gateway that followed has seen more of the past than hidden entries leave to a new one, so `history` is optional. */
export async function everyAnswer(api, wikis, names, history) {
  const tenures = history ? 'tenures { group startedAt endedAt expiresAt }' : '';
  const expiry = history ? 'expiresAt expiryUnknown' : '';
  const keys = wikis.flatMap((wiki) => names.map((name) => ({ wiki, name })));
  const inputs = keys.flatMap(({ wiki, name: user }) => [
    { wiki, user, action: 'EDIT', ip: ADDRESS },
    { wiki, user, right: 'protect' },
  ]);
  const { accounts, checks, users, ...lists } = await api.ask(
    `query ($keys: [AccountKey!]!, $names: [String!]!, $inputs: [CheckInput!]!) {
      accounts(keys: $keys) { rights memberships { group expiresAt } blocks { global } user { locked } ${tenures} }
      users(names: $names) { locked globalMemberships { group ${expiry} } ${tenures} }
      checks(inputs: $inputs) { allowed reasons { code } }
      wikis(first: 5) { nodes {
        id
        group(name: "sysop") { members { complete nodes { name } } }
        right(name: "delete") { holders { nodes { name } } }
      } }
      globalGroups { name rights wikiSet { name } wikis { nodes { id } } members { nodes { name } } }
      wikiSets { name type wikis }
      review { blockedOrLocked(first: 100) { nodes { name group wiki { id } } } }
    }`,
    { keys, names, inputs },
  );
  const log = await api.log(
    { kinds: history ? [...COMPARED_KINDS, 'RECONCILIATION'] : COMPARED_KINDS },
    'at kind performer target reason hiddenParts added { group } removed wiki { id } loggedOn { id }',
  );
  const by = (labels, answers) =>
    Object.fromEntries(labels.map((label, index) => [Object.values(label).join(' '), answers[index]]));
  return {
    ...lists,
    accounts: by(keys, accounts),
    users: by(
      names.map((name) => [name]),
      users,
    ),
    checks: by(inputs, checks),
    log: log.map((entry) => JSON.stringify(entry)).sort(),
  };
}
