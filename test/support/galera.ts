import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { createConnection } from 'mysql2/promise';
import { freePort } from '../../scripts/mediawiki.cjs';
import { atEnd, eventually, GALERA, scratchFolder } from './services';

/** As root, the rsync that copies a node's state would give up its rights to the folders. */
const USER = userInfo().uid === 0 ? 'mysql' : userInfo().username;
const SMALL = ['--no-defaults', `--user=${USER}`, '--innodb-log-file-size=16M'];
const env = { PATH: `${process.env.PATH}:/usr/sbin` };

/** A Galera cluster on loopback, with an empty database. */
export async function startCluster({ names = ['a', 'b', 'c'], pool = '64M' } = {}) {
  const folder = scratchFolder();
  chmodSync(folder, 0o777);
  const nodes = [];
  for (const name of names) {
    const [port, group, transfer] = [await freePort(), await freePort(), await freePort()];
    nodes.push({ port, group, transfer, data: join(folder, name), url: `mysql://root@127.0.0.1:${port}/farm` });
  }

  async function query({ port }, statement) {
    const connection = await createConnection({ host: '127.0.0.1', port, user: 'root' });
    return (await connection.query(statement).finally(() => connection.end()))[0];
  }

  async function start(node, ...more) {
    const options = [
      `gmcast.listen_addr=tcp://127.0.0.1:${node.group}`,
      `ist.recv_addr=127.0.0.1:${node.transfer}`,
      'gcache.size=32M',
    ];
    const words = [
      ...SMALL,
      `--datadir=${node.data}`,
      `--socket=${node.data}.sock`,
      `--log-error=${node.data}.log`,
      '--bind-address=127.0.0.1',
      `--port=${node.port}`,
      `--innodb-buffer-pool-size=${pool}`,
      '--binlog-format=ROW',
      '--innodb-autoinc-lock-mode=2',
      '--wsrep-on=ON',
      `--wsrep-provider=${GALERA}`,
      `--wsrep-provider-options=${options.join(';')}`,
      `--wsrep-node-address=127.0.0.1:${node.group}`,
      `--wsrep-cluster-address=gcomm://${nodes.map(({ group }) => `127.0.0.1:${group}`)}`,
      ...more,
    ];
    const child = spawn('mariadbd', words, { env, stdio: 'ignore' });
    const exited = once(child, 'exit');
    node.kill = (signal = 'SIGKILL') => (child.kill(signal), exited);
    atEnd(() => (child.kill('SIGKILL'), exited));
    await eventually(
      async () =>
        expect(await query(node, "SHOW STATUS LIKE 'wsrep_local_state_comment'")).toMatchObject([{ Value: 'Synced' }]),
      60_000,
    );
  }

  const [first, ...others] = nodes;
  for (const { data } of nodes)
    await promisify(execFile)(
      'mariadb-install-db',
      [...SMALL, `--datadir=${data}`, '--auth-root-authentication-method=normal', '--skip-test-db'],
      { env },
    );
  await start(first, '--wsrep-new-cluster');
  await query(first, 'CREATE DATABASE farm');
  for (const node of others) await start(node, `--wsrep-sst-receive-address=127.0.0.1:${await freePort()}`);
  return nodes.map((node) => Object.assign(node, { query: (statement) => query(node, statement) }));
}
