// The command, as it is built. node.test.js runs it from the tarball.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { fileWriter } from '../support/files.js';
import { ROOT } from './installed.js';

const COMMAND = join(ROOT, 'dist/node/cli.mjs');
const { folder, write, query } = await fileWriter();
const run = (args, input) => spawnSync(process.execPath, [COMMAND, ...args], { cwd: folder, encoding: 'utf8', input });
const described = (...args) => JSON.parse(run([...args, '--json']).stdout);

function file(name, content) {
  writeFileSync(join(folder, name), content);
  return name;
}

test.each([
  ['csv', ''],
  ['ndjson', 'format json'],
  ['parquet', ''],
])("a %s file has DuckDB's figures", async (extension, options) => {
  const select = `select nullif(i % 50, 7) / 4 as x, 'k' || i % 9 as k, date '2024-01-01' + (i % 40)::int as day, i % 2 = 0 as b from range(5000) t(i)`;
  const expected = [];
  for (const [name, type] of Object.entries({ x: 'number', k: 'string', day: 'date', b: 'boolean' })) {
    const [[missing, distinct, min, max, mean]] = await query(
      `select (count(*) - count(${name}))::int, count(distinct ${name})::int, min(${name}), max(${name}), avg(x) from (${select})`,
    );
    expected.push({ name, type, missing, distinct, min, max, mean: name === 'x' ? mean : undefined });
  }
  expect(described(await write(select, options, extension))).toEqual(
    JSON.parse(JSON.stringify({ rows: 5000, columns: expected })),
  );
});

test('fields that come late, or change their types, are described too', () => {
  const early = '{"a":1,"b":2,"padding":"to fill the sample"}\n'.repeat(40_000);
  const { rows, columns } = described(file('late.log', gzipSync(`${early}{"a":"one","late":2.5}`)));
  expect([rows, columns.map(({ name, type, missing, mean }) => [name, type, missing, mean])]).toEqual([
    40_001,
    [
      ['a', 'object', 0, undefined],
      ['b', 'number', 1, 2],
      ['padding', 'string', 1, undefined],
      ['late', 'number', 40_000, 2.5],
    ],
  ]);
  expect(described(file('late.csv', `a,b\n${'text,\n'.repeat(300_000)}text,4\n`)).columns[1]).toMatchObject({
    type: 'number',
    mean: 4,
  });
});

test('a folder is one table, though its files differ', () => {
  mkdirSync(join(folder, 'parts/y=1'), { recursive: true });
  file('parts/y=1/a.csv', 'a,b\n1,x\n');
  file('parts/b.csv', 'a,c\n3,9007199254740993\n');
  expect(described('parts').columns.map(({ name, missing, max }) => [name, missing, max])).toEqual([
    ['a', 0, 3],
    ['c', 1, '9007199254740993'],
    ['b', 1, 'x'],
    ['y', 1, 1],
  ]);
});

test("flags stand for the readers' options, in either spelling", () => {
  const name = file('odd.txt', '007\t1,5\n008\t2,5\nshort\nall\t4\n');
  const flags = ['--header', 'id,x', '--delimiter', 'tab', '--decimal', ',', '--types', 'id=number', '--on-bad-row'];
  for (const footer of ['--skip-footer', '--skipFooter'])
    expect(described(name, ...flags, footer, '1')).toMatchObject({
      rows: 2,
      badRows: 1,
      columns: [{ min: 7 }, { mean: 2 }],
    });
  expect(run(['-'], 'x\n1\n3\n').stdout).toMatch(/^2 rows\n\ncolumn .*\nx +number +0 +2 +1 +3 +2\n$/);
});

test.each([
  [['--help'], 0, /^Usage.*--skip-footer/s],
  [[], 2, /^Usage/],
  [['a.csv', '--what'], 2, /--what.*--help/s],
  [['a.parquet', '--fill'], 2, /--fill is not for parquet/],
  [['a.csv', 'a.parquet'], 2, /no one table/],
  [['absent.csv'], 1, /^Cannot read absent.csv. There is no such file/],
  [[file('cut.ndjson', '{"a":1}\n{"a"')], 1, /^Cannot read cut.ndjson, line 2.*onBadRow/],
])('%j ends with the status %d', (args, code, printed) => {
  const { status, stdout, stderr } = run(args);
  expect([status, code === 0 ? stderr : stdout]).toEqual([code, '']);
  expect(stdout + stderr).toMatch(printed);
});

test("a file's control characters never reach the terminal", () => {
  const text = '\u001b[2J\u009b\u0007\u202e\u007f';
  const line = JSON.stringify({ [text]: text });
  const [good, bad] = [file('good.ndjson', line), file(`${text}.ndjson`, `${line}\n{"a":${text}}`)];
  for (const args of [[good], [good, '--json'], [bad], [good, '--columns', 'none']]) {
    const { stdout, stderr } = run(args);
    expect(stdout + stderr).toContain('\\u001b');
    expect(stdout + stderr).toMatch(/^[ -~\n…]*$/);
  }
  expect(described(good).columns[0]).toMatchObject({ name: text, min: text });
});

test.skipIf(!existsSync('/usr/bin/script') || process.platform !== 'linux')(
  'a terminal gets a progress bar, which is then cleared',
  () => {
    const name = file('long.csv', `x\n${'1\n'.repeat(1e6)}`);
    const { stdout } = spawnSync('script', ['-qec', `'${process.execPath}' '${COMMAND}' ${name}`, '/dev/null'], {
      cwd: folder,
      encoding: 'utf8',
    });
    expect(stdout).toContain('█ 1,000,000 rows\r\u001b[K1,000,000 rows');
  },
);
