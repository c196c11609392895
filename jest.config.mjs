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

export default {
  roots: ['test'],
  testMatch: ['**/*.test.ts'],
  transform: { '\\.ts$': ['@swc/jest', swc] },
  testTimeout: 60_000,
  // Much of a suite's time is spent waiting, for timers and for other processes.
  maxWorkers: Math.min(availableParallelism() + 1, 8),
  reporters: ['default', './test/support/skipped-reporter.cjs'],
};
