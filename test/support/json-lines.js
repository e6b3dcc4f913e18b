// Seeded lines of JSON in odd spellings, and what JSON.parse makes of them.

/** Numbers from 0 up to 1, and picks by them. */
export function chance(seed) {
  let state = seed * 2654435761 + 1;
  const next = () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return (state >>> 8) / 2 ** 24;
  };
  return { next, below: (count) => Math.floor(next() * count), pick: (list) => list[Math.floor(next() * list.length)] };
}

const NUMBERS =
  '0 -0 1 -17 12.5 0.1 1e3 1E-7 -2.5e+10 1e999 4.9e-324 9007199254740993.0 123456789012345678901234e0 0.30000000000000004 1.0000000000000002220446'.split(
    ' ',
  );
const STRINGS = [
  '""',
  '"a"',
  '"a b "',
  '"é😀"',
  '"\\u00e9\\ud83d\\ude00"',
  '"\\"\\\\\\/\\b\\f\\n\\r\\t"',
  '"\\u0000"',
  '"{[,:]}"',
  '"null"',
  '"12"',
  `"${'long '.repeat(9)}"`,
  '"\\u20ac\x7f"',
];
const NAMES = {
  n: ['n', '\\u006e'],
  s: ['s'],
  b: ['b'],
  größe: ['größe', 'gr\\u00f6\\u00DFe'],
  '': [''],
  'a name of more than 16 bytes': ['a name of more than 16 bytes'],
  'a name of less than 16 bytes': ['a name of less than 16 bytes'],
};

/** The fields that the lines have, beside `o`, which has the same within. */
export const FIELDS = Object.keys(NAMES);

/** A line whose fields have their own types, but for a share of `oddness`. */
export function lineOf(random, oddness) {
  const { next, below, pick } = random;
  const gap = () => (next() < 0.1 ? pick([' ', '\t', ' \r ']) : '');
  const joined = (parts) => gap() + parts.map((part) => `${gap()}${part}${gap()}`).join(',');
  const anything = (depth) =>
    pick([
      () => pick([...NUMBERS, ...STRINGS, 'true', 'null', '"\\ud800"']),
      () => `[${joined(Array.from({ length: depth > 2 ? 0 : below(3) }, () => anything(depth + 1)))}]`,
      () => (depth > 2 ? '{}' : object(depth + 1)),
    ])();
  const valueFor = (name, depth) => {
    if (name === 'other' || next() < oddness) return anything(depth);
    if (next() < 0.1) return 'null';
    if (name === 'o') return depth > 1 ? 'null' : object(depth + 1);
    return pick(name === 's' || name === '' ? STRINGS : name === 'b' ? ['true', 'false'] : NUMBERS);
  };
  const object = (depth) => {
    const names = Array.from({ length: below(9) }, () =>
      pick([...FIELDS, 'o', 'o', 'other', ...(next() < oddness ? ['__proto__'] : [])]),
    );
    return `{${joined(names.map((name) => `"${pick(NAMES[name] ?? [name])}"${gap()}:${gap()}${valueFor(name, depth)}`))}}`;
  };
  return `${gap()}${object(0)}${gap()}`;
}

/** A line with one character dropped, added or changed, or with its end cut off. */
export function damaged({ below, pick }, line) {
  const characters = [...line];
  const at = 1 + below(characters.length);
  const added = pick([...'"\\{}[],:0-+.eEtnu x\x01\x0b', '00', 'tru', 'NaN', "'"]);
  characters.splice(at, ...pick([[1], [0, added], [1, added], [Infinity]]));
  return characters.join('');
}

/** The objects in some lines, and the numbers of the lines that have none. */
export function parsed(lines) {
  const [objects, bad] = [[], []];
  for (const [i, line] of lines.entries()) {
    if (/^[ \t\r]*$/.test(line)) continue;
    try {
      const value = JSON.parse(line);
      if (Object.getPrototypeOf(value) !== Object.prototype) throw new Error('It is no object.');
      objects.push(value);
    } catch {
      bad.push(i + 1);
    }
  }
  return { objects, bad };
}
