// Builds dist/ in three stages, each embedded in the next: the kernels, the worker, the library.
// Arguments go to the AssemblyScript compiler: --debug keeps all names, for a profiler.
import { copyFileSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import asc from 'assemblyscript/asc';
import binaryen from 'assemblyscript/binaryen';
import { build } from 'tsdown';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

// A kernel is inlined once for each value of a flag. This pass would make the copies one loop again, which tests the flag in every turn.
binaryen.addPassToSkip('code-folding');

/** A decorator on a function is not TypeScript, and would stop the linter, so the kernels write it as a comment. */
function readFile(name, folder) {
  const path = resolve(folder, name);
  return existsSync(path) ? readFileSync(path, 'utf8').replace(/(?<=^ *)\/\/ @inline\b/gm, '@inline') : null;
}

async function compileKernels(entry, file) {
  const { error, stderr } = await asc.main([entry, '-o', file, ...process.argv.slice(2)], {
    readFile,
  });
  if (error) throw new Error(stderr.toString());
  return readFileSync(file);
}

/** Bytes as src/wasm/compile.ts reads them. */
function asText(bytes) {
  const counts = new Array(256).fill(0);
  for (const byte of bytes) counts[byte]++;
  const commonest = [...counts.keys()].sort((a, b) => counts[b] - counts[a]).slice(0, 82);
  const ranked = [...new Set([...commonest, ...counts.keys()])];
  const digitsOf = (rank) => (rank < 82 ? [rank] : [82 + Math.floor((rank - 82) / 85), (rank - 82) % 85]);
  const digits = [...bytes].flatMap((byte) => digitsOf(ranked.indexOf(byte)));
  return { text: digits.map((digit) => String.fromCharCode(40 + digit)).join(''), commonest };
}

async function embedKernels(entry, name) {
  const bytes = await compileKernels(entry, `build/${name}s.wasm`);
  // The flags of the imported memory follow its name and its kind. The loader sets the one that makes it shared.
  const memoryImport = '\x03env\x06memory\x02';
  const sharedFlagOffset = bytes.indexOf(memoryImport) + memoryImport.length;
  if (bytes[sharedFlagOffset] !== 1) throw new Error("The kernels' memory is not imported as the loader expects.");
  const embedded = JSON.stringify({ ...asText(bytes), sharedFlagOffset });
  writeFileSync(`build/${name}-bytes.ts`, `export const EMBEDDED = ${embedded};\n`);
}

const BUNDLED_PACKAGES = [
  'acorn',
  'hyparquet',
  'hyparquet-compressors',
  'hysnappy',
  'zstddec',
  'fzstd',
  'picomatch',
  'fast-string-truncated-width',
];

/** A module whose one memory starts with 1,024 pages. src/files/parquet/zstd.ts says why. */
function withRoomyMemory(base64) {
  const bytes = Buffer.from(base64, 'base64');
  let at = 8;
  const number = () => (bytes[at] < 128 ? bytes[at++] : bytes[at++] - 128 + 128 * number());
  for (;;) {
    const [start, id, size] = [at, bytes[at++], number()];
    const end = at + size;
    if (id === 5) {
      const [count, limits, pages] = [number(), number(), number()];
      if (count !== 1 || pages > 1024) throw new Error("A decompressor's memory is not as the build expects.");
      const section = [count, limits, 0x80, 0x08, ...bytes.subarray(at, end)];
      return Buffer.concat([
        bytes.subarray(0, start),
        Buffer.of(id, section.length, ...section),
        bytes.subarray(end),
      ]).toString('base64');
    }
    at = end;
  }
}

/** The WASM that zstddec embeds. Workers cannot import a package, but they can be sent a compiled module. */
function embedZstd() {
  const [base64] = /AGFzbQ[\w+/=]+/.exec(readFileSync('node_modules/zstddec/dist/zstddec.mjs', 'utf8'));
  writeFileSync('build/zstd-bytes.ts', `export const ZSTD_BASE64: string = '${withRoomyMemory(base64)}';\n`);
}

function writeNotices() {
  const notices = BUNDLED_PACKAGES.map((name) => {
    const licence = readdirSync(`node_modules/${name}`).find((file) => /^license$/i.test(file));
    return `# ${name}\n\n${readFileSync(`node_modules/${name}/${licence}`, 'utf8')}`;
  });
  writeFileSync('dist/NOTICES.md', `lanefold includes code from these packages.\n\n${notices.join('\n')}`);
}

const common = { config: false, clean: false, target: 'es2022', logLevel: 'warn', checks: { pluginTimings: false } };

/** acorn as text. src/core/node-parser.ts says why. */
async function embedParser() {
  const outputOptions = { entryFileNames: 'parser.js', name: 'acorn' };
  await build({
    ...common,
    entry: 'src/core/web-parser.ts',
    outDir: 'build',
    format: 'iife',
    minify: true,
    dts: false,
    outputOptions,
  });
  writeFileSync(
    'build/parser-source.ts',
    `export const PARSER_SOURCE: string = ${JSON.stringify(readFileSync('build/parser.js', 'utf8'))};\n`,
  );
}

async function embedWorker() {
  await build({
    ...common,
    entry: 'src/worker.ts',
    outDir: 'build',
    format: 'iife',
    platform: 'browser',
    // Functions and classes keep their names, as an error on a worker reaches the user with its stack.
    minify: { compress: true, mangle: { keepNames: true } },
    dts: false,
    inputOptions: { resolve: { conditionNames: ['lanefold-worker', 'browser', 'import', 'default'] } },
    outputOptions: { entryFileNames: 'worker.js' },
  });
  writeFileSync(
    'build/worker-source.ts',
    `export const WORKER_SOURCE: string = ${JSON.stringify(readFileSync('build/worker.js', 'utf8'))};\n`,
  );
}

/**
 * Hints for an app's bundler. One must not follow the URL given to importCollector; and webpack is to make no chunks of
 * the other imports, as a module script cannot find those unless the app sets a public path.
 */
const bundlerHints = {
  name: 'bundler-hints',
  generateBundle(_, files) {
    for (const file of Object.values(files)) {
      if (file.type !== 'chunk' || file.fileName.startsWith('vendor/')) continue;
      // No module has side effects, and esbuild warns of an import that is only for those.
      file.code = file.code
        .replace(/^import "\.[^"]*";\n/gm, '')
        .replace(
          /(?<=await import\()\s*(\/\*.*?\*\/\s*)?(?=[\w$]+\s*\))/g,
          '/* @vite-ignore */ /* webpackIgnore: true */',
        )
        .replace(/(?<=\bimport\()(?="\.[^"]*\.m?js"\))/g, '/* webpackMode: "eager" */');
    }
  },
};

/** Repeats the one item of a list that starts with the line `// @copies n`. src/objects/call-sites.ts says why. */
const copiedLoops = {
  name: 'copied-loops',
  transform(code, path) {
    if (!path.endsWith('call-sites.ts')) return undefined;
    const copied = code.replace(/\/\/ @copies (\d+)\s([\s\S]*?)(?=^\];)/m, (_, count, item) => item.repeat(count));
    if (copied === code) throw new Error('The loop to be copied is not as the build expects.');
    return copied;
  },
};

/** Node reads a file of ASCII faster than any other. The declarations have the doc comments, so the code need not. */
const quickToLoad = {
  name: 'quick-to-load',
  generateBundle(_, files) {
    for (const file of Object.values(files))
      if (/\.[cm]js$/.test(file.fileName))
        file.code = file.code
          .replace(/^\t*\/\*\*[\s\S]*?\*\/\n/gm, (comment) => (/\*\/./.test(comment) ? comment : ''))
          .replace(/\P{ASCII}/gu, (text) =>
            text
              .split('')
              .map((unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`)
              .join(''),
          );
  },
};

function bundle(platform, entries, options) {
  const entry = entries.map((name) => `src/${name}.ts`);
  return build({
    ...common,
    entry,
    platform,
    outDir: `dist/${platform}`,
    hash: false,
    plugins: [bundlerHints],
    ...options,
  });
}

rmSync('dist', { recursive: true, force: true });
await embedKernels('assembly/index.ts', 'kernel');
await embedKernels('assembly/files/index.ts', 'file-kernel');
await embedKernels('assembly/lattices/index.ts', 'lattice-kernel');
await embedKernels('assembly/statistics/index.ts', 'statistics-kernel');
embedZstd();
await embedParser();
await embedWorker();
// Node loads a few large files sooner than many small ones. An app's bundler drops whole modules more surely than parts.
await bundle('node', ['index', 'testing', 'csv', 'ndjson', 'parquet', 'bullmq', 'cli'], {
  format: ['esm', 'cjs'],
  dts: true,
  plugins: [bundlerHints, quickToLoad],
});
// The command shares the library's chunks, and is run in one form only.
for (const name of ['cli.cjs', 'cli.d.cts', 'cli.d.mts']) rmSync(`dist/node/${name}`);
await bundle('browser', ['index', 'testing', 'csv', 'ndjson', 'parquet'], {
  format: 'esm',
  dts: false,
  unbundle: true,
  plugins: [bundlerHints, copiedLoops],
  deps: { alwaysBundle: ['hyparquet-compressors'] },
  treeshake: { moduleSideEffects: false },
  // Some tools leave out any folder that is called node_modules.
  outputOptions: { entryFileNames: ({ name }) => `${name.replace('node_modules', 'vendor')}.js` },
});
copyFileSync('build/worker.js', 'dist/worker.js');
writeNotices();
