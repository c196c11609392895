import { PRESETS, sampleFarm } from '../../scripts/sample-farm.cjs';
import { person, startFarm } from '../support/farm';
import { onEachDatabase } from '../support/services';
import { statementCounter } from '../support/statements';

const PARTICIPANT = '{ name user { id } account { id } }';
const COMMENT = `{ id text stance author ${PARTICIPANT} }`;
const QUERY = `query ($filter: RequestFilter) { requests(filter: $filter, first: 60) { nodes {
  state approvableFrom supportCount opposeCount unattended wiki { id } logEntry { id }
  target ${PARTICIPANT} requester ${PARTICIPANT} requirements { met } caller { authority stance hidesComments }
  statement ${COMMENT} closing ${COMMENT} comments(first: 2) { totalCount nodes ${COMMENT} } } } }`;

onEachDatabase('the number of SQL statements for requests', (database) => {
  /** On each wiki, one request is approved and one is open. Every other wiki has a bureaucrat. */
  async function counter(wikis) {
    const farm = await startFarm({ database });
    const ids = Array.from({ length: wikis }, (_, index) => `w${index}`);
    await farm.load({ ...sampleFarm(), requests: [] }, PRESETS);
    await farm.load({
      wikis: ids.map((id) => ({ id, policy: 'wikimedia-2016' })),
      users: ids.flatMap((id, index) => [
        person(`Asker ${id}`, { [id]: [] }),
        person(`Neighbour ${id}`, { [id]: index % 2 ? ['bureaucrat'] : [] }),
      ]),
    });
    const steward = await farm.as('Sample Steward');
    for (const wiki of ids) {
      const [asker, neighbour] = [await farm.as(`Asker ${wiki}`), await farm.as(`Neighbour ${wiki}`)];
      const ask = async (group) =>
        (await asker.change('requestGroups', { wiki, add: [{ group }], reason: 'Please' })).request.id;
      expect((await steward.change('approveRequest', { id: await ask('bot'), reason: 'Yes' })).refusals).toEqual([]);
      const comment = { id: await ask('sysop'), text: 'Good', stance: 'SUPPORT' };
      expect((await neighbour.change('commentOnRequest', comment)).refusals).toEqual([]);
    }
    const counted = statementCounter(farm);
    return async (filter) => {
      const { statements, data } = await counted(steward, QUERY, { filter });
      return { statements, requests: data.requests.nodes.length };
    };
  }

  let small, large;
  beforeAll(async () => ([small, large] = [await counter(2), await counter(24)]), 120_000);

  test.each([
    [{}, 48],
    [{ decidable: true }, 12],
    [{ unattended: true }, 12],
  ])('does not grow with the requests and their wikis, for the filter %j', async (filter, requests) => {
    const { statements } = await small(filter);
    expect(statements).toBeGreaterThan(4);
    const many = await large(filter);
    expect(many.requests).toBe(requests);
    // The order in which MariaDB answers can split a batch. A statement for each request would add at least 11.
    expect(many.statements).toBeLessThan(statements + 8);
  });
});
