import { EMBEDDED } from '#bytes/kernel';
import { messageOf } from '../core/errors.js';
import { compile } from './compile.js';
import { Machine } from './machine.js';

/** The owner of the pages that the calling thread takes. Workers are numbered after it. */
export const CALLER = 1;

/**
 * Growing an unshared memory detaches its buffer, and from then on V8 checks every access to any typed array, which
 * slows the application's own loops. So outside browsers it starts at 1 GiB, which takes no real memory until it is
 * used. A phone might refuse that much.
 */
const ROOMY_PAGES = 2 ** 14;

let sent: WebAssembly.Module | undefined;

/** Gives a worker the kernels for its own memory, as its script does not have their bytes. */
export function useKernels(module: WebAssembly.Module | undefined): void {
  sent = module;
}

function create(shared: boolean): Machine {
  if (sent !== undefined && !shared) return Machine.create(sent, shared, CALLER);
  const module = compile(EMBEDDED, shared);
  try {
    if (!shared && globalThis.process?.versions?.node) return Machine.create(module, shared, CALLER, ROOMY_PAGES);
  } catch {
    // A system that promises no more memory than it has may still grant a small one.
  }
  return Machine.create(module, shared, CALLER);
}

/** A machine that is made on first use; or the reason why the host refuses it. */
function lazily(shared: boolean): () => Machine | string {
  let outcome: Machine | string | undefined;
  return () => {
    try {
      outcome ??= create(shared);
    } catch (error) {
      outcome = messageOf(error);
    }
    return outcome;
  };
}

/** This thread's machine on memory of its own, or why there is none. */
export const privateMachine: () => Machine | string = /* @__PURE__ */ lazily(false);

/** The calling thread's machine on the arena that workers read in place, or why there is none. */
export const arenaMachine: () => Machine | string = /* @__PURE__ */ lazily(true);
