import { EMBEDDED } from '../../build/group-sum-kernel-bytes.js';
import type { instantiate } from '../../build/group-sum-kernels.js';
import { kernelModule } from './kernel-module.js';

/** The functions of assembly/group-sums.ts, on a machine's memory. */
export const groupSumKernels = /* @__PURE__ */ kernelModule<Awaited<ReturnType<typeof instantiate>>>(EMBEDDED);
