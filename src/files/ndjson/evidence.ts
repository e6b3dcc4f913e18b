// What a field's first values suggest, beyond the type that they give it.
import { show } from '../../core/errors.js';
import type { Path } from '../../expressions/demands.js';
import { NumberSpan, type Remark, remarkOnNumbers } from '../guards.js';
import { typesOption } from '../options.js';
import { isIsoDate } from './values.js';

/** Whether JavaScript's arithmetic makes NaN of some text. */
export const isNoNumber = (text: string): boolean => Number.isNaN(Number(text));

/** The options that read a field as one type, as a sentence. */
export function declaringCure(path: Path, type: string): string {
  return `To read its values as ${type}s, give ${typesOption(path.join('.'), type)}, and onBadRow for the lines that have none.`;
}

/** The values of one field that have been looked at. */
export class FieldEvidence {
  hasFraction = false;
  hasLargeInteger = false;
  /** Whether any of its dates has a time of day. */
  hasTime = false;
  private readonly span = new NumberSpan();
  /** How many of its strings spell a number, a date, or neither. */
  private readonly counts = { number: 0, date: 0, stray: 0 };
  private firstStray: string | undefined;
  private firstFigure: string | undefined;
  /** Whether its numerals are all digits of one length, as codes are. Those have the same order as text. */
  private areCodes = true;

  /** Whether any of its strings spells a number. */
  get hasNumerals(): boolean {
    return this.counts.number > 0;
  }

  /** Whether all its strings are dates. */
  get areDates(): boolean {
    return this.counts.date > 0 && this.counts.number + this.counts.stray === 0;
  }

  seeNumber(value: number, isLargeInteger: boolean): void {
    this.span.see(value);
    this.hasFraction ||= !Number.isInteger(value);
    this.hasLargeInteger ||= isLargeInteger;
  }

  seeText(text: string): void {
    const sort = /^-?\d+(\.\d+)?$/.test(text) ? 'number' : isIsoDate(text) ? 'date' : 'stray';
    this.counts[sort]++;
    if (sort === 'stray') this.firstStray ??= text;
    else this.firstFigure ??= text;
    if (sort === 'date') this.hasTime ||= text.length > 10;
    if (sort === 'number') this.areCodes &&= text.length === this.firstFigure?.length && !/[-.]/.test(text);
  }

  /** Why a field of this type may not be what a job takes it for. */
  remarkOn(path: Path, type: string | undefined): Remark | undefined {
    if (type === 'number' || type === 'bigint') return remarkOnNumbers(path, this.span, ['date']);
    const { counts, firstStray, firstFigure, areCodes } = this;
    if (type !== 'string' || firstFigure === undefined || counts.number + counts.date < counts.stray) return undefined;
    const name = path.join('.');
    const found =
      firstStray === undefined
        ? `such as ${show(firstFigure)}`
        : `such as ${show(firstFigure)} and ${show(firstStray)}`;
    return {
      message: `Field '${name}' holds text, ${found}. ${declaringCure(path, counts.date > counts.number ? 'date' : 'number')} To take it as text, give ${typesOption(name, 'string')}.`,
      bars: areCodes && firstStray === undefined ? [] : ['order'],
    };
  }
}
