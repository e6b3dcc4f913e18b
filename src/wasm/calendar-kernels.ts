import { EMBEDDED } from '../../build/calendar-kernel-bytes.js';
import type { instantiate } from '../../build/calendar-kernels.js';
import { kernelModule } from './kernel-module.js';

/** The functions of assembly/calendar.ts, on a machine's memory. */
export const calendarKernels = /* @__PURE__ */ kernelModule<Awaited<ReturnType<typeof instantiate>>>(EMBEDDED);
