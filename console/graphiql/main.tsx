import { createGraphiQLFetcher, type Fetcher } from '@graphiql/toolkit';
import { GraphiQL } from 'graphiql';
import { createRoot } from 'react-dom/client';
import 'graphiql/style.css';
import './page.css';

/** The cookbook, put here by the build. */
declare const RECIPES: { title: string; query: string; variables?: string }[];

const subscriptionUrl = `${location.origin.replace(/^http/, 'ws')}/graphql`;
// A fetcher keeps its first socket, and with it the first token, so each run gets a new one.
const fetcher: Fetcher = (parameters, options) =>
  createGraphiQLFetcher({ url: '/graphql', subscriptionUrl, enableIncrementalDelivery: false })(parameters, options);

// The console's links carry their query in the fragment, which no server or proxy logs.
const linked = new URLSearchParams(location.hash.slice(1));
const tabs = RECIPES.map(({ title, query, variables }) => ({
  query: `# ${title}\n${query}`,
  variables: variables ?? '',
  headers: '',
}));

const root = document.getElementById('root');
if (root) {
  createRoot(root).render(
    <GraphiQL
      fetcher={fetcher}
      defaultTabs={tabs}
      query={linked.get('query') ?? undefined}
      variables={linked.get('variables') ?? undefined}
      defaultEditorToolsVisibility={linked.has('variables') ? 'variables' : 'headers'}
      showPersistHeadersSettings={false}
    />,
  );
}
