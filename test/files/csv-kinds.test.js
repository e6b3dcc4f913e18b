// Files as people have them: each is read rightly, or refused with a cure, and the cure is then followed.
import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import * as L from 'lanefold';
import { readCsv } from 'lanefold/csv';
import { afterEach, describe, expect, test } from 'vitest';
import { tuning } from '../../src/workers/tuning.js';
import { rowsOf } from '../support/files.js';
import { errorOf, expectError } from '../support/paths.js';
import { dice, seeded } from '../support/random.js';

const DEFAULTS = { ...tuning };
afterEach(() => Object.assign(tuning, DEFAULTS));

/** Here a bar stands for a line break. */
const read = (text, options) => readCsv(Buffer.from(`${text.replaceAll('|', '\n')}\n`), options);
const from = (text, options) => L.Stream.fromBatches(read(text, options));
const shown = (value) => (value instanceof Date ? value.toISOString().replace('T00:00:00.000Z', '') : (value ?? ''));
const textOf = (rows) => [Object.keys(rows[0] ?? {}), ...rows.map((row) => Object.values(row).map(shown))].join('|');

/** The options that a message names first, as the code that it gives for them. */
function cureIn(message) {
  const sentence = /\b[Gg]ive (.*?)(?: to | if |; or |, or | or |\.$|\. [A-Z])/s.exec(message)[1];
  const code = sentence.replace(/ and (?=skip|onBadRow)/, ', ').replace(/onBadRow$/, 'onBadRow() {}');
  return new Function(`return { ${code} }`)();
}

/** The result of a job, after following each message in turn; and the options that this took. */
async function following(text, job = (stream) => stream.toArray()) {
  for (let [options, tries] = [{}, 0]; ; tries++) {
    try {
      return [await job(from(text, options)), Object.keys(options).join()];
    } catch (error) {
      if (tries === 2) throw error;
      options = { ...options, ...cureIn(error.message) };
    }
  }
}

test.each([
  ['kg,kg,kg_2,|1,2,3,4', 'kg,kg_3,kg_2,column4|1,2,3,4'],
  ['item,kg,|tea,1,|jam,2,|oil,3,late|rye,4,', 'item,kg,column3|tea,1,|jam,2,|oil,3,late|rye,4,'],
  ['item,kg,|oil,2000,late|rye,4,', 'item,kg,column3|oil,2000,late|rye,4,'],
  ['Stock,,|item,kg,|tea,1,|oil,3,late', 'item,kg,column3|tea,1,|oil,3,late'],
  ['who,city,,|ann,oslo,,|bob,rome,x,y|cy,bern,,', 'who,city,column3,column4|ann,oslo,,|bob,rome,x,y|cy,bern,,'],
  ['who,|ann,|bob,|cy,x|di,', 'who,column2|ann,|bob,|cy,x|di,'],
  ['Account,123,,|Period,May,,|who,kg,n,m|a,1,2,3|b,4,5,7', 'who,kg,n,m|a,1,2,3|b,4,5,7'],
  ['# station 4, hourly|hour,rain|1,0.5|2,0', 'hour,rain|1,0.5|2,0'],
  ['# a "note|#||# one, two, three|who,city|ann,oslo', 'who,city|ann,oslo'],
  ['# made here, today|who,city|ann,oslo', 'who,city|ann,oslo'],
  ['Rain|# station 4, hourly|hour,rain|1,0.5', 'hour,rain|1,0.5'],
  ['#,who|1,ann|2,bob', '#,who|1,ann|2,bob'],
  ['#,who|#1,ann|#2,bob', '#,who|#1,ann|#2,bob'],
  ['# of cats,kg|1,2|3,5', '# of cats,kg|1,2|3,5'],
  ['# made today|#id,kg|a,2|b,5', '#id,kg|a,2|b,5'],
  ['colour,n|#fff,1|#000,2', 'colour,n|#fff,1|#000,2'],
  ['land,2019,2020|a,1950,2010|b,3,4', '2019,2020,land|1950,2010,a|3,4,b'],
  ['land,2024-01-01,2024-02-01|a,1,5', 'land,2024-01-01,2024-02-01|a,1,5'],
  ['land,0.5,1.0,1.5|a,7,2,4', 'land,0.5,1.0,1.5|a,7,2,4'],
  ['age,1.5,2.5,3.5|a,1,2,3', 'age,1.5,2.5,3.5|a,1,2,3'],
  ['land,0-4,5-9|a,7,2', 'land,0-4,5-9|a,7,2'],
  ["'name','n'|'a, b',1", 'name,n|a, b,1'],
  ['lot,n|12E3,1|40E512,2', 'lot,n|12E3,1|40E512,2'],
  ['lot,n|12E3,1|40E5,2', 'lot,n|12E3,1|40E5,2'],
  ['x,n|1e3,1|2E2,2', 'x,n|1000,1|200,2'],
  ['day,n|30-01-24,1|31-01-24,2', 'day,n|2024-01-30,1|2024-01-31,2'],
  ['film,n|Up,1|Jaws,2|Total Recall,7', 'film,n|Up,1|Jaws,2|Total Recall,7'],
])('%s needs no option', async (text, expected) => {
  expect(textOf(await rowsOf(read(text)))).toBe(expected);
});

test.each([
  ['oak,5.1|elm,4.9', 'header', 'column1,column2|oak,5.1|elm,4.9'],
  ['oak,1999|elm,2004', 'header', 'column1,column2|oak,1999|elm,2004'],
  ['oak,10:30|elm,11:00', 'header', 'column1,column2|oak,10:30|elm,11:00'],
  ['ann,oslo|bob,oslo', 'header', 'column1,column2|ann,oslo|bob,oslo'],
  ['1,2,3|4,5,6', 'header', 'column1,column2,column3|1,2,3|4,5,6'],
  ['Trees|oak,5.1|elm,4.9', 'header,skip', 'column1,column2|oak,5.1|elm,4.9'],
  ['# trees|oak,5.1|elm,4.9', 'header,skip', 'column1,column2|oak,5.1|elm,4.9'],
  ['Name,Ann|Account,12||day,kg|2024-01-05,1', 'skip', 'day,kg|2024-01-05,1'],
  ['shop,kg,pct|A,1,25%|B,3,75%|Total,4,100%', 'skipFooter', 'shop,kg,pct|A,1,25%|B,3,75%'],
  ['shop,kg|A,1|B,3|Total,4||Page 1 of 1', 'skipFooter', 'shop,kg|A,1|B,3'],
  ['shop,kg|A,1|B,3|Total sales,4|Average,2', 'skipFooter', 'shop,kg|A,1|B,3'],
  ['shop,kg|A,1|B,3|C,2|,6', 'skipFooter', 'shop,kg|A,1|B,3|C,2'],
  ['shop,kg|A,1||Source: the shops|Weights, where known, are net', 'skipFooter', 'shop,kg|A,1'],
  ['shop,kg,n|A,1,x|Total,1,1 shop|Made on Monday|by me, at home, alone', 'skipFooter', 'shop,kg,n|A,1,x'],
  ['shop,kg|A,1|=====|Notes|Weights are net', 'skipFooter', 'shop,kg|A,1'],
  ['day,n|24-01-01,1|24-02-01,2', 'dateOrder', 'day,n|2024-01-01,1|2024-02-01,2'],
  ['name,q1,q2|ash,1,2|elm,3', 'fill', 'name,q1,q2|ash,1,2|elm,3,'],
  ['name,kg|ash,1|elm,3,4|oak,5', 'onBadRow', 'name,kg|ash,1|oak,5'],
  ['name,kg|ash,1|# felled|oak,5', 'comment', 'name,kg|ash,1|oak,5'],
  ['x,y|a,1,5|b,2,7', 'header,skip', 'column1,x,y|a,1,5|b,2,7'],
  ['id,note|1,"a \\"big\\" box"|2,"\\\\"', 'escape', 'id,note|1,a "big" box|2,\\'],
  ['id\tnote|1\t"big box|2\tbag', 'quote', 'id,note|1,"big box|2,bag'],
  ['id\tnote|1\t"|2\t"|3\tbag', 'quote', 'id,note|1,"|2,"|3,bag'],
  ['id,note|1,"ok"|2,"a "big" box"|3,"ok"', 'onBadRow', 'id,note|1,ok|3,ok'],
  ["id,note|1,'a'|2,'b'", 'quote', 'id,note|1,a|2,b'],
  ['x y|1 2.5|3 4', 'delimiter', 'x,y|1,2.5|3,4'],
])('%s is read after giving %s', async (text, options, expected) => {
  const [rows, given] = await following(text);
  expect([given, textOf(rows)]).toEqual([options, expected]);
});

describe('a job that would take text or numbers for what they are not', () => {
  const rate = { value: 2 };
  const month = (selector) => (stream) => stream.map(L.startOf('month', selector)).map(shown).toArray();
  const DASH = 'city,x|a,10|b,-|c,9';

  test.each([
    [DASH, (stream) => stream.collect(L.maximum('x')), 'missing', 10],
    [DASH, (stream) => stream.map((row) => row.x).collect(L.minimum()), 'missing', 9],
    [DASH, (stream) => stream.collect(L.maxBy(L.comparing('x'))), 'missing', { city: 'a', x: 10 }],
    [DASH, (stream) => stream.map((row) => row.x * 2).toArray(), 'missing', [20, 0, 18]],
    [DASH, (stream) => stream.map(({ x }) => rate.value * x).toArray(), 'missing', [20, 0, 18]],
    [
      DASH,
      (stream) =>
        stream
          .map('x')
          .map((x) => x * 2)
          .toArray(),
      'missing',
      [20, 0, 18],
    ],
    [
      DASH,
      (stream) =>
        stream
          .sorted(L.comparing('x', L.nullsLast(L.naturalOrder())))
          .limit(1)
          .map('x')
          .toArray(),
      'missing',
      [9],
    ],
    [DASH, (stream) => stream.collect(L.summingDouble('x')), 'missing', 19],
    [DASH, (stream) => stream.map((row) => `${row.x}!`).toArray(), '', ['10!', '-!', '9!']],
    [DASH, (stream) => stream.map((row) => +row.x * 2).toArray(), '', [20, NaN, 18]],
    ['zip,n|0150,1|5003,2', (stream) => stream.collect(L.maximum('zip')), '', '5003'],
    ['x,n|1,1|2,1|x,n|4,1', (stream) => stream.collect(L.summingDouble('x')), 'types,onBadRow', 7],
    ['x,n|1,1|2,1|Source: us,', (stream) => stream.collect(L.summingDouble('x')), 'skipFooter', 3],
    ['k,x|a,12.5%|b,7%', (stream) => stream.mapToDouble('x').toArray(), 'types', [0.125, 0.07]],
    ['k,x|a,"$1,250.50 "|b,-$3|c,($4.50)|d,$2', (stream) => stream.collect(L.summingDouble('x')), 'types', 1245],
    ['k;x|a;1,5 €|b;2 €', (stream) => stream.collect(L.summingDouble('x')), 'types', 3.5],
    ['day,n|2024-01,1|2024-02,2', month('day'), 'types', ['2024-01-01', '2024-02-01']],
    ['day,n|20240105,1|20240209,2', month('day'), 'types', ['2024-01-01', '2024-02-01']],
    ['day,n|45352,1|45407.5,2', month('day'), 'types', ['2024-03-01', '2024-04-01']],
    ['day,n|1709251200000,1', month('day'), '', ['2024-03-01']],
  ])('%s, job %#', async (text, job, options, expected) => {
    expect(await following(text, job)).toEqual([expected, options]);
  });

  test('the error leads with its cause, and declaring the type settles it', async () => {
    const { message } = await errorOf(() => from(DASH).collect(L.summingDouble('x')));
    expect(message).toMatch(/^Column 'x' is read as text because .* has "-" in line 3\./);
    expect(await from(DASH, { types: { x: 'string' } }).collect(L.maximum('x'))).toBe('9');
  });

  test('Unix seconds are multiplied', async () => {
    const text = 't,n|1709251200,1';
    await expectError(() => month('t')(from(text)), TypeError, 'VALUE_TYPE', "times('t', 1000)");
    expect(await month(L.times('t', 1000))(from(text))).toEqual(['2024-03-01']);
    expect(await month('t')(from(text, { types: { t: 'number' } }))).toEqual(['1970-01-01']);
  });

  test('amounts in two currencies are not added', async () => {
    await expectError(
      () => rowsOf(read('k,x|a,$1|b,€2', { types: { x: 'number' } })),
      TypeError,
      'CSV',
      'line 3',
      'currency',
    );
  });
});

test('day numbers are on the clock of the time zone', async () => {
  const options = { types: { day: 'excelDate' }, timeZone: 'Europe/Oslo' };
  expect(textOf(await rowsOf(read('day,n|45352.25,1|,2|"45474",3', options)))).toBe(
    'day,n|2024-03-01T05:00:00.000Z,1|,2|2024-06-30T22:00:00.000Z,3',
  );
});

test('a stray quote hides no rows from a job that does not read its column', async () => {
  const text = `id,note|${'0,fine|'.repeat(100)}1,"big|2,bag|3,"small`;
  await expectError(() => from(text).count(), TypeError, 'CSV', 'line 102', 'quote: null');
});

test('one name in header settles that each line is one cell', async () => {
  expect(await rowsOf(read('1 2.5|3 4', { header: ['line'] }))).toEqual([{ line: '1 2.5' }, { line: '3 4' }]);
});

test('a column with no name is found far down', async () => {
  const rows = await rowsOf(read(`item,kg,|${'tea,1,|'.repeat(20_000)}oil,3,late`));
  expect(rows.at(-1)).toEqual({ item: 'oil', kg: 3, column3: 'late' });
});

describe('random files with every option', () => {
  function randomFile({ int, pick, chance }) {
    const [quote, escaper, comment] = [pick(['"', "'", null]), pick([undefined, '\\']), pick(['#', '//', '-- x:'])];
    const options = {
      header: true,
      delimiter: ',',
      quote,
      escape: escaper,
      comment,
      fill: chance(0.5),
      skipFooter: pick([0, 3, 400]),
    };
    const lineEnd = pick(['\n', '\r\n']);
    const marks = ['a', 'é', ' b', '\\', '"', "'", ...(quote ? [',', '\n', '\n#'] : escaper ? [','] : [])];
    const written = (text) => {
      if (quote === null) return escaper ? text.replace(/[\\,]/g, '\\$&') : text;
      const inner = escaper
        ? text.replaceAll('\\', '\\\\').replaceAll(quote, `\\${quote}`)
        : text.replaceAll(quote, quote + quote);
      return quote + inner + quote;
    };
    const [rows, bad] = [[], []];
    const badShare = pick([0, 0.01, 0.3, 1]);
    let [text, line] = [`id,note,x${lineEnd}`, 2];
    for (let id = 0; id < 2500; id++) {
      const note = chance(0.3) ? '' : `${Array.from({ length: int(0, 9) }, () => pick(marks)).join('')}z`.trim();
      let [row, value] = [`${id},${written(note)},${id / 4}`, { id, note: note || null, x: id / 4 }];
      if (chance(badShare))
        [row, value] = pick([[`${row},9`], [`${id},n,oops`], [`${id},n`, options.fill && { id, note: 'n', x: null }]]);
      if (value) rows.push(value);
      else bad.push({ line, text: row });
      const more =
        row +
        lineEnd +
        (chance(0.02) ? `${comment}${pick(['', ' a,b,c', ' 1,"open', " 1,'open", '\\'])}${lineEnd}` : '');
      text += more;
      line += more.split('\n').length - 1;
    }
    return { text: text + `the end${lineEnd}`.repeat(options.skipFooter), options, rows, bad };
  }

  test.each(Array.from({ length: 40 }, (_, seed) => seed))('file %i', async (seed) => {
    const roll = dice(seeded(seed));
    const { text, options, rows, bad } = randomFile(roll);
    Object.assign(tuning, { rangeBytes: roll.pick([700, 9000, 2 ** 20]), sampleBytes: 2000 });
    const bytes = Buffer.from(text);
    const source = roll.pick([
      () => bytes,
      () => gzipSync(bytes),
      () => Readable.from([bytes.subarray(0, 999), bytes.subarray(999)]),
    ]);
    const jobs = [
      [(stream) => stream.toArray(), rows],
      [(stream) => stream.collect(L.summingDouble('x')), rows.reduce((sum, { x }) => sum + x, 0)],
    ];
    for (const [job, expected] of jobs) {
      const told = [];
      const onBadRow = ({ line, text }) => told.push({ line, text });
      const types = { id: 'number', note: 'string', x: 'number' };
      expect(await job(L.Stream.fromBatches(readCsv(source(), { ...options, types, onBadRow })))).toEqual(expected);
      expect(told).toEqual(bad);
    }
  });
});

test('onBadRow is told of every row, in order, though there are too many for a worker to keep', async () => {
  let next = 2;
  const onBadRow = ({ file, line, reason }) => {
    if (line !== next++ || !file || !reason) throw new Error(`Line ${line} is out of turn.`);
  };
  expect(await from(`a,b${'|1,2,3'.repeat(300_000)}`, { onBadRow }).count()).toBe(0);
  expect(next).toBe(300_002);
});

test('an error in onBadRow ends the job', async () => {
  const stop = new Error('Enough.');
  const onBadRow = () => {
    throw stop;
  };
  expect(await errorOf(() => from('a,b|1,2|3', { onBadRow }).count())).toBe(stop);
});

test.each([
  { quote: 'ab' },
  { escape: '' },
  { comment: '' },
  { fill: 1 },
  { skipFooter: -1 },
  { onBadRow: true },
  { header: 'a' },
  { quote: ';', delimiter: ';' },
])('%o is refused at once', (options) => {
  expect(() => read('a', options)).toThrow(Object.keys(options)[0]);
});
