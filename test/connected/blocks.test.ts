import { codes } from '../support/api';
import { startConnected } from '../support/connected';
import { startSampleFarm } from '../support/farm';

const END = '2040-01-01T00:00:00Z';
const LATER = '2041-01-01T00:00:00Z';

/** A mutation with all that it says of blocks. */
async function change(api, field, input) {
  const type = `${field[0].toUpperCase()}${field.slice(1)}Input`;
  const payload = `changed refusals { code message } blockChanges { kind blockId liftsAutoblocks settings { setting from to } }
    block { id reason expiresAt autoblock allowOwnTalk preventAccountCreation }`;
  return (await api.ask(`mutation ($input: ${type}!) { ${field}(input: $input) { ${payload} } }`, { input }))[field];
}

const KINDS = {
  async managed() {
    const { steward, sysop } = await startSampleFarm();
    return { steward, sysop, wiki: 'enwiki', target: 'Sample Editor' };
  },
  async connected() {
    const { acting } = await startConnected({ prepare: (standIn) => (standIn.takesSeveralBlocks = true) });
    return { steward: acting('Steward'), sysop: acting('Sysop'), wiki: 'small', target: 'Plain' };
  },
};

describe.each(Object.keys(KINDS))('changing a block on a %s wiki', (kind) => {
  let steward, sysop, wiki, target;
  beforeEach(async () => ({ steward, sysop, wiki, target } = await KINDS[kind]()));
  const onlyTheExpiry = {
    kind: 'CHANGE',
    liftsAutoblocks: false,
    settings: [{ setting: 'expiresAt', from: END, to: LATER }],
  };

  test('extending a global block changes only its expiry, as the dry run says', async () => {
    await change(steward, 'globalBlock', { target, expiry: END, autoblock: true, reason: 'Spam' });
    const input = { target, expiry: LATER, replace: true };
    expect((await change(steward, 'globalBlock', { ...input, dryRun: true })).blockChanges).toMatchObject([
      onlyTheExpiry,
    ]);
    expect((await change(steward, 'globalBlock', input)).block).toMatchObject({
      expiresAt: LATER,
      autoblock: true,
      reason: 'Spam',
    });
    expect(
      (await change(steward, 'globalBlock', { target, replace: true, autoblock: false })).blockChanges,
    ).toMatchObject([{ liftsAutoblocks: true, settings: [{ setting: 'autoblock', from: 'true', to: 'false' }] }]);
  });

  test('a local block keeps its id and what is left out, and null makes it infinite', async () => {
    const terms = { autoblock: false, allowOwnTalk: false, preventAccountCreation: false, reason: 'Edit war' };
    const { block } = await change(sysop, 'block', { wiki, target, expiry: END, ...terms });
    const extended = await change(sysop, 'block', { wiki, target, expiry: LATER, replace: true });
    expect(extended).toMatchObject({
      block: { id: block.id, expiresAt: LATER, ...terms },
      blockChanges: [onlyTheExpiry],
    });
    expect((await change(sysop, 'block', { wiki, target, replace: true, autoblock: true })).block.expiresAt).toBe(
      LATER,
    );
    expect((await change(sysop, 'block', { wiki, target, replace: true, expiry: null })).block.expiresAt).toBeNull();
  });

  test('one block of several is changed or lifted by its id, and never guessed at', async () => {
    const first = (await change(sysop, 'block', { wiki, target, expiry: END })).block;
    const second = (await change(sysop, 'block', { wiki, target, additional: true, autoblock: false })).block;
    expect((await change(sysop, 'block', { wiki, target, expiry: LATER, replace: true })).refusals).toEqual([
      { code: 'AMBIGUOUS_BLOCK', message: expect.stringContaining(first.id) },
    ]);
    expect((await change(sysop, 'block', { wiki, target, id: first.id, expiry: LATER })).blockChanges).toMatchObject([
      { ...onlyTheExpiry, blockId: first.id },
    ]);
    expect((await change(sysop, 'unblock', { wiki, target, dryRun: true })).blockChanges).toHaveLength(2);
    expect(await change(sysop, 'unblock', { wiki, target, id: first.id })).toMatchObject({
      changed: true,
      block: second,
    });
    expect(codes((await change(sysop, 'unblock', { wiki, target, id: first.id })).refusals)).toEqual(['NOT_BLOCKED']);
  });
});

test("a managed wiki's report of an address blocks it everywhere, for as long as the global block has autoblock", async () => {
  const { steward, operator } = await startSampleFarm();
  const target = 'Sample Editor';
  const ip = '192.0.2.77';
  const mayEdit = async () => (await operator.check({ wiki: 'smallwiki', ip, action: 'EDIT' })).allowed;
  await change(steward, 'globalBlock', { target, expiry: END, autoblock: true });
  expect((await operator.change('autoblock', { wiki: 'enwiki', user: target, ip })).changed).toBe(true);
  await change(steward, 'globalBlock', { target, expiry: LATER, replace: true });
  expect(await mayEdit()).toBe(false);
  expect(JSON.stringify(await operator.ask('{ globalBlocks { nodes { address } } }'))).not.toContain(ip);
  await change(steward, 'globalBlock', { target, autoblock: false, replace: true });
  expect(await mayEdit()).toBe(true);
  expect(codes((await change(steward, 'globalBlock', { target: ip, autoblock: true })).refusals)).toEqual([
    'INVALID_INPUT',
  ]);
});

test.each([
  ['MediaWiki 1.43.9', []],
  ['MediaWiki 1.44.0', ['TEMPORARY_ACCOUNT']],
])('a dry run foresees what %s says to a lock of a temporary account', async (generator, refusals) => {
  const prepare = (standIn) => Object.assign(standIn, { generator }).addUser('~2040-1', { meta: {} });
  const { acting } = await startConnected({ prepare });
  expect(codes((await acting('Steward').change('lockUser', { user: '~2040-1', dryRun: true })).refusals)).toEqual(
    refusals,
  );
});

test('redefining a wiki set keeps the private wikis that its author cannot see', async () => {
  const farm = await startSampleFarm();
  const set = { name: 'Some', type: 'OPT_OUT' };
  await farm.load({ wikis: [{ id: 'boardwiki', policy: 'mediawiki', visibility: 'private' }] });
  await farm.operator.change('defineWikiSet', { ...set, wikis: ['boardwiki', 'enwiki'] });
  expect((await farm.steward.change('defineWikiSet', { ...set, wikis: ['smallwiki'] })).changed).toBe(true);
  expect((await farm.gateway.operatorContext()).farm.config.wikiSets.get('Some').wikis).toEqual([
    'boardwiki',
    'smallwiki',
  ]);
});
