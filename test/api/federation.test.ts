import { ApolloGateway, IntrospectAndCompose, RemoteGraphQLDataSource } from '@apollo/gateway';
import { ApolloServer } from '@apollo/server';
import { startStandaloneServer } from '@apollo/server/standalone';
import { buildSubgraphSchema } from '@apollo/subgraph';
import { parse } from 'graphql';
import { apiClient } from '../support/api';
import { startSampleFarm } from '../support/farm';
import { atEnd } from '../support/services';

const typeDefs = parse(`
  extend schema @link(url: "https://specs.apollo.dev/federation/v2.3", import: ["@key", "@shareable"])
  type PageInfo @shareable { hasNextPage: Boolean! hasPreviousPage: Boolean! startCursor: String endCursor: String }
  type Query { recentEdits: [Edit!]! editPage: PageInfo }
  type Edit { title: String! account: Account }
  type Account @key(fields: "name wiki { id }") { name: String! wiki: Wiki! }
  type Wiki @key(fields: "id") { id: ID! articles: Int! }
  type User @key(fields: "name") { name: String! initial: String! }`);

const EDITORS = [
  ['enwiki', 'Sample Sysop'],
  ['dewiki', 'Sample Bot'],
  ['boardwiki', 'Board Secretary'],
];
const resolvers = {
  Query: { recentEdits: () => EDITORS.map(([id, name]) => ({ title: 'Sun', account: { name, wiki: { id } } })) },
  Wiki: { articles: ({ id }) => id.length },
  User: { initial: ({ name }) => name[0] },
};

async function listen(options) {
  const server = new ApolloServer(options);
  const { url } = await startStandaloneServer(server, {
    listen: { host: '127.0.0.1', port: 0 },
    context: async ({ req }) => ({ authorization: req.headers.authorization }),
  });
  atEnd(() => server.stop());
  return url.replace(/\/$/, '');
}

let farm, url;
beforeAll(async () => {
  farm = await startSampleFarm();
  const subgraphs = [
    { name: 'rights', url: `${farm.url}/graphql` },
    { name: 'edits', url: await listen({ schema: buildSubgraphSchema({ typeDefs, resolvers }) }) },
  ];
  const willSendRequest = ({ request, context }) =>
    context.authorization && request.http.headers.set('authorization', context.authorization);
  const buildService = (subgraph) => new RemoteGraphQLDataSource({ url: subgraph.url, willSendRequest });
  url = await listen({
    gateway: new ApolloGateway({ supergraphSdl: new IntrospectAndCompose({ subgraphs }), buildService }),
  });
});

test('another subgraph extends User and Wiki', async () => {
  expect(await apiClient(url).user('Sample Bot', 'initial accounts { nodes { wiki { articles } } }')).toEqual({
    initial: 'S',
    accounts: { nodes: [{ wiki: { articles: 6 } }, { wiki: { articles: 6 } }] },
  });
});

test("another subgraph's accounts get their groups from this one, as far as the caller may see", async () => {
  const groups = async (token) =>
    (await apiClient(url, token).post('{ recentEdits { account { memberships { group } } } }')).data.recentEdits.map(
      ({ account }) => account?.memberships[0].group,
    );
  expect(await groups(null)).toEqual(['sysop', 'bot', undefined]);
  expect(await groups(farm.operator.token)).toEqual(['sysop', 'bot', 'bureaucrat']);
});

test("a router's fetch of 501 entities is answered", async () => {
  const { _entities } = await farm.anonymous.ask(
    'query ($representations: [_Any!]!) { _entities(representations: $representations) { ... on User { name } } }',
    { representations: Array(501).fill({ __typename: 'User', name: 'Sample Bot' }) },
  );
  expect(_entities).toEqual(Array(501).fill({ name: 'Sample Bot' }));
});

test('entities are read in one batch', async () => {
  const { db } = farm.gateway.store;
  const all = jest.spyOn(db, 'all');
  const representations = Array.from({ length: 14 }, (_, index) => ({
    __typename: 'Account',
    name: `Sample Administrator ${index + 1}`,
    wiki: { id: 'enwiki' },
  }));
  const { _entities } = await farm.anonymous.ask(
    'query ($representations: [_Any!]!) { _entities(representations: $representations) { ... on Account { name rights } } }',
    { representations },
  );
  expect(_entities.map(({ name }) => name)).toEqual(representations.map(({ name }) => name));
  expect(all.mock.calls.filter(([{ text }]) => text.includes('account_by_name'))).toHaveLength(1);
});
