import fc from 'fast-check';
import * as L from 'lanefold';
import { expect, test } from 'vitest';

const negativeNaN = new Float64Array(new BigUint64Array([0xfff8000000000001n]).buffer);
const edges = fc.constantFrom(0, -0, Infinity, -Infinity, NaN, Number.MIN_VALUE, -Number.MIN_VALUE);
const pools = fc.oneof(
  fc.array(fc.oneof(fc.double(), edges), { minLength: 1, maxLength: 300, size: 'max' }),
  fc.array(fc.integer({ min: -5, max: 70_000 }), { minLength: 1, maxLength: 300, size: 'max' }),
  fc.array(edges, { minLength: 1, maxLength: 2 }),
);
const firstDifference = (actual, expected) => expected.findIndex((value, row) => !Object.is(actual[row], value));

test("long columns of doubles come out as a typed array's own sort leaves them", async () => {
  await fc.assert(
    fc.asyncProperty(pools, fc.integer({ min: 4000, max: 9000 }), fc.boolean(), async (pool, length, hasOddNaN) => {
      const values = Float64Array.from({ length }, (_, row) => pool[(row * 7919) % pool.length]);
      if (hasOddNaN) values.set(negativeNaN, 17);
      const [before, expected] = [values.slice(), values.slice().sort()];

      const ascending = L.Stream.from(values).sorted().toArray();
      const descending = await L.Stream.from(values).parallel().sorted(L.reverseOrder()).toArray();

      expect([ascending.length, descending.length]).toEqual([length, length]);
      expect(firstDifference(ascending, expected)).toBe(-1);
      expect(firstDifference(descending, expected.reverse())).toBe(-1);
      expect(firstDifference(values, before)).toBe(-1);
    }),
  );
});
