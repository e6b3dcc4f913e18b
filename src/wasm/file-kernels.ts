import { EMBEDDED } from '../../build/file-kernel-bytes.js';
import type { instantiate } from '../../build/file-kernels.js';
import { onEachMachine } from './compile.js';
import type { Machine } from './machine.js';

type FileKernels = Awaited<ReturnType<typeof instantiate>>;

/** The functions of assembly/files/, on a machine's memory. They are a module of their own, which a page that reads no file leaves out. */
export const fileKernels: (machine: Machine) => FileKernels = /* @__PURE__ */ onEachMachine(EMBEDDED);
