// Arithmetic that stays in narrow lanes. The oracle is calling the function.
import * as L from 'lanefold';
import { expect, test } from 'vitest';
import { dice, seeded } from '../support/random.js';

const { Stream } = L;

const ENDS = [0, 1, -1, 2, 31, 32, 127, 128, 255, 256, 32_767, 32_768, 65_535, 2 ** 31 - 1, 2 ** 31];
const TYPES = { a: Uint8Array, b: Int8Array, c: Int16Array, d: Uint16Array, e: Int32Array, u: Uint32Array };
const ODD = [-0, 0.5, -1.5, NaN, Infinity, 2 ** 32 + 5, -(2 ** 51), 2 ** 63 + 2048, 1e300, 5e-324];

const { pick: pickValue, int: anyInt } = dice(seeded(1));
const valuesOf = (Type, more = []) =>
  Type.from({ length: 403 }, () => pickValue([...ENDS, ...more, anyInt(-(2 ** 31), 2 ** 31), anyInt(-9, 9)]));
const table = {
  ...Object.fromEntries(Object.entries(TYPES).map(([name, Type]) => [name, valuesOf(Type)])),
  x: valuesOf(Float64Array, ODD),
  f: valuesOf(Float32Array, ODD),
};
const rows = Stream.from(table).toArray();

function randomTerm(rolls, leaves, depth) {
  const { pick, chance } = rolls;
  if (depth === 0 || chance(0.15))
    return chance(0.35)
      ? `(${pick([0, 1, -1, 2, 3, 7, 8, 16, 31, 33, 255, 0.5, -0.25, 65_536, 0x85ebca6b, '-0'])})`
      : pick(leaves);
  const [a, b] = [0, 1].map(() => randomTerm(rolls, leaves, depth - 1));
  if (chance(0.2))
    return `${pick(['Math.abs', 'Math.floor', 'Math.ceil', 'Math.trunc', 'Math.round', '-', '~'])}(${a})`;
  if (chance(0.2)) return `${pick(['Math.imul', 'Math.min', 'Math.max'])}(${a}, ${b})`;
  return chance(0.1)
    ? `((${a}) ** 2)`
    : `(${a} ${pick(['+', '-', '*', '*', '/', '%', '&', '|', '^', '<<', '>>', '>>>'])} ${b})`;
}

function expectAsCalled(stream, elements, source) {
  const arrow = new Function(`return ${source}`)();
  const collector = L.toTable({ v: arrow });
  expect(stream.explain(collector).reason ?? '', source).not.toContain('is called');
  expect([...stream.collect(collector).v], source).toEqual(elements.map((element) => arrow(element)));
}

test('random arithmetic on columns of every integer type gives what calling it does', () => {
  const leaves = [...'aabbccddeuxf'].map((name) => `r.${name}`);
  for (let seed = 0; seed < 2500; seed++)
    expectAsCalled(Stream.from(table), rows, `(r) => ${randomTerm(dice(seeded(seed)), leaves, 3)}`);
});

test('and so it does on ranges and random numbers, whose bounds are known', () => {
  const sources = [
    () => Stream.range(0, 70),
    () => Stream.range(-40, 9),
    () => Stream.range(2 ** 32 - 9, 2 ** 32 + 9),
    () => Stream.random(50, { seed: 1 }),
  ];
  for (let seed = 0; seed < 1200; seed++) {
    const source = sources[seed % sources.length];
    expectAsCalled(source(), [...source()], `(i) => ${randomTerm(dice(seeded(seed)), ['i'], 3)}`);
  }
});

test("remainders of fractions are JavaScript's", () => {
  const { random, int } = dice(seeded(2));
  const y = Float64Array.from({ length: 4000 }, () => (random() - 0.3) * 10 ** int(-3, 3));
  const x = y.map((divisor, i) =>
    i % 2 ? divisor * int(-99, 99) * (1 + int(-1, 1) * 2 ** -52) : (random() - 0.5) * 10 ** int(-9, 19),
  );
  expectAsCalled(Stream.from({ x, y }), Stream.from({ x, y }).toArray(), '(r) => r.x % r.y');
});

test('singles compare with doubles as JavaScript has them', () => {
  const values = Float32Array.of(0.1, -0.1, 0, -0, 1e-45, -1e-45, 3.4028234e38, Infinity, -Infinity, NaN, 16_777_216);
  for (const limit of [0.1, -0.1, Math.fround(0.1), 0, 1e-60, -1e-60, 1e39, -1e39, Infinity, 16_777_217])
    for (const relation of ['<', '<=', '>', '>=']) {
      const arrow = new Function(`return (x) => x ${relation} ${limit}`)();
      expect(Stream.from(values).filter(arrow).count(), `${arrow}`).toBe(values.filter((x) => arrow(x)).length);
    }
});

test('the groups of binning have the edges that its function gives', () => {
  const { random, pick } = dice(seeded(3));
  const x = Float64Array.from({ length: 3000 }, (_, i) =>
    i % 9 === 0 ? pick([NaN, -NaN, Infinity, -0, 5, 3e9, -1e300, 2 ** 31 / 100]) : random() * 3 - 1,
  );
  for (const [width, origin] of [
    [0.01, 0],
    [1 / 3, 0.5],
    [1e-9, 0],
    [1, -0],
    [0.25, 1e15],
    [1e300, 0],
  ]) {
    const key = L.binning(L.identity, width, origin);
    const expected = [...new Set(Array.from(x, (value) => key(value)))];
    expect([...Stream.from(x).collect(L.groupingBy(key, L.counting())).keys()]).toEqual(expected);
    expect([...Stream.from(x).collect(L.tabulating({ key }, {})).key]).toEqual(expected);
  }
});
