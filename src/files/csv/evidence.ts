import { show } from '../../core/errors.js';
import { typesOption } from '../options.js';
import type { CellFormat, CellRules, CsvType } from './cells.js';
import { booleanIn, meansMissing } from './cells.js';
import type { DateOrder } from './dates.js';
import { timestampIn } from './dates.js';
import { csvFailure } from './errors.js';
import type { Numeral } from './numbers.js';
import { isLargeInteger, LEDGER_NEGATIVE, numeralIn } from './numbers.js';

/** A way to read cells that are not text: as booleans, as numbers with some decimal mark, or as dates in some order. */
type Candidate =
  | { readonly type: 'boolean' }
  | { readonly type: 'number'; readonly decimal: string }
  | { readonly type: 'date'; readonly order: DateOrder };

/** A cell, and where it is. */
export interface Sighting {
  readonly cell: string;
  readonly file: string;
  readonly line: number;
}

/** What the user has said that bears on a column's format. */
export interface Declared extends CellRules {
  readonly decimal?: string | undefined;
  readonly dateOrder?: DateOrder | undefined;
}

/** How the rest of a file writes numbers and dates, where it shows that. */
export interface Conventions {
  readonly delimiter: number;
  readonly decimal?: string | undefined;
  readonly dateOrder?: DateOrder | undefined;
}

const [COMMA, SEMICOLON] = [44, 59];

/** Whether a cell is a number or a date in any spelling. */
export function isValue(cell: string): boolean {
  if (!/\d/.test(cell)) return false;
  return Boolean(numeralIn(cell, '.') ?? numeralIn(cell, ',') ?? timestampIn(cell, 'dmy') ?? timestampIn(cell, 'mdy'));
}

/** What the cells of one column have shown of its type. Each cell rules out the ways of reading that it does not fit. */
export class Evidence {
  private candidates: Candidate[];
  private values = 0;
  /** The first cell that would mean something else by another candidate. */
  private doubtful: Sighting | undefined;
  /** The first cell that made it text, and how many are numbers or dates. */
  private misfit: Sighting | undefined;
  private typed = 0;
  /** Whether all its numbers are like (555) or 1990-, which need not be negative, or numbers at all. */
  private isAllBracketed = true;
  private hasFraction = false;
  private hasDecimalMark = false;
  private hasLargeInteger = false;
  private least = 0n;
  private greatest = 0n;
  /** A cell that says there is no value, but would be one in a column of text. */
  placeholder: Sighting | undefined;

  constructor(
    readonly name: string,
    private readonly type: CsvType | undefined,
    private readonly declared: Declared,
  ) {
    const { decimal, dateOrder } = declared;
    const all: Candidate[] = [
      { type: 'boolean' },
      ...(decimal ? [decimal] : ['.', ',']).map((mark) => ({ type: 'number' as const, decimal: mark })),
      ...(dateOrder ? [dateOrder] : (['dmy', 'mdy'] as const)).map((order) => ({ type: 'date' as const, order })),
    ];
    this.candidates = all.filter(
      (candidate) => type === undefined || candidate.type === (type === 'bigint' ? 'number' : type),
    );
  }

  /** Whether no further cell could change its format. */
  get isText(): boolean {
    return this.candidates.length === 0;
  }

  private meaningOf(cell: string, candidate: Candidate): unknown {
    if (candidate.type === 'boolean') return booleanIn(cell);
    if (candidate.type === 'date') return timestampIn(cell, candidate.order)?.time;
    const numeral = numeralIn(cell, candidate.decimal);
    if (numeral === undefined || (numeral.hasLeadingZero && this.type === undefined)) return undefined;
    return numeral.text;
  }

  /** Takes a cell into account. Finding its line takes time, so `locate` is asked only for those that a message may show. */
  see(content: string, locate: (cell: string) => Sighting): void {
    const cell = content.trim();
    if (meansMissing(cell, this.declared)) {
      if (cell !== '' && this.declared.missing === undefined) this.placeholder ??= locate(cell);
      return;
    }
    const meanings = this.candidates.map((candidate) => this.meaningOf(cell, candidate));
    const fitting = this.candidates.filter((_, i) => meanings[i] !== undefined);
    // Where the type is given, a cell that fits no spelling of it is for the decoder to refuse.
    if (fitting.length === 0 && this.type !== undefined) return;
    const wasTyped = this.candidates.length > 0 && this.values > 0;
    this.candidates = fitting;
    this.values++;
    const [meaning, other = meaning] = meanings.filter((found) => found !== undefined);
    if (other !== meaning) this.doubtful ??= locate(cell);
    const [first] = fitting;
    if (first?.type === 'number') {
      this.seeNumber(numeralIn(cell, first.decimal) as Numeral, cell.includes(first.decimal));
      this.isAllBracketed &&= LEDGER_NEGATIVE.test(cell) && !cell.includes(first.decimal);
    }
    if (first !== undefined || (!wasTyped && isValue(cell) && (this.misfit !== undefined || !/^0\d+$/.test(cell))))
      this.typed++;
    else this.misfit ??= locate(cell);
  }

  private seeNumber(numeral: Numeral, hasDecimalMark: boolean): void {
    this.hasFraction ||= !numeral.isInteger;
    this.hasDecimalMark ||= hasDecimalMark;
    this.hasLargeInteger ||= isLargeInteger(numeral);
    if (!numeral.isInteger) return;
    const value = BigInt(numeral.text);
    if (value < this.least) this.least = value;
    if (value > this.greatest) this.greatest = value;
  }

  /** The conventions that its cells prove. */
  get shown(): Partial<Conventions> {
    const [only, other] = this.candidates;
    if (other !== undefined || this.values === 0) return {};
    if (only?.type === 'number') return this.hasDecimalMark ? { decimal: only.decimal } : {};
    return only?.type === 'date' ? { dateOrder: only.order } : {};
  }

  /** How to read its cells. Where they could mean two things, it has no `decimal` or no `dateOrder`. */
  formatBy(conventions: Conventions): CellFormat {
    const [first, second] = this.candidates;
    const isDeclared = this.type !== undefined;
    if (first === undefined) return { type: 'string' };
    if (this.values === 0 && !isDeclared) return { type: undefined };
    if (first.type === 'boolean') return { type: 'boolean', isDeclared };
    if (first.type === 'date') {
      // Nobody writes the month first with dots.
      const byDots = /^\d+\./.test(this.doubtful?.cell ?? '') ? 'dmy' : undefined;
      const harmless = this.doubtful === undefined ? this.declared.dateOrder : undefined;
      return {
        type: 'date',
        isDeclared,
        dateOrder: second ? (conventions.dateOrder ?? byDots ?? harmless) : first.order,
      };
    }
    if (this.isAllBracketed && !isDeclared) return { type: 'string' };
    const decimal = second ? this.undecidedMark(conventions) : first.decimal;
    // Beside commas as delimiters, a lone column such as "1,2" or 10.100.200.250 is not taken for numbers.
    const isOutOfPlace = decimal === ',' && conventions.delimiter !== SEMICOLON && conventions.decimal !== ',';
    if (isOutOfPlace && !isDeclared && !this.declared.decimal && (conventions.decimal || !this.hasDecimalMark))
      return { type: 'string' };
    if (this.type === 'number' || (!isDeclared && (this.hasFraction || !this.hasLargeInteger)))
      return { type: 'number', isDeclared, decimal, roundsIntegers: isDeclared || this.hasFraction };
    const isUnsigned = this.least >= 0n && this.greatest >= 2n ** 63n;
    const fits = isUnsigned ? this.greatest < 2n ** 64n : this.least >= -(2n ** 63n) && this.greatest < 2n ** 63n;
    return fits || isDeclared ? { type: 'bigint', isDeclared, decimal, isUnsigned } : { type: 'string' };
  }

  private undecidedMark({ delimiter, decimal }: Conventions): string | undefined {
    if (decimal !== undefined || delimiter === SEMICOLON) return decimal;
    return delimiter === COMMA || !this.doubtful?.cell.includes(',') ? '.' : undefined;
  }

  /** The error for a cell that has two meanings under this format, if there is one. */
  ambiguityIn({ type, decimal, dateOrder }: CellFormat): Error | undefined {
    const { doubtful } = this;
    if (doubtful === undefined || type === 'string' || (decimal ?? dateOrder) !== undefined) return undefined;
    const question =
      type === 'date'
        ? "may have its day or its month first, and no date tells which. Give dateOrder: 'dmy' or dateOrder: 'mdy'."
        : "may have a decimal mark or grouped thousands, and no number tells which. Give decimal: '.' or decimal: ','.";
    return csvFailure(doubtful.file, doubtful.line, `${show(doubtful.cell)} ${question}`, this.name);
  }

  /** Why a column of mostly numbers or dates is text, if it is one. */
  get remark(): string | undefined {
    const { misfit, name } = this;
    if (misfit === undefined || 2 * this.typed < this.values || this.typed === 0) return undefined;
    const { cell, file, line } = misfit;
    const cure = numeralIn(cell, '.')?.hasLeadingZero
      ? `To drop leading zeros, give ${typesOption(name, 'number')}.`
      : 'If that means no value, list it in the option missing.';
    return `Column '${name}' is read as text because ${file} has ${show(cell)} in line ${line}. ${cure}`;
  }
}
