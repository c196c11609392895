import { createGraphiQLFetcher, type Fetcher } from '@graphiql/toolkit';
import { GraphiQL } from 'graphiql';
import { getOperationAST, parse, type DocumentNode } from 'graphql';
import { createRoot } from 'react-dom/client';
import 'graphiql/style.css';
import './page.css';

/** The cookbook, put here by the build. */
declare const RECIPES: { title: string; query: string; variables?: string }[];

const subscriptionUrl = `${location.origin.replace(/^http/, 'ws')}/graphql`;

/** Just after a change of tab, GraphiQL still reports the operation of the tab before. */
function operationIn(query: string, reported?: string | null): { documentAST?: DocumentNode; operationName?: string } {
  try {
    const documentAST = parse(query);
    return {
      documentAST,
      operationName: (getOperationAST(documentAST, reported) ?? getOperationAST(documentAST))?.name?.value,
    };
  } catch {
    return {};
  }
}

// A fetcher keeps its first socket, and with it the first token, so each run gets a new one.
const fetcher: Fetcher = (parameters, options) => {
  const { documentAST, operationName } = operationIn(parameters.query, parameters.operationName);
  const send = createGraphiQLFetcher({ url: '/graphql', subscriptionUrl, enableIncrementalDelivery: false });
  return send({ ...parameters, operationName }, { ...options, documentAST });
};

// GraphiQL's history would keep each run's headers, and so tokens, in the browser's storage.
const storage = {
  getItem: (key: string) => localStorage.getItem(key),
  setItem: (key: string, value: string) => void (/queries|favorites/.test(key) || localStorage.setItem(key, value)),
  removeItem: (key: string) => localStorage.removeItem(key),
  clear: () => localStorage.clear(),
  length: 0,
};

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
      storage={storage}
      defaultTabs={tabs}
      query={linked.get('query') ?? undefined}
      variables={linked.get('variables') ?? undefined}
      defaultEditorToolsVisibility={linked.has('variables') ? 'variables' : 'headers'}
      showPersistHeadersSettings={false}
    />,
  );
}
