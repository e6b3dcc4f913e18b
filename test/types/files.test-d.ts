import * as L from 'lanefold';
import { readCsv } from 'lanefold/csv';
import { readNdjson } from 'lanefold/ndjson';
import { readParquet } from 'lanefold/parquet';
import { expectTypeOf, test } from 'vitest';

interface Sale {
  city: string;
  price: number;
  quantity: number;
  id: bigint;
  tip: number | null;
  day: Date;
  isPaid: boolean;
}
declare const sales: Sale[];

test('the type that a reader names flows on', async () => {
  expectTypeOf(await L.Stream.fromBatches(readCsv<Sale>('a.csv')).toArray()).toEqualTypeOf<Sale[]>();
  expectTypeOf(await L.Stream.fromBatches(readParquet<Sale>('a', { columns: ['price'] })).toArray()).toEqualTypeOf<
    Sale[]
  >();
  const shared = await L.share(readCsv<Sale>('a.csv', { requestInit: { headers: { a: 'b' } } }), { threads: 2 });
  expectTypeOf(L.Stream.from(shared).toArray()).toEqualTypeOf<Sale[]>();
  expectTypeOf(L.Stream.from(shared).collect(L.mean((s) => s.price))).toEqualTypeOf<number>();
  L.release(shared);
  // @ts-expect-error: Sale has no such field
  readCsv<Sale>('a.csv', { columns: ['prize'] });
  expectTypeOf(await L.Stream.fromBatches(readParquet<'name'>('a')).toArray()).toEqualTypeOf<{ name: unknown }[]>();
});

test('it may be named later instead', async () => {
  expectTypeOf(L.Stream.from(await L.share<Sale>(readCsv('a.csv'))).toArray()).toEqualTypeOf<Sale[]>();
  expectTypeOf(L.Stream.from(await L.share<Sale>(readCsv<Sale>('a.csv'))).toArray()).toEqualTypeOf<Sale[]>();
  expectTypeOf(L.Stream.from<Sale>(await L.share(readParquet('a'))).toArray()).toEqualTypeOf<Sale[]>();
  expectTypeOf(L.Stream.from<Sale>(await L.share(readCsv<Sale>('a'))).toArray()).toEqualTypeOf<Sale[]>();
  expectTypeOf(await L.Stream.fromBatches<Sale>(readCsv<Sale>('a')).toArray()).toEqualTypeOf<Sale[]>();
});

test('the decimal collectors take arrows, and the others take decimals', () => {
  const total = L.Stream.from(sales).collect(L.summingDecimal((s) => s.price * s.quantity, 2));
  expectTypeOf(total).toEqualTypeOf<L.Decimal>();
  L.Stream.from(sales).collect(
    L.groupingBy(
      'city',
      L.averagingDecimal((s) => s.price, 2),
    ),
  );
  L.Stream.of(1.5).collect(L.summingDecimal(L.identity, 2));
  L.Stream.of({ usd: total }).filter(L.gt('usd', 1)).collect(L.mean('usd'));
  L.Stream.of({ usd: total }).collect(L.summingDouble(L.times('usd', 2)));
});

test('either reader may be chosen, and columns name the fields', async () => {
  const read = Math.random() < 0.5 ? readCsv : readParquet;
  expectTypeOf(await L.Stream.fromBatches(read('a')).toArray()).toEqualTypeOf<{ [name: string]: unknown }[]>();
  const rows = await L.Stream.fromBatches(readCsv('a', { columns: ['x', 'y'] })).toArray();
  expectTypeOf(rows).toEqualTypeOf<{ x: unknown; y: unknown }[]>();
});

test('fields within fields have their types', async () => {
  type Line = { at: Date; req: { route: string; user?: { id: number } } };
  const reader = readNdjson<Line>('logs/', { types: { 'req.user.id': 'number' } });
  const stream = () => L.Stream.fromBatches(reader);
  expectTypeOf(
    await stream().collect(L.groupingBy(L.field('req', 'route'), L.mean(L.field('req', 'user', 'id')))),
  ).toEqualTypeOf<Map<string, number>>();
  expectTypeOf(
    await stream()
      .map(L.field('req', 'user', 'id'))
      .toArray(),
  ).toEqualTypeOf<(number | null)[]>();
  expectTypeOf((await reader.schema())[0]?.name).toEqualTypeOf<string | undefined>();
  await L.Stream.fromBatches(readNdjson('logs/')).collect(
    L.groupingBy(L.field('a', 'b'), L.mean(L.field('c', 'd', 'e'))),
  );
  const apart = L.mean(L.field('req', 'user', 'id'));
  expectTypeOf(await stream().collect(apart)).toBeNumber();
  const routes = L.groupingBy(L.field('req', 'route'), L.filtering(L.gt(L.field('req', 'size'), 5), L.counting()));
  expectTypeOf((await stream().collect(routes)).size).toBeNumber();
  // @ts-expect-error: a request has no such field
  stream().map(L.field('req', 'path'));
  // @ts-expect-error: a route is no number
  stream().collect(L.mean(L.field('req', 'route')));
});

test("a log's rows have the user's own type, optional fields included", async () => {
  interface Line {
    ms: number;
    err?: string;
  }
  const lines = () => L.Stream.fromBatches(readNdjson<Line>('a.log'));
  expectTypeOf(await lines().toArray()).toEqualTypeOf<Line[]>();
  expectTypeOf(
    await lines()
      .filter((l) => l.err !== undefined)
      .collect(L.maxBy('ms')),
  ).toEqualTypeOf<Line | undefined>();
});

test('a key stands for an order', () => {
  const stream = () => L.Stream.from(sales);
  expectTypeOf(stream().collect(L.maxBy((s) => s.price))).toEqualTypeOf<Sale | undefined>();
  expectTypeOf(stream().collect(L.groupingBy('city', L.minBy('day')))).toEqualTypeOf<Map<string, Sale | undefined>>();
  expectTypeOf(stream().collect(L.greatest(3, (s) => s.city))).toEqualTypeOf<Sale[]>();
  expectTypeOf(
    stream()
      .sorted((s) => s.day)
      .sorted('city')
      .sorted((a, b) => a.price - b.price)
      .max('price'),
  ).toEqualTypeOf<Sale | undefined>();
  expectTypeOf(stream().sorted(L.reverseOrder('price')).toArray()).toEqualTypeOf<Sale[]>();
  stream().collect(L.recent({ by: 'day', span: 2, step: 1, clock: false }, L.ranking(L.times('price', 'quantity'))));
  // @ts-expect-error: there is no such field
  stream().collect(L.maxBy('prise'));
  // @ts-expect-error: a comparison gives a number
  stream().sorted((a, b) => a.price > b.price);
});
