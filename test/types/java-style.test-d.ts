import {
  allocate,
  binning,
  type Column,
  collectingAndThen,
  comparing,
  comparingDouble,
  comparingInt,
  comparingLong,
  counting,
  flatMapping,
  greatest,
  groupingBy,
  gte,
  identity,
  isIn,
  mapping,
  maxBy,
  maxOf,
  minBy,
  minOf,
  naturalOrder,
  nullsLast,
  partitioningBy,
  reducing,
  reverseOrder,
  Stream,
  share,
  summingDouble,
  tabulating,
  toCollection,
  toList,
  toMap,
} from 'lanefold';
import { expectTypeOf, test } from 'vitest';

interface Dish {
  name: string;
  type: 'meat' | 'fish';
  calories: number;
}
declare const menu: Dish[];
declare const lists: number[][];
const dishes = () => Stream.from(menu);

test('shared columns keep their kinds', () => {
  expectTypeOf(Stream.from(share(Float64Array.of(1))).sum()).toEqualTypeOf<number>();
  expectTypeOf(Stream.from(share(new BigInt64Array(1))).sum()).toEqualTypeOf<bigint>();
  expectTypeOf(Stream.from(share(Int16Array.of(1))).sum()).toEqualTypeOf<number>();
  expectTypeOf(Stream.from(share([1, 2])).sum()).toEqualTypeOf<number>();
  expectTypeOf(Stream.from(allocate(Float32Array, 1)).sum()).toEqualTypeOf<number>();
  const total = Stream.from(share({ price: Float64Array.of(1), qty: Int32Array.of(2) })).collect(
    summingDouble((r) => r.price * r.qty),
  );
  expectTypeOf(total).toEqualTypeOf<number>();
  expectTypeOf(Stream.from(share({ day: [new Date()], n: [1] })).findFirst()).toEqualTypeOf<
    { day: Date; n: number } | undefined
  >();
});

test('comparators take the element type from where they are used', () => {
  expectTypeOf(dishes().collect(maxBy(comparingInt((d) => d.calories)))).toEqualTypeOf<Dish | undefined>();
  expectTypeOf(dishes().collect(minBy(comparingDouble((d) => d.calories)))).toEqualTypeOf<Dish | undefined>();
  expectTypeOf(dishes().max(comparingInt((d) => d.calories))).toEqualTypeOf<Dish | undefined>();
  expectTypeOf(
    dishes()
      .sorted(comparingLong((d) => d.calories))
      .toArray(),
  ).toEqualTypeOf<Dish[]>();
  expectTypeOf(
    dishes()
      .sorted(reverseOrder(comparing((d) => d.name)))
      .toArray(),
  ).toEqualTypeOf<Dish[]>();
  expectTypeOf(
    dishes()
      .sorted(nullsLast(comparing((d) => d.name)))
      .toArray(),
  ).toEqualTypeOf<Dish[]>();
  expectTypeOf(
    dishes().collect(
      greatest(
        2,
        comparingInt((d) => d.calories),
      ),
    ),
  ).toEqualTypeOf<Dish[]>();
  expectTypeOf(dishes().collect(reducing(maxOf(comparing((d) => d.calories))))).toEqualTypeOf<Dish | undefined>();
  expectTypeOf(dishes().reduce(minOf(comparingInt((d) => d.calories)))).toEqualTypeOf<Dish | undefined>();
  expectTypeOf(dishes().collect(toMap((d) => d.type, identity, maxOf(comparingInt((d) => d.calories))))).toEqualTypeOf<
    Map<'meat' | 'fish', Dish>
  >();
  expectTypeOf(
    dishes().collect(
      groupingBy(
        (d) => d.type,
        collectingAndThen(maxBy(comparingInt((d) => d.calories)), (d) => d?.name),
      ),
    ),
  ).toEqualTypeOf<Map<'meat' | 'fish', string | undefined>>();
  expectTypeOf(Stream.of(1, 2).max(comparingInt(identity))).toEqualTypeOf<number | undefined>();
  expectTypeOf(Stream.of(1, 2).reduce(maxOf(naturalOrder()))).toEqualTypeOf<number | undefined>();
});

test('streams nest', () => {
  expectTypeOf(
    Stream.from(lists)
      .flatMap((list) => Stream.from(list))
      .toArray(),
  ).toEqualTypeOf<number[]>();
  expectTypeOf(Stream.from(lists).collect(flatMapping((list) => Stream.from(list), toList()))).toEqualTypeOf<
    number[]
  >();
  expectTypeOf(
    Stream.from(lists)
      .flatMap((list) => Stream.from(list).parallel())
      .toArray(),
  ).toEqualTypeOf<number[]>();
  expectTypeOf(
    Stream.from(Stream.from(menu).collect(groupingBy((d) => d.type)))
      .map(([type]) => type)
      .toArray(),
  ).toEqualTypeOf<('meat' | 'fish')[]>();
  expectTypeOf(
    Stream.from(dishes().collect(toList()))
      .map((d) => d.name)
      .toArray(),
  ).toEqualTypeOf<string[]>();
  expectTypeOf(
    Stream.from(dishes().collect(tabulating(['type'], { n: counting() })))
      .map((row) => row.n)
      .toArray(),
  ).toEqualTypeOf<number[]>();
});

test('results need no assertion', () => {
  const light: Dish[] = dishes()
    .collect(partitioningBy((d) => d.calories < 400))
    .get(true);
  expectTypeOf(light).toEqualTypeOf<Dish[]>();
  expectTypeOf(dishes().collect(toCollection(() => []))).toEqualTypeOf<Dish[]>();
  expectTypeOf(
    dishes().collect(
      mapping(
        (d) => d.name,
        toCollection(() => new Set()),
      ),
    ),
  ).toEqualTypeOf<Set<string>>();
});

test('an instant is a date or a number', () => {
  const rows = Stream.from({ day: [new Date()], time: [0] });
  rows
    .filter(gte('day', 0))
    .filter(gte('time', new Date()))
    .filter(isIn('time', [new Date()]));
  expectTypeOf(rows.collect(groupingBy(binning('day', 1000), counting()))).toEqualTypeOf<Map<number | null, number>>();
  expectTypeOf(rows.collect(tabulating(['day'], { n: counting() })).day).toEqualTypeOf<Column<Date>>();
});
