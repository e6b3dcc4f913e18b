// The real worker, with kernels that fail in the middle of a job: once, or every time if no file is given to mark that in.
import { existsSync, writeFileSync } from 'node:fs';

const { fault, marker } = Object.fromEntries(new URL(import.meta.url).searchParams);
const { Instance } = WebAssembly;
let calls = 0;

function strike() {
  if (++calls < 20 || (marker && existsSync(marker))) return;
  if (marker) writeFileSync(marker, '');
  if (fault === 'exit') process.exit(9);
  throw new WebAssembly.RuntimeError('unreachable');
}

WebAssembly.Instance = class {
  constructor(...args) {
    const { exports } = new Instance(...args);
    this.exports = { ...exports, foldRows: (...operands) => strike() ?? exports.foldRows(...operands) };
  }
};
await import('../../dist/worker.js');
