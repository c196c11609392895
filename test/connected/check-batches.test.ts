import { codes } from '../support/api';
import { startConnected } from '../support/connected';

test('checks of the same unknown right in one batch do not share their caveats', async () => {
  const { api } = await startConnected();
  const input = { wiki: 'small', user: 'Bot 0', right: 'no-such-right' };
  const ask = async (inputs) =>
    (await api.ask('query ($inputs: [CheckInput!]!) { checks(inputs: $inputs) { caveats { code } } }', { inputs }))
      .checks;
  const late = jest.spyOn(Date, 'now').mockReturnValue(Date.now() + 3_600_000);
  const [alone] = await ask([input]);
  const together = await ask([input, input]);
  late.mockRestore();
  expect(codes(alone.caveats)).toEqual(expect.arrayContaining(['UNKNOWN_RIGHT', 'STALE']));
  expect(together).toEqual([alone, alone]);
});
