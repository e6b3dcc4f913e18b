// The modules beside the main one, which work on the same memories. A bundler keeps only those that a page's code uses, and workers are sent those.

import { compile, type EmbeddedModule } from './compile.js';
import type { Machine } from './machine.js';

/** The modules that this thread has, by name. */
export const FURTHER_MODULES: Map<string, EmbeddedModule> = /* @__PURE__ */ new Map();

/** A function that gives the exports of a module on any machine's memory. Each instance is made on first use. */
export function furtherModule<Exports>(name: string, embedded: EmbeddedModule): (machine: Machine) => Exports {
  const instances = new WeakMap<Machine, Exports>();
  FURTHER_MODULES.set(name, embedded);
  return (machine) => {
    let exports = instances.get(machine);
    if (exports === undefined) {
      const module = compile(FURTHER_MODULES.get(name) as EmbeddedModule, machine.isShared);
      exports = new WebAssembly.Instance(module, { env: { memory: machine.space.memory } }).exports as Exports;
      instances.set(machine, exports);
    }
    return exports;
  };
}
