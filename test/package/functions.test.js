// One program of random functions and traps, as each tool builds it and each host runs it.
import { spawnSync } from 'node:child_process';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import * as esbuild from 'esbuild';
import { createInstrumenter } from 'istanbul-lib-instrument';
import { minify_sync } from 'terser';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { hasChromium, launchChromium } from '../support/chromium.js';
import { hardTable, OUTER_VALUES, randomArrow } from '../support/random-arrows.js';
import { projectWithTarball, ROOT, run } from './installed.js';

const COUNT = 60;

function sourceOf(value) {
  if (value instanceof Date) return `new Date(${value.getTime()})`;
  if (ArrayBuffer.isView(value)) return `${value.constructor.name}.of(${Array.from(value, sourceOf)})`;
  if (Array.isArray(value)) return `[${value.map(sourceOf)}]`;
  if (typeof value === 'object' && value !== null)
    return `{ ${Object.entries(value).map(([name, item]) => `${JSON.stringify(name)}: ${sourceOf(item)}`)} }`;
  return typeof value === 'string'
    ? JSON.stringify(value)
    : Object.is(value, -0)
      ? '-0'
      : `${value}${typeof value === 'bigint' ? 'n' : ''}`;
}

const BODY = `${readFileSync(new URL('functions-job.js', import.meta.url), 'utf8').replace('export ', '')}
  ${OUTER_VALUES}
  const checking = check(L, ${sourceOf(hardTable(120))}, [change, ${Array.from({ length: COUNT }, (_, seed) => randomArrow(seed, true))}]);`;
const PRINT = 'checking.then((answer) => console.log(JSON.stringify(answer)));';
const MODULE = `import * as L from 'lanefold'; ${BODY} ${PRINT}`;

let project;
beforeAll(async () => {
  project = await projectWithTarball();
  await run(project, 'npm', 'install', '--force', 'jest@30.5.2');
  const files = {
    'plain.mjs': MODULE,
    'typed.ts': MODULE,
    'esbuild.mjs': esbuild.transformSync(MODULE, { minify: true, format: 'esm' }).code,
    'terser.mjs': minify_sync(MODULE, { module: true }).code,
    'covered.mjs': createInstrumenter({ esModules: true }).instrumentSync(MODULE, 'covered.mjs'),
    'debugged.mjs': `import { Session } from 'node:inspector';
      const session = new Session(); session.connect(); session.post('Debugger.enable'); session.post('Runtime.enable');
      session.on('Debugger.paused', () => process.exit(3)); await import('./plain.mjs');`,
    'functions.test.cjs': `const L = require('lanefold'); ${BODY}
      test('functions', async () => require('node:fs').writeFileSync('jest.json', JSON.stringify(await checking)), 100000);`,
  };
  for (const [name, text] of Object.entries(files)) writeFileSync(join(project, name), text);
});
afterAll(() => rmSync(project, { recursive: true }));

function expectRight(printed, findsValues, reads = true) {
  const { read, ...answer } = JSON.parse(printed);
  expect(answer).toEqual({ wrong: [], findsValues, given: reads ? 2 : 0 });
  if (reads) expect(read).toBeGreaterThan(COUNT / (findsValues ? 2 : 4));
}

const PERMISSION = process.allowedNodeEnvironmentFlags.has('--permission')
  ? '--permission'
  : '--experimental-permission';

test.each([
  ['as written', ['plain.mjs'], true],
  ['minified by esbuild', ['esbuild.mjs'], true],
  ['minified by terser', ['terser.mjs'], true],
  ['through tsx', [join(ROOT, 'node_modules/tsx/dist/cli.mjs'), 'typed.ts'], true],
  ['with a debugger attached', ['--inspect=127.0.0.1:0', 'debugged.mjs'], true],
  ['where no code may be generated', ['--disallow-code-generation-from-strings', 'plain.mjs'], true],
  ['under the permission model', [PERMISSION, '--allow-fs-read=*', '--allow-worker', 'plain.mjs'], false],
  ['under coverage', ['covered.mjs'], false, false],
])('%s', async (_, args, findsValues, reads) => {
  expectRight(await run(project, process.execPath, ...args), findsValues, reads);
});

test('in Jest', async () => {
  await run(project, process.execPath, 'node_modules/jest/bin/jest.js', 'functions.test');
  expectRight(readFileSync(join(project, 'jest.json'), 'utf8'), true);
});

test.each([
  ['node', '26.10.0', [], true],
  ['bun', '1.5.0', [], false],
  ['deno', '2.9.6', ['run', '--allow-all'], false],
])('on %s %s', { timeout: 300_000 }, async (runtime, version, args, findsValues) => {
  const folder = await projectWithTarball();
  onTestFinished(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, 'plain.mjs'), MODULE);
  await run(folder, 'npm', 'install', `${runtime}@${version}`);
  expectRight(await run(folder, join(folder, 'node_modules/.bin', runtime), ...args, 'plain.mjs'), findsValues);
});

test.skipIf(!hasChromium)('in Chromium, minified, in a time zone of its own', async () => {
  const options = {
    absWorkingDir: project,
    entryPoints: ['plain.mjs'],
    bundle: true,
    minify: true,
    format: 'esm',
    write: false,
  };
  const [{ text }] = (await esbuild.build(options)).outputFiles;
  const headers = { 'cross-origin-opener-policy': 'same-origin', 'cross-origin-embedder-policy': 'require-corp' };
  const server = createServer(({ url }, response) =>
    url === '/app.js'
      ? response.writeHead(200, { 'content-type': 'text/javascript; charset=utf-8' }).end(text)
      : response
          .writeHead(200, { ...headers, 'content-type': 'text/html' })
          .end('<script type="module" src="/app.js"></script>'),
  );
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  const browser = await launchChromium();
  onTestFinished(() => browser.close().then(() => void server.close()));
  const page = await browser.newPage({ timezoneId: 'Asia/Kathmandu' });
  const printed = new Promise((resolve, reject) =>
    page.on('console', (message) => resolve(message.text())).on('pageerror', reject),
  );
  await page.goto(`http://127.0.0.1:${server.address().port}/`);
  expectRight(await printed, false);
});

test('finding outer values opens no port, prints nothing, leaves nothing behind and keeps nothing alive', async () => {
  const script = `import { Stream, summingDouble } from 'lanefold'; import { url } from 'node:inspector';
    const globals = () => Reflect.ownKeys(globalThis).length, before = globals();
    function job() {
      const held = { rate: 2 }, f = (x) => x * held.rate, stream = () => Stream.from(new Float64Array(40000).fill(1));
      return [new WeakRef(held), stream().collect(summingDouble(f)), /called/.test(stream().explain(summingDouble(f)).reason)];
    }
    const [reference, ...results] = job();
    await new Promise(setImmediate); gc();
    console.log(...results, reference.deref(), url(), globals() - before); process.exit();`;
  const { stdout, stderr } = spawnSync(process.execPath, ['--expose-gc', '--input-type=module', '-e', script], {
    cwd: project,
    encoding: 'utf8',
    env: { ...process.env, FORCE_COLOR: '0' },
  });
  expect([stdout, stderr]).toEqual(['80000 false undefined undefined 0\n', '']);
});
