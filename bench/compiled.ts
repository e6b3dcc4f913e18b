import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';

/** A file of processes/ as one JavaScript module, which runs with no loader to add to its time or its memory. */
export function compiled(name: string): string {
  const entry = fileURLToPath(new URL(`processes/${name}.ts`, import.meta.url));
  const options = { bundle: true, format: 'esm', platform: 'node', packages: 'external' } as const;
  return buildSync({ ...options, entryPoints: [entry], write: false }).outputFiles[0].text;
}

/** The URL of such a module, for a worker. It may import only Node's own modules. */
export function compiledUrl(name: string): URL {
  return new URL(`data:text/javascript,${encodeURIComponent(compiled(name))}`);
}

/** A function that runs such a module in a process of its own, and gives the JSON that it prints. */
export function processOf<Printed>(name: string, ...args: (string | number)[]): () => Printed {
  const command = ['--input-type=module', '-e', compiled(name), ...args.map(String)];
  return () =>
    JSON.parse(execFileSync(process.execPath, command, { cwd: new URL('.', import.meta.url), encoding: 'utf8' }));
}

/** Runs such a module once. */
export function inNewProcess<Printed>(name: string, ...args: (string | number)[]): Printed {
  return processOf<Printed>(name, ...args)();
}
