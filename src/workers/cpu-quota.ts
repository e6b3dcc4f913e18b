const ROOT = '/sys/fs/cgroup';
const VERSION_1_MOUNTS = ['cpu', 'cpu,cpuacct', 'cpuacct,cpu'];

/** A path and each of its ancestors, down to the empty one. */
function lineage(path: string): string[] {
  const names = path.split('/').filter(Boolean);
  return [...names.map((_, i) => `/${names.slice(0, i + 1).join('/')}`), ''];
}

/** How many cores' worth of time Linux control groups allow this process, which Node 20 does not take into account. */
export function cpuQuota(read: (path: string) => string | undefined): number {
  const memberships = (read('/proc/self/cgroup') ?? '').split('\n').map((line) => line.split(':'));
  // A path may itself hold colons.
  const pathOf = (controller: string): string =>
    memberships
      .find(([, names]) => names?.split(',').includes(controller))
      ?.slice(2)
      .join(':') ?? '';
  const limits = [
    ...lineage(pathOf('')).map((group) => read(`${ROOT}${group}/cpu.max`)?.split(' ') ?? []),
    ...lineage(pathOf('cpu')).flatMap((group) =>
      VERSION_1_MOUNTS.map((mount) =>
        ['quota', 'period'].map((part) => read(`${ROOT}/${mount}${group}/cpu.cfs_${part}_us`)),
      ),
    ),
  ];
  // No limit reads as "max" or -1.
  return Math.min(...limits.map(([quota, period]) => Number(quota) / Number(period)).filter((cores) => cores > 0));
}
