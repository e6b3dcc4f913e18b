import { EMBEDDED } from '#bytes/file-kernel';
import type { instantiate } from '../../build/file-kernels.js';
import { furtherModule } from './further-modules.js';
import type { Machine } from './machine.js';

type FileKernels = Awaited<ReturnType<typeof instantiate>>;

/** The functions of assembly/files/, on a machine's memory. They are a module of their own, which a page that reads no file leaves out. */
export const fileKernels: (machine: Machine) => FileKernels = /* @__PURE__ */ furtherModule('files', EMBEDDED);
