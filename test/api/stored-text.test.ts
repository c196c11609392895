import { exportFarm } from '../../src/files/export';
import { codes } from '../support/api';
import { startSampleFarm } from '../support/farm';

const TYPED = 'a\0b\u001b[31m\u009b\r\nc\td\u007f';
const AS_LINE = 'ab[31m c d';
const AS_TEXT = 'ab[31m\nc\td';

let farm;
beforeAll(async () => (farm = await startSampleFarm()));

test("a change's reason is stored as one line, and a dry run shows it so", async () => {
  const block = { wiki: 'enwiki', target: 'Sample Newcomer', reason: TYPED };
  const { block: preview } = await farm.sysop.ask(
    'mutation ($input: BlockInput!) { block(input: $input) { blockChanges { settings { setting to } } } }',
    { input: { ...block, dryRun: true } },
  );
  expect(preview.blockChanges[0].settings).toContainEqual({ setting: 'reason', to: AS_LINE });
  await farm.sysop.change('block', block);
  expect((await farm.sysop.account('enwiki', 'Sample Newcomer', 'blocks { reason }')).blocks).toEqual([
    { reason: AS_LINE },
  ]);
  expect((await farm.sysop.log({ target: 'Sample Newcomer' }, 'reason'))[0]).toEqual({ reason: AS_LINE });
});

test('a comment keeps its lines, and one of nothing but control characters is empty', async () => {
  const { request } = await farm.editor.change('requestGroups', {
    wiki: 'enwiki',
    add: [{ group: 'bot' }],
    reason: TYPED,
  });
  await farm.sysop.change('commentOnRequest', { id: request.id, text: TYPED });
  expect(await farm.sysop.request(request.id, 'statement { text } comments { nodes { text } }')).toEqual({
    statement: { text: AS_TEXT },
    comments: { nodes: [{ text: AS_TEXT }] },
  });
  expect(codes((await farm.sysop.change('commentOnRequest', { id: request.id, text: '\0\u001b' })).refusals)).toEqual([
    'INVALID_INPUT',
  ]);
});

test('labels and descriptions lose them, from a mutation, a farm file or the command line', async () => {
  await farm.steward.change('defineGlobalGroup', { name: 'typed', label: TYPED, description: TYPED });
  expect((await farm.steward.ask('{ globalGroup(name: "typed") { label description } }')).globalGroup).toEqual({
    label: AS_LINE,
    description: AS_TEXT,
  });
  const holder = await farm.as('Sample Bot', { label: TYPED });
  await holder.change('createToken', { label: TYPED });
  expect((await holder.ask('{ tokens { label } }')).tokens).toEqual([{ label: AS_LINE }, { label: AS_LINE }]);
  await farm.load({
    globalGroups: { imported: { rights: ['delete'], label: TYPED } },
    blocks: [{ wiki: 'enwiki', ip: '198.51.100.77', reason: TYPED }],
  });
  let stored = '';
  await exportFarm(farm.gateway.store, async (text) => void (stored += text));
  expect(stored).toContain('198.51.100.77');
  expect(stored).not.toMatch(/u0000|u001b|[\u007f\u009b]/);
});
