import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import * as esbuild from 'esbuild';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { fileWriter } from '../support/files.js';
import { newProject, projectWithTarball, ROOT, run } from './installed.js';
import { run as runHere } from './job.js';

const ON_WORKERS = { engine: 'wasm', workers: 2, copies: false };
const FLIGHTS = join(ROOT, 'node_modules/vega-datasets/data/flights-3m.parquet');
const { write } = await fileWriter();
let project;
let bits;

beforeAll(async () => {
  [project, { bits }] = await Promise.all([projectWithTarball(), runHere()]);
});
afterAll(() => rmSync(project, { recursive: true }));

const node = (...args) => run(project, process.execPath, ...args);
const tool = (name, ...args) => run(project, join(ROOT, 'node_modules/.bin', name), ...args);
const SUM = 'Stream.from(allocate(Float64Array, 2 ** 22).fill(0.5)).parallel({ threads: 2 }).sum().then(console.log);';

test('the tarball runs a parallel job, and the process ends by itself, but not before the job', async () => {
  expect(new Set(bits).size).toBe(1);
  expect(JSON.parse(await node('print.js'))).toEqual({ bits, path: ON_WORKERS });
  // An idle worker that held the process would keep it for half a minute, and so let this timer fire.
  expect(
    await node(
      '-e',
      `const { Stream, allocate } = require('lanefold'); setTimeout(() => console.log('late'), 20000).unref(); ${SUM}`,
    ),
  ).toBe('2097152');
});

test('the tarball has the command', async () => {
  writeFileSync(join(project, 'a.jsonl'), '{"x":1}\n{"x":2}\n');
  expect(await run(project, 'npx', '--no', 'lanefold', 'a.jsonl')).toMatch(/^2 rows.*1\.5$/s);
});

test('it gives the same bits where no code may be generated', async () => {
  expect(JSON.parse(await node('--disallow-code-generation-from-strings', 'print.js'))).toEqual({
    bits,
    path: ON_WORKERS,
  });
});

test('it works under --input-type=module, and inside a worker', async () => {
  const check = "import { run } from './job.js'; console.log(JSON.stringify((await run()).path));";
  expect(JSON.parse(await node('--input-type=module', '-e', check))).toEqual(ON_WORKERS);
  expect(JSON.parse(await node('-e', "new (require('node:worker_threads').Worker)('./print.js')"))).toEqual({
    bits,
    path: ON_WORKERS,
  });
});

test('workers start whatever NODE_OPTIONS holds, and run none of its preloads', async () => {
  writeFileSync(
    join(project, 'preload.cjs'),
    "if (!require('node:worker_threads').isMainThread) throw new Error('Preloaded in a worker.');",
  );
  const check = "import { run } from './job.js'; console.log(JSON.stringify((await run()).path));";
  const options = 'NODE_OPTIONS=--input-type=module --require ./preload.cjs';
  expect(JSON.parse(await run(project, 'env', options, process.execPath, '-e', check))).toEqual(ON_WORKERS);
});

test('the shipped worker script serves as workerUrl', async () => {
  const script =
    "import { run } from './job.js'; console.log(JSON.stringify(await run({ workerUrl: import.meta.resolve('lanefold/worker.js') })));";
  expect(JSON.parse(await node('--input-type=module', '-e', script))).toEqual({ bits, path: ON_WORKERS });
});

test('an imported module may itself use lanefold', async () => {
  writeFileSync(
    join(project, 'mine.js'),
    "import * as L from 'lanefold';\nexport const mine = () => L.groupingBy((n) => n % 2, L.summarizingInt());\n",
  );
  const url = pathToFileURL(join(project, 'mine.js'));
  const script = `const L = require('lanefold'); L.importCollector('${url}', 'mine').then((mine) => L.Stream.range(0, 100).parallel().collect(mine)).then((map) => console.log(map.get(1).sum));`;
  expect(await node('-e', script)).toBe('2500');
});

describe.skipIf(process.platform !== 'linux')('short of', () => {
  const select = 'select i as x from range(1000000) t(i)';
  const limited = (limit, script, ...args) =>
    run(
      project,
      'bash',
      '-c',
      `ulimit ${limit}; "$@"`,
      'bash',
      process.execPath,
      '--input-type=module',
      '-e',
      `import * as L from 'lanefold';${script}`,
      ...args,
    );

  test.each([
    [8e6, 'Parquet', 'compression zstd'],
    [13e6, 'Parquet', 'compression zstd'],
    [2e6, 'Csv', ''],
  ])('address space, at %i KB, %s is read all the same', async (limit, format, options) => {
    const script = `import { read${format} as read } from 'lanefold/${format.toLowerCase()}';
      console.log(await L.Stream.fromBatches(read(process.argv[1])).parallel({ threads: 2 }).collect(L.summingDouble('x')));`;
    expect(await limited(`-v ${limit}`, script, await write(select, options, format.toLowerCase()))).toBe(
      '499999500000',
    );
  });

  test.each(['before the first job', 'after a shutdown'])('descriptors %s, the next job has workers', async (when) => {
    const script = `import fs from 'node:fs';
      const values = L.share(new Float64Array(2e7).fill(1));
      const stream = () => L.Stream.from(values).parallel({ threads: 2 });
      const sum = () => stream().collect(L.describing()).then(({ sum }) => sum);
      if (process.argv[1].startsWith('after')) await sum().then(L.shutdown);
      const taken = [];
      try { for (;;) taken.push(fs.openSync('/dev/null')); } catch {}
      const first = await sum();
      for (const descriptor of taken) fs.closeSync(descriptor);
      let started = 0;
      process.on('worker', () => started++);
      console.log(first, await sum(), started, stream().explain(L.describing()).workers);`;
    expect(await limited('-n 200', script, when)).toBe('20000000 20000000 2 2');
  });
});

test('a reader from require serves a Stream from import', async () => {
  const script = `const { readCsv } = require('lanefold/csv');
    import('lanefold').then((L) => L.Stream.fromBatches(readCsv(Buffer.from('a,n\\nx,1\\nx,2'))).collect(L.groupingBy('a', L.summingInt('n')))).then((map) => console.log(map.get('x')));`;
  expect(await node('-e', script)).toBe('3');
});

test.skipIf(process.platform !== 'linux')('with address space capped, it falls back to JavaScript', async () => {
  const answer = JSON.parse(await run(project, 'bash', '-c', `ulimit -v 4000000; "${process.execPath}" print.js`));
  expect(answer).toMatchObject({
    bits,
    path: { engine: 'js', workers: 0, reason: expect.stringContaining('address space') },
  });
});

test('it recognises the arrays of another realm, and keeps to a CPU quota', async () => {
  const script = `
    const fs = require('node:fs');
    const { readFileSync } = fs;
    fs.readFileSync = (path, ...rest) => (path === '/sys/fs/cgroup/cpu.max' ? '50000 100000' : readFileSync(path, ...rest));
    const { Stream, share, summingDouble } = require('lanefold');
    const foreign = require('node:vm').runInNewContext('new Float64Array(2 ** 22)');
    console.log(JSON.stringify(Stream.from(share(foreign)).parallel().explain(summingDouble())));`;
  expect(JSON.parse(await node('-e', script))).toEqual({ ...ON_WORKERS, workers: 1 });
});

test("the README's links and pictures are in the tarball", () => {
  const installed = join(project, 'node_modules/lanefold');
  const targets = [...readFileSync(join(installed, 'README.md'), 'utf8').matchAll(/\]\(([^)#]+)/g)].map(
    ([, target]) => target,
  );
  expect(targets.length).toBeGreaterThan(10);
  expect(targets.filter((target) => !existsSync(join(installed, target)))).toEqual([]);
});

test('a missing peer is named', async () => {
  const script = `
    require('lanefold/parquet').readParquet(process.argv[1])[Symbol.asyncIterator]().next().catch((error) => console.log(error.code, error.message));
    try { require('lanefold/bullmq').startClusterWorker({ connection: {}, queue: 'q', load() {} }); } catch (error) { console.log(error.code, error.message); }`;
  expect(await node('-e', script, await write('select 1 as x', 'compression brotli'))).toMatch(
    /MISSING_PEER.*npm install bullmq\n.*MISSING_PEER.*npm install hyparquet-compressors$/,
  );
});

test('Parquet needs nothing else installed: in a job, by for await and by share', async () => {
  expect(readdirSync(join(project, 'node_modules')).filter((name) => name[0] !== '.')).toEqual(['lanefold']);
  const nested = await write(
    'select [i::int, 2] as list, {a: i::int} as struct, md5(i::text)::uuid as id from range(3) t(i)',
    'compression gzip',
  );
  const script = `
    const { readParquet } = await import('lanefold/parquet');
    const [flights, nested] = [readParquet(process.argv[1], { columns: ['delay', 'origin'] }), readParquet(process.argv[2])];
    const L = await import('lanefold');
    const byHand = async (reader) => { const tables = []; for await (const table of reader) tables.push(table); return L.Stream.fromBatches(tables); };
    for (const open of [L.Stream.fromBatches, byHand, async (reader) => L.Stream.from(await L.share(reader))])
      console.log(await (await open(flights)).collect(L.summingLong('delay')), JSON.stringify((await (await open(nested)).toArray()).at(-1)));`;
  const line = '20003603n {"list":[2,2],"struct":{"a":2},"id":"c81e728d-9d4c-2f63-6f06-7f89cc14862c"}';
  expect(await node('--input-type=module', '-e', script, FLIGHTS, nested)).toBe([line, line, line].join('\n'));
  expect(readFileSync(join(project, 'node_modules/lanefold/dist/NOTICES.md'), 'utf8')).toContain('# hyparquet');
});

test("ordinary jobs detach no buffer, which would slow the application's own loops", async () => {
  const files = [await write('select i as x from range(300000) t(i)', 'compression gzip', 'csv.gz')];
  for (const codec of ['snappy', 'zstd', 'gzip'])
    files.push(await write('select hash(i) / 7 as x from range(100000) t(i)', `compression ${codec}`));
  const script = `
    import { writeSync } from 'node:fs';
    import * as L from 'lanefold'; import { readCsv } from 'lanefold/csv'; import { readParquet } from 'lanefold/parquet';
    const x = Float64Array.from({ length: 3e6 }, (_, i) => i);
    for (const source of [{ x }, L.share({ x }), { x: x.subarray(0, 10) }, Array.from(x.subarray(0, 1e5), (x) => ({ x }))])
      for (const collector of [L.summingDouble('x'), L.median('x'), L.tabulating('x', { all: L.describing('x') }), L.rolling(9, L.mean('x'))].map((inner) => L.filtering(L.lt('x', 5e5), inner))) {
        L.Stream.from(source).collect(collector);
        await L.Stream.from(source).parallel().collect(collector);
      }
    for (const file of process.argv.slice(1)) {
      const reader = (file.includes('.csv') ? readCsv : readParquet)(file);
      await L.Stream.fromBatches(reader).collect(L.mean('x'));
      await L.share(reader);
      for await (const table of reader);
    }
    await L.shutdown();
    writeSync(1, 'Jobs are done.');
    const buffer = new ArrayBuffer(8);
    structuredClone(buffer, { transfer: [buffer] });`;
  // V8 reports only a thread's first detachment, so the last line shows that none came before it on this one.
  const printed = await node('--trace-protector-invalidation', '--input-type=module', '-e', script, ...files);
  expect(printed.split('Jobs are done.')[1]).toContain('ArrayBufferDetaching');
});

test('the exports are these, in both module systems', async () => {
  const entries = JSON.parse(readFileSync(new URL('exports.json', import.meta.url), 'utf8'));
  const { exports } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  expect(Object.keys(entries)).toEqual(
    Object.keys(exports).flatMap((path) => (/\.js/.test(path) ? [] : [`lanefold${path.slice(1)}`])),
  );
  for (const [entry, names] of Object.entries(entries)) {
    for (const load of ['require', 'import']) {
      const printed = await node('-e', `(async () => console.log(...Object.keys(await ${load}('${entry}'))))()`);
      expect(printed.split(' ').sort(), `${load}('${entry}')`).toEqual(names.toSorted());
    }
  }
});

test('publint and are-the-types-wrong pass, and the types compile with no others installed', async () => {
  expect(await tool('publint', 'run', '--strict', 'lanefold.tgz')).toContain('All good');
  expect(await tool('attw', 'lanefold.tgz', '--exclude-entrypoints', 'worker.js')).toContain('No problems found');
  const source = `import { groupingBy, mapping, Stream, toSet } from 'lanefold';
    export const names: Map<number, Set<string>> = Stream.of({ age: 1, name: 'a' }).collect(groupingBy((p) => p.age, mapping((p) => p.name, toSet())));`;
  for (const file of ['use.mts', 'use.cts']) writeFileSync(join(project, file), source);
  expect(
    await tool('tsc', '--strict', '--noEmit', '--module', 'nodenext', '--target', 'es2022', 'use.mts', 'use.cts'),
  ).toBe('');
  expect(
    readFileSync(join(project, 'node_modules/lanefold/dist/node/index.d.mts'), 'utf8').replace(/\/\*[\s\S]*?\*\//g, ''),
  ).not.toMatch(/\bany\b/);
});

test.each([
  ['Decimal', 500, 5000],
  ['Stream, summingDouble', 50_000, 192_000],
])(
  'a page that imports %s loads from %i to %i bytes, gzipped, before it needs a worker',
  async (names, least, most) => {
    const { outputFiles, metafile } = await esbuild.build({
      stdin: { contents: `export { ${names} } from 'lanefold';`, resolveDir: project },
      absWorkingDir: project,
      outdir: 'out',
      format: 'esm',
      bundle: true,
      splitting: true,
      minify: true,
      write: false,
      metafile: true,
    });
    const loaded = new Set(['out/stdin.js']);
    for (const file of loaded)
      for (const { path, kind } of metafile.outputs[file].imports) if (kind === 'import-statement') loaded.add(path);
    const sizes = [...loaded].map(
      (file) => gzipSync(outputFiles.find(({ path }) => path.endsWith(file)).contents).length,
    );
    const bytes = sizes.reduce((sum, size) => sum + size);
    expect(bytes).toBeGreaterThan(least);
    expect(bytes).toBeLessThan(most);
  },
);

test('a stack trace has the names of the source', async () => {
  const script = "try { require('lanefold').summingDouble(5) } catch (error) { console.log(error.stack) }";
  expect(await node('-e', script)).toMatch(/at readerOf .*at (\w+\.)?summingDouble /s);
});

test.each([
  ['node', '26.10.0', []],
  ['bun', '1.5.0', []],
  ['deno', '2.9.6', ['run', '--allow-all']],
])('%s %s gives the same bits on workers', { timeout: 300_000 }, async (runtime, version, args) => {
  const folder = newProject();
  onTestFinished(() => rmSync(folder, { recursive: true }));
  await run(folder, 'npm', 'install', `${runtime}@${version}`, join(project, 'lanefold.tgz'));
  expect(JSON.parse(await run(folder, join(folder, 'node_modules/.bin', runtime), ...args, 'print.js'))).toEqual({
    bits,
    path: ON_WORKERS,
  });
});

test('installed from a git URL, it builds itself and runs a parallel job', { timeout: 300_000 }, async () => {
  const folder = newProject();
  onTestFinished(() => rmSync(folder, { recursive: true }));
  await run(folder, 'npm', 'install', `git+${pathToFileURL(ROOT)}`);
  expect(JSON.parse(await run(folder, process.execPath, 'print.js'))).toEqual({ bits, path: ON_WORKERS });
});

test('installing the tarball prints no warning', async () => {
  const folder = newProject();
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const printed = await run(folder, 'sh', '-c', `npm install '${join(project, 'lanefold.tgz')}' 2>&1`);
  expect(printed).toMatch(/^added 1 package in \w+$/);
});

test('npm start summarises a typed array and the flights', async () => {
  const printed = await run(ROOT, 'npm', 'start');
  expect(printed).toMatch(/Int16Array of 11,520,000 samples.*Table: 6 rows, 4 columns\n *leftLevel/s);
  expect(printed).toContain('count=3000000, sum=20003603, min=-1116, average=6.667868, max=1688');
  expect(printed).toMatch(/ORD +166341 +9\.27/);
});

test('npm start describes a file as the command does', async () => {
  const [name, description] = ['seattle-weather.csv', /1,461 rows[\s\S]*date +date +0 .* 2012-01-01 +2015-12-31/];
  expect(await run(ROOT, 'npm', 'start', '--', `node_modules/vega-datasets/data/${name}`)).toMatch(description);
});
