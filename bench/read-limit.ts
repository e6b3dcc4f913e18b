// The read limit: an inexact SIMD sum over the same bytes, on two threads that do nothing else.
import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { compiledUrl } from './compiled.js';
import type { Contender } from './contender.js';

const SOURCE = `
  export function sum(start: usize, end: usize): f64 {
    let a = f64x2.splat(0), b = a, c = a, d = a;
    for (let at = start; at < end; at += 64) {
      a = f64x2.add(a, v128.load(at));
      b = f64x2.add(b, v128.load(at, 16));
      c = f64x2.add(c, v128.load(at, 32));
      d = f64x2.add(d, v128.load(at, 48));
    }
    const all = f64x2.add(f64x2.add(a, b), f64x2.add(c, d));
    return f64x2.extract_lane(all, 0) + f64x2.extract_lane(all, 1);
  }`;

/** A contender that reads a copy of `values`. Its sum means something only for doubles, so it has no figures. */
export async function readLimit(values: ArrayBufferView): Promise<Contender> {
  // The compiler replaces methods of Array and Math, so it loads only where it is needed.
  const { default: asc } = await import('assemblyscript/asc');
  const options = {
    optimizeLevel: 3,
    runtime: 'stub',
    enable: ['simd', 'threads'],
    importMemory: true,
    sharedMemory: true,
    maximumMemory: 65536,
  };
  const module = new WebAssembly.Module((await asc.compileString(SOURCE, options)).binary as BufferSource);
  const memory = new WebAssembly.Memory({ initial: values.byteLength / 65536 + 1, maximum: 65536, shared: true });
  // Integers would read as subnormals, which some processors add slowly.
  new Float64Array(memory.buffer, 0, values.byteLength / 8).fill(1);
  const workers = [0, 1].map(
    () => new Worker(compiledUrl('reader-thread'), { workerData: { module, memory }, execArgv: [] }),
  );
  const half = values.byteLength / 2;
  const read = (worker: Worker, i: number): Promise<unknown> => {
    worker.postMessage([i * half, (i + 1) * half]);
    return once(worker, 'message');
  };
  return {
    run: () => Promise.all(workers.map(read)),
    figures: null,
    close: () => Promise.all(workers.map((worker) => worker.terminate())),
  };
}
