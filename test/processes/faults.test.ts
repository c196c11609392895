import { once } from 'node:events';
import { request } from 'node:http';
import { connect, createServer } from 'node:net';
import { apiClient, groupsOf } from '../support/api';
import { person } from '../support/farm';
import { fileWith, serve, succeed } from '../support/processes';
import { CRATS, farmOn, raceOnce, range, replayLog } from '../support/racing';
import { atEnd, emptyDatabase, eventually, needing, onEachDatabase, repetitions, sleep } from '../support/services';

onEachDatabase('real processes', (database) => {
  test('two gateways settle bureaucrats who remove each other, while imports run beside them', async () => {
    const { env, owner, crats, operator } = await farmOn(await emptyDatabase(database));
    const urls = [(await serve(env)).url, (await serve(env)).url];
    let importing = true;
    const imports = (async () => {
      for (const batch of [0, 1])
        await succeed(
          env,
          'import',
          fileWith(
            'more.jsonl',
            range(2500, (index) => JSON.stringify(person(`U${batch}-${index}`, { w: ['a'] }))).join('\n'),
          ),
        );
    })().finally(() => (importing = false));

    for (let round = 0; round < 15 || importing; round++) await raceOnce({ owner, crats }, (index) => urls[index % 2]);
    await imports;
    expect((await replayLog(apiClient(urls[0], operator))).length).toBeGreaterThan(5060);
  });

  test('after repeated SIGKILLs in a stream of changes, each acknowledged one is there with its log entry, and none by half', async () => {
    const { env, owner, operator } = await farmOn(await emptyDatabase(database));
    const acknowledged = [];
    let serial = 0;
    for (let kill = 0; kill < repetitions(20, 3); kill++) {
      const server = await serve(env);
      const api = apiClient(server.url, owner);
      const flip = async (user) => {
        let holds = groupsOf(await api.account('w', user)).includes('a');
        for (; ; holds = !holds) {
          const reason = `change ${serial++}`;
          const { changed } = await api.change('changeGroups', {
            wiki: 'w',
            user,
            reason,
            ...(holds ? { remove: ['a', 'b'] } : { add: [{ group: 'a' }, { group: 'b' }] }),
          });
          if (changed) acknowledged.push(reason);
        }
      };
      const streams = Promise.allSettled(['Target', ...CRATS].map(flip));
      const before = acknowledged.length;
      await eventually(() => expect(acknowledged.length).toBeGreaterThan(before));
      await sleep(kill * 3);
      await server.kill('SIGKILL');
      await streams;
    }
    const entries = (await replayLog(apiClient((await serve(env)).url, operator))).filter(({ performer }) => performer);
    expect(entries.map(({ reason }) => reason)).toEqual(expect.arrayContaining(acknowledged));
    expect(entries.filter(({ added, removed }) => added.length + removed.length !== 2)).toEqual([]);
  }, 240_000);

  test('SIGTERM lets a request in flight finish, takes no new one, and exits cleanly', async () => {
    const { env, owner } = await farmOn(await emptyDatabase(database));
    const server = await serve(env);
    const stream = apiClient(server.url).subscribe('subscription { logEvents { kind } }');
    const body = JSON.stringify({
      query: 'mutation { changeGroups(input: { wiki: "w", user: "Target", add: [{ group: "a" }] }) { changed } }',
    });
    const headers = {
      authorization: `Bearer ${owner}`,
      'content-type': 'application/json',
      'content-length': body.length,
      expect: '100-continue',
    };
    const slow = request(`${server.url}/graphql`, { method: 'POST', headers });
    await once(slow, 'continue');
    await eventually(async () =>
      expect(await (await fetch(`${server.url}/metrics`)).text()).toContain('\nwikirights_sockets 1'),
    );
    const exited = server.kill();
    await eventually(() =>
      expect(
        fetch(`${server.url}/readyz`).then(
          ({ ok }) => ok,
          () => false,
        ),
      ).resolves.toBe(false),
    );
    const [response] = await once(slow.end(body), 'response');
    expect(Buffer.concat(await response.toArray()).toString()).toContain('"changed":true');
    expect(await exited).toEqual([0, null]);
    expect(stream.errors).toMatchObject([{ code: 1001 }]);
    for (const line of server.stderr.trim().split('\n')) expect(JSON.parse(line).level).toBe('info');
  });
});

needing(['TEST_MARIADB_URL'], 'a database that goes away', () => {
  /** A TCP proxy in front of MariaDB that can be cut and mended. */
  async function cuttable(target) {
    const sockets = new Set();
    const proxy = createServer((inbound) => {
      const outbound = connect(Number(target.port || 3306), target.hostname);
      for (const [from, to] of [
        [inbound, outbound],
        [outbound, inbound],
      ]) {
        sockets.add(from.on('error', () => to.destroy()).on('close', () => to.destroy()));
        from.pipe(to);
      }
    });
    const mend = (port) => once(proxy.listen(port, '127.0.0.1'), 'listening');
    await mend(0);
    const { port } = proxy.address();
    const cut = () => (proxy.close(), sockets.forEach((socket) => socket.destroy()));
    atEnd(cut);
    return { port, cut, mend: () => mend(port) };
  }

  test('gives clear errors and never an "allowed", and the gateway recovers without a restart', async () => {
    const { env, owner } = await farmOn(await emptyDatabase('MariaDB'));
    const through = new URL(env.DATABASE_URL);
    const proxy = await cuttable(new URL(through));
    through.host = `127.0.0.1:${proxy.port}`;
    const server = await serve({ DATABASE_URL: through.href });
    const api = apiClient(server.url, owner);
    const query = '{ check(input: { wiki: "w", user: "Crat 0", right: "promote" }) { allowed } }';
    const status = async (path) => (await fetch(server.url + path)).status;

    for (const group of ['a', 'b']) {
      expect((await api.ask(query)).check.allowed).toBe(true);
      const underWay = Promise.all(
        range(30, (day) =>
          api.post(
            `mutation { changeGroups(input: { wiki: "w", user: "Crat 1", add: [{ group: "a", expiry: "${day + 1} days" }] }) { changed } }`,
          ),
        ),
      );
      await sleep(30);
      proxy.cut();
      for (const { errors = [] } of await underWay)
        for (const { extensions } of errors) expect(extensions.code).toBe('DATABASE_UNAVAILABLE');
      const { data, ...reply } = await api.post(query);
      expect([data, reply]).toMatchObject([
        undefined,
        { status: 503, errors: [{ extensions: { code: 'DATABASE_UNAVAILABLE' } }] },
      ]);
      expect([await status('/healthz'), await status('/readyz')]).toEqual([200, 503]);
      await proxy.mend();
      await eventually(async () => expect(await status('/readyz')).toBe(200));
      expect((await api.grant('w', 'Target', group)).changed).toBe(true);
    }
    expect(server.stderr).not.toMatch(/SELECT|\.js:|mysql:\/\//);
  });
});
