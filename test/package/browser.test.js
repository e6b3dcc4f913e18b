import { once } from 'node:events';
import { copyFileSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { gzipSync } from 'node:zlib';
import * as esbuild from 'esbuild';
import * as vite from 'vite';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import webpack from 'webpack';
import { hasChromium, launchChromium } from '../support/chromium.js';
import { fileWriter } from '../support/files.js';
import { sendRange, serving } from '../support/servers.js';
import { run as readFilesHere } from './files-job.js';
import { projectWithTarball } from './installed.js';
import { run as runHere } from './job.js';

const ISOLATED = { 'cross-origin-opener-policy': 'same-origin', 'cross-origin-embedder-policy': 'require-corp' };
const ON_WORKERS = { engine: 'wasm', workers: 2, copies: false };
const pageWith = (script) =>
  `<!doctype html><link rel="icon" href="data:,"><script type="module" src="${script}"></script>`;

const { write } = await fileWriter();

describe.skipIf(!hasChromium)('in Chromium', () => {
  let browser;
  let project;
  let bits;

  beforeAll(async () => {
    [browser, project, { bits }] = await Promise.all([launchChromium(), projectWithTarball(), runHere()]);
    const app =
      "import { run } from './job.js';\nrun(Object.fromEntries(new URLSearchParams(location.search))).then((answer) => console.log(JSON.stringify(answer)));\n";
    const job = readFileSync(join(project, 'job.js'), 'utf8');
    const files = {
      'app.js': app,
      'index.html': pageWith('/app.js'),
      'other.js': "postMessage('hello');",
      'closing.js': `export const closing = () => ({
        supplier: () => [], accumulator: () => close(), combiner: (left) => left, finisher: (all) => all, characteristics: new Set(),
      });`,
      'closing-app.js': `import * as L from '/node_modules/lanefold/dist/browser/index.js';
        const collector = await L.importCollector(new URL('closing.js', import.meta.url), 'closing');
        L.Stream.of(1, 2).parallel().collect(collector).catch(({ message }) => console.log(JSON.stringify({ message })));`,
      'plain-app.js': app.replace('job.js', 'plain-job.js'),
      'plain-job.js': job.replace("'lanefold'", "'/node_modules/lanefold/dist/browser/index.js'"),
    };
    for (const [name, text] of Object.entries(files)) writeFileSync(join(project, name), text);
  });
  afterAll(async () => {
    await browser.close();
    rmSync(project, { recursive: true });
  });

  /** Serves the project, with a page at the root that loads `script`. */
  async function serve(script, headers) {
    const server = createServer((request, response) => {
      const { pathname } = new URL(request.url, 'http://127.0.0.1');
      if (pathname === '/')
        return response.writeHead(200, { ...headers, 'content-type': 'text/html' }).end(pageWith(script));
      if (!existsSync(join(project, pathname))) return response.writeHead(404).end();
      response
        .writeHead(200, { ...headers, 'content-type': 'text/javascript' })
        .end(readFileSync(join(project, pathname)));
    });
    onTestFinished(() => void server.close());
    await once(server.listen(0, '127.0.0.1'), 'listening');
    return `http://127.0.0.1:${server.address().port}/`;
  }

  async function newPage(options) {
    const page = await browser.newPage(options);
    onTestFinished(() => page.close());
    return page;
  }

  /** What the page's job prints, and how many workers it has started by then. */
  async function answerAt(url) {
    const page = await newPage();
    const printed = new Promise((resolve, reject) => {
      page.on('console', (message) => message.text().startsWith('{') && resolve(JSON.parse(message.text())));
      page.on('pageerror', reject);
    });
    await page.goto(url);
    return { ...(await printed), started: page.workers().length };
  }

  const strict = (scripts) => ({
    ...ISOLATED,
    'content-security-policy': `default-src 'none'; img-src data:; connect-src 'self'; script-src ${scripts}; worker-src 'self'`,
  });
  const because = (text) => expect.stringContaining(text);

  test.each([
    ['isolated', ISOLATED, '', ON_WORKERS],
    ['not isolated', {}, '', { ...ON_WORKERS, copies: true, reason: because('isolated') }],
    [
      'blob workers forbidden',
      strict("'self' 'wasm-unsafe-eval'"),
      '',
      { engine: 'wasm', workers: 0, copies: false, reason: because('workerUrl') },
    ],
    [
      'blob workers forbidden, with workerUrl',
      strict("'self' 'wasm-unsafe-eval'"),
      '?workerUrl=/node_modules/lanefold/dist/worker.js',
      ON_WORKERS,
    ],
    [
      'a workerUrl that is some other script',
      ISOLATED,
      '?workerUrl=/other.js',
      { engine: 'wasm', workers: 0, copies: false, reason: because('does not answer') },
    ],
    [
      'WASM forbidden',
      strict("'self'"),
      '',
      { engine: 'js', workers: 0, copies: false, reason: because('wasm-unsafe-eval') },
    ],
  ])("a plain module script gives Node's bits: %s", async (_, headers, query, path) => {
    expect(await answerAt((await serve('/plain-app.js', headers)) + query)).toEqual({
      bits,
      path,
      started: query.includes('other') ? expect.any(Number) : path.workers,
    });
  });

  test('a job whose imported code closes its worker rejects', async () => {
    expect((await answerAt(await serve('/closing-app.js', ISOLATED))).message).toContain('close()');
  });

  const BUNDLERS = {
    esbuild: (out, entry = 'app.js') =>
      esbuild
        .build({ entryPoints: [join(project, entry)], bundle: true, minify: true, outfile: join(out, 'app.js') })
        .then(({ warnings }) => warnings),
    webpack: async (path, entry = 'app.js') => {
      const stats = await promisify(webpack)({
        mode: 'production',
        context: project,
        entry: `./${entry}`,
        output: { path, filename: 'app.js' },
        performance: false,
      });
      return [...stats.compilation.errors, ...stats.compilation.warnings].map(String);
    },
    vite: async (outDir, entry) => {
      const warnings = [];
      const customLogger = { ...vite.createLogger('silent'), warn: (text) => warnings.push(text) };
      await vite.build({
        root: project,
        configFile: false,
        customLogger,
        logLevel: 'warn',
        base: './',

        build: {
          outDir,
          // With acorn, the library passes the 500 kB from which Vite advises splitting. node.test.js holds its size.
          chunkSizeWarningLimit: 800,
          rollupOptions: { input: entry && join(project, entry), output: { entryFileNames: 'app.js' } },
        },
      });
      return warnings;
    },
  };

  test.each(Object.keys(BUNDLERS))('an app built by %s needs no configuration', async (name) => {
    const out = join(project, name);
    expect(await BUNDLERS[name](out)).toEqual([]);
    for (const file of readdirSync(out, { recursive: true }).filter((path) => path.includes('.')))
      expect(readFileSync(join(out, file), 'utf8')).not.toMatch(/["'`]node:\w|\beval\(|new Function/);
    expect(await answerAt(await serve(`/${name}/app.js`, ISOLATED))).toEqual({ bits, path: ON_WORKERS, started: 2 });
  });

  describe('files', () => {
    beforeAll(async () => {
      const select =
        "select 'k' || i % 3 as k, nullif(i % 1000, 5) / 7 as x, (i % 999 / 100)::decimal(9, 2) as price from range(200000) t(i)";
      copyFileSync(await write(select, '', 'csv'), join(project, 't.csv'));
      copyFileSync(await write(select, 'format json', 'ndjson'), join(project, 't.ndjson'));
      for (const codec of ['snappy', 'zstd', 'gzip', 'brotli'])
        copyFileSync(await write(select, `compression ${codec}`), join(project, `${codec}.parquet`));
      const text = readFileSync(join(project, 't.csv'));
      const members = [0, 10, 10, 70_000, 2e6].map((start, i, starts) => gzipSync(text.subarray(start, starts[i + 1])));
      writeFileSync(join(project, 't.csv.gz'), Buffer.concat(members));
      copyFileSync(new URL('files-job.js', import.meta.url), join(project, 'files-job.js'));
      writeFileSync(
        join(project, 'files-app.js'),
        "import { run } from './files-job.js';\nrun(location.href).then((results) => console.log(JSON.stringify({ results })));\n",
      );
    }, 280_000);

    test.each([
      ['esbuild', 'isolated', ISOLATED, 2],
      ['webpack', 'isolated', ISOLATED, 2],
      ['vite', 'isolated', ISOLATED, 2],
      ['esbuild', 'not isolated', {}, 2],
      ['esbuild', 'without workers', strict("'self' 'wasm-unsafe-eval'"), 0],
      ['esbuild', 'without WASM', strict("'self'"), 0],
    ])("bundled by %s give Node's bits on a page that is %s", async (name, _, headers, started) => {
      expect(await BUNDLERS[name](join(project, `${name}-files`), 'files-app.js')).toEqual([]);
      const url = await serve(`/${name}-files/app.js`, headers);
      const results = await readFilesHere(url);
      expect(new Set(results).size).toBe(1);
      expect(await answerAt(url)).toEqual({ results, started });
    });

    test('another origin may compress whole responses, and show few of its headers', async () => {
      const bytes = readFileSync(join(project, 'snappy.parquet'));
      const elsewhere = (takesRanges) =>
        serving((request, response) => {
          response.setHeader('access-control-allow-origin', '*').setHeader('cache-control', 'no-store');
          if (takesRanges && request.headers.range) return sendRange(bytes, request, response);
          const body = gzipSync(bytes);
          response.writeHead(200, { 'content-encoding': 'gzip', 'content-length': body.length }).end(body);
        });
      const damaged = [...gzipSync('x\n1\n'), ...gzipSync('2\n').with(0, 0)];
      writeFileSync(
        join(project, 'origins-app.js'),
        `import { Stream } from 'lanefold'; import { readCsv } from 'lanefold/csv'; import { readParquet } from 'lanefold/parquet';
        const readers = [...${JSON.stringify([await elsewhere(true), await elsewhere(false)])}.map((url) => readParquet(url)), readCsv(Uint8Array.of(${damaged}))];
        Promise.all(readers.map((reader) => Stream.fromBatches(reader).filter((row) => row.k !== '').count().catch((error) => error.message)))
          .then((counts) => console.log(JSON.stringify({ counts })));`,
      );
      await BUNDLERS.esbuild(join(project, 'origins'), 'origins-app.js');
      expect((await answerAt(await serve('/origins/app.js', {}))).counts).toEqual([200000, 200000, because('gzip')]);
    });
  });

  test("Vite's dev server needs none either", async () => {
    const server = await vite.createServer({
      root: project,
      configFile: false,
      logLevel: 'error',
      server: { host: '127.0.0.1', port: 0, headers: ISOLATED },
    });
    onTestFinished(() => server.close());
    await server.listen();
    expect(await answerAt(server.resolvedUrls.local[0])).toMatchObject({ bits, path: ON_WORKERS });
  });
});
