// The command reads the types of a file before its figures, and a pipe can be read only once. So each pipe is copied first.

import { createReadStream, createWriteStream, mkdtempSync, rmSync } from 'node:fs';
import { stat } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { pipeline } from 'node:stream/promises';

const STANDARD_INPUT = ['-', '/dev/stdin'];
const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** Temporary copies of the pipes among the command's arguments. They are removed even if a signal ends the process. */
export class PipeCopies {
  private folder: string | undefined;
  /** The path of each copy, by the name of its pipe. */
  private readonly paths = new Map<string, string>();

  /** The path from which a file can be read as often as is needed. */
  async pathOf(file: string): Promise<string> {
    const isInput = STANDARD_INPUT.includes(file);
    if (!isInput && !(await stat(file).catch(() => undefined))?.isFIFO()) return file;
    const name = isInput ? 'standard input' : file;
    const known = this.paths.get(name);
    if (known !== undefined) return known;
    if (this.folder === undefined) {
      for (const signal of SIGNALS) process.once(signal, this.onSignal);
      this.folder = mkdtempSync(join(tmpdir(), 'lanefold-'));
    }
    // The name of a pipe may tell its format.
    const path = join(this.folder, `${this.paths.size}-${basename(file)}`);
    this.paths.set(name, path);
    await pipeline(isInput ? process.stdin : createReadStream(file), createWriteStream(path));
    return path;
  }

  /** A message with the name of each pipe in place of its copy's. */
  named(message: string): string {
    return [...this.paths].reduce((text, [name, path]) => text.replaceAll(path, () => name), message);
  }

  remove(): void {
    if (this.folder !== undefined) rmSync(this.folder, { recursive: true, force: true });
    for (const signal of SIGNALS) process.off(signal, this.onSignal);
  }

  /** With no listener left, the same signal ends the process as it would have. */
  private readonly onSignal = (signal: NodeJS.Signals): void => {
    this.remove();
    process.kill(process.pid, signal);
  };
}
