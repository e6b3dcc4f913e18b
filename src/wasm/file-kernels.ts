import { EMBEDDED } from '../../build/file-kernel-bytes.js';
import type { instantiate } from '../../build/file-kernels.js';
import { kernelModule } from './kernel-module.js';

/** The functions of assembly/files/, on a machine's memory. */
export const fileKernels = /* @__PURE__ */ kernelModule<Awaited<ReturnType<typeof instantiate>>>(EMBEDDED);
