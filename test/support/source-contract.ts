// What every WikiSource must answer alike. The API's source is the reference.

const LOGS = ['groups', 'blocks', 'renames', 'globalGroups', 'locks', 'globalRenames', 'globalBlocks'];

export async function collect(pages) {
  const all = [];
  for await (const page of pages) all.push(page);
  return all;
}

const byId = (items) => items.toSorted((a, b) => a.id - b.id);
const byKey = (map, shape = (value) => value) =>
  Object.fromEntries([...map].map(([key, value]) => [key, value && shape(value)]));
const account = (each) => ({ ...each, memberships: each.memberships.toSorted((a, b) => (a.group < b.group ? -1 : 1)) });
/** Only a replica is sure to know the expiries. */
const user = ({ id, name, locked, groups, wikis }) => ({
  id,
  name,
  locked,
  groups: groups.toSorted(),
  wikis: wikis?.toSorted(),
});
const copied = (entries) => entries.filter(({ fact }) => fact !== null);

/** Asks one source everything about these people and addresses. `since` is before all that has happened. */
export async function answersOf(source, wiki, { names, addresses, since = 0 }) {
  const accounts = await source.accounts(names);
  const logs = {};
  for (const name of LOGS) logs[name] = (await collect(source.log(name, null))).flat();
  const changes = await collect(source.changesSince(since, { activity: true, definitions: false }));
  const each = async (keys, ask) => {
    const answers = {};
    for (const key of keys) answers[key] = await ask(key);
    return answers;
  };
  const middle = logs.groups[Math.floor(logs.groups.length / 2)]?.at ?? since;
  const local = {
    holders: [
      ...new Set((await collect(source.holders(wiki.policy.assignable, null))).flat().map(({ name }) => name)),
    ].sort(),
    accounts: byKey(accounts, account),
    byId: byKey(await source.accountsById([...[...accounts.values()].map(({ id }) => id), 999_999]), account),
    activity: byKey(await source.lastActivity(names.slice(0, 25).flatMap((name) => accounts.get(name) ?? []))),
    blocks: byId(await source.blocksOn([...names, ...addresses])),
    covering: await each(addresses, async (address) => byId(await source.blocksCovering(address))),
    logs,
    later: (await collect(source.log('groups', middle))).flat(),
    earlier: await source.logBefore('groups', middle),
    atOnce: copied(await source.logsAt(middle)).filter(({ fact }) => fact.type !== 'redaction'),
    about: await each(names.slice(0, 15), (name) => source.logAbout('groups', name)),
    // Only a reader with a credential, or of the raw tables, sees the suppression log.
    logged: copied(changes.flatMap(({ log }) => log)).filter(({ fact }) => !['hint', 'redaction'].includes(fact.type)),
    recent: Object.assign({}, ...changes.map(({ activity }) => byKey(activity))),
  };
  if (!wiki.document.reported.centralAuth) return local;
  const { groups, sets } = await source.definitions();
  const users = await source.globalUsers(names);
  return {
    ...local,
    groups: byKey(groups),
    sets: sets
      .map((set) => ({ ...set, wikis: set.wikis.filter((id) => wiki.farm.byRemoteId.has(id)).sort() }))
      .sort((a, b) => (a.name < b.name ? -1 : 1)),
    members: byKey(await source.globalMembers([...groups.keys()]), user),
    users: byKey(users, (each) => user({ ...each, wikis: undefined })),
    oneUser: await each(names, async (name) => {
      const found = await source.globalUser(name);
      return found && [user(found), user(await source.globalUserById(found.id))];
    }),
    globalBlocks: byId(await source.globalBlocksOn([...names, ...addresses])),
    globallyCovering: await each(addresses, async (address) => byId(await source.globalBlocksCovering(address))),
    // The API lists a block on a hidden user, and the replica does not.
    latestGlobal: byId(await source.globalBlocksBefore(null, 50)).filter(
      (block) => block.user === null || users.get(block.user),
    ),
  };
}

/** The gateway's two sources for a wiki, whose replica must be in use. */
export async function sourcesOf(gateway, id) {
  const wiki = (await gateway.operatorContext()).farm.wikis.get(id);
  expect(wiki.document.reported.replica).toBe(true);
  return {
    wiki,
    api: gateway.wikiClients.apiReader(wiki.document, 'sync'),
    replica: gateway.wikiClients.reader(wiki, 'sync'),
  };
}

/** Returns the answers, and how many requests the replica's source sent to the API for them. */
export async function expectSameAnswers(gateway, id, subjects) {
  const { wiki, api, replica } = await sourcesOf(gateway, id);
  const expected = await answersOf(api, wiki, subjects);
  const before = gateway.wikiClients.requests;
  expect(await answersOf(replica, wiki, subjects)).toEqual(expected);
  expect(gateway.wikiClients.shortcomings(wiki)).toEqual([]);
  return { answers: expected, requests: gateway.wikiClients.requests - before };
}
