import { useMutation, useQuery } from '@apollo/client/react';
import { useState, type ReactElement } from 'react';
import { graphql } from './gql';

const ACCOUNTS = graphql(`
  query Accounts($wiki: ID!, $after: String) {
    wiki(id: $wiki) {
      id
      accounts(first: 10, after: $after) {
        edges {
          cursor
          node {
            id
            name
            memberships {
              group
            }
          }
        }
        pageInfo {
          hasNextPage
          endCursor
        }
      }
    }
  }
`);

const GRANT = graphql(`
  mutation Grant($wiki: ID!, $user: String!) {
    changeGroups(input: { wiki: $wiki, user: $user, add: [{ group: "rollbacker" }] }) {
      refusals {
        message
      }
      account {
        id
        memberships {
          group
        }
      }
    }
  }
`);

export function Accounts({ wiki }: { wiki: string }): ReactElement {
  const [token, setToken] = useState('');
  const { data, error, fetchMore } = useQuery(ACCOUNTS, { variables: { wiki } });
  const [grant, granted] = useMutation(GRANT);
  const accounts = data?.wiki?.accounts;
  const context = { headers: token ? { authorization: `Bearer ${token}` } : {} };
  const problem = error ?? granted.error ?? granted.data?.changeGroups.refusals[0];
  return (
    <main>
      <label>
        Gateway token <input type="password" value={token} onChange={(event) => setToken(event.target.value)} />
      </label>
      <p role="alert">{problem?.message}</p>
      <ul>
        {accounts?.edges.map(({ node }) => (
          <li key={node.id}>
            {node.name}: {node.memberships.map(({ group }) => group).join(', ')}{' '}
            <button onClick={() => void grant({ variables: { wiki, user: node.name }, context })}>Give rollback</button>
          </li>
        ))}
      </ul>
      {accounts?.pageInfo.hasNextPage && (
        <button onClick={() => void fetchMore({ variables: { after: accounts.pageInfo.endCursor } })}>More</button>
      )}
    </main>
  );
}
