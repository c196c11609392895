import { settleLostApprovals } from '../../src/changes/requests/settle';
import { basic, codes } from '../support/api';
import { movableClock } from '../support/clock';
import { startConnected } from '../support/connected';
import { onEachDatabase } from '../support/services';

const advance = movableClock();
const CLAIM_SECONDS = 120;

onEachDatabase('an approval whose outcome was lost', (database) => {
  let farm, id, approver;
  const writes = () => farm.standIn.requests.filter(({ params }) => params.token);
  const approve = () => approver.change('approveRequest', { id, reason: 'Trusted' });

  /** The wiki goes away at the moment of the change, which it has made or not. */
  async function loseApproval({
    made,
    by = 'Sysop',
    request = { wiki: 'small', add: [{ group: 'rollbacker', expiry: '1 month' }] },
  }) {
    farm = await startConnected({ database });
    id = (await (await farm.as('Plain')).change('requestGroups', request)).request.id;
    approver = (await farm.as(by)).with({ 'x-mediawiki-authorization': basic(`${by}@bot`, 'secret') });
    farm.standIn.fault = ({ params, response, answer }) => {
      if (params.token && made) answer();
      return writes().length > 0 && response.writeHead(params.token ? 502 : 404).end();
    };
    expect(codes((await approve()).refusals)).toEqual(['OUTCOME_UNKNOWN']);
    advance(CLAIM_SECONDS + 1);
  }

  test('is found to be approved, and is not made twice', async () => {
    await loseApproval({ made: true });
    farm.standIn.fault = null;
    expect(await approve()).toMatchObject({
      refusals: [],
      warnings: [{ code: 'ALREADY_SO' }],
      request: { state: 'APPROVED' },
    });
    expect(writes()).toHaveLength(1);
    expect(await farm.api.request(id, 'logEntry { kind performer }')).toEqual({
      logEntry: { kind: 'GROUPS', performer: 'Sysop' },
    });
  });

  test('is not declined while its wiki cannot say, nor once the group stands', async () => {
    await loseApproval({ made: true });
    const decline = async () => codes((await farm.operator.change('declineRequest', { id })).refusals);
    expect(await decline()).toEqual(['WIKI_UNAVAILABLE']);
    farm.standIn.fault = null;
    expect([await decline(), await farm.api.request(id)]).toEqual([['REQUEST_NOT_OPEN'], { state: 'APPROVED' }]);
  });

  test('is settled unasked, by the log if the membership has ended since', async () => {
    await loseApproval({ made: true });
    farm.standIn.fault = null;
    advance(40 * 86_400);
    await settleLostApprovals(farm.gateway);
    expect(await farm.api.request(id)).toEqual({ state: 'APPROVED' });
  });

  test('is settled for a global group too', async () => {
    await loseApproval({ made: true, by: 'Steward', request: { add: [{ group: 'global-sysop', expiry: '1 month' }] } });
    farm.standIn.fault = null;
    await settleLostApprovals(farm.gateway);
    expect(await farm.api.request(id)).toEqual({ state: 'APPROVED' });
  });

  test('can be made again if the wiki never made it', async () => {
    await loseApproval({ made: false });
    farm.standIn.fault = null;
    expect(await approve()).toMatchObject({
      changed: true,
      memberships: [{ group: 'rollbacker' }],
      request: { state: 'APPROVED' },
    });
  });
});
