import { availableParallelism } from 'node:os';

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
