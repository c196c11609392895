import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import { createNodeResolver, importX } from 'eslint-plugin-import-x';
import globals from 'globals';
import tseslint from 'typescript-eslint';

/** Imports run one way: a layer may use only those of a lower rank. */
const RANKS = {
  cli: 7,
  server: 6,
  graphql: 5,
  changes: 4,
  queries: 3,
  sync: 3,
  files: 3,
  farm: 2,
  store: 1,
  mediawiki: 1,
  policy: 0,
  batching: 0,
};
const DATABASE = {
  regex: '^(typeorm|mysql2|better-sqlite3)($|/)',
  message: 'All SQL is in src/store, or for wikis in src/mediawiki/replica.',
};
const PROTOCOL = { regex: '/mediawiki/(api|replica)/', message: 'Reach a wiki through WikiSource or WikiWriter.' };
const INPUT_OUTPUT = { regex: '^node:(?!crypto$)', message: 'The rules do no I/O.' };
const KIND_OF_WIKI = '/^(connected|centralAuthWiki|globalBlockSource|reported|historySince|remote|wikiClients)$/';
const USE_A_READER = 'A query does not ask whether a wiki is connected. Add to a reader in src/farm/reads/readers.ts.';

const layers = Object.entries(RANKS).flatMap(([layer, rank]) => {
  const above = Object.keys(RANKS).filter((other) => other !== layer && RANKS[other] >= rank);
  const patterns = [
    ...above.map((other) => ({ regex: `^(\\.\\./)+${other}/`, message: `${layer} may not import ${other}.` })),
    ...(layer === 'store' ? [] : [DATABASE]),
    ...(layer === 'mediawiki' ? [] : [PROTOCOL]),
    ...(layer === 'policy' ? [INPUT_OUTPUT] : []),
  ];
  const restrict = (files, kept) => ({ files, rules: { 'no-restricted-imports': ['error', { patterns: kept }] } });
  const replica = restrict(
    ['src/mediawiki/replica/**'],
    patterns.filter((pattern) => pattern !== DATABASE),
  );
  return [restrict([`src/${layer}/**`], patterns), ...(layer === 'mediawiki' ? [replica] : [])];
});

export default defineConfig(
  { ignores: ['dist', 'coverage', 'console/schema.d.ts', 'examples/*/{dist,src/gql,relay/__generated__}'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ['test/**'], extends: [tseslint.configs.recommended], languageOptions: { globals: globals.jest } },
  {
    files: ['src/**/*.ts', 'ormconfig.ts', 'console/**/*.{ts,tsx}'],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }],
    },
  },
  { files: ['examples/**/*.{ts,tsx}'], extends: [tseslint.configs.recommended] },
  ...layers,
  {
    // GraphQL's types refer to each other, as the schema does.
    files: ['src/**/*.ts'],
    ignores: ['src/graphql/types/**'],
    plugins: { 'import-x': importX },
    settings: {
      'import-x/extensions': ['.ts'],
      'import-x/resolver-next': [createNodeResolver({ extensions: ['.ts'] })],
    },
    rules: { 'import-x/no-cycle': ['error', { ignoreExternal: true }] },
  },
  {
    files: ['src/policy/**'],
    rules: {
      'no-restricted-syntax': [
        'error',
        { selector: '[async=true]', message: 'The rules are synchronous.' },
        { selector: 'MemberExpression[object.name="Date"][property.name="now"]', message: 'The time is passed in.' },
        { selector: 'NewExpression[callee.name="Date"][arguments.length=0]', message: 'The time is passed in.' },
      ],
    },
  },
  {
    files: ['src/queries/**'],
    rules: {
      'no-restricted-syntax': [
        'error',
        {
          selector: `MemberExpression[property.name=${KIND_OF_WIKI}]:not([object.name="request"])`,
          message: USE_A_READER,
        },
        { selector: `ObjectPattern > Property[key.name=${KIND_OF_WIKI}]`, message: USE_A_READER },
        { selector: 'ImportDeclaration[source.value=/reads.connected/]', message: USE_A_READER },
      ],
    },
  },
  {
    files: ['console/**'],
    rules: {
      'no-restricted-imports': ['error', { patterns: [{ regex: '/src/', message: 'The console uses only the API.' }] }],
    },
  },
);
