import {
  coalesce,
  constant,
  counting,
  type Decimal,
  datePart,
  field,
  groupingBy,
  gt,
  minus,
  Stream,
  startOf,
  summingDecimal,
  summingDouble,
  times,
  when,
} from 'lanefold';
import { expectTypeOf, test } from 'vitest';

interface Sale {
  city: string;
  price: number;
  discount: number | null;
  due: Date;
  paid: Date;
  isOnline: boolean;
}
declare const sales: () => Stream<Sale>;

test('formulas give the types of their operands', () => {
  expectTypeOf(sales().collect(summingDouble(times('price', minus(1, 'discount'))))).toEqualTypeOf<number>();
  expectTypeOf(sales().map(coalesce('discount', 0)).toArray()).toEqualTypeOf<number[]>();
  expectTypeOf(
    sales().collect(groupingBy(when(gt('price', 9), constant('dear'), constant('cheap')), counting())),
  ).toEqualTypeOf<Map<'dear' | 'cheap', number>>();
  expectTypeOf(
    sales()
      .filter(gt('paid', field('due')))
      .filter('isOnline')
      .count(),
  ).toEqualTypeOf<number>();
});

test('the calendar gives dates and numbers, and money gives decimals', () => {
  const byMonth = sales().collect(
    groupingBy(startOf('month', 'due', { timeZone: 'Europe/Oslo' }), summingDecimal(times('price', 2), 2)),
  );
  expectTypeOf(byMonth).toEqualTypeOf<Map<Date | null, Decimal>>();
  expectTypeOf(Stream.of(new Date()).map(datePart('hour')).toArray()).toEqualTypeOf<(number | null)[]>();
  // @ts-expect-error: text is no instant
  sales().collect(groupingBy(startOf('month', 'city'), counting()));
  // @ts-expect-error: a date is no amount
  sales().collect(summingDecimal('due', 2));
});

test('formulas check their field names', () => {
  // @ts-expect-error: no such field
  sales().collect(summingDouble(times('price', 'quantity')));
  // @ts-expect-error: a string field, nested
  sales().collect(summingDouble(times('price', minus(1, 'city'))));
  // @ts-expect-error: no such field to compare with
  sales().filter(gt('paid', field('deu')));
  // @ts-expect-error: not a boolean field
  sales().filter('price');
});
