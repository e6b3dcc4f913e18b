// What a column's cells suggest, beyond the type that they give it.

import { show } from '../../core/errors.js';
import type { Need } from '../../expressions/expression.js';
import type { Remark } from '../guards.js';
import { typesOption } from '../options.js';
import { keepAsText, leaveOutNotes, missingOption } from './cell-errors.js';
import { type CellRules, isValue } from './cells.js';
import { periodIn, timestampIn } from './dates.js';
import { amountIn } from './numbers.js';

/** A cell, and where it is. */
export interface Sighting {
  readonly cell: string;
  readonly file: string;
  /** 0 for the name of a folder above the file. */
  readonly line: number;
  /** Given for a cell among the notes under a table: the option that leaves them out. */
  readonly skipFooter?: number | undefined;
}

/** Cells of one sort. */
interface Tally {
  count: number;
  readonly first: Sighting;
}

type Sort = 'value' | 'padded' | 'amount' | 'period' | 'year first' | 'mark' | 'stray';

function sortOf(cell: string, breaksType: boolean): Sort {
  if (!/\d/.test(cell)) return /\p{L}/u.test(cell) ? 'stray' : 'mark';
  if (/^0\d+$/.test(cell)) return 'padded';
  if (isValue(cell)) return breaksType ? 'stray' : 'value';
  if (amountIn(cell, '.') ?? amountIn(cell, ',')) return 'amount';
  if (periodIn(cell)) return 'period';
  return /^\d\d([-/])\d\d\1\d\d\b/.test(cell) && timestampIn(cell, 'ymd') ? 'year first' : 'stray';
}

/** The most different strays that are taken for ways to say that there is no value. */
const MOST_MARKS = 3;

/** What has made a column text, though most of its cells are numbers or dates. */
export class TextCauses {
  private readonly tallies = new Map<Sort, Tally>();
  private readonly strays = new Set<string>();
  private readonly currencies = new Set<string>();
  private type: string | undefined;

  constructor(
    private readonly name: string,
    private readonly rules: CellRules,
  ) {}

  /** `type` is given if the cell fits the column so far; `wasTyped` says whether the cells before it did. */
  see(cell: string, type: string | undefined, wasTyped: boolean, locate: (cell: string) => Sighting): void {
    const sort = type === undefined ? sortOf(cell, wasTyped) : 'value';
    if (sort === 'value')
      this.type ??= type ?? ((timestampIn(cell, 'dmy') ?? timestampIn(cell, 'mdy')) ? 'date' : 'number');
    const tally = this.tallies.get(sort) ?? { count: 0, first: locate(cell) };
    this.tallies.set(sort, tally);
    tally.count++;
    if ((sort === 'stray' || sort === 'mark') && this.strays.size <= MOST_MARKS) this.strays.add(cell);
    const currency = sort === 'amount' ? (amountIn(cell, '.') ?? amountIn(cell, ','))?.currency : undefined;
    if (currency !== undefined) this.currencies.add(currency);
  }

  private cureOfStrays({ skipFooter, line }: Sighting, placeholder: string | undefined): string {
    const { name, strays, type = 'number' } = this;
    if (skipFooter !== undefined) return leaveOutNotes(skipFooter);
    const asText = keepAsText(name);
    if (line === 0) return asText;
    if (strays.size > MOST_MARKS || [...strays].some((cell) => /\d/.test(cell) || cell === name))
      return `To leave out the rows that have no ${type} there, give ${typesOption(name, type)} and onBadRow. ${asText}`;
    return `If that means no value, give ${missingOption(this.rules, [...strays, ...(placeholder ? [placeholder] : [])])}. ${asText}`;
  }

  /** `hasMisfit` is false where all cells spell numbers, but in a way that may mean something else. Where they `areAmounts`, that is unlikely. */
  remark(hasMisfit: boolean, areAmounts: boolean, placeholder: string | undefined): Remark | undefined {
    const { name, tallies } = this;
    const countOf = (sort: Sort): number => tallies.get(sort)?.count ?? 0;
    const figures = (['value', 'padded', 'amount', 'period', 'year first'] as const).reduce(
      (sum, sort) => sum + countOf(sort),
      0,
    );
    if (figures === 0 || figures < countOf('stray')) return undefined;
    const because = (sort: Sort, cure: string, ...bars: Need[]): Remark => {
      const { cell, file, line } = (tallies.get(sort) as Tally).first;
      return {
        message: `Column '${name}' is read as text because ${file} has ${show(cell)} in ${line === 0 ? 'its path' : `line ${line}`}. ${cure}`,
        bars,
      };
    };
    const declare = (type: string): string => `To read such cells as ${type}s, give ${typesOption(name, type)}.`;
    if (!hasMisfit && areAmounts)
      return because('value', `${declare('number')} ${keepAsText(name)}`, 'order', 'arithmetic');
    if (!hasMisfit) return because('value', declare('number'));
    if (this.currencies.size > 1) {
      const cure = `Its amounts are in several currencies, so give ${typesOption(name, 'string')} and convert them in a function.`;
      return because('amount', cure, 'order', 'arithmetic');
    }
    if (countOf('amount') > 0) return because('amount', declare('number'), 'order', 'arithmetic');
    // Text that starts with the year, or is padded with zeros, is in the right order already.
    if (2 * countOf('period') >= figures) return because('period', declare('date'));
    if (countOf('year first') > 0) return because('year first', "If its year is first, give dateOrder: 'ymd'.");
    if (countOf('padded') > 0) return because('padded', `To drop leading zeros, give ${typesOption(name, 'number')}.`);
    const [sort] = (['stray', 'mark', 'period'] as const)
      .filter((other) => tallies.has(other))
      .sort((a, b) => (tallies.get(a)?.first.line ?? 0) - (tallies.get(b)?.first.line ?? 0));
    return (
      sort && because(sort, this.cureOfStrays(tallies.get(sort)?.first as Sighting, placeholder), 'order', 'arithmetic')
    );
  }
}

/** Whether dates such as 24-01-05 may have their year first. In a list of dates, the year varies least. */
export class YearDoubt {
  private readonly firsts = new Set<string>();
  private readonly lasts = new Set<string>();
  private first: Sighting | undefined;
  private isRuledOut = false;

  see(cell: string, locate: (cell: string) => Sighting): void {
    const [, first, last] = this.isRuledOut ? [] : (/^(\d\d)-\d\d-(\d\d)(?!\d)/.exec(cell) ?? []);
    this.isRuledOut ||= first === undefined || timestampIn(cell, 'ymd') === undefined;
    if (this.isRuledOut) return;
    this.first ??= locate(cell);
    this.firsts.add(first as string);
    this.lasts.add(last as string);
  }

  /** The first such date, while the doubt stands. */
  get doubtful(): Sighting | undefined {
    return this.isRuledOut || this.firsts.size > this.lasts.size ? undefined : this.first;
  }
}
