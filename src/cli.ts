#!/usr/bin/env node
// The package's command.

import { runCommand } from './command/run.js';

// A reader such as head may stop listening early.
process.stdout.on('error', () => {});
runCommand(process.argv.slice(2)).then((status) => {
  process.exitCode = status;
});
