// Random functions on files, where reading them also chooses the columns and the row groups. The oracle calls them on rows that were read whole.
import * as L from 'lanefold';
import { readCsv } from 'lanefold/csv';
import { readNdjson } from 'lanefold/ndjson';
import { readParquet } from 'lanefold/parquet';
import { expect, test } from 'vitest';
import { fileWriter } from '../support/files.js';
import { byHand, plain, useWorkersEagerly } from '../support/paths.js';
import { OUTER_VALUES, randomArrow } from '../support/random-arrows.js';

useWorkersEagerly();
const { write } = await fileWriter();

const WORDS = "['a', 'ab', 'é', ' Ab/c ', 'b']";
const COLUMNS = `(r // 1500)::int as i, r % 9 / 4 - 1 as e, r % 5 * 0.5::double as d, (r % 3)::float as f, (r % 4)::int as u,
  [0, 1, -5, 9007199254740993][1 + r % 4] as big, nullif(r % 4, 2) * 1.25::double as n, nullif(r % 3, 0)::int as m, nullif(r % 3, 2) = 0 as b,
  ${WORDS}[1 + r // 1000] as s, ${WORDS}[1 + r % 5] as w, ${WORDS}[1 + r % 3] as a, ${WORDS}[1 + r % 6] as t, ${WORDS}[1 + r % 7] as h,
  epoch_ms(1709000000000 + r * 599999) as day, epoch_ms(r % 7 - 3) as past, epoch_ms(nullif(r % 9, 8)) as "at"`;
const NESTED = `${COLUMNS}, { x: r % 3 / 2, "in": case when r % 4 > 0 then { w: ${WORDS}[1 + r % 5], x: (r % 2)::int } end } as o`;

async function outcomeOf(job) {
  try {
    return plain(await job());
  } catch (error) {
    return `${error.name}: ${error.message.replace(/ in row \d+.*/s, '')}`;
  }
}

test.each([
  ['parquet', readParquet, NESTED, 'row_group_size 2048'],
  ['csv', readCsv, COLUMNS, ''],
  ['ndjson', readNdjson, NESTED, 'format json'],
])('on %s, they give what calling them gives', async (extension, read, columns, options) => {
  const path = await write(`select ${columns} from range(4500) t(r)`, options, extension);
  const rows = await L.Stream.fromBatches(read(path)).toArray();
  const first = Number(process.env.SEED ?? 0) + 1000 * extension.length;
  const functions = new Function(
    `${OUTER_VALUES}; return [${Array.from({ length: 150 }, (_, seed) => randomArrow(first + seed, true))}];`,
  )();
  let compared = 0;
  for (const [i, f] of functions.entries()) {
    const collector = i % 2 ? L.groupingBy(f, L.summingInt('u')) : L.filtering(f, L.summingInt('u'));
    const outcome = await outcomeOf(() => L.Stream.fromBatches(read(path)).collect(collector));
    // A file's types rule some comparisons and some arithmetic out.
    if (/^TypeError: A function compares|types|onBadRow|Unix/.test(typeof outcome === 'string' ? outcome : ''))
      continue;
    compared++;
    expect(outcome, String(f)).toEqual(await outcomeOf(() => byHand(collector, rows)));
  }
  expect(compared).toBeGreaterThan(100);
});
