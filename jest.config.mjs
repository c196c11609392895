import { availableParallelism } from 'node:os';

// Otherwise graphql-js checks each value's type for a second copy of itself, which takes much of some suites' time.
process.env.NODE_ENV = 'production';

const swc = {
  jsc: {
    parser: { syntax: 'typescript', decorators: true },
    transform: { legacyDecorator: true, useDefineForClassFields: false },
    target: 'es2022',
  },
};

// Stryker runs one mutant after another in one process, and needs `src` loaded anew for each.
const loadOncePerWorker = !process.env.STRYKER_MUTATOR_WORKER && {
  testEnvironment: './test/support/worker-environment.cjs',
  runtime: './test/support/worker-runtime.cjs',
};

export default {
  ...loadOncePerWorker,
  roots: ['test'],
  testMatch: ['**/*.test.ts'],
  transform: { '\\.ts$': ['@swc/jest', swc] },
  testTimeout: 60_000,
  // Much of a suite's time is spent waiting, for timers and for other processes.
  maxWorkers: Math.min(availableParallelism() + 1, 8),
  reporters: ['default', './test/support/skipped-reporter.cjs'],
};
