import { EMBEDDED } from '../../build/statistics-kernel-bytes.js';
import type { instantiate } from '../../build/statistics-kernels.js';
import { kernelModule } from './kernel-module.js';

/** The functions of assembly/statistics.ts, on a machine's memory. */
export const statisticsKernels = /* @__PURE__ */ kernelModule<Awaited<ReturnType<typeof instantiate>>>(EMBEDDED);
