import { EMBEDDED } from '#bytes/lattice-kernel';
import type { instantiate } from '../../build/lattice-kernels.js';
import { furtherModule } from './further-modules.js';
import type { Machine } from './machine.js';

/** The functions of assembly/lattices/, typed by its compiler. */
export type LatticeKernels = Awaited<ReturnType<typeof instantiate>>;

/** Those on a machine's memory. They are a module of their own, which a page without `chunking` or `along` leaves out. */
export const latticeKernels: (machine: Machine) => LatticeKernels = /* @__PURE__ */ furtherModule('lattices', EMBEDDED);
