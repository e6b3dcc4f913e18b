import { execFile } from 'node:child_process';
import { copyFileSync, mkdtempSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

// What npm tells its scripts about this package must not reach an install elsewhere.
const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^npm_(package|lifecycle|config_local_prefix)|^(FORCE_COLOR|NODE_ENV)$/i.test(name),
  ),
);

/** Runs a program to its end, and gives what it printed. */
export async function run(cwd, file, ...args) {
  try {
    return (
      await promisify(execFile)(file, args, {
        cwd,
        env: { ...env, NO_COLOR: '1' },
        timeout: 280_000,
        maxBuffer: 2 ** 26,
      })
    ).stdout.trim();
  } catch (error) {
    throw new Error(`${error.message}\n${error.stdout}`);
  }
}

/** A new project that has `job.js`. */
export function newProject() {
  const folder = mkdtempSync(join(tmpdir(), 'lanefold-'));
  writeFileSync(join(folder, 'package.json'), '{ "private": true, "type": "module" }');
  copyFileSync(new URL('job.js', import.meta.url), join(folder, 'job.js'));
  writeFileSync(
    join(folder, 'print.js'),
    "import { run } from './job.js';\nconsole.log(JSON.stringify(await run()));\n",
  );
  return folder;
}

/** A new project with the packed tarball installed, which is left there as `lanefold.tgz`. */
export async function projectWithTarball() {
  const folder = newProject();
  const [{ filename }] = JSON.parse(
    await run(ROOT, 'npm', 'pack', '--ignore-scripts', '--json', '--pack-destination', folder),
  );
  copyFileSync(join(folder, filename), join(folder, 'lanefold.tgz'));
  await run(folder, 'npm', 'install', './lanefold.tgz');
  return folder;
}
