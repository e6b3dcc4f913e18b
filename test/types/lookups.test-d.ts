import {
  counting,
  first,
  given,
  groupingBy,
  last,
  lookup,
  mapping,
  maximum,
  mostFrequent,
  Stream,
  startOf,
  summingDouble,
  tabulating,
  times,
} from 'lanefold';
import { expectTypeOf, test } from 'vitest';

interface Trade {
  symbol: string;
  venue: number | null;
  price: number;
  time: Date;
}
declare const trades: Trade[];
declare const sectors: Map<string, 'tech' | 'bank'>;
declare const rates: Record<string, number>;
interface Fees {
  a: number;
  b: number;
}
declare const fees: Fees;
const stream = () => Stream.from(trades);

test('lookup gives what its table or its function holds, or null', () => {
  expectTypeOf(stream().collect(groupingBy(lookup('symbol', sectors), counting()))).toEqualTypeOf<
    Map<'tech' | 'bank' | null, number>
  >();
  expectTypeOf(
    stream().collect(
      groupingBy(
        lookup((t) => t.symbol, rates),
        counting(),
      ),
    ),
  ).toEqualTypeOf<Map<number | null, number>>();
  expectTypeOf(
    stream().collect(
      groupingBy(
        lookup('venue', (venue) => venue.toFixed()),
        counting(),
      ),
    ),
  ).toEqualTypeOf<Map<string | null, number>>();
  expectTypeOf(
    stream()
      .map(
        lookup(
          (t) => t.symbol,
          (symbol) => symbol.length,
        ),
      )
      .toArray(),
  ).toEqualTypeOf<(number | null)[]>();
  expectTypeOf(
    stream()
      .filter(lookup('symbol', (symbol) => sectors.has(symbol)))
      .count(),
  ).toBeNumber();
  expectTypeOf(
    stream().collect(summingDouble(times('price', lookup('symbol', rates), lookup('symbol', fees)))),
  ).toBeNumber();
  expectTypeOf(stream().collect(summingDouble(lookup('symbol', (symbol) => rates[symbol])))).toBeNumber();
});

test('a lookup that is made away from any stream fits one later', () => {
  const [sectorOf, sizeOf] = [lookup('symbol', sectors), lookup('symbol', (symbol: string) => symbol.length)];
  expectTypeOf(stream().collect(groupingBy(sectorOf, summingDouble(sizeOf)))).toEqualTypeOf<
    Map<'tech' | 'bank' | null, number>
  >();
});

test('wrong lookups do not compile', () => {
  // @ts-expect-error There is no such field.
  stream().collect(groupingBy(lookup('ticker', sectors), counting()));
  // @ts-expect-error A sector is no number.
  stream().collect(summingDouble(lookup('symbol', sectors)));
  // @ts-expect-error A Set has no values to give.
  lookup('symbol', new Set(['a']));
});

test('first, last and mostFrequent have the type of what they pick', () => {
  expectTypeOf(stream().collect(first('venue'))).toEqualTypeOf<number | undefined>();
  expectTypeOf(stream().collect(last((t) => t.symbol, { by: (t) => t.time }))).toEqualTypeOf<string | undefined>();
  expectTypeOf(stream().collect(last({ by: 'time' }))).toEqualTypeOf<Trade | undefined>();
  expectTypeOf(stream().collect(groupingBy('symbol', first()))).toEqualTypeOf<Map<string, Trade | undefined>>();
  expectTypeOf(stream().collect(mostFrequent(3, 'venue'))).toEqualTypeOf<[value: number, count: number][]>();
  expectTypeOf(stream().collect(mapping('symbol', mostFrequent(3)))).toEqualTypeOf<[value: string, count: number][]>();
  const bars = stream().collect(
    tabulating(
      { sector: lookup('symbol', sectors), at: startOf('minute', 'time') },
      { open: first('price', { by: 'time' }), high: maximum('price'), close: last('price', { by: 'time' }) },
    ),
  );
  expectTypeOf(bars.open.at(0)).toEqualTypeOf<number | undefined>();
  expectTypeOf(bars.sector.at(0)).toEqualTypeOf<'tech' | 'bank' | null | undefined>();
  // @ts-expect-error There is no such field.
  stream().collect(first('price', { by: 'when' }));
});

test('given takes its element from the stream, and lookup takes arrays and lists of keys', () => {
  const sales = () => Stream.from({ city: ['Oslo'], price: Float64Array.of(1), tier: Int32Array.of(0) });
  const state = { least: 1, zones: new Map([['Oslo', 'north']]) };
  const zones = sales()
    .filter(given(state, (sale, { least }) => sale.price >= least))
    .collect(
      groupingBy(
        given(state, (sale, values) => values.zones.get(sale.city)),
        summingDouble(given(2, (sale, rate) => sale.price * rate)),
      ),
    );
  expectTypeOf(zones).toEqualTypeOf<Map<string | null, number>>();
  // @ts-expect-error: no such field
  sales().filter(given(state, (sale) => sale.prise > 1));
  expectTypeOf(
    sales()
      .map(lookup('tier', ['low', 'high']))
      .toArray(),
  ).toEqualTypeOf<(string | null)[]>();
  expectTypeOf(
    sales()
      .map(lookup('tier', Float64Array.of(1)))
      .toArray(),
  ).toEqualTypeOf<(number | null)[]>();
  const counts = sales().collect(groupingBy(['city', 'tier'], counting()));
  expectTypeOf(
    sales()
      .map(lookup(['city', 'tier'], counts))
      .toArray(),
  ).toEqualTypeOf<(number | null)[]>();
});
