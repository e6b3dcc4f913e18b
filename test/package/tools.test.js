// The packed library under the tools that users run it with.
import { copyFileSync, cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { errorOf } from '../support/paths.js';
import { projectWithTarball, ROOT, run } from './installed.js';

const { devDependencies: versions } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
const COMPILERS = { 'typescript-oldest': versions.typescript, 'typescript-newest': '7.1.2' };
let project;

beforeAll(async () => {
  project = await projectWithTarball();
  await run(
    project,
    'npm',
    'install',
    '--force',
    'jest@30.5.2',
    ...['vitest', 'sorted-btree', 'apache-arrow', '@types/node'].map((name) => `${name}@${versions[name]}`),
    ...Object.entries(COMPILERS).map(([name, version]) => `${name}@npm:typescript@${version}`),
  );
  copyFileSync(new URL('families.cjs', import.meta.url), join(project, 'families.cjs'));
});
afterAll(() => rmSync(project, { recursive: true }));

const node = (...args) => run(project, process.execPath, ...args);
const CHECK = `test('families', async () => {
  const { actual, expected } = await families(L);
  expect(actual).toBe(expected);
}, 100000);`;

test("every family gives the right results under Jest's default settings", async () => {
  writeFileSync(
    join(project, 'jest.test.cjs'),
    `const L = require('lanefold'); const families = require('./families.cjs'); ${CHECK}`,
  );
  expect(JSON.parse(await node('node_modules/jest/bin/jest.js', '--json', 'jest.test')).numPassedTests).toBe(1);
});

test("every family gives the right results under Vitest's vmForks", async () => {
  writeFileSync(
    join(project, 'vitest.test.js'),
    `import * as L from 'lanefold'; import { expect, test } from 'vitest'; import families from './families.cjs'; ${CHECK}`,
  );
  const report = await node(
    'node_modules/vitest/vitest.mjs',
    'run',
    '--pool=vmForks',
    '--reporter=json',
    'vitest.test',
  );
  expect(JSON.parse(report).numPassedTests).toBe(1);
});

const compile = (name, ...files) =>
  node(
    `node_modules/${name}/bin/tsc`,
    ...[
      '--strict',
      '--noUncheckedIndexedAccess',
      '--noEmit',
      '--skipLibCheck',
      '--module',
      'preserve',
      '--target',
      'esnext',
      '--types',
      'node',
    ],
    ...files,
  );

test.each(Object.keys(COMPILERS))('the type tests compile against the packed declarations with %s', async (name) => {
  cpSync(join(ROOT, 'test/types'), join(project, 'types'), { recursive: true });
  expect(
    await compile(
      name,
      'types/inference.test-d.ts',
      'types/java-style.test-d.ts',
      'types/formulas.test-d.ts',
      'types/files.test-d.ts',
      'types/tables.test-d.ts',
    ),
  ).toBe('');
  writeFileSync(
    join(project, 'wrong.ts'),
    "import * as L from 'lanefold';\nL.Stream.of({ k: 1 }).collect(L.groupingBy('kk', L.counting()));\n",
  );
  expect((await errorOf(() => compile(name, 'wrong.ts'))).message).toContain('"kk"');
});

test.each(Object.keys(COMPILERS))('a project that emits declarations can export a table with %s', async (name) => {
  writeFileSync(
    join(project, 'exported.ts'),
    "import * as L from 'lanefold';\nexport const tables = [L.share({ x: [1] }), L.Stream.of({ k: 'a' }).collect(L.tabulating('k', { n: L.counting() }))];\n",
  );
  expect(await compile(name, '--declaration', 'exported.ts')).toBe('');
});

test.each(Object.keys(COMPILERS))('a misspelt field in tabulating is one short error with %s', async (name) => {
  const calls = ["'kk', { m: L.mean('v') }", "'k', { m: L.mean('kk') }", "['k', 'kk'], { n: L.counting() }"];
  const lines = calls.map((call) => `L.Stream.of({ k: 1, v: 2 }).collect(L.tabulating(${call}));`);
  writeFileSync(join(project, 'misspelt.ts'), `import * as L from 'lanefold';\n${lines.join('\n')}\n`);
  const { message } = await errorOf(() => compile(name, 'misspelt.ts'));
  const errors = message.split(/^(?=misspelt\.ts\()/m).slice(1);
  expect(errors.map((error) => [/\((\d)/.exec(error)[1], error.includes('"kk"'), error.length < 250])).toEqual(
    ['2', '3', '4'].map((line) => [line, true, true]),
  );
});
