// A farm whose bureaucrats can remove each other, and the check that its log adds up.
import { apiClient, groupsOf } from './api';
import { person } from './farm';
import { openGateway } from './gateway';

export const range = (count, make) => Array.from({ length: count }, (_, index) => make(index));
export const CRATS = range(4, (index) => `Crat ${index}`);
const ALL = ['bureaucrat', 'a', 'b'];

export async function farmOn(DATABASE_URL) {
  const env = { DATABASE_URL };
  const farm = {
    policies: {
      p: {
        groups: {
          a: {},
          b: {},
          bureaucrat: { rights: ['promote'], add: ALL, remove: ALL },
          owner: { add: ALL, remove: ALL },
        },
      },
    },
    wikis: [{ id: 'w', policy: 'p' }],
    users: [
      ...CRATS.map((name) => person(name, { w: ['bureaucrat'] })),
      person('Owner', { w: ['owner'] }),
      person('Target', { w: [] }),
    ],
  };
  const { tokenFor, close } = await openGateway(farm, DATABASE_URL);
  const [operator, owner, ...crats] = await Promise.all(['operator', 'Owner', ...CRATS].map((name) => tokenFor(name)));
  await close();
  return { env, owner, crats, operator };
}

async function whole(api, field, nodes) {
  const all = [];
  for (let after = null, more = true; more;) {
    const data = await api.ask(
      `query ($after: String) { ${field.replace('PAGE', `(first: 2000, after: $after) { nodes { ${nodes} } pageInfo { hasNextPage endCursor } }`)} }`,
      { after },
    );
    const page = data.log ?? data.wiki.accounts;
    all.push(...page.nodes);
    ({ hasNextPage: more, endCursor: after } = page.pageInfo);
  }
  return all;
}

/** Replays the log in order. It must be gapless, show each performer's authority, and end in the stored state. */
export async function replayLog(api) {
  const entries = (await whole(api, 'log PAGE', 'sequence kind performer target reason added { group } removed')).sort(
    (a, b) => a.sequence - b.sequence,
  );
  expect(entries.map(({ sequence }) => sequence)).toEqual(range(entries.length, (index) => index + 1));
  const held = new Map();
  for (const { sequence, performer, target, added, removed } of entries.filter(({ kind }) => kind === 'GROUPS')) {
    if (performer)
      expect([sequence, ['bureaucrat', 'owner'].some((group) => held.get(performer).includes(group))]).toEqual([
        sequence,
        true,
      ]);
    held.set(
      target,
      [
        ...(held.get(target) ?? []).filter((group) => !removed.includes(group)),
        ...added.map(({ group }) => group),
      ].sort(),
    );
  }
  const stored = await whole(api, 'wiki(id: "w") { accounts PAGE }', 'name memberships { group }');
  expect(stored.map(groupsOf)).toEqual(stored.map(({ name }) => held.get(name) ?? []));
  return entries;
}

/** In each pair of bureaucrats, each removes the other at once, through the gateway that `urlOf` gives for their index. */
export async function raceOnce({ owner, crats }, urlOf) {
  const as = (index) => apiClient(urlOf(index), crats[index]);
  const outcomes = await Promise.all(CRATS.map((_, index) => as(index).revoke('w', CRATS[index ^ 1], 'bureaucrat')));
  expect([outcomes[0].changed !== outcomes[1].changed, outcomes[2].changed !== outcomes[3].changed]).toEqual([
    true,
    true,
  ]);
  // What one gateway has acknowledged, the other answers by at once.
  for (const [index, { changed }] of outcomes.entries())
    expect((await as(index ^ 1).check({ wiki: 'w', user: CRATS[index ^ 1], right: 'promote' })).allowed).toBe(!changed);
  await Promise.all(CRATS.map((name, index) => apiClient(urlOf(index), owner).grant('w', name, 'bureaucrat')));
}
