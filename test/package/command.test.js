// The command, as it is built. node.test.js runs it from the tarball.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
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

test.each([
  ['ndjson', 'format json'],
  ['parquet', ''],
])('the fields within the columns of a %s file are described', async (extension, options) => {
  const path = await write(
    `select {url: '/' || i % 3, seen: {day: date '2024-01-01' + i::int}, tags: [i]} as req,
      case when i > 0 then {status: 200 + i} end as res from range(4) t(i)`,
    options,
    extension,
  );
  expect(described(path).columns).toEqual([
    { name: 'req.url', type: 'string', missing: 0, distinct: 3, min: '/0', max: '/2' },
    expect.objectContaining({ name: 'req.seen.day', type: 'date', max: '2024-01-04T00:00:00.000Z' }),
    { name: 'req.tags', type: 'object', missing: 0 },
    { name: 'res.status', type: 'number', missing: 1, distinct: 3, min: 201, max: 203, mean: 202 },
  ]);
  const namesOf = (columns) => described(path, '--columns', columns).columns.map(({ name }) => name);
  expect([namesOf('res'), namesOf('res.status,req.seen')]).toEqual([['res.status'], ['res.status', 'req.seen.day']]);
  expect(run([path, '--columns', 'req.uri']).stderr).toMatch(/no field 'req.uri'.*'req.url'/);
});

test('so are those that come late or change their types, but not the ids that name the entries of a map', () => {
  const lineOf = (_, i) => `{"res":{"status":200,"ms":1},"ctx":{},"byId":{"u${i % 999}":1},"err":{"code":1}}\n`;
  const early = Array.from({ length: 60_000 }, lineOf).join('');
  const late = ['{"res":{"ms":"slow"}}', '{"res":{"retry":{"n":2}}}', '{"ctx":{"user":"7"}}', '{"err":"gone"}'];
  const { columns } = described(file('deep.log', late.map((line) => `${early}${line}\n`).join('')));
  expect(columns.map(({ name, type, max }) => [name, type, max])).toEqual([
    ['res.status', 'number', 200],
    ['res.ms', 'object', undefined],
    ['res.retry.n', 'number', 2],
    ['ctx.user', 'string', '7'],
    ['byId', 'object', undefined],
    ['err', 'object', undefined],
  ]);
});

test('a distinct count is exact in a small table, and never above the number of values in a large one', () => {
  const ids = (count, name, more) =>
    file(name, `id,a,b,c,d\n${Array.from({ length: count }, (_, i) => `user-${i},1,1,1,1\n`).join('')}${more}`);
  expect(described(ids(603, 'few.csv', 'user-1,1,1,1,1\n'.repeat(50))).columns[0].distinct).toBe(603);
  for (const count of [850_000, 1_000_000]) {
    const { distinct } = described(ids(count, 'many.csv', '')).columns[0];
    expect([distinct <= count, distinct > 0.97 * count]).toEqual([true, true]);
  }
});

test('a Parquet column that cannot be read does not keep the others from being described', async () => {
  const path = await write('select i as n, to_days(i::int) as wait from range(3) t(i)', '', 'parquet');
  expect(described(path).columns).toEqual([
    expect.objectContaining({ name: 'n', mean: 1 }),
    { name: 'wait', type: 'object', unsupported: 'INTERVAL' },
  ]);
  expect(run([path]).stdout).toContain('INTERVAL, not read');
});

test('a file that is no text is called so, and text in any encoding is not', () => {
  const image = readFileSync(join(ROOT, 'docs/demo.png'));
  const program = readFileSync(join(ROOT, 'build/kernels.wasm'));
  for (const name of [
    file('a.png', image),
    file('image.csv', image),
    file('a.wasm', program),
    file('noise', image.subarray(5000)),
  ])
    expect(run([name])).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/^[^\n]*This is no CSV, NDJSON or Parquet file\.[^\n]*\n$/),
    });
  expect(described(file('wide.txt', Buffer.from(`\ufeffa,b\n${'1,2\n'.repeat(99)}`, 'utf16le'))).rows).toBe(99);
  expect(described(file('hive.txt', `a\x01b\n${'1\x012\n'.repeat(99)}`), '--delimiter', '\x01').rows).toBe(99);
});

describe.skipIf(process.platform !== 'linux')('in a shell', () => {
  const temporary = join(folder, 'temporary');
  mkdirSync(temporary);
  const env = { ...process.env, TMPDIR: temporary };
  const shell = (script) =>
    spawnSync('bash', ['-c', `lanefold() { '${process.execPath}' '${COMMAND}' "$@"; }; ${script}`], {
      cwd: folder,
      encoding: 'utf8',
      env,
      timeout: 60_000,
    });
  const name = file('t.csv', 'x\n1\n3\n');

  test('output that cannot be written is a failure, unless its reader has left', () => {
    for (const args of [name, '--help'])
      expect(shell(`lanefold ${args} > /dev/full`)).toMatchObject({
        status: 1,
        stderr: expect.stringContaining('no space'),
      });
    expect(shell(`set -o pipefail; lanefold ${name} | true`)).toMatchObject({ status: 0, stderr: '' });
  });

  test('a pipe is described as its file is, and errors name the pipe', () => {
    for (const script of [`lanefold <(cat ${name})`, `mkfifo named; cat ${name} > named & lanefold named`])
      expect(shell(script).stdout).toBe(run([name]).stdout);
    expect(shell(`lanefold <(echo '{"a":1}{')`).stderr).toMatch(/^Cannot read \/dev\/fd\/\d+, line 1/);
    expect(readdirSync(temporary)).toEqual([]);
  });

  test.each(['SIGINT', 'SIGTERM'])('%s leaves no copy of standard input', async (signal) => {
    const child = spawn(process.execPath, [COMMAND, '-'], { env });
    child.stdin.write('x\n1\n');
    await expect.poll(() => readdirSync(temporary, { recursive: true }).length, { timeout: 30_000 }).toBe(2);
    child.kill(signal);
    expect([await once(child, 'exit'), readdirSync(temporary)]).toEqual([[null, signal], []]);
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
  expect(described('parts/**/*.csv').rows).toBe(2);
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
  [['--version'], 0, new RegExp(`^${JSON.parse(readFileSync(join(ROOT, 'package.json'))).version}\n$`)],
  [[], 2, /^Usage/],
  [['a.csv', '--what'], 2, /--what.*--help/s],
  [['a.parquet', '--fill'], 2, /--fill is not for parquet/],
  [['a.csv', 'a.parquet'], 2, /no one table/],
  [['absent.csv'], 1, /^Cannot read absent.csv. There is no such file/],
  [[file('totals.csv', 'city,n\nOslo,1\nLima,2\nTotal,3\n')], 1, /line 4.*totals.*skipFooter/],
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
