import { statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { messageOf } from '../core/errors.js';
import { printable } from '../core/terminal-text.js';
import { describeFiles } from './describe.js';
import { HELP, type Invocation, invocationOf } from './flags.js';
import { formatOf } from './formats.js';
import { PipeCopies } from './pipes.js';
import { asJson, asTable, withProgressBar } from './terminal.js';

/** Whether an argument may stand for several files, as a folder or a glob does. */
function mayBeSeveral(place: string): boolean {
  try {
    return statSync(place).isDirectory();
  } catch {
    return place.includes('*');
  }
}

async function description(invocation: Invocation, copies: PipeCopies): Promise<string> {
  const files: string[] = [];
  for (const file of invocation.files) files.push(await copies.pathOf(file));
  const format = invocation.format ?? (await formatOf(files));
  const [options, areSeveral] = [invocation.optionsFor(format), files.length > 1 || files.some(mayBeSeveral)];
  const found = await withProgressBar((parallel) => describeFiles(files, format, options, areSeveral, parallel));
  return invocation.json ? asJson(found) : asTable(found);
}

/** Writes to standard output. It is no failure if a reader such as `head` stops listening early. */
async function print(text: string): Promise<void> {
  const error = await new Promise<NodeJS.ErrnoException | null | undefined>((resolve) =>
    process.stdout.write(text, resolve),
  );
  if (error && error.code !== 'EPIPE') throw new Error(`Cannot write the output (${error.message}).`);
}

const version = (): string => createRequire(import.meta.url)('lanefold/package.json').version;

/** Runs the command, and gives its exit status: 1 for a file that cannot be read or written, and 2 for wrong arguments. */
export async function runCommand(args: readonly string[]): Promise<number> {
  const copies = new PipeCopies();
  try {
    const invocation = invocationOf(args);
    if (invocation.help) await print(HELP);
    else if (invocation.version) await print(`${version()}\n`);
    else if (invocation.files.length > 0) await print(await description(invocation, copies));
    else {
      process.stderr.write(HELP);
      return 2;
    }
    return 0;
  } catch (error) {
    const message = copies.named(messageOf(error));
    const isMisuse = (error as { code?: unknown }).code === 'ERR_LANEFOLD_ARGUMENT';
    const hint =
      isMisuse || /\b[Gg]ive \w+(:| to)|option/.test(message)
        ? '\nlanefold --help lists the flags, which stand for the options.'
        : '';
    process.stderr.write(`${printable(message)}${hint}\n`);
    return isMisuse ? 2 : 1;
  } finally {
    copies.remove();
  }
}
