// Pipes, files that change while they are read, and bytes that are not what they seem.
import { execFileSync } from 'node:child_process';
import { appendFileSync, readFileSync, truncateSync, utimesSync, writeFileSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { crc32, gzipSync } from 'node:zlib';
import * as L from 'lanefold';
import { readCsv } from 'lanefold/csv';
import { readParquet } from 'lanefold/parquet';
import { Temporal } from 'temporal-polyfill';
import { describe, expect, test } from 'vitest';
import * as node from '../../src/files/platform/node.js';
import { fileKernels } from '../../src/wasm/file-kernels.js';
import { privateMachine } from '../../src/wasm/loader.js';
import { ROOT, run } from '../package/installed.js';
import { columnsByHand, fileWriter, rowsOf } from '../support/files.js';
import { expectError } from '../support/paths.js';
import { hasReferenceData, parquetFiles } from '../support/reference-data.js';

const { folder, write } = await fileWriter();
const sumOf = (reader, options = {}) => L.Stream.fromBatches(reader).parallel(options).collect(L.summingDouble('x'));
const PRELUDE =
  "import * as L from 'lanefold'; import { readCsv } from 'lanefold/csv'; import { readParquet } from 'lanefold/parquet';";

test('a process starts no worker for its first job on a file of some megabytes, and does for the next', async () => {
  const path = await write('select i as x from range(1000000) as numbers(i)', '', 'csv');
  const script = `${PRELUDE} let workers = 0; process.on('worker', () => workers++);
    const job = () => L.Stream.fromBatches(readCsv(process.argv[1])).parallel({ threads: 2 }).collect(L.summingInt('x'));
    console.log(await job(), workers, await job(), workers > 0)`;
  expect(await run(ROOT, process.execPath, '--input-type=module', '-e', script, path)).toBe(
    '499999500000 0 499999500000 true',
  );
});

describe.skipIf(process.platform !== 'linux')('pipes', () => {
  const inShell = (script, command) =>
    run(
      ROOT,
      'bash',
      '-c',
      command,
      'bash',
      process.execPath,
      '--input-type=module',
      '-e',
      `${PRELUDE} const sum = (source) => L.Stream.fromBatches(readCsv(source)).collect(L.summingInt('x')); ${script}`,
    );

  test('a list of them is read once', async () => {
    expect(
      await inShell(
        'console.log(await sum(process.argv.slice(1)))',
        `"$@" <(printf 'x\\n1\\n2') <(printf 'x\\n10\\n20')`,
      ),
    ).toBe('33');
    const paths = ['a', 'b'].map((name) => join(folder, name));
    execFileSync('mkfifo', paths);
    for (const last of [20, 40]) {
      const writing = writeFile(paths[0], 'x\n1\n2').then(() => writeFile(paths[1], `x\n10\n${last}`));
      expect((await Promise.all([sumOf(readCsv(paths)), writing]))[0]).toBe(13 + last);
    }
  });

  test('a second job on standard input is an error, unless that is a file', async () => {
    const script = "console.log(await sum('/dev/stdin'), await sum('/dev/stdin').catch((error) => error.message))";
    expect(await inShell(script, `printf 'x\\n1\\n2' | "$@"`)).toMatch(/^3 .*read already/);
    writeFileSync(join(folder, 'in.csv'), 'x\n1\n2');
    expect(await inShell(script, `"$@" < ${join(folder, 'in.csv')}`)).toBe('3 3');
  });
});

describe('a file that changes while it is read', () => {
  // Longer than the runs that are read before the first is folded, so that progress is told while it is being read.
  const ROWS = 2e7;
  const changing = (reader, change) => {
    let isDone = false;
    const onProgress = () => {
      if (!isDone) change();
      isDone = true;
    };
    return sumOf(reader, { threads: 1, onProgress });
  };

  test.each([
    ['cut short', 'shorter', (path) => truncateSync(path, ROWS)],
    ['written anew', 'changed', (path) => writeFileSync(path, `x\n${'2\n'.repeat(ROWS + 5)}`)],
    ['written over', 'changed', (path) => writeFileSync(path, `x\n${'2\n'.repeat(ROWS)}`, { flag: 'r+' })],
    ['added to', undefined, (path) => appendFileSync(path, '5\n')],
  ])('CSV that is %s', async (_, cause, change) => {
    const path = join(folder, 'changing.csv');
    writeFileSync(path, `x\n${'1\n'.repeat(ROWS)}`);
    const job = () => changing(readCsv(path), () => change(path));
    if (cause === undefined) expect(await job()).toBe(ROWS + 5);
    else await expectError(job, Error, 'SOURCE', cause);
  });

  test('Parquet whose footer was read before', async () => {
    const paths = [await write('select 1.5 as x'), await write('select 2.5 as x')];
    const tables = readParquet(paths)[Symbol.asyncIterator]();
    await tables.next();
    utimesSync(paths[1], 1, 1);
    await expectError(() => tables.next(), Error, 'SOURCE', 'changed');
  });
});

describe('gzip', () => {
  const members = ['x\n1\n2\n', '', '10\n20\n'].map((text) => gzipSync(text));
  const whole = Buffer.concat(members);
  const second = members[0].length + members[1].length;

  test('every member is read, and zeros may follow the last', async () => {
    expect(await sumOf(readCsv(whole))).toBe(33);
    expect(await sumOf(readCsv(Buffer.concat([whole, Buffer.alloc(200_000)])))).toBe(33);
  });

  test.each([
    ['a zero for its first byte', whole.with(second, 0)],
    ['a wrong header', whole.with(second + 1, 1)],
    ['a wrong checksum', whole.with(-6, 0)],
    ['no end', whole.subarray(0, -3)],
    ['one byte', whole.subarray(0, second + 1)],
    ['a hole before it', Buffer.concat([members[0], Buffer.alloc(200_000), members[2]])],
  ])('a last member with %s is an error', async (_, bytes) => {
    await expectError(() => sumOf(readCsv(bytes)), Error, 'SOURCE', 'gzip');
  });

  test('chunks may end anywhere', async () => {
    for (let cut = 0; cut <= whole.length; cut++) {
      const parts = [];
      for await (const part of node.gunzipped([whole.subarray(0, cut), whole.subarray(cut)], 64)) parts.push(part);
      expect(`${Buffer.concat(parts)}`).toBe('x\n1\n2\n10\n20\n');
    }
  });
});

test('a file of another kind is given its true cause', async () => {
  const utf32 = Buffer.from(Uint32Array.from('\ufeffx\n1', (character) => character.codePointAt(0)).buffer);
  for (const bytes of [utf32, utf32.subarray(4), Buffer.from(utf32).swap32()])
    await expectError(() => sumOf(readCsv(bytes)), Error, 'SOURCE', 'UTF-32');
  const parquet = readFileSync(await write('select 1 as x'));
  for (const [bytes, cause] of [
    [Buffer.from(parquet.toString('latin1').replaceAll('PAR1', 'PARE'), 'latin1'), 'encrypted'],
    [parquet.subarray(0, -9), 'cut short'],
    [gzipSync(parquet), 'Unpack'],
    [Buffer.from('x,y\n1,2\n'), 'readCsv'],
    [Buffer.from('<!doctype html>'), 'web page'],
  ])
    await expectError(() => sumOf(readParquet(bytes)), Error, 'SOURCE', cause);
});

describe('Parquet', () => {
  test('a row group of many rows comes in tables of bounded size, in a small heap', async () => {
    const path = await write(
      'select 7 as x, [1] as list from range(12000000)',
      'row_group_size 12000000, compression zstd',
    );
    const script = `${PRELUDE}
      let [rows, most] = [0, 0];
      for await (const { x } of readParquet(process.argv[1], { columns: ['x'] })) [rows, most] = [rows + x.length, Math.max(most, x.length)];
      const one = 1;
      const stream = () => L.Stream.fromBatches(readParquet(process.argv[1]));
      console.log(rows, most, await stream().collect(L.summingInt((r) => r.x * one)), (await stream().findFirst()).list);`;
    expect(
      await run(ROOT, process.execPath, '--max-old-space-size=400', '--input-type=module', '-e', script, path),
    ).toBe('12000000 1048576 84000000 [ 1 ]');
  });

  test('lists and structs go on from one such table to the next', async () => {
    const rows = 2 ** 20 + 5000;
    const path = await write(
      `select i::int as id, case when i % 7 > 0 then range(i % 3) end as list, {a: nullif(i % 5, 0)::int} as inner_ from range(${rows}) t(i)`,
      'row_group_size 2000000',
    );
    const isWrong = ({ id, list, inner_ }) =>
      list?.length !== (id % 7 > 0 ? id % 3 : undefined) || inner_.a !== (id % 5 || null);
    const counts = await L.Stream.fromBatches(readParquet(path)).collect(L.partitioningBy(isWrong, L.counting()));
    expect([counts.get(false), counts.get(true)]).toEqual([rows, 0]);
  });

  test.skipIf(!hasReferenceData)('a page whose checksum is wrong is an error', async () => {
    const bytes = readFileSync(parquetFiles().find((path) => path.endsWith('uncompressed-checksum.parquet')));
    for (const read of [rowsOf, columnsByHand, (reader) => L.Stream.fromBatches(reader).collect(L.summingLong('a'))])
      await expectError(() => read(readParquet(bytes.with(1000, bytes[1000] ^ 1))), Error, 'SOURCE', 'checksum');
  });

  test("the kernels' checksum is zlib's", () => {
    const machine = privateMachine();
    for (let length = 0; length < 70; length++) {
      const bytes = Uint8Array.from({ length }, (_, i) => 251 * i + length);
      expect(machine.withScratch(() => fileKernels(machine).crc32(machine.stage(bytes), length)) >>> 0).toBe(
        crc32(bytes),
      );
    }
  });

  test('a name keeps its U+FEFF', async () => {
    const path = await write('select 1 as "\ufeffx", 2 as x, {"\ufeffa": 3} as s');
    expect(await rowsOf(readParquet(path))).toEqual([{ '\ufeffx': 1, x: 2, s: { '\ufeffa': 3 } }]);
  });

  test.each(['America/New_York', 'America/Sao_Paulo', '+05:30'])(
    'dates and local times are placed in %s, and instants are not',
    async (timeZone) => {
      const path = await write(
        `select date '2018-01-01' + (i // 16)::int as day, timestamp '2018-01-01' + interval (90 * i) minute as local, [local] as list, to_timestamp(i) as instant from range(6000) t(i)`,
        'row_group_size 2048',
      );
      const placed = (time) =>
        Temporal.PlainDateTime.from(new Date(time).toISOString().slice(0, -1)).toZonedDateTime(timeZone)
          .epochMilliseconds;
      const expected = (await rowsOf(readParquet(path, { plain: false }))).map(({ day, local, instant }) => ({
        day: placed(day),
        local: placed(local),
        list: [placed(local)],
        instant,
      }));
      const reader = readParquet(path, { timeZone, plain: false });
      expect(await rowsOf(reader)).toEqual(expected);
      expect((await columnsByHand(reader)).day).toEqual(expected.map(({ day }) => day));
      for (const { local } of [expected[2047], expected[2048]])
        expect(await L.Stream.fromBatches(reader).filter(L.eq('local', local)).count()).toBe(1);
      const months = await L.Stream.fromBatches(reader).collect(
        L.groupingBy(L.datePart('month', 'day', { timeZone }), L.counting()),
      );
      expect(months.get(3)).toBe(31 * 16);
    },
  );

  test('no row group is passed over that a function would have been given', async () => {
    const path = await write('select i::int as t, (i % 5000)::int as id from range(8192) n(i)', 'row_group_size 2048');
    for (const wrap of [L.not, (test) => L.eq(test, false), (test) => L.and(L.or(L.not(test)), L.gte('t', 0))]) {
      const seen = new Set();
      const isRepeat = (row) => seen.size === seen.add(row.id).size;
      expect(await L.Stream.fromBatches(readParquet(path)).filter(wrap(isRepeat)).filter(L.gt('t', 4095)).count()).toBe(
        904,
      );
    }
  });
});
