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

/** The turn of 1970 and of a leap day, and moments around changes of the clock in New York and on Lord Howe Island. */
const TIMES = [0, -1, 951_782_399_999, 1_710_053_999_999, 1_710_054_000_000, 1_712_415_600_000, 1_730_613_600_000];

/** The outer values that random functions use, and a function that changes most of them. */
export const OUTER_VALUES = `
  let k = 2.5, name = 'e', word = 'ab', flag = true, large = 1n, from = new Date(5);
  const nothing = null, zero = -0, notANumber = NaN, to = new Date(1.71e12), pattern = /^a/i, { abs, max } = Math;
  const settings = { rate: 1.5, inner: { limit: 1, word: 'b' }, twice(x) { return 2 * x * this.rate; } };
  const numbers = new Set([0, 1, NaN, -3, 2n, 1n]), many = new Set(Array.from({ length: 50 }, (_, i) => i / 4 - 3));
  const words = new Set(['a', 'ab', '', 5, true, null, undefined]), list = ['a', 7, 'é', -0], longs = [0n, -5n, 2n ** 53n + 1n];
  const zones = new Map([['a', 'north'], ['5', 'south'], ['ab', 'north'], [1, 'one'], [NaN, 'none'], [0, null], [-5n, 'big']]);
  const rates = new Map([['a', 0.5], ['', -0], [2, NaN], [7, 3], [2.5, 1], [1n, 9]]), prices = { a: 1, ab: 2.5, 0: 4, 1: 5, '-8': 6, null: 7, undefined: 7, true: 8 };
  const curve = Float64Array.of(0.5, -0, NaN, 4), steps = Int8Array.of(3, 2, 1), names = ['zero', 'one', 'two'], bounds = [-1, 0.5, 4];
  const people = new Map([['a', { age: 3, home: { city: 'Oslo' } }], ['ab', { age: 40, home: { city: 'Lima' } }], [1, { age: 7, home: {} }]]);
  const square = (x) => x * x, scaled = (x, by = k) => x * by, second = (_, x) => x;
  function clamp(x, { limit }) { if (x > limit) return limit; else if (x < -limit) { return -limit; } return x; }
  function kindOf(row) { const size = square(row.e); return size > k ? 'large' : row.s; }
  function change() {
    k = -1; name = 'i'; word = 'é'; flag = false; large = -5n; from = new Date(-1); to.setTime(1e12); settings.rate = 0; settings.inner.limit = 3;
    numbers.add(7); many.delete(1); words.delete('a'); list.push('b'); zones.set('b', 'east'); rates.set(1, 2); prices.b = 0; curve[0] = 8; people.get('a').age++;
  }`;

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
    day: column(() => new Date(pick([...TIMES, int(-4e4, 4e4) * 86_399_999, 1.7e12 + int(0, 9000) * 3_599_999]))),
    past: column(() => new Date(pick([...TIMES, NaN, 8.64e15, -8.64e15, -6.3e13]))),
  };
}

/** The source of a function that only computes. Most of its operands are numbers, so that most reach the kernels. If it `isRich`, it has statements and outer values. */
export function randomArrow(seed, isRich = false) {
  const { pick, chance } = dice(seeded(seed));
  const isDestructured = chance(0.15);
  const locals = [];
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
  const key = () => field(['s', 'w', 'a', 'i', 'i', 'e', 'd', 'u', 'f', 'n', 'big', 't', 'b']);
  const date = () => (chance(0.15) ? `new Date(${number(0)})` : field(['day', 'day', 'past', 'past', 'at']));
  const richText = (depth) =>
    pick([
      () => `\`<\${${text(depth - 1)}}-\${${chance(0.5) ? key() : number(depth - 1)}}\``,
      () => `(${text(depth - 1)} + ${pick([literal, key, () => 'word', () => number(0)])()})`,
      () => `String(${chance(0.5) ? key() : number(depth - 1)})`,
      () =>
        `${field(['w', 'a', 'h'])}${pick(['[0]', '[2]', '.charAt(1)', ".split('/')[1]", ".split('b').at(-1)", '.padStart(4, word)', ".replace(/b/g, '$&!')"])}`,
      () => pick([`zones.get(${key()})`, `names[${key()}]`, `people.get(${key()})?.home.city`, `(typeof ${key()})`]),
      () =>
        `${date()}.toISOString().${pick(['slice(0, 10)', 'substring(5, 7)', 'slice(11, 16)', "split('T')[0]", 'slice(17)'])}`,
      () => (isDestructured ? `${field(['e'])}.toFixed(1)` : 'kindOf(r)'),
    ])();
  const richNumber = (a) =>
    pick([
      () =>
        pick([
          ...locals,
          ...locals,
          'k',
          'zero',
          'notANumber',
          'nothing',
          'settings.rate',
          'settings.inner.limit',
          'many.size',
          '+from',
        ]),
      () => `${pick(['square', 'scaled', 'abs', 'settings.twice'])}(${a()})`,
      () => pick([`clamp(${a()}, settings.inner)`, `max(${a()}, k)`, `second(${text(1)}, ${a()})`]),
      () => `${pick(['curve', 'steps', 'prices'])}[${chance(0.7) ? key() : a()}]`,
      () =>
        pick([`rates.get(${key()})`, `people.get(${key()})${dot()}age`, `bounds.findIndex((bound) => ${a()} < bound)`]),
      () =>
        `${date()}.get${pick(['', 'UTC'])}${pick(['FullYear', 'Month', 'Date', 'Day', 'Hours', 'Minutes', 'Seconds', 'Milliseconds'])}()`,
      () => pick([`${date()}.getTime()`, `(${date()} - from)`, `parseInt(${key()})`, isDestructured ? 'k' : 'r[name]']),
    ])();
  const richTest = () =>
    pick([
      () =>
        pick([
          `(${key()} in prices)`,
          `Object.hasOwn(prices, ${key()})`,
          `(list.indexOf(${key()}) > 0)`,
          `(+${field(['b'])} > 0)`,
        ]),
      () =>
        `${pick(['numbers.has', 'many.has', 'words.has', 'zones.has', 'list.includes', 'longs.includes', "['a', 1].includes"])}(${key()})`,
      () => `(${date()} ${relation()} ${pick(['from', 'to', "new Date('2024-03-10')"])})`,
      () =>
        pick([
          `(${field(['big'])} ${relation()} large)`,
          'flag',
          `pattern.test(${text(1)})`,
          `people.get(${key()}) !== undefined`,
        ]),
      () => pick([`${text(1)}.startsWith(word)`, `names.some((each) => ${field(['w'])} < each)`, `Boolean(${key()})`]),
    ])();
  const statements = (result) => {
    const declare = (kind) => {
      const line = `${kind} v${locals.length} = ${number(1)};`;
      locals.push(`v${locals.length}`);
      return line;
    };
    return pick([
      () => `${declare('const')} ${declare('const')} return ${result()};`,
      () => `if (${test(0)}) { if (${test(0)}) throw new RangeError('no ' + ${key()}); } return ${result()};`,
      () =>
        `${declare('let')} for (const bound of bounds) { if (${number(0)} < bound) continue; if (${test(0)}) break; v0++; } return v0;`,
      () =>
        `if (${test(1)}) return ${result()}; ${declare('const')} if (${test(0)}) { return ${result()}; } else return ${result()};`,
      () =>
        `${declare('let')} if (${test(1)}) v0 = ${number(1)}; else if (${test(0)}) v0 *= 2; return ${chance(0.5) ? 'v0' : result()};`,
      () =>
        `${declare('var')} if (${test(0)}) { const k = ${number(0)}; if (k > v0) return ${pick(['k', 'true', 'false'])}; } ${chance(0.8) ? `return ${result()};` : ''}`,
      () => `if (${test(1)}) return ${chance(0.5)}; if (${test(0)}) return ${chance(0.5)}; return ${test(0)};`,
      () =>
        `switch (${key()}) { case 1: case 'a': return ${result()}; default: if (${test(0)}) break; case 0: return ${result()}; } return ${result()};`,
    ])();
  };
  const text = (depth) => {
    if (isRich && depth > 0 && chance(0.5)) return richText(depth);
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
    if (isRich && chance(0.35)) return richNumber(() => number(Math.max(0, depth - 1)));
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
    isRich && chance(0.5)
      ? richTest()
      : pick([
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
  if (isRich) {
    const result = pick([() => number(1), () => number(2), () => test(1), () => text(1)]);
    const code = chance(0.5) ? `{ ${statements(result)} }` : result();
    return `(${isDestructured && used.size > 0 ? `{ ${[...used]} }` : 'r'}) => ${code}`;
  }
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
