import { ApolloClient, HttpLink, InMemoryCache } from '@apollo/client';
import { ApolloProvider } from '@apollo/client/react';
import { relayStylePagination } from '@apollo/client/utilities';
import { createRoot } from 'react-dom/client';
import { Accounts } from './Accounts';

const parameters = new URLSearchParams(location.search);
const gateway = parameters.get('gateway') ?? 'http://127.0.0.1:4000';
const client = new ApolloClient({
  link: new HttpLink({ uri: `${gateway}/graphql` }),
  cache: new InMemoryCache({ typePolicies: { Wiki: { fields: { accounts: relayStylePagination() } } } }),
});

createRoot(document.getElementById('root')!).render(
  <ApolloProvider client={client}>
    <p>Your token is sent to {gateway}.</p>
    <Accounts wiki={parameters.get('wiki') ?? 'enwiki'} />
  </ApolloProvider>,
);
