import { holdFollowerLease, takeLease } from '../../src/store/connected/sync-state';
import { Follower } from '../../src/sync/follow/follower';
import { movableClock } from '../support/clock';
import { questionsTo, startConnected } from '../support/connected';
import { DAY } from '../support/farm';
import { eventually } from '../support/services';

const wait = movableClock();
const NEVER_DUE = { intervalMs: DAY, replicaIntervalMs: DAY, reconcileAfterMs: DAY };

describe('waking a wiki', () => {
  let farm, standIn, store, follower, results;
  const { may } = questionsTo(() => farm.api);
  const promote = () => standIn.setGroups('small', 'Sysop', 'Bot 0', { bot: null, sysop: null });
  const takeWikiLease = () => store.writeWithoutRevision((tx) => takeLease(tx, 'small', 'another gateway', 10_000));

  async function tick() {
    await follower.tick();
    await follower.idle();
  }

  async function wake(id) {
    await follower.wake(id);
    await follower.idle();
  }

  /** Wakes `small`, and holds back the wiki's reply to that poll. Returns how to send the reply. */
  async function wakeAndHoldPoll() {
    let sendReply;
    standIn.fault = ({ response, answer }) => {
      standIn.fault = null;
      const reply = JSON.stringify(answer());
      sendReply = () => response.end(reply);
      return true;
    };
    await follower.wake('small');
    await eventually(() => expect(sendReply).toBeDefined(), 5000);
    return sendReply;
  }

  beforeEach(async () => {
    farm = await startConnected();
    standIn = farm.standIn;
    store = farm.gateway.store;
    results = [];
    follower = new Follower(farm.gateway, NEVER_DUE, (wiki, { status }) => results.push(`${wiki} ${status}`));
    await eventually(async () => {
      await tick();
      expect(follower.leading).toBe(true);
    });
    results.length = 0;
  });

  afterEach(async () => {
    await follower.stop();
    await farm.stop();
  });

  test('polls that wiki once, without waiting for its interval or for a tick', async () => {
    promote();
    await tick();
    expect([results, await may('Bot 0')]).toEqual([[], false]);

    await wake('small');
    expect(await may('Bot 0')).toBe(true);
    await tick();
    expect(results).toEqual(['small synced']);
  });

  test('is not lost while a poll of that wiki is under way', async () => {
    const sendReply = await wakeAndHoldPoll();
    promote();
    await follower.wake('small');
    sendReply();
    await follower.idle();
    expect(await may('Bot 0')).toBe(false);

    await tick();
    expect([results, await may('Bot 0')]).toEqual([['small synced', 'small synced'], true]);
  });

  test("waits for another gateway's lease on the wiki to end", async () => {
    promote();
    await takeWikiLease();
    await wake('small');
    await tick();
    expect(results).toEqual([]);

    wait(11);
    await tick();
    expect([results, await may('Bot 0')]).toEqual([['small synced'], true]);
  });

  test('is not lost if another gateway takes the lease during the poll', async () => {
    promote();
    const sendReply = await wakeAndHoldPoll();
    await takeWikiLease();
    sendReply();
    await follower.idle();

    wait(11);
    await tick();
    expect([results, await may('Bot 0')]).toEqual([['small busy', 'small synced'], true]);
  });

  test('waits until this gateway leads', async () => {
    wait(20);
    await holdFollowerLease(store, 'another gateway', Date.now() + 10_000);
    await tick();
    promote();
    await wake('small');
    expect([follower.leading, results]).toEqual([false, []]);

    wait(11);
    await eventually(async () => {
      await tick();
      expect(results).toEqual(['small synced']);
    }, 5000);
  });

  test('does nothing for an id that is not connected, or once the follower has stopped', async () => {
    await wake('nowhere');
    await follower.stop();
    await wake('small');
    expect([follower.leading, results]).toEqual([false, []]);
  });
});
