import { compile, type EmbeddedModule } from './compile.js';
import type { Machine } from './machine.js';

/**
 * A function that gives the kernels of a further module, on a machine's memory. Kernels that few jobs need are modules of
 * their own, so that a page which uses none of them does not load them.
 */
export function kernelModule<Kernels>(embedded: EmbeddedModule): (machine: Machine) => Kernels {
  const instances = new WeakMap<Machine, Kernels>();
  return (machine) => {
    let kernels = instances.get(machine);
    if (kernels === undefined) {
      const imports = { env: { memory: machine.space.memory } };
      kernels = new WebAssembly.Instance(compile(embedded, machine.isShared), imports).exports as Kernels;
      instances.set(machine, kernels);
    }
    return kernels;
  };
}
