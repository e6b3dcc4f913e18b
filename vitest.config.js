import { execFileSync } from 'node:child_process';
import { defineConfig } from 'vitest/config';
import { compiledSource } from './test/support/compile-source.js';

// The oracles make many short-lived objects. And each file ends soon, so V8's compilers would take a quarter of the time for code that then hardly runs.
const V8_FLAGS = [
  '--max-semi-space-size=64',
  '--initial-heap-size=256',
  '--no-turbo-inlining',
  '--interrupt-budget=1000000',
  '--wasm-tiering-budget=20000000',
];
const known = execFileSync(process.execPath, ['--v8-options'], { encoding: 'utf8' });

export default defineConfig({
  plugins: [compiledSource],
  test: {
    include: ['test/**/*.test.js'],
    globalSetup: ['test/support/compile-source.js'],
    setupFiles: ['test/support/setup.js'],
    server: { deps: { external: [/build\/modules/] } },
    testTimeout: 120_000,
    hookTimeout: 400_000,
    maxWorkers: 2,
    execArgv: V8_FLAGS.filter((flag) => known.includes(`${flag.replace(/no-|=.*/, '')} (`)),
    typecheck: { enabled: true, include: ['test/types/*.test-d.ts'], tsconfig: 'test/types/tsconfig.json' },
  },
});
