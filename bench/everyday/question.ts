// What the generators of questions share, and how lanefold's answers are held against DuckDB's.
import { Decimal } from 'lanefold';
import type { RowStream } from './sources.js';
import type { TableName } from './tables.js';

/** One question, for any source. */
export interface Question {
  readonly name: string;
  readonly table: TableName;
  ask(stream: RowStream<never>): Promise<unknown>;
  sql(relation: string): string;
  /** Throws unless lanefold's answer agrees with DuckDB's rows. */
  check(answer: unknown, rows: unknown[][]): void;
}

/** Draws cards at random. Each comes up once before any does again. */
export function dealer<Card>(cards: readonly Card[], random: () => number): () => Card {
  const deck: Card[] = [];
  return () => {
    if (deck.length === 0) deck.push(...cards);
    return deck.splice(Math.floor(random() * deck.length), 1)[0];
  };
}

/** The numbers and strings in a result of either side. A missing one is NaN. */
export function leavesOf(value: unknown): (number | string)[] {
  if (typeof value === 'string') return [value];
  if (value === null || value === undefined) return [NaN];
  if (typeof value !== 'object' || value instanceof Date || value instanceof Decimal) return [Number(value)];
  return Object.values(value).flatMap(leavesOf);
}

/** Throws unless two results have the same strings, and numbers that differ by at most `tolerance` of their size. */
export function requireClose(what: string, ours: unknown, theirs: unknown, tolerance = 1e-8): void {
  const [a, b] = [ours, theirs].map(leavesOf);
  const isClose = (x: number | string, y: number | string): boolean =>
    Object.is(x, y) ||
    tolerance === Infinity ||
    Math.abs((x as number) - (y as number)) <= tolerance * Math.max(1, Math.abs(y as number));
  if (a.length !== b.length || !a.every((leaf, i) => isClose(leaf, b[i])))
    throw new Error(`${what}: ${a.slice(0, 30)}, but DuckDB has ${b.slice(0, 30)}.`);
}

/** Groups' keys, each with its result. */
export type Groups = readonly (readonly [key: unknown, result: unknown])[];

const keyText = (key: unknown): string =>
  [key]
    .flat()
    .map((part) => String(part instanceof Date ? part.getTime() : part))
    .join();

/** The same for the results of groups, which may come in any order. */
export function requireCloseGroups(what: string, ours: Groups, theirs: Groups, tolerance?: number): void {
  const byKey = new Map(theirs.map(([key, result]) => [keyText(key), result]));
  if (ours.length !== byKey.size) throw new Error(`${what}: ${ours.length} groups, but DuckDB has ${byKey.size}.`);
  for (const [key, result] of ours) {
    if (!byKey.has(keyText(key))) throw new Error(`${what}: DuckDB has no group ${key}.`);
    requireClose(`${what}, for ${key}`, result, byKey.get(keyText(key)), tolerance);
  }
}
