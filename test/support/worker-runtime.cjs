// Loads `src` and the packages once in each worker, and not again for each test file: that takes seconds, and
// throws away what V8 has optimised. Everything under `test` is still loaded anew. `jest.mock` does not reach `src`.
/* eslint-disable @typescript-eslint/no-require-imports -- Jest loads this file with require(). */
const { default: Runtime } = require('jest-runtime');

/** A package, or a path into `src`. */
const KEPT = /^(?!\.|node:|@jest\/)|\/src\//;

/** It is never torn down, so its modules can go on requiring others. */
let keeper;

module.exports = class WorkerRuntime extends Runtime {
  constructor(...options) {
    super(...options);
    keeper ??= new Runtime(...options);
  }

  requireModuleOrMock(from, name) {
    if (!KEPT.test(name)) return super.requireModuleOrMock(from, name);
    const exported = keeper.requireModuleOrMock(from, name);
    for (const [file, map] of keeper.getSourceMaps()) this.getSourceMaps().set(file, map);
    return exported;
  }
};
