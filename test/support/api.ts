import { createClient } from 'graphql-ws';
import WebSocket from 'ws';
import { atEnd } from './services';

export const codes = (reasons) => reasons.map(({ code }) => code);
export const names = (connection) => connection.nodes.map((node) => node.name ?? node.id);
export const groupsOf = (holder) => holder.memberships.map(({ group }) => group);
export const basic = (login, password) => `Basic ${Buffer.from(`${login}:${password}`).toString('base64')}`;

const OUTCOME =
  'changed wouldChange refusals { code message url group whoCan { group wiki } } warnings { code message }';
const GROUPS = `${OUTCOME} authority memberships { group expiresAt }`;
const BULK = `${OUTCOME} replayed items { wiki user ${GROUPS} }`;
const REQUEST = `${GROUPS} request { id state } comment { id } logEntry { id kind reason }`;
const TOKEN = `${OUTCOME} token name expiresAt info { id origin readOnly wikis rights }`;
const PAYLOADS = {
  ...Object.fromEntries(
    [
      'requestGroups',
      'acceptRequest',
      'commentOnRequest',
      'hideRequestComment',
      'approveRequest',
      'declineRequest',
      'withdrawRequest',
    ].map((field) => [field, REQUEST]),
  ),
  signIn: TOKEN,
  createToken: TOKEN,
  revokeToken: TOKEN,
  changeGroups: GROUPS,
  changeGlobalGroups: GROUPS,
  changeGroupsInBulk: BULK,
  removeAllGroups: BULK,
  reportActivity: `${OUTCOME} promotions { user group }`,
};
const INPUTS = {
  lockUser: 'Lock',
  unlockUser: 'Lock',
  hideUser: 'Hide',
  unhideUser: 'Hide',
  deleteGlobalGroup: 'Delete',
  deleteWikiSet: 'Delete',
};

/** A caller of a running gateway, over HTTP. */
export function apiClient(url, token = null, more = {}) {
  const headers = { 'content-type': 'application/json', ...(token && { authorization: `Bearer ${token}` }), ...more };
  const post = async (query, variables = undefined) => {
    const response = await fetch(`${url}/graphql`, {
      method: 'POST',
      headers,
      body: JSON.stringify({ query, variables }),
    });
    return { status: response.status, headers: response.headers, ...(await response.json()) };
  };
  const ask = async (query, variables = undefined) => {
    const { data, errors } = await post(query, variables);
    if (errors) throw new Error(JSON.stringify(errors));
    return data;
  };
  const change = async (field, input) => {
    const type = `${INPUTS[field] ?? field[0].toUpperCase() + field.slice(1)}Input`;
    return (
      await ask(`mutation ($input: ${type}!) { ${field}(input: $input) { ${PAYLOADS[field] ?? OUTCOME} } }`, { input })
    )[field];
  };
  return {
    token,
    post,
    ask,
    change,
    with: (extra) => apiClient(url, token, { ...more, ...extra }),
    grant: (wiki, user, group, expiry = undefined) => change('changeGroups', { wiki, user, add: [{ group, expiry }] }),
    revoke: (wiki, user, group) => change('changeGroups', { wiki, user, remove: [group] }),
    check: async (input) =>
      (
        await ask(
          'query ($input: CheckInput!) { check(input: $input) { allowed reasons { code message } caveats { code } conditions { code } rateLimits { count seconds perAddress } } }',
          { input },
        )
      ).check,
    account: async (wiki, name, fields = 'memberships { group expiresAt }') =>
      (
        await ask(`query ($wiki: ID!, $name: String!) { account(wiki: $wiki, name: $name) { ${fields} } }`, {
          wiki,
          name,
        })
      ).account,
    user: async (name, fields) =>
      (await ask(`query ($name: String!) { user(name: $name) { ${fields} } }`, { name })).user,
    request: async (id, fields = 'state') =>
      (await ask(`query ($id: ID!) { request(id: $id) { ${fields} } }`, { id })).request,
    /** The numbers of the requests that match. */
    requests: async (filter = {}) =>
      (
        await ask(
          'query ($filter: RequestFilter) { requests(filter: $filter, oldestFirst: true) { nodes { number } } }',
          { filter },
        )
      ).requests.nodes.map(({ number }) => number),
    wiki: async (id, fields) => (await ask(`query ($id: ID!) { wiki(id: $id) { ${fields} } }`, { id })).wiki,
    log: async (
      filter = {},
      fields = 'kind performer target authority added { group expiresAt } removed reason wiki { id }',
    ) =>
      (await ask(`query ($filter: LogFilter) { log(filter: $filter, first: 500) { nodes { ${fields} } } }`, { filter }))
        .log.nodes,

    /** Collects a subscription's events and errors as they come. */
    subscribe(query, variables = undefined) {
      const client = createClient({
        url: `${url.replace('http', 'ws')}/graphql`,
        webSocketImpl: WebSocket,
        retryAttempts: 0,
        connectionParams: { authorization: headers.authorization },
      });
      const stream = { events: [], errors: [], stop: () => Promise.resolve(client.dispose()).catch(() => undefined) };
      client.subscribe(
        { query, variables },
        {
          next: ({ data, errors }) => (errors ? stream.errors.push(...errors) : stream.events.push(data.logEvents)),
          error: (error) => stream.errors.push(...[error].flat()),
          complete() {},
        },
      );
      atEnd(stream.stop);
      return stream;
    },
  };
}
