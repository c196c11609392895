#!/usr/bin/env node
import { Command } from 'commander';
import { VERSION } from '../farm/package';
import { checkCommand } from './check';
import { connectCommand, repairCommand } from './connect';
import { disconnectCommand } from './disconnect';
import { exportCommand } from './export';
import { importCommand } from './import';
import { serveCommand } from './serve';
import { settingsScriptCommand } from './settings-script';
import { statusCommand } from './status';
import { syncCommand } from './sync';
import { note, plain } from './terminal';
import { tokenCommand } from './token';
import { verifyCommand } from './verify';

const program = new Command('wikirights')
  .description('A GraphQL permissions gateway for wiki farms.')
  .version(VERSION)
  .showHelpAfterError('Add --help for usage.')
  .addHelpText(
    'after',
    '\nDATABASE_URL names the database: sqlite:PATH (default sqlite:wikirights.db) or mysql://USER:PASSWORD@HOST/DATABASE.',
  );
for (const command of [
  importCommand,
  exportCommand,
  tokenCommand,
  serveCommand,
  checkCommand,
  connectCommand,
  disconnectCommand,
  repairCommand,
  syncCommand,
  statusCommand,
  verifyCommand,
  settingsScriptCommand,
])
  command(program);

// The reader has closed the pipe, as `| head` does.
process.stdout.on('error', () => process.exit(1));

program.parseAsync().catch((error: unknown) => {
  for (const line of (error instanceof Error ? error.message : String(error)).split('\n'))
    note(`wikirights: ${plain(line)}`);
  process.exitCode = 1;
});
