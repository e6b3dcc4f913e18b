import {
  allocate,
  and,
  averagingDouble,
  averagingInt,
  between,
  binning,
  Collector,
  type Column,
  collectingAndThen,
  combining,
  comparing,
  comparingByValue,
  comparingDouble,
  comparingInt,
  counting,
  type DoubleSummaryStatistics,
  eq,
  filtering,
  flatMapping,
  groupingBy,
  gt,
  type IntSummaryStatistics,
  identity,
  indexOfMin,
  isIn,
  isMissing,
  joining,
  mapping,
  maxBy,
  minBy,
  minOf,
  naturalOrder,
  not,
  nullsFirst,
  partitioningBy,
  reducing,
  release,
  reverseOrder,
  Stream,
  share,
  summarizingDouble,
  summarizingInt,
  summingDouble,
  summingInt,
  summingLong,
  tabulating,
  teeing,
  toCollection,
  toList,
  toMap,
  toSet,
  toUnmodifiableList,
} from 'lanefold';
import BTree from 'sorted-btree';
import { expectTypeOf, test } from 'vitest';

interface Person {
  name: string;
  city: string;
  age: number;
  id: bigint;
  score?: number | null;
  tags: string[];
}
declare const people: Person[];
const stream = () => Stream.from(people);

test('types flow through nested collectors', () => {
  expectTypeOf(
    stream().collect(
      groupingBy(
        (p) => p.city,
        mapping((p) => p.name, toSet()),
      ),
    ),
  ).toEqualTypeOf<Map<string, Set<string>>>();
  expectTypeOf(stream().collect(groupingBy('city', mapping('name', toSet())))).toEqualTypeOf<
    Map<string, Set<string>>
  >();
  expectTypeOf(stream().collect(groupingBy('city'))).toEqualTypeOf<Map<string, Person[]>>();
  expectTypeOf(stream().collect(groupingBy('score', counting()))).toEqualTypeOf<Map<number | null, number>>();
  expectTypeOf(
    stream().collect(
      groupingBy(
        (p) => p.city,
        groupingBy(
          (p) => p.age,
          averagingInt((p) => p.age),
        ),
      ),
    ),
  ).toEqualTypeOf<Map<string, Map<number, number>>>();
  expectTypeOf(stream().collect(groupingBy('city', maxBy(comparingInt('age'))))).toEqualTypeOf<
    Map<string, Person | undefined>
  >();
  expectTypeOf(stream().collect(groupingBy(binning('age', 10), toList()))).toEqualTypeOf<
    Map<number | null, Person[]>
  >();
  expectTypeOf(stream().collect(groupingBy('city', () => new BTree<string, number>(), counting()))).toEqualTypeOf<
    BTree<string, number>
  >();
  // A partition is a Map whose get always finds something, so it is a copy of it that has exactly a Map's type.
  const ids = stream().collect(partitioningBy((p) => p.age > 3, mapping('id', toList())));
  expectTypeOf(ids).toExtend<Map<boolean, bigint[]>>();
  expectTypeOf(new Map(ids)).toEqualTypeOf<Map<boolean, bigint[]>>();
  const sides = stream().collect(partitioningBy(gt('age', 3)));
  expectTypeOf(sides).toExtend<Map<boolean, Person[]>>();
  expectTypeOf(new Map(sides)).toEqualTypeOf<Map<boolean, Person[]>>();
  expectTypeOf(
    stream().collect(filtering(and(gt('age', 3), not(eq('city', 'x'))), toUnmodifiableList())),
  ).toEqualTypeOf<readonly Person[]>();
  expectTypeOf(stream().collect(flatMapping((p) => p.tags, toSet()))).toEqualTypeOf<Set<string>>();
  expectTypeOf(stream().collect(flatMapping((p) => Stream.of(p.age), toList()))).toEqualTypeOf<number[]>();
  expectTypeOf(stream().collect(mapping((p) => p.name, joining(', ')))).toEqualTypeOf<string>();
  expectTypeOf(stream().collect(mapping('age', summingInt()))).toEqualTypeOf<number>();
  expectTypeOf(stream().collect(collectingAndThen(toList(), (list) => list[0]?.name))).toEqualTypeOf<
    string | undefined
  >();
  expectTypeOf(stream().collect(teeing(summingLong('id'), toList(), (sum, list) => ({ sum, list })))).toEqualTypeOf<{
    sum: bigint;
    list: Person[];
  }>();
  expectTypeOf(
    stream().collect(teeing(counting(), minBy(comparing((p) => p.name)), (_, first) => first)),
  ).toEqualTypeOf<Person | undefined>();
  expectTypeOf(
    stream().collect(combining({ n: counting(), ages: summarizingInt((p) => p.age), all: toList() })),
  ).toEqualTypeOf<{ n: number; ages: IntSummaryStatistics; all: Person[] }>();
  expectTypeOf(stream().collect(toCollection(() => new Set<Person>()))).toEqualTypeOf<Set<Person>>();
  expectTypeOf(stream().collect(toMap('name', identity))).toEqualTypeOf<Map<string, Person>>();
  expectTypeOf(
    stream().collect(
      toMap(
        (p) => p.city,
        () => 1,
        (a, b) => a + b,
      ),
    ),
  ).toEqualTypeOf<Map<string, number>>();
  expectTypeOf(stream().collect(toMap('city', identity, minOf(comparingInt('age'))))).toEqualTypeOf<
    Map<string, Person>
  >();
  expectTypeOf(
    stream().collect(
      reducing(
        0,
        (p) => p.age,
        (a, b) => a + b,
      ),
    ),
  ).toEqualTypeOf<number>();
  expectTypeOf(stream().collect(reducing((a, b) => (a.age > b.age ? a : b)))).toEqualTypeOf<Person | undefined>();
  expectTypeOf(Stream.of(1, 2).collect(reducing(0, (a, b) => a + b))).toEqualTypeOf<number>();
  expectTypeOf(Stream.of('a').collect(groupingBy(identity, counting()))).toEqualTypeOf<Map<string, number>>();
  expectTypeOf(stream().collect(indexOfMin('age'))).toEqualTypeOf<number>();
});

test('comparators keep the element type', () => {
  expectTypeOf(stream().collect(maxBy(comparingDouble('age').reversed().thenComparing('name')))).toEqualTypeOf<
    Person | undefined
  >();
  expectTypeOf(
    stream().collect(
      maxBy(
        comparing((p: Person) => p.age)
          .thenComparing((p) => p.name)
          .thenComparingInt((p) => p.age),
      ),
    ),
  ).toEqualTypeOf<Person | undefined>();
  expectTypeOf(
    stream()
      .sorted(comparing('score', nullsFirst(naturalOrder())))
      .findFirst(),
  ).toEqualTypeOf<Person | undefined>();
  expectTypeOf(stream().max(comparing((p: Person) => p.age).thenComparing('name', reverseOrder()))).toEqualTypeOf<
    Person | undefined
  >();
  expectTypeOf(
    stream().max(
      comparing(
        (p) => p.name,
        (a, b) => a.localeCompare(b),
      ),
    ),
  ).toEqualTypeOf<Person | undefined>();
  expectTypeOf(Stream.from(new Map<string, number>()).collect(maxBy(comparingByValue()))).toEqualTypeOf<
    [string, number] | undefined
  >();
});

test('a collector can be built away from its stream', () => {
  const byName = groupingBy('city', averagingInt('age'));
  const byFunction = groupingBy(
    (p: Person) => p.city,
    averagingInt((p: Person) => p.age),
  );
  expectTypeOf(stream().collect(byName)).toEqualTypeOf<Map<unknown, number>>();
  expectTypeOf(stream().collect(byFunction)).toEqualTypeOf<Map<string, number>>();
  expectTypeOf(stream().collect(maxBy(comparing((p: Person) => p.age)))).toEqualTypeOf<Person | undefined>();
  const own = Collector.of(
    () => [] as string[],
    (list, p: Person) => void list.push(p.name),
    (a, b) => a.concat(b),
    (list) => list.length,
  );
  expectTypeOf(stream().collect(groupingBy('city', own))).toEqualTypeOf<Map<string, number>>();
  expectTypeOf(counting()).toEqualTypeOf<Collector<unknown, unknown, number>>();
});

test('columns, tables and parallel streams', async () => {
  expectTypeOf(Stream.from(new Float64Array()).collect(summarizingDouble())).toEqualTypeOf<DoubleSummaryStatistics>();
  expectTypeOf(Stream.from(new Float32Array()).filter(gt(1)).parallel().skip(1).sum()).toEqualTypeOf<Promise<number>>();
  expectTypeOf(Stream.from(new Uint32Array()).sum()).toEqualTypeOf<bigint>();
  expectTypeOf(Stream.from(allocate(BigInt64Array, 1)).max()).toEqualTypeOf<bigint | undefined>();
  expectTypeOf(Stream.from(new Int16Array()).collect(minBy(comparingDouble()))).toEqualTypeOf<number | undefined>();
  expectTypeOf(
    Stream.range(0, 3)
      .filter((x) => x > 1)
      .parallel()
      .sequential()
      .summaryStatistics(),
  ).toEqualTypeOf<IntSummaryStatistics>();
  expectTypeOf(stream().parallel().map('name').toArray()).toEqualTypeOf<Promise<string[]>>();
  expectTypeOf(
    stream()
      .map((p) => p.age)
      .mapToLong()
      .sum(),
  ).toEqualTypeOf<bigint>();
  expectTypeOf(
    Stream.of<string | null>('a')
      .filter((x) => x !== null)
      .toArray(),
  ).toEqualTypeOf<string[]>();
  expectTypeOf(Stream.concat(stream(), stream().parallel()).count()).toEqualTypeOf<Promise<number>>();
  expectTypeOf(Stream.concat(Stream.range(0, 1), Stream.range(0, 1)).sum()).toEqualTypeOf<number>();
  expectTypeOf(Stream.concat(Stream.range(0, 1), Stream.of(1)).count()).toEqualTypeOf<number>();

  const flights = share({ origin: ['ORD'], delay: new Int16Array(1), miles: [1] });
  expectTypeOf(flights.origin).toEqualTypeOf<Column<string>>();
  expectTypeOf(flights.miles).toEqualTypeOf<Float64Array>();
  const late = Stream.from(flights)
    .parallel()
    .filter(gt('delay', 15))
    .filter(between('miles', 1, 9n))
    .filter(isIn('origin', ['ORD']))
    .filter(not(isMissing('delay')));
  expectTypeOf(await late.collect(groupingBy('origin', averagingInt('delay')))).toEqualTypeOf<Map<string, number>>();
  const table = Stream.from(flights).collect(
    tabulating(['origin'], { mean: averagingDouble('delay'), total: summingLong((f) => f.delay) }),
  );
  expectTypeOf(table.origin).toEqualTypeOf<Column<string>>();
  expectTypeOf(table.mean).toEqualTypeOf<Float64Array>();
  expectTypeOf(table.total).toEqualTypeOf<Column<bigint>>();
  expectTypeOf(Stream.from(table).findFirst()).toEqualTypeOf<
    { origin: string; mean: number; total: bigint } | undefined
  >();
  release(flights);
  release(flights.delay);
});

test('wrong names and wrong types do not compile', () => {
  // @ts-expect-error: no such field
  stream().collect(summingInt('agee'));
  // @ts-expect-error: a string field
  stream().collect(summingInt('name'));
  // @ts-expect-error: a string field, nested
  stream().collect(groupingBy('city', filtering(gt('age', 1), summingInt('name'))));
  // @ts-expect-error: no such key field
  stream().collect(groupingBy('cty', counting()));
  // @ts-expect-error: no such field, in a named collector
  stream().collect(combining({ total: summingInt('agee') }));
  // @ts-expect-error: no such key field of a table
  stream().collect(tabulating(['cty'], { n: counting() }));
  // @ts-expect-error: no such field, in a comparator
  stream().collect(maxBy(comparingInt('agee')));
  // @ts-expect-error: no such field, beside another collector
  stream().collect(teeing(counting(), summingInt('agee'), (a, b) => a + b));
  // @ts-expect-error: a function that gives strings
  stream().collect(summingDouble((p) => p.name));
  // @ts-expect-error: the elements are not numbers
  stream().collect(summingDouble());
  // @ts-expect-error: strings are mapped to a sum
  stream().collect(mapping('name', summingDouble()));
  // @ts-expect-error: no such field, in a predicate
  stream().filter(gt('agee', 1));
  // @ts-expect-error: a string field against a number
  stream().filter(gt('name', 1));
  // @ts-expect-error: not a numeric stream
  stream().sum();
  // @ts-expect-error: a parallel stream is iterated asynchronously
  [...stream().parallel()];
});
