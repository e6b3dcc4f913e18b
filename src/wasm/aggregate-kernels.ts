import { EMBEDDED } from '../../build/aggregate-kernel-bytes.js';
import type { instantiate } from '../../build/aggregate-kernels.js';
import { kernelModule } from './kernel-module.js';

/** The functions of assembly/aggregate/, on a machine's memory. */
export const aggregateKernels = /* @__PURE__ */ kernelModule<Awaited<ReturnType<typeof instantiate>>>(EMBEDDED);
