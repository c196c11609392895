// What is asked. Each kind of work gives the body or the path of its nth request, for a farm of so many users.
import { BIG, chance, nameOf } from './farm.mjs';

const FIELDS = 'name memberships { group expiresAt } rights';
export const pick = (n, users) => nameOf(Math.floor(chance(n, 99) * users));
const several = (n, users, count) => Array.from({ length: count }, (_, offset) => pick(n * count + offset, users));
const ACTIONS = ['EDIT', 'MOVE', 'DELETE', 'READ', 'EDIT'];

export const GATEWAY = {
  one: (n, users) => ({
    query: `query ($name: String!) { account(wiki: "${BIG}", name: $name) { ${FIELDS} } }`,
    variables: { name: pick(n, users) },
  }),
  fifty: (n, users) => ({
    query: `query ($keys: [AccountKey!]!) { accounts(keys: $keys) { ${FIELDS} } }`,
    variables: { keys: several(n, users, 50).map((name) => ({ wiki: BIG, name })) },
  }),
  noBureaucrat: () => ({ query: '{ review { wikisWithout(group: "bureaucrat", first: 1000) { nodes { id } } } }' }),
  checks: (n, users, count = 500) => ({
    query: 'query ($inputs: [CheckInput!]!) { checks(inputs: $inputs) { allowed reasons { code message } } }',
    variables: {
      inputs: several(n, users, count).map((user, index) => ({
        wiki: BIG,
        user,
        action: ACTIONS[(n + index) % 5],
        ip: `198.18.${(n + index) % 256}.${index % 256}`,
        page: { title: 'Sun' },
      })),
    },
  }),
  check: (n, users) => GATEWAY.checks(n, users, 1),
  change: (n, users) => ({
    query: 'mutation ($input: ChangeGroupsInput!) { changeGroups(input: $input) { changed } }',
    variables: { input: { wiki: BIG, user: nameOf(n % users), add: [{ group: 'suppress', expiry: '30 days' }] } },
  }),
  members: (n, users, group = 'sysop') => ({
    query: `query ($after: String) { wiki(id: "${BIG}") { group(name: "${group}") { members(after: $after) { nodes { name memberships { group } } pageInfo { endCursor } } } } }`,
    variables: { after: Buffer.from(JSON.stringify(pick(n, users))).toString('base64url') },
  }),
  everyone: (n, users) => GATEWAY.members(n, users, 'user'),
};

const listUsers = (names) =>
  `/api.php?${new URLSearchParams({ action: 'query', format: 'json', formatversion: '2', list: 'users', usprop: 'groupmemberships|rights', ususers: names.join('|') })}`;

export const MEDIAWIKI = {
  one: (n, users) => listUsers([pick(n, users)]),
  fifty: (n, users) => listUsers(several(n, users, 50)),
};

/** How many different requests of each kind are sent in turn. */
export const VARIETY = { fifty: 4000, checks: 400, noBureaucrat: 1 };
