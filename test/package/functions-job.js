// Checks users' functions against calling them, in whatever host and build runs this text. It imports nothing, so that any tool can take it.

/** Enough for a job to look for outer values. */
const ROWS = 33_000;

/** A result as text that tells -0 from 0, and a number from a string. */
const textOf = (value) =>
  value instanceof Map
    ? [...value].map(([key, item]) => `${textOf(key)}: ${textOf(item)}`).join()
    : `${typeof value} ${value instanceof Date ? value.getTime() : Object.is(value, -0) ? '-0' : value}`;

async function outcomeOf(job) {
  try {
    return textOf(await job());
  } catch (error) {
    return `${error.name}: ${error.message}`;
  }
}

/** Functions that would go wrong if they were read. Each case is made anew for lanefold and for the oracle, and gives its effects last. */
const TRAPS = {
  getter(calls = 0) {
    const settings = {
      get limit() {
        return calls++ % 7;
      },
    };
    return [(r) => r.e > settings.limit, (r) => r.e, () => calls];
  },
  subclass(calls = 0) {
    const odd = new (class extends Set {
      has(value) {
        calls++;
        return !super.has(value);
      }
    })([1, 2]);
    return [(r) => odd.has(r.i), (r) => r.e, () => calls];
  },
  proxy(calls = 0) {
    const limits = new Proxy({ low: 1 }, { get: () => calls++ % 3 });
    return [(r) => r.e > limits.low, (r) => r.e, () => calls];
  },
  'a set that a later function adds to'(seen = new Set()) {
    return [(r) => !seen.has(r.e), (r) => seen.add(r.e).size, () => seen.size];
  },
  'a variable that a later function sets'(most = -99) {
    const raise = (value) => {
      most = value;
      return value;
    };
    return [(r) => r.e > most, (r) => raise(r.e), () => most];
  },
  'a helper that writes to the row'(calls = 0) {
    const halve = (row) => {
      row.i /= ++calls > 20_000 ? 2 : 1;
      return row.e > 0;
    };
    return [(r) => halve(r), (r) => r.i % 5, () => calls];
  },
  // biome-ignore lint/suspicious/noShadowRestrictedNames: that is the trap
  'a name that is hidden'(Math = { abs: (x) => -x }) {
    return [(r) => Math.abs(r.e) > 1, (r) => r.e, () => 0];
  },
};

/** Gives the functions whose results differ from calling them, how many of `functions` and of those with `given` were read, and whether outer values are found. */
export async function check(L, columns, [changeValues, ...functions]) {
  const tiled = (column) => column.constructor.from({ length: ROWS }, (_, i) => column[i % column.length]);
  const table = L.share(Object.fromEntries(Object.entries(columns).map(([name, column]) => [name, tiled(column)])));
  const stream = () => L.Stream.from(table).parallel({ threads: 2 });
  const rows = L.Stream.from(table).limit(columns.e.length).toArray();
  const isRead = (f) => !/called/.test(stream().explain(L.groupingBy(f, L.counting())).reason);
  const [wrong, values] = [[], { rate: 2, zones: new Map([['a', 1]]), twice: (x) => 2 * x }];
  const givens = [
    L.given(values, (r, v) => v.twice(r.e) * v.rate),
    L.given(values, (r, { zones }) => zones.get(r.s) ?? Math.abs(r.i)),
  ];
  const read = [0, 0];
  for (const round of [0, 1]) {
    for (const f of [...functions, ...givens]) {
      const collector = L.groupingBy(f, L.counting());
      const outcome = await outcomeOf(() => stream().collect(collector));
      // A column's type rules some comparisons out.
      if (outcome.startsWith('TypeError: A function compares')) continue;
      const expected = await outcomeOf(() => {
        const counts = collector.supplier();
        for (const row of rows) collector.accumulator(counts, row);
        return new Map([...collector.finisher(counts)].map(([key, count]) => [key, (count * ROWS) / rows.length]));
      });
      if (outcome !== expected) wrong.push(String(f));
      if (round === 0 && isRead(f)) read[Number(givens.includes(f))]++;
    }
    changeValues();
    values.zones.set('b', ++values.rate);
  }
  for (const [name, make] of Object.entries(TRAPS)) {
    const [test, select, effects] = make();
    const sum = await stream().filter(test).collect(L.summingDouble(select));
    const [ownTest, ownSelect, ownEffects] = make();
    let expected = 0;
    for (let i = 0; i < ROWS; i++) {
      const row = { ...rows[i % rows.length] };
      if (ownTest(row)) expected += ownSelect(row);
    }
    if (sum !== expected || effects() !== ownEffects()) wrong.push(name);
  }
  const findsValues = isRead((r) => r.e * values.rate);
  await L.shutdown();
  return { wrong, read: read[0], given: read[1], findsValues };
}
