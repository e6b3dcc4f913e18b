import { existsSync, readFileSync } from 'node:fs';

/** The most megabytes that this process has had resident. On Linux, `maxRSS` starts from the parent's. */
export function peakMegabytes(): number {
  const status = existsSync('/proc/self/status') ? readFileSync('/proc/self/status', 'utf8') : '';
  return (1024 * Number(status.match(/VmHWM:\s*(\d+)/)?.[1] ?? process.resourceUsage().maxRSS)) / 1e6;
}
