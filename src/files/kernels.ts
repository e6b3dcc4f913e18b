import { EMBEDDED } from '../../build/file-kernel-bytes.js';
import type { instantiate } from '../../build/file-kernels.js';
import { compile } from '../wasm/compile.js';
import type { Machine } from '../wasm/machine.js';

type FileKernels = Awaited<ReturnType<typeof instantiate>>;

const instances = new WeakMap<Machine, FileKernels>();

/** The functions of assembly/files/, on a machine's memory. */
export function fileKernels(machine: Machine): FileKernels {
  let kernels = instances.get(machine);
  if (kernels === undefined) {
    const { exports } = new WebAssembly.Instance(compile(EMBEDDED, machine.isShared), {
      env: { memory: machine.space.memory },
    });
    kernels = exports as unknown as FileKernels;
    instances.set(machine, kernels);
  }
  return kernels;
}
