// Installs and builds whatever is missing or out of date, so that each npm script works alone on a fresh clone.
// Its arguments are further folders to install, or --installed where npm has just done that. It may import nothing but Node.
import { spawnSync } from 'node:child_process';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

function changedAt(path) {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats?.isDirectory()) return stats?.mtimeMs ?? 0;
  return Math.max(stats.mtimeMs, ...readdirSync(path).map((name) => changedAt(join(path, name))));
}

function run(command, cwd) {
  const { status } = spawnSync(command, { cwd, shell: true, stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 1);
}

for (const folder of process.argv.includes('--installed') ? [] : ['.', ...process.argv.slice(2)]) {
  const installed = changedAt(join(folder, 'node_modules/.package-lock.json'));
  if (installed < changedAt(join(folder, 'package-lock.json'))) run('npm ci --include=dev --ignore-scripts', folder);
}

// The build writes this file last.
if (
  changedAt('dist/worker.js') < Math.max(...['src', 'assembly', 'asconfig.json', 'scripts/build.js'].map(changedAt))
) {
  run('npm run build');
}
