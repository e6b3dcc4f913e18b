// The tests run the source as plain modules, compiled once for all files. Vitest's own loader would read every import
// through a getter, which makes the library's loops several times as slow.
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const MODULES = join(ROOT, 'build/modules');

/** The Vite plugin that gives a test the compiled module, where it names the package or a file of src. */
export const compiledSource = {
  name: 'compiled-source',
  enforce: 'pre',
  resolveId(name, importer = ROOT) {
    const [entry, subpath = 'index'] = /^lanefold(?:\/(\w+))?$/.exec(name) ?? [];
    const path = entry ? `src/${subpath}.js` : name.startsWith('.') && relative(ROOT, join(importer, '..', name));
    return /^src[/\\]/.test(path) ? join(MODULES, path) : undefined;
  },
};

export async function setup() {
  const sources = [
    ...readdirSync(join(ROOT, 'src'), { recursive: true }).map((path) => `src/${path}`),
    ...readdirSync(join(ROOT, 'build')).map((path) => `build/${path}`),
  ];
  rmSync(MODULES, { recursive: true, force: true });
  await build({
    absWorkingDir: ROOT,
    entryPoints: sources.filter((path) => /(?<!\.d)\.ts$/.test(path)),
    outdir: MODULES,
    outbase: '.',
    sourcemap: true,
  });
  const { imports } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  writeFileSync(join(MODULES, 'package.json'), JSON.stringify({ type: 'module', imports }).replaceAll('.ts"', '.js"'));
}
