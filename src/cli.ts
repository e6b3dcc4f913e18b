#!/usr/bin/env node
// The package's command.

import { runCommand } from './command/run.js';

// The write that failed reports the error.
for (const output of [process.stdout, process.stderr]) output.on('error', () => {});
runCommand(process.argv.slice(2)).then((status) => {
  process.exitCode = status;
});
