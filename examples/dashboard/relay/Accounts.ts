import { graphql } from 'relay-runtime';

export const list = graphql`
  fragment Accounts_wiki on Wiki
  @argumentDefinitions(first: { type: "Int", defaultValue: 10 }, after: { type: "String" })
  @refetchable(queryName: "AccountsPageQuery") {
    accounts(first: $first, after: $after) @connection(key: "Accounts_accounts") {
      edges {
        node {
          ...Accounts_account
        }
      }
    }
  }
`;

export const row = graphql`
  fragment Accounts_account on Account @refetchable(queryName: "AccountsRowQuery") {
    name
    memberships {
      group
    }
  }
`;
