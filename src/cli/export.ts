import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { open, rename, rm } from 'node:fs/promises';
import type { Command } from 'commander';
import { exportFarm, isExport } from '../files/export';
import { fileSize } from '../files/text';
import { InputError } from '../policy/input-error';
import type { Store } from '../store/store';
import { counted, note } from './terminal';
import { withGateway } from './with-gateway';

/** The file appears whole or not at all, and only its owner can read it. */
async function toFile(store: Store, path: string): Promise<number> {
  if (existsSync(path) && (await fileSize(path)) > 0 && !(await isExport({ path }).catch(() => false))) {
    throw new InputError(`${path} exists and is not an export, so it is not replaced.`);
  }
  const partial = `${path}.${process.pid}.partial`;
  const file = await open(partial, 'wx', 0o600);
  try {
    const rows = await exportFarm(store, (text) => file.appendFile(text));
    await file.sync();
    await rename(partial, path);
    return rows;
  } finally {
    await file.close();
    await rm(partial, { force: true });
  }
}

async function toOutput(text: string): Promise<void> {
  if (!process.stdout.write(text)) await once(process.stdout, 'drain');
}

export function exportCommand(program: Command): void {
  program
    .command('export')
    .description('write the whole database, with its history, log and token hashes, for `import` to restore')
    .argument('[file]', 'where to write it; standard output if left out')
    .action(async (path?: string) => {
      const rows = await withGateway(({ store }) =>
        path && path !== '-' ? toFile(store, path) : exportFarm(store, toOutput),
      );
      note(`Exported ${counted(rows, 'row')}.`);
    });
}
