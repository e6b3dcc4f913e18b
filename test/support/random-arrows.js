import { dice, seeded } from './random.js';

const DOUBLES = [0, -0, 1, -1, 2.5, -7.25, 3, 1e308, -1e308, 5e-324, 2 ** 53, 0.1, NaN, Infinity, -Infinity];
const WORDS = ['a', 'b', '', '5', 'it\'s "x"\\\n'];
export const ODD_NAME = 'a "b"\\\n\'c';

/** A table with a column of every type, and the values that arithmetic finds hard. */
export function hardTable(rows) {
  const { pick, int } = dice(seeded(1));
  const column = (make) => Array.from({ length: rows }, make);
  return {
    d: Float64Array.from(column(() => pick(DOUBLES))),
    e: Float64Array.from(column(() => int(-40, 40) / 4)),
    f: Float32Array.from(column(() => pick(DOUBLES))),
    i: Int32Array.from(column(() => pick([0, 1, -1, 2, 7, -8, 2 ** 31 - 1, -(2 ** 31)]))),
    u: Uint32Array.from(column(() => pick([0, 1, 2, 2 ** 32 - 1]))),
    big: BigInt64Array.from(column(() => pick([0n, 1n, -5n, 2n ** 53n + 1n]))),
    n: column(() => pick([null, 0, 1, 2.5, NaN, -0])),
    m: column(() => pick([null, undefined, 0, 1, -3])),
    s: column(() => pick(WORDS)),
    t: column(() => pick([null, 'a', '5', undefined])),
    b: column(() => pick([true, false, null])),
    at: column(() => pick([new Date(0), new Date(5), new Date(NaN), null])),
    [ODD_NAME]: Int8Array.from(column(() => int(-3, 3))),
  };
}

/** The source of a function that only computes. Most of its operands are numbers, so that most reach the kernels. */
export function randomArrow(seed) {
  const { pick, chance } = dice(seeded(seed));
  const isDestructured = chance(0.15);
  const used = new Set();
  const field = (names) => {
    const name = pick(names);
    used.add(name);
    return isDestructured ? name : pick([`r.${name}`, `r.${name}`, `r?.${name}`, `r['${name}']`]);
  };
  const anything = () =>
    chance(0.6)
      ? field(['big', 's', 't', 'b', 'at', 'n', 'm'])
      : pick([
          'null',
          'undefined',
          'void 0',
          'true',
          'false',
          '1n',
          '0n',
          ...WORDS.map((word) => JSON.stringify(word)),
        ]);
  const number = (depth) => {
    if (chance(0.04)) return anything();
    if (depth === 0 || chance(0.15)) {
      if (!isDestructured && chance(0.05)) return `r[${JSON.stringify(ODD_NAME)}]`;
      return chance(0.7)
        ? field(['d', 'e', 'e', 'f', 'i', 'u', 'n', 'm'])
        : pick(['0', '(-0)', '1', '2', '.5', '1e3', '0x10', '1_000', 'NaN', 'Infinity']);
    }
    const [a, b] = [() => number(depth - 1), () => test(depth - 1)];
    return pick([
      () => `(${a()} ${pick(['+', '-', '*', '/', '%'])} ${a()})`,
      () => `(${a()} ${pick(['+', '-', '*'])} ${a()} ${pick(['-', '*', '/', '%'])} ${a()})`,
      () => `(${pick(['-', '+'])} ${a()})`,
      () => `Math.${pick(['abs', 'floor', 'ceil', 'trunc', 'sqrt'])}(${a()})`,
      () => `Math.${pick(['min', 'max'])}(${a()}, ${a()})`,
      () => `(${b()} ? ${a()} : ${a()})`,
      () => `(${a()} ${pick(['??', '||', '&&'])} ${a()})`,
    ])();
  };
  const relation = () => pick(['<', '<=', '>', '>=', '===', '!==', '==', '!=']);
  const test = (depth) =>
    pick([
      () => `(${number(depth)} ${relation()} ${number(depth)})`,
      () => `(${field(['big', 's', 't', 'b', 'at', 'n', 'm', 'd'])} ${relation()} ${anything()})`,
      () => (depth === 0 ? anything() : `(${test(depth - 1)} ${pick(['&&', '||'])} ${test(depth - 1)})`),
      () => `!${chance(0.5) ? number(0) : anything()}`,
    ])();
  const body = pick([
    () => number(3),
    () => number(2),
    () => test(2),
    () => `(${test(1)} ? ${anything()} : ${anything()})`,
  ])();
  const parameter = isDestructured && used.size > 0 ? `{ ${[...used]} }` : 'r';
  return pick([
    `(${parameter}) => ${body}`,
    `(${parameter}) => { /* so */ return ${body}; }`,
    `function (${parameter}) {\n  return ${body}\n}`,
  ]);
}
