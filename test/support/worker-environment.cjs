// Jest's Node environment makes a new realm for each test file. This makes one for each worker, so that
// `worker-runtime.cjs` can keep modules loaded, and `instanceof` and a mocked `Date` still work inside them.
/* eslint-disable @typescript-eslint/no-require-imports -- Jest loads this file with require(). */
const { constants, createContext } = require('node:vm');
const { ModernFakeTimers } = require('@jest/fake-timers');
const { ModuleMocker } = require('jest-mock');
const { installCommonGlobals } = require('jest-util');

function createRealm() {
  // A contextified global object calls into C++ for each use of `Object`, `Promise` and the like.
  const realm = createContext(constants.DONT_CONTEXTIFY);
  for (const name of Object.getOwnPropertyNames(globalThis)) if (!(name in realm)) realm[name] = globalThis[name];
  // Node's own modules make and expect these.
  Object.assign(realm, { global: realm, ArrayBuffer, Uint8Array });
  return installCommonGlobals(realm, {}, 'off');
}

const realm = createRealm();
const ownSymbols = new Set(Object.getOwnPropertySymbols(realm));

module.exports = class WorkerEnvironment {
  global = realm;
  moduleMocker = new ModuleMocker(realm);

  constructor({ projectConfig }) {
    this.fakeTimersModern = new ModernFakeTimers({ config: projectConfig, global: realm });
  }

  exportConditions() {
    return ['node', 'node-addons'];
  }

  getVmContext() {
    return realm;
  }

  async setup() {}

  async teardown() {
    this.fakeTimersModern.dispose();
    // Jest keeps a file's tests, handlers and time limit under symbols.
    for (const key of Object.getOwnPropertySymbols(realm)) if (!ownSymbols.has(key)) Reflect.deleteProperty(realm, key);
  }
};
