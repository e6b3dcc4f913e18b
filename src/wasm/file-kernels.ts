import { EMBEDDED } from '../../build/file-kernel-bytes.js';
import type { instantiate } from '../../build/file-kernels.js';
import { compile } from './compile.js';
import type { Machine } from './machine.js';

type FileKernels = Awaited<ReturnType<typeof instantiate>>;

const instances = new WeakMap<Machine, FileKernels>();

/** The functions of assembly/files/, on a machine's memory. They are a module of their own, which a page that reads no file leaves out. */
export function fileKernels(machine: Machine): FileKernels {
  let kernels = instances.get(machine);
  if (kernels === undefined) {
    const imports = { env: { memory: machine.space.memory } };
    kernels = new WebAssembly.Instance(compile(EMBEDDED, machine.isShared), imports).exports as FileKernels;
    instances.set(machine, kernels);
  }
  return kernels;
}
