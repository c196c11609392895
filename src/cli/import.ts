import type { Command } from 'commander';
import { isExport, restoreFarm } from '../files/export';
import { importFarm, type ImportSummary } from '../files/import';
import type { Sample } from '../files/import-report';
import { fileSource, presetSource, type SourceFile } from '../files/sources';
import { fileSize, MEGABYTE } from '../files/text';
import { InputError } from '../policy/input-error';
import { counted, note, plain, print, progressBar } from './terminal';
import { withGateway } from './with-gateway';

interface Options {
  preset?: string[];
  encoding?: string;
  wiki?: string;
  dryRun?: boolean;
}

/** A smaller import is too quick for a progress bar. */
const BAR_FROM_BYTES = 4 * MEGABYTE;

function listed({ count, first }: Sample, noun: string, verb: string): string[] {
  if (count === 0) return [];
  const more = count > first.length ? [`and ${(count - first.length).toLocaleString('en')} more`] : [];
  return [`${counted(count, noun)} ${verb}:`, ...[...first, ...more].map((item) => `  ${item}`)];
}

function describe(summary: ImportSummary, files: number, dryRun: boolean): string[] {
  const { changed, configuration, users, accounts, memberships, blocks, requests, wikis, report } = summary;
  const empty = report.emptyFiles.map((name) => `${name} has no rows.`);
  if (!changed)
    return [
      ...empty,
      empty.length === files ? 'Nothing changed.' : 'Nothing changed: the farm already holds all of this.',
    ];
  const parts = [
    ...(configuration ? ['the configuration'] : []),
    counted(users, 'user'),
    counted(accounts, 'account'),
    counted(memberships, 'membership'),
    counted(blocks, 'block'),
    ...(requests > 0 ? [counted(requests, 'request')] : []),
  ];
  const done = (verb: string): string => (dryRun ? `would be ${verb}` : verb);
  return [
    `${dryRun ? 'Would add or change' : 'Added or changed'} ${parts.join(', ')}. The farm has ${counted(wikis, 'wiki')}.`,
    ...listed(report.createdUsers, 'user', done('created')),
    ...listed(report.createdAccounts, 'account', done('created')),
    ...listed(report.memberships.add, 'membership', done('added')),
    ...listed(report.memberships.prolong, 'membership', done('prolonged')),
    ...listed(report.memberships.shorten, 'membership', done('shortened')),
    ...empty,
  ];
}

interface Result {
  lines: string[];
  warnings?: string[];
}

async function load(files: SourceFile[], { preset: presets = [], dryRun = false }: Options): Promise<Result> {
  const exports = [];
  for (const file of files) if (await isExport(file)) exports.push(file);
  const [backup] = exports;
  if (backup) {
    if (files.length + presets.length > 1)
      throw new InputError(`${backup.path} is an export, and is restored on its own.`);
    const rows = await withGateway(({ store }) => restoreFarm(store, backup, dryRun));
    const done = `${dryRun ? 'Would restore' : 'Restored'} ${counted(rows, 'row')}.`;
    return { lines: [rows === 0 ? 'Nothing changed: the database already holds this export.' : done] };
  }

  const sources = await Promise.all(presets.map(presetSource));
  for (const file of files) sources.push(await fileSource(file));
  const summary = await withGateway((gateway) => importFarm(gateway, sources, dryRun));
  return { lines: describe(summary, sources.length, dryRun), warnings: summary.report.warnings };
}

export function importCommand(program: Command): void {
  program
    .command('import')
    .description('merge farm files into the farm, or restore an export: all or nothing')
    .argument('[files...]', 'JSON, YAML, JSON Lines of users, a table of memberships, or an export')
    .option(
      '--preset <name>',
      'import a preset first: wikipedia-2016 or mediawiki (repeatable)',
      (name, earlier: string[] = []) => [...earlier, name],
    )
    .option('--encoding <name>', 'for files that are not UTF-8 or UTF-16, such as windows-1252')
    .option('--wiki <id>', 'the wiki of a table that has no column for it')
    .option('--dry-run', 'check the files and say what would change')
    .action(async (paths: string[], options: Options) => {
      if (paths.length === 0 && !options.preset) throw new InputError('Name a file to import, or a --preset.');
      const total = (await Promise.all(paths.map(fileSize))).reduce((sum, size) => sum + size, 0);
      const bar = total > BAR_FROM_BYTES ? progressBar('importing', total) : null;
      const files = paths.map((path): SourceFile => ({
        path,
        wiki: options.wiki,
        encoding: options.encoding,
        onBytes: (count) => bar?.increment(count),
      }));
      const { lines, warnings = [] } = await load(files, options).finally(() => bar?.stop());
      for (const line of lines) print(plain(line));
      for (const warning of warnings) note(`Warning: ${plain(warning)}`);
    });
}
