import { createWriteStream, statSync } from 'node:fs';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { messageOf } from '../core/errors.js';
import { describeFiles } from './describe.js';
import { HELP, type Invocation, invocationOf } from './flags.js';
import { formatOf } from './formats.js';
import { asJson, asTable, printable, withProgressBar } from './terminal.js';

const STANDARD_INPUT = ['-', '/dev/stdin'];

function isFolder(place: string): boolean {
  try {
    return statSync(place).isDirectory();
  } catch {
    return false;
  }
}

async function describe(invocation: Invocation, files: readonly string[]): Promise<void> {
  const format = invocation.format ?? (await formatOf(files));
  const [options, areSeveral] = [invocation.optionsFor(format), files.length > 1 || files.some(isFolder)];
  const description = await withProgressBar((parallel) => describeFiles(files, format, options, areSeveral, parallel));
  process.stdout.write(invocation.json ? asJson(description) : asTable(description));
}

/** Runs the command, and gives its exit status: 1 for a file that cannot be read, and 2 for wrong arguments. */
export async function runCommand(args: readonly string[]): Promise<number> {
  let copy: string | undefined;
  try {
    const invocation = invocationOf(args);
    const { files, help } = invocation;
    if (help || files.length === 0) {
      process[help ? 'stdout' : 'stderr'].write(HELP);
      return help ? 0 : 2;
    }
    // The types are read before the figures, and a pipe can be read only once.
    if (files.some((file) => STANDARD_INPUT.includes(file))) {
      copy = join(await mkdtemp(join(tmpdir(), 'lanefold-')), 'input');
      await pipeline(process.stdin, createWriteStream(copy));
    }
    await describe(
      invocation,
      files.map((file) => (STANDARD_INPUT.includes(file) ? (copy as string) : file)),
    );
    return 0;
  } catch (error) {
    const message = copy ? messageOf(error).replaceAll(copy, 'standard input') : messageOf(error);
    const isMisuse = (error as { code?: unknown }).code === 'ERR_LANEFOLD_ARGUMENT';
    const hint =
      isMisuse || /\b[Gg]ive \w+(:| to)|option/.test(message)
        ? '\nlanefold --help lists the flags, which stand for the options.'
        : '';
    process.stderr.write(`${printable(message)}${hint}\n`);
    return isMisuse ? 2 : 1;
  } finally {
    if (copy !== undefined) await rm(join(copy, '..'), { recursive: true, force: true });
  }
}
