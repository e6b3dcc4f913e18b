// Logs of JSON lines, folders of small files, and the structs of Parquet.

import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import * as L from 'lanefold';
import { readCsv } from 'lanefold/csv';
import { readNdjson } from 'lanefold/ndjson';
import { readParquet } from 'lanefold/parquet';
import { alone } from '../alone.js';
import { type Contender, checked, type Race } from '../contender.js';
import { mapFigures } from '../figures.js';
import { nameAmong, uniform, type Written, written } from '../files.js';
import type { Harness } from '../harness.js';

interface Request {
  time: Date;
  req: { route: string };
  res: { ms: number };
}

const [ROWS, FILES] = [2_000_000, 1000];
const REQUESTS = `strftime(epoch_ms(1735689600000 + 40 * i), '%Y-%m-%dT%H:%M:%S.%gZ') as time, ['info', 'warn'][1 + (i % 19 = 0)::int] as level,
  {id: left(md5(i::text), 16), method: 'GET', route: '/api/' || ${nameAmong(40)}} as req,
  {status: 200 + 204 * (i % 31 = 0)::int, ms: round(300 * ${uniform(1)}, 2), bytes: hash(i) % 50000} as res, 'request completed' as msg`;
const FLAT = `${nameAmong(40)} as k, round(300 * ${uniform(1)}, 2) as x, left(md5(i::text), 16) as id`;

function byRouteAndHour(path: string): Contender {
  const means = L.tabulating<
    Request,
    { route: (r: Request) => string; hour: (r: Request) => Date | null },
    { ms: number }
  >({ route: (r) => r.req.route, hour: L.startOf('hour', 'time') }, { ms: L.mean((r) => r.res.ms) });
  return checked(
    () => L.Stream.fromBatches(readNdjson<Request>(path)).collect(means),
    ({ ms }) => mapFigures(new Map([...ms].entries())),
  );
}

/** Cuts a file of lines into a folder of equal parts, each of which starts with the same `header` lines. */
function cutUp({ path }: Written, extension: string, header: number): string {
  const lines = readFileSync(path, 'latin1').split('\n');
  const [folder, size] = [`${path}-parts`, ROWS / FILES];
  mkdirSync(folder);
  for (let part = 0; part < FILES; part++) {
    const own = [...lines.slice(0, header), ...lines.slice(header + part * size, header + (part + 1) * size)];
    writeFileSync(`${folder}/${FILES + part}.${extension}`, `${own.join('\n')}\n`, 'latin1');
  }
  return folder;
}

function averages(
  tables: ReturnType<typeof readCsv<string>>,
  value: L.Selector<Record<string, number>, number> = 'x',
): Contender {
  const collector = L.groupingBy('k', L.mean(value));
  return checked(() => L.Stream.fromBatches<Record<string, number>>(tables).collect(collector), mapFigures);
}

const besideOneFile = (many: Contender, one: Contender): Race => ({
  lanefold: many,
  'lanefold, from one file': one,
  targets: { 'lanefold, from one file': 0.5 },
});

/** Races the averages of a folder's files against those of one file with the same rows, and against DuckDB on the folder. */
function ofFolder(
  { path, duckdb }: Written,
  read: (path: string) => ReturnType<typeof readCsv<string>>,
  folder: string,
  files: string,
): Race {
  return {
    ...besideOneFile(averages(read(folder)), averages(read(path))),
    DuckDB: duckdb.rows(`select k, avg(x) as mean from '${folder}/${files}' group by k`, 'sum(mean)'),
    targets: { 'lanefold, from one file': 0.5, DuckDB: 0.7 },
  };
}

export default async function logs(harness: Harness): Promise<void> {
  await harness.on('an NDJSON file of 2 million requests', () => written('t.ndjson', ROWS, REQUESTS, '(format json)'), {
    'averages by route and hour': ({ path, duckdb }) => ({
      lanefold: byRouteAndHour(path),
      DuckDB: duckdb.rows(
        `select req.route, date_trunc('hour', time::timestamp), avg(res.ms) as mean from '${path}' group by all`,
        'sum(mean)',
      ),
      'JS loop': alone('jsonLines', path),
      targets: { DuckDB: 1.2, 'JS loop': 4 },
    }),
    'the same from a thousand files': (file) =>
      besideOneFile(byRouteAndHour(cutUp(file, 'ndjson', 0)), byRouteAndHour(file.path)),
  });
  await harness.on('a CSV file of 2 million rows', () => written('t.csv', ROWS, FLAT), {
    'averages from a thousand files': (file) => ofFolder(file, readCsv, cutUp(file, 'csv', 1), '*.csv'),
  });
  await harness.on(
    'a Parquet file of 2 million rows',
    () => written('t.parquet', ROWS, `${FLAT}, {x: x, id: i} as s, i * ${FILES} // ${ROWS} as part`),
    {
      'averages of a number in a struct': ({ path }) => ({
        lanefold: averages(readParquet(path), (r) => (r.s as unknown as { x: number }).x),
        'lanefold, of a flat column': averages(readParquet(path)),
        targets: { 'lanefold, of a flat column': 0.9 },
      }),
      'averages from a thousand files': async (file) => {
        const { path, duckdb } = file;
        await duckdb.run(
          `copy (select k, x, id, part from '${path}') to '${path}-parts' (format parquet, partition_by part)`,
        );
        return ofFolder(file, readParquet, `${path}-parts`, '*/*.parquet');
      },
    },
  );
}
