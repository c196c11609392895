import { readFile } from 'node:fs/promises';
import type { Command } from 'commander';
import { packagePath } from '../farm/package';
import { print } from './terminal';

export function settingsScriptCommand(program: Command): void {
  program
    .command('settings-script')
    .description('print a PHP script that, run on a wiki, prints the settings its API hides as a farm file')
    .action(async () => print((await readFile(packagePath('php/wikirights-settings.php'), 'utf8')).trimEnd()));
}
