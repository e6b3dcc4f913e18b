import { dice, seeded } from './random.js';

const DOUBLES = [0, -0, 1, -1, 2.5, -7.25, 3, 1e308, -1e308, 5e-324, 2 ** 53, 0.1, NaN, Infinity, -Infinity];
const WORDS = ['a', 'b', '', '5', 'it\'s "x"\\\n'];
/** Text that is not ASCII: longer in bytes, in two units, changed in length by its case, and half of a pair. */
const TEXTS = [
  '',
  ' Ab/c ',
  'ab',
  'abab/ab/the quick brown fox/ab',
  '12',
  '-0',
  'é',
  'Straße',
  'İ😀x',
  '\uff5e',
  '😀',
  '\u00a0a',
];
const MATH = Object.getOwnPropertyNames(Math).filter((name) => name !== 'random');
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
    w: column(() => pick(TEXTS)),
    a: column(() => pick(TEXTS.slice(0, 6))),
    h: column(() => pick([null, '\ud83d', ...TEXTS])),
    o: column(() => ({ x: int(-3, 3) / 2, in: pick([null, { w: pick(TEXTS), x: int(0, 3) }]) })),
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
  const literal = () => JSON.stringify(pick(['', 'ab', '/', 'b', 'é', '😀', '\ude00', 'quick brown fox/ab', 'A']));
  const position = () => pick(['0', '1', '2', '-1', '-3', '40', '1.5']);
  const dot = () => pick(['.', '.', '?.']);
  const text = (depth) => {
    if (depth === 0 || chance(0.5))
      return chance(0.1)
        ? `${field(['o'])}.in${dot()}w`
        : field(chance(0.03) ? ['b', 'e'] : ['w', 'w', 'a', 'a', 'h', 't']);
    const call = pick([
      () => `${pick(['slice', 'substring'])}(${position()}${chance(0.6) ? `, ${position()}` : ''})`,
      () => `at(${position()})`,
      () => `${pick(['trim', 'toLowerCase', 'toUpperCase'])}()`,
    ])();
    return `${text(depth - 1)}${dot()}${call}`;
  };
  const ofMath = (operand) => {
    const name = pick(MATH);
    if (typeof Math[name] === 'number') return `Math.${name}`;
    return `Math.${name}(${Array.from({ length: Math[name].length + Number(name === 'hypot' && chance(0.5)) }, operand)})`;
  };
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
      () => ofMath(a),
      () => `Math.round(${a()} / 2)`,
      () => `((${a()}) ** ${a()})`,
      () => `(${a()} ${pick(['&', '|', '^', '<<', '>>', '>>>'])} ${a()} ${pick(['&', '|', '^', '+', '>>'])} ${a()})`,
      () => `(~${a()})`,
      () => `Number(${chance(0.5) ? text(1) : anything()})`,
      () => `${text(1)}${dot()}${pick(['length', `indexOf(${literal()})`])}`,
      () => `${field(['o'])}${pick(['.x', '.in?.x', '?.in.x', "['x']", '.no'])}`,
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
      () =>
        `${pick(['Number.isNaN', 'Number.isFinite', 'Number.isInteger', 'isNaN', 'isFinite'])}(${chance(0.7) ? number(depth) : anything()})`,
      () =>
        `${text(1)}${dot()}${pick(['startsWith', 'endsWith', 'includes'])}(${literal()}${chance(0.1) ? ', 2' : ''})`,
      () => `${pick(['/^a/', '/[/]A/i', '/\\p{L}$/u', '/null|^.$/', '/b/g'])}.test(${text(1)})`,
      () => `(${text(2)} ${relation()} ${literal()})`,
      () => `!${chance(0.5) ? number(0) : anything()}`,
    ])();
  const body = pick([
    () => number(3),
    () => number(2),
    () => test(2),
    () => text(2),
    () => `(${test(1)} ? ${anything()} : ${anything()})`,
  ])();
  const parameter = isDestructured && used.size > 0 ? `{ ${[...used]} }` : 'r';
  return pick([
    `(${parameter}) => ${body}`,
    `(${parameter}) => { /* so */ return ${body}; }`,
    `function (${parameter}) {\n  return ${body}\n}`,
  ]);
}
