// What `mutation-test.mjs` mutates, and how. Stryker also loads this file as a plugin.

/**
 * The code that decides authority and visibility, with the suites that must notice a fault in it.
 * Jest loads every listed suite again for each mutant, so list only quick ones.
 */
export const SUITES = {
  'src/farm/access.ts': ['test/farm/access.test.ts'],
  'src/farm/caller.ts': ['test/farm/callers.test.ts'],
  'src/farm/gateway.ts': ['test/farm/callers.test.ts'],
  'src/policy/authority.ts': ['test/policy/grants.test.ts', 'test/policy/authority.test.ts'],
  'src/policy/grants.ts': ['test/policy/grants.test.ts', 'test/policy/authority.test.ts'],
  'src/policy/blocking.ts': ['test/policy/blocking.test.ts'],
  'src/changes/guards.ts': ['test/changes/guards.test.ts'],
  'src/store/lists/scope.ts': ['test/store/scope.test.ts'],
  'src/queries/request-authority.ts': ['test/queries/request-authority.test.ts'],
};

/** Git, ESLint and Prettier all ignore `coverage`. */
export const OUTPUT = 'coverage/mutation';

/** The methods of `Gateway` that deal with tokens. The others load the farm. */
const TOKEN_METHODS = ['context', 'contextForHash', 'operatorContext', 'contextWithin', 'authenticate', 'unexpired'];

/** A string with a space beside a letter is for people. Codes and the names of rights have none, so they are mutated. */
function isMessage(path) {
  const parts = path.isTemplateLiteral() ? path.node.quasis.map(({ value }) => value.raw) : [path.node.value];
  return (path.isTemplateLiteral() || path.isStringLiteral()) && parts.some((part) => /[a-z] | [a-z]/i.test(part));
}

function isOtherPartOfGateway(path) {
  const inGateway = path.parentPath?.isClassBody() && path.parentPath.parent.id?.name === 'Gateway';
  return inGateway && !TOKEN_METHODS.includes(path.node.key?.name);
}

function shouldIgnore(path) {
  if (isMessage(path)) return 'The wording of a message decides nothing.';
  if (isOtherPartOfGateway(path)) return 'This part of Gateway does not deal with tokens.';
}

export const strykerPlugins = [{ kind: 'Ignore', name: 'outside-authority', value: { shouldIgnore } }];

/** Stryker's options for one file. `name` keeps its reports apart from those of the others. */
export function strykerOptions(file, name, incremental) {
  return {
    mutate: [file],
    plugins: ['@stryker-mutator/jest-runner', import.meta.url],
    ignorers: ['outside-authority'],
    testRunner: 'jest',
    jest: {
      configFile: 'jest.config.mjs',
      enableFindRelatedTests: false,
      config: { testMatch: SUITES[file].map((suite) => `**/${suite}`) },
    },
    coverageAnalysis: 'perTest',
    concurrency: 1,
    // A timeout counts as a kill, so a busy machine must not cause one.
    timeoutMS: 60_000,
    // Jest keeps some memory from each run.
    maxTestRunnerReuse: 50,
    ignorePatterns: ['/*', '!/src', '!/test', '!/scripts', '!/presets', '!/package.json', '!/jest.config.mjs'],
    disableTypeChecks: false,
    // The copy that is mutated lies inside the project, so Node finds the project's packages from there.
    tempDirName: `${OUTPUT}/sandbox`,
    symlinkNodeModules: false,
    // The results are always saved, and `force` says not to use those of the last run.
    incremental: true,
    force: !incremental,
    incrementalFile: `${OUTPUT}/${name}.json`,
    reporters: ['clear-text', 'progress', 'html'],
    clearTextReporter: { logTests: false, reportTests: false, reportScoreTable: false },
    htmlReporter: { fileName: `${OUTPUT}/${name}.html` },
  };
}
