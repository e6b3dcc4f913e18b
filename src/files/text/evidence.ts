import { show } from '../../core/errors.js';
import { type ColumnFacts, NumberSpan, type Remark, remarkOnNumbers } from '../guards.js';
import { csvFailure } from './cell-errors.js';
import { booleanIn, type CellFormat, type CellRules, type CsvType, meansMissing } from './cells.js';
import { type DateOrder, periodIn, timestampIn } from './dates.js';
import { type Sighting, TextCauses, YearDoubt } from './doubts.js';
import { COMMA, SEMICOLON } from './lines.js';
import { amountIn, isLargeInteger, isOverflowingCode, LEDGER_NEGATIVE, type Numeral, numeralIn } from './numbers.js';

/** A way to read cells that are not text: as booleans, as numbers with some decimal mark, or as dates in some order. */
type Candidate =
  | { readonly type: 'boolean' }
  | { readonly type: 'number'; readonly decimal: string }
  | { readonly type: 'date'; readonly order: DateOrder };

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

/** What the cells of one column have shown of its type. Each cell rules out the ways of reading that it does not fit. */
export class Evidence {
  private candidates: Candidate[];
  private values = 0;
  /** The first cell that would mean something else by another candidate. */
  private doubtful: Sighting | undefined;
  private readonly causes: TextCauses;
  private readonly span = new NumberSpan();
  private readonly year = new YearDoubt();
  /** Whether all its numbers are like (555) or 1990-, which need not be negative, or numbers at all. */
  private isAllBracketed = true;
  /** Whether they are all like 12E3, and some are so long that no program would write a number so. */
  private isAllCoded = true;
  private hasLongCode = false;
  private currency: string | undefined;
  private hasTime = false;
  private hasFraction = false;
  private hasDecimalMark = false;
  private hasLargeInteger = false;
  private least = 0n;
  private greatest = 0n;
  /** A cell such as NA, which marks a missing value among numbers but would be a value in a column of text. */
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
    const written = type === 'bigint' || type === 'excelDate' ? 'number' : type;
    this.candidates = all.filter((candidate) => type === undefined || candidate.type === written);
    this.causes = new TextCauses(name, declared);
  }

  /** Whether no further cell could change its format. */
  get isText(): boolean {
    return this.candidates.length === 0;
  }

  private numeralIn(cell: string, decimal: string): Numeral | undefined {
    if (this.type !== undefined) return (this.type === 'number' ? amountIn : numeralIn)(cell, decimal);
    const numeral = numeralIn(cell, decimal);
    return numeral?.hasLeadingZero || isOverflowingCode(cell) ? undefined : numeral;
  }

  private meaningOf(cell: string, candidate: Candidate): unknown {
    if (candidate.type === 'boolean') return booleanIn(cell);
    if (candidate.type === 'number') return this.numeralIn(cell, candidate.decimal)?.text;
    return (timestampIn(cell, candidate.order) ?? (this.type && periodIn(cell)))?.time;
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
    const [first] = fitting;
    this.causes.see(cell, first?.type, this.candidates.length > 0 && this.values > 0, locate);
    this.candidates = fitting;
    this.values++;
    const [meaning, other = meaning] = meanings.filter((found) => found !== undefined);
    if (other !== meaning) this.doubtful ??= locate(cell);
    if (first?.type === 'number') this.seeNumber(cell, first.decimal);
    if (first?.type === 'date') this.year.see(cell, locate);
    if (first?.type === 'date') this.hasTime ||= /:|\d{9}|T\d/.test(cell);
  }

  private seeNumber(cell: string, decimal: string): void {
    const numeral = this.numeralIn(cell, decimal) as Numeral;
    this.isAllBracketed &&= LEDGER_NEGATIVE.test(cell) && !cell.includes(decimal);
    this.isAllCoded &&= /^\d+E\d+$/.test(cell);
    this.hasLongCode ||= this.isAllCoded && /^\d\d/.test(cell);
    this.hasFraction ||= !numeral.isInteger;
    this.hasDecimalMark ||= cell.includes(decimal);
    this.hasLargeInteger ||= isLargeInteger(numeral);
    this.currency ??= numeral.currency;
    this.span.see(Number(numeral.text), cell);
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
    return only?.type === 'date' && this.year.doubtful === undefined ? { dateOrder: only.order } : {};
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
    if (!isDeclared && (this.isAllBracketed || (this.isAllCoded && this.hasLongCode))) return { type: 'string' };
    const decimal = second ? this.undecidedMark(conventions) : first.decimal;
    // Beside commas as delimiters, a lone column such as "1,2" or 10.100.200.250 is not taken for numbers.
    const isOutOfPlace = decimal === ',' && conventions.delimiter !== SEMICOLON && conventions.decimal !== ',';
    if (isOutOfPlace && !isDeclared && !this.declared.decimal && (conventions.decimal || !this.hasDecimalMark))
      return { type: 'string' };
    if (this.type === 'excelDate') return { type: 'excelDate', isDeclared, decimal };
    if (this.type === 'number' || (!isDeclared && (this.hasFraction || !this.hasLargeInteger)))
      return {
        type: 'number',
        isDeclared,
        decimal,
        roundsIntegers: isDeclared || this.hasFraction,
        currency: this.currency,
      };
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
    const ask = ({ file, line, cell }: Sighting, question: string): Error =>
      csvFailure(file, line, `${show(cell)} ${question}`, this.name);
    const year = type === 'date' && this.declared.dateOrder === undefined ? this.year.doubtful : undefined;
    if (year !== undefined) {
      const others = dateOrder ? `dateOrder: '${dateOrder}'` : "dateOrder: 'dmy' or dateOrder: 'mdy'";
      return ask(year, `may have its year first or last. Give dateOrder: 'ymd' if it is first, and else ${others}.`);
    }
    if (this.doubtful === undefined || type === 'string' || (decimal ?? dateOrder) !== undefined) return undefined;
    return ask(
      this.doubtful,
      type === 'date'
        ? "may have its day or its month first, and no date tells which. Give dateOrder: 'dmy' or dateOrder: 'mdy'."
        : "may have a decimal mark or grouped thousands, and no number tells which. Give decimal: '.' or decimal: ','.",
    );
  }

  private remarkOn({ type }: CellFormat): Remark | undefined {
    if (this.type !== undefined) return undefined;
    if (type === 'string') return this.causes.remark(this.isText, this.hasDecimalMark, this.placeholder?.cell);
    return type === 'number' || type === 'bigint'
      ? remarkOnNumbers([this.name], this.span, ['excelDate', 'date'])
      : undefined;
  }

  /** What is known of the column that has this format. */
  factsBy(format: CellFormat): ColumnFacts {
    const { type } = format;
    const hasOnlyDays =
      this.values > 0 && (type === 'date' ? !this.hasTime : type === 'excelDate' && !this.hasFraction);
    return {
      type: type === 'excelDate' ? 'date' : type,
      remark: this.remarkOn(format),
      midnightsIn: hasOnlyDays ? this.declared.timeZone : undefined,
    };
  }
}
