import { execFile } from 'node:child_process';
import { copyFileSync, cpSync, existsSync, mkdtempSync, renameSync, writeFileSync } from 'node:fs';
import { rename } from 'node:fs/promises';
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

const QUICK_INSTALLS = {
  npm_config_audit: 'false',
  npm_config_prefer_offline: 'true',
  npm_config_update_notifier: 'false',
};

/** Runs a program to its end, and gives what it printed. */
export async function run(cwd, file, ...args) {
  try {
    return (
      await promisify(execFile)(file, args, {
        cwd,
        env: { ...env, NO_COLOR: '1', ...QUICK_INSTALLS },
        timeout: 280_000,
        maxBuffer: 2 ** 26,
      })
    ).stdout.trim();
  } catch (error) {
    throw new Error(`${error.message}\n${error.stdout}`);
  }
}

const MANIFEST = '{ "private": true, "type": "module" }';

/** A new project that has `job.js`. */
export function newProject() {
  const folder = mkdtempSync(join(tmpdir(), 'lanefold-'));
  writeFileSync(join(folder, 'package.json'), MANIFEST);
  copyFileSync(new URL('job.js', import.meta.url), join(folder, 'job.js'));
  writeFileSync(
    join(folder, 'print.js'),
    "import { run } from './job.js';\nconsole.log(JSON.stringify(await run()));\n",
  );
  return folder;
}

/** The first test file to need the tarball packs and installs it here. Each run of the tests starts by emptying build/modules. */
const INSTALLED = join(ROOT, 'build/modules/installed');

async function install() {
  const folder = mkdtempSync(`${INSTALLED}-`);
  writeFileSync(join(folder, 'package.json'), MANIFEST);
  const [{ filename }] = JSON.parse(
    await run(ROOT, 'npm', 'pack', '--ignore-scripts', '--json', '--pack-destination', folder),
  );
  renameSync(join(folder, filename), join(folder, 'lanefold.tgz'));
  await run(folder, 'npm', 'install', './lanefold.tgz');
  // Another test file may have been quicker.
  await rename(folder, INSTALLED).catch((error) => existsSync(INSTALLED) || Promise.reject(error));
}

/** A new project with the packed tarball installed, which is left there as `lanefold.tgz`. */
export async function projectWithTarball() {
  if (!existsSync(INSTALLED)) await install();
  const folder = newProject();
  cpSync(INSTALLED, folder, { recursive: true, verbatimSymlinks: true });
  return folder;
}
