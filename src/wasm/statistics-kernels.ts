import { EMBEDDED } from '#bytes/statistics-kernel';
import type { instantiate } from '../../build/statistics-kernels.js';
import { furtherModule } from './further-modules.js';
import type { Machine } from './machine.js';

type StatisticsKernels = Awaited<ReturnType<typeof instantiate>>;

/** The functions that assembly/statistics/ lists, on a machine's memory. */
export const statisticsKernels: (machine: Machine) => StatisticsKernels = /* @__PURE__ */ furtherModule(
  'statistics',
  EMBEDDED,
);
