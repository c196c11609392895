import type { Command } from 'commander';
import { isExport, restoreFarm } from '../farm/files/export';
import { importFarm } from '../farm/files/import';
import { fileSource, presetSource } from '../farm/files/sources';
import { fileSize, MEGABYTE, type TextFile } from '../farm/files/text';
import { InputError } from '../policy/input-error';
import { counted, print, progressBar } from './terminal';
import { withGateway } from './with-gateway';

interface Options {
  preset?: string[];
  encoding?: string;
  dryRun?: boolean;
}

/** Anything smaller is done before a bar could be read. */
const BAR_FROM_BYTES = 4 * MEGABYTE;

async function load(files: TextFile[], { preset: presets = [], dryRun = false }: Options): Promise<string> {
  const exports = [];
  for (const file of files) if (await isExport(file)) exports.push(file);
  const [backup] = exports;
  if (backup) {
    if (files.length + presets.length > 1)
      throw new InputError(`${backup.path} is an export, and is restored on its own.`);
    const rows = await withGateway(({ store }) => restoreFarm(store, backup, dryRun));
    return rows === 0
      ? 'Nothing changed: the database already holds this export.'
      : `${dryRun ? 'Would restore' : 'Restored'} ${counted(rows, 'row')}.`;
  }

  const sources = await Promise.all(presets.map(presetSource));
  for (const file of files) sources.push(await fileSource(file));
  const { changed, configuration, users, accounts, memberships, blocks, wikis } = await withGateway((gateway) =>
    importFarm(gateway, sources, dryRun),
  );
  if (!changed) return 'Nothing changed: the farm already holds all of this.';
  const parts = [
    counted(users, 'user'),
    counted(accounts, 'account'),
    counted(memberships, 'membership'),
    counted(blocks, 'block'),
  ];
  return `${dryRun ? 'Would add or change' : 'Added or changed'} ${configuration ? 'the configuration, ' : ''}${parts.join(', ')}. The farm has ${counted(wikis, 'wiki')}.`;
}

export function importCommand(program: Command): void {
  program
    .command('import')
    .description('merge farm files into the farm, or restore an export: all or nothing')
    .argument('[files...]', 'JSON, YAML, JSON Lines of users, CSV of memberships, or an export')
    .option(
      '--preset <name>',
      'import a preset first: wikipedia-2016 or mediawiki (repeatable)',
      (name, earlier: string[] = []) => [...earlier, name],
    )
    .option('--encoding <name>', 'for files that are not UTF-8 or UTF-16, such as windows-1252')
    .option('--dry-run', 'check the files and say what would change')
    .action(async (paths: string[], options: Options) => {
      if (paths.length === 0 && !options.preset) throw new InputError('Name a file to import, or a --preset.');
      const total = (await Promise.all(paths.map(fileSize))).reduce((sum, size) => sum + size, 0);
      const bar = total > BAR_FROM_BYTES ? progressBar('importing', total) : null;
      const files = paths.map((path): TextFile => ({
        path,
        encoding: options.encoding,
        onBytes: (count) => bar?.increment(count),
      }));
      print(await load(files, options).finally(() => bar?.stop()));
    });
}
