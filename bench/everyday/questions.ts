// Draws questions from their parts, and checks lanefold's answers against DuckDB's.
import * as L from 'lanefold';
import { seeded } from '../data.js';
import { ARROWS, FAMILIES, FILTERS, KEYS, type Spell, WINDOWS } from './parts.js';
import type { VisitStream } from './visits.js';

/** One question, for any source. */
export interface Question {
  readonly name: string;

  ask(stream: VisitStream): Promise<unknown>;
  sql(relation: string): string;
  /** Throws unless lanefold's answer agrees with DuckDB's rows. */
  check(answer: unknown, rows: unknown[][]): void;
}

/** The numbers and strings in a result of either side. A missing one is NaN. */
function leavesOf(value: unknown): (number | string)[] {
  if (typeof value === 'string') return [value];
  if (value === null || value === undefined) return [NaN];
  if (typeof value !== 'object' || value instanceof Date || value instanceof L.Decimal) return [Number(value)];
  return Object.values(value).flatMap(leavesOf);
}

const keyText = (key: unknown): string => String(key instanceof Date ? key.getTime() : key);

/** Each group's result, whichever form the answer has. */
function groupsOf(answer: unknown): [key: unknown, result: unknown][] {
  if (answer instanceof Map) return [...answer];
  const { key, result } = answer as Record<string, Iterable<unknown>>;
  const results = [...result];
  return [...key].map((each, row) => [each, results[row]]);
}

/** DuckDB gives a window's rows in any order, and takes rows of one time together, so the number and the sum of the entries are compared. */
function checkEntries(name: string, ours: Iterable<unknown>, rows: unknown[][]): void {
  const [a, b] = [[...ours], rows.map(([entry]) => entry)].map((entries) => {
    const present = entries.filter((entry) => entry !== null);
    return [entries.length, present.length, present.reduce((sum: number, entry) => sum + Number(entry), 0)];
  });
  if (a[0] !== b[0] || a[1] !== b[1] || !(Math.abs(a[2] - b[2]) <= 1e-5 * b[2]))
    throw new Error(`${name}: ${a}, but ${b}.`);
}

/** A question by the names of its parts. With `asTable`, groups are made by `tabulating`, and else by `groupingBy`. */
export function questionOf(names: readonly [string, string, string?], asArrows: boolean, asTable: boolean): Question {
  const [family, key, filter] = [
    FAMILIES[names[0]] ?? WINDOWS[names[0]],
    KEYS[names[1]],
    names[2] ? FILTERS[names[2]] : undefined,
  ];
  const { figures = (result) => result, tolerance = 1e-8 } = family;
  const spell: Spell = (name) => (asArrows ? ARROWS[name] : (name as never));
  const where = filter ? `where ${filter.sql}` : '';
  const form = [asArrows && 'arrows', key && asTable && !family.window && 'table'].filter(Boolean).join(', ');
  const name = [names[0], key && `by ${names[1]}`, names[2]].filter(Boolean).join(', ') + (form && ` (${form})`);
  const leaves = (result: unknown): (number | string)[] => leavesOf(figures(result as never));
  const agree = (ours: unknown, theirs: unknown): boolean => {
    const [a, b] = [ours, theirs].map(leaves);
    const isClose = (x: number | string, y: number | string): boolean =>
      Object.is(x, y) ||
      tolerance === Infinity ||
      Math.abs((x as number) - (y as number)) <= tolerance * Math.max(1, Math.abs(y as number));
    return a.length === b.length && a.every((leaf, i) => isClose(leaf, b[i]));
  };
  return {
    name,

    ask(all) {
      const stream = filter ? all.filter(filter.selector(spell)) : all;
      const result = family.collector(spell);
      if (family.window)
        return stream.collect(key || family.isTotal ? L.over(key?.selector(spell) ?? [], result) : result);
      if (key === undefined) return stream.collect(result);
      const selector = key.selector(spell);
      return asTable
        ? stream.collect(L.tabulating({ key: selector }, { result }))
        : stream.collect(L.groupingBy(selector, result));
    },
    sql(relation) {
      if (family.window)
        return `select ${family.sql} over ${family.window(key ? `partition by ${key.sql}` : '')} from ${relation} t ${where}`;
      if (key) return `select ${key.sql}, ${family.sql} from ${relation} t ${where} group by 1`;
      return family.orderBy
        ? `select 0, list(r) from (select * from ${relation} ${where} order by ${family.orderBy}) r`
        : `select 0, ${family.sql} from ${relation} t ${where}`;
    },
    check(answer, rows) {
      if (family.window) return checkEntries(name, answer as Iterable<unknown>, rows);
      const theirs = new Map(rows.map(([group, result]) => [keyText(group), result]));
      const ours = key ? groupsOf(answer) : [[0, answer]];
      if (ours.length !== theirs.size)
        throw new Error(`${name}: ${ours.length} groups, but DuckDB has ${theirs.size}.`);
      for (const [group, result] of ours)
        if (!theirs.has(keyText(group)) || !agree(result, theirs.get(keyText(group))))
          throw new Error(`${name}: for ${group}, ${leaves(result)}, but ${leaves(theirs.get(keyText(group)))}.`);
    },
  };
}

/** The questions of a seed. Each family and key comes up once before any does again. */
export function* questionsOf(seed: number): Generator<Question, never> {
  const random = seeded(seed);
  function* dealt<Card>(cards: readonly Card[]): Generator<Card, never> {
    for (const deck: Card[] = []; ; ) {
      if (deck.length === 0) deck.push(...cards);
      yield deck.splice(Math.floor(random() * deck.length), 1)[0];
    }
  }
  const families = dealt(Object.keys({ ...FAMILIES, ...WINDOWS }));
  // A quarter of the questions have no groups.
  const keys = dealt([...Object.keys(KEYS), 'nothing', 'nothing', 'nothing']);
  const filters = dealt(Object.keys(FILTERS).flatMap((name) => [name, undefined]));
  for (;;)
    yield questionOf([families.next().value, keys.next().value, filters.next().value], random() < 0.5, random() < 0.5);
}
