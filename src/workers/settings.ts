import { host } from '#host';
import { requireCount, requireOptions, wrongType } from '../core/arguments.js';
import { isUrl } from '../core/kinds.js';

/** The most workers there can be. Each reserves address space for a WASM memory. */
const MAX_THREADS = 256;

/** What `configure` sets. An option given as `undefined` goes back to its default. */
export interface Configuration {
  /** The most workers that a job uses unless it says otherwise. By default, as many as there are cores. */
  threads?: number | undefined;
  /** Where `lanefold/worker.js` is served, for pages whose content security policy forbids blob workers. */
  workerUrl?: string | URL | undefined;
}

/** The settings in force. */
export const settings: { threads: number | undefined; workerUrl: string | undefined } = {
  threads: undefined,
  workerUrl: undefined,
};

/** Throws unless `threads` is absent or a number of threads. */
export function requireThreads(threads: unknown, owner: string): void {
  if (threads !== undefined) requireCount(threads, `the threads of ${owner}`, 1, MAX_THREADS);
}

/** Checks and applies a configuration. */
export function applyConfiguration(configuration: Configuration): void {
  requireOptions(configuration, 'configure', ['threads', 'workerUrl']);
  const { threads, workerUrl } = configuration;
  requireThreads(threads, 'configure');
  if (workerUrl !== undefined && typeof workerUrl !== 'string' && !isUrl(workerUrl)) {
    throw wrongType('the workerUrl of configure', 'a URL or a string', workerUrl);
  }
  if ('threads' in configuration) settings.threads = threads;
  if ('workerUrl' in configuration) settings.workerUrl = workerUrl?.toString();
}

let cores: number | undefined;

/** The most workers for a job that does not say. */
export function defaultThreads(): number {
  cores ??= Math.max(1, Math.min(MAX_THREADS, host.coreCount()));
  return settings.threads ?? cores;
}
