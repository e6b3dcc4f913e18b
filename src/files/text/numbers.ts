const patterns = new Map<string, RegExp>();

function patternFor(decimal: string): RegExp {
  let pattern = patterns.get(decimal);
  if (pattern === undefined) {
    const point = `\\u{${decimal.codePointAt(0)?.toString(16)}}`;
    const mark = `[${['.', ','].filter((other) => other !== decimal).join('')} '’\xa0\u202f]`;
    // India groups by two, but for the last three.
    const grouped = String.raw`[1-9]\d{0,2}(${mark})(?:(?:\d{3}\3)*|(?:\d\d\3)+)\d{3}`;
    pattern = new RegExp(String.raw`^([-+−]?)(\d*|${grouped})(${point}\d*)?(e[-+]?\d+)?$`, 'iu');
    patterns.set(decimal, pattern);
  }
  return pattern;
}

/** Ledgers put a negative number in brackets, or its sign last. */
export const LEDGER_NEGATIVE: RegExp = /^\((\d.*)\)$|^(\d.*)-$/;

/** A number as some cell spells it. */
export interface Numeral {
  /** The same in the spelling that `Number` takes. */
  readonly text: string;
  /** Whether it has nothing but a sign and digits. */
  readonly isInteger: boolean;
  readonly hasLeadingZero: boolean;
  readonly currency?: string;
}

/** The number that a cell spells with this decimal mark, if it spells one. */
export function numeralIn(written: string, decimal: string): Numeral | undefined {
  const cell = (/[０-９]/.test(written) ? written.normalize('NFKC') : written).replace(LEDGER_NEGATIVE, '-$1$2');
  const match = cell.length > 1100 ? null : patternFor(decimal).exec(cell);
  if (match === null) {
    const [, sign, word] = /^([-+]?)(nan|inf|infinity)$/i.exec(cell) ?? [];
    const text = word?.toLowerCase() === 'nan' ? 'NaN' : `${sign}Infinity`;
    return word === undefined ? undefined : { text, isInteger: false, hasLeadingZero: false };
  }
  const [, sign, whole = '', mark, fraction = '', exponent = ''] = match;
  if (whole === '' && fraction.length < 2) return undefined;
  const digits = mark === undefined ? whole : whole.replaceAll(mark, '');
  return {
    text: `${sign === '' || sign === '+' ? '' : '-'}${digits}${fraction && `.${fraction.slice(1)}`}${exponent}`,
    isInteger: fraction === '' && exponent === '',
    hasLeadingZero: whole.length > 1 && whole[0] === '0',
  };
}

/** Whether a numeral is an integer past 2^53, from which on a double would not keep every digit. */
export function isLargeInteger({ text, isInteger }: Pick<Numeral, 'text' | 'isInteger'>): boolean {
  return isInteger && text.length > 15 && (BigInt(text) > 2n ** 53n || BigInt(text) < -(2n ** 53n));
}

/** The number in a cell that may also be a percentage, or an amount with a currency sign. */
export function amountIn(cell: string, decimal: string): Numeral | undefined {
  const plain = numeralIn(cell, decimal);
  if (plain !== undefined || cell.length > 1100 || !/\d/.test(cell)) return plain;
  const [, before = '', unit, after = ''] =
    /^([-+−(]?)\s?([A-Z]{0,3}\p{Sc})\s*(.+)$/u.exec(cell) ?? /^(.*[^\s])\s*(\p{Sc}|%)(\)?)$/u.exec(cell) ?? [];
  const numeral = numeralIn(before + after, decimal);
  if (unit === undefined || numeral === undefined) return undefined;
  if (unit !== '%') return { ...numeral, currency: unit };
  // Moving the point rounds once, where dividing would round twice.
  const [digits, exponent = 0] = numeral.text.split(/e/i);
  return { ...numeral, text: `${digits}e${Number(exponent) - 2}`, isInteger: false };
}

/** Whether a cell is a code such as 40E512, which no double could be. */
export function isOverflowingCode(cell: string): boolean {
  return /^(\d+E|\d\d+e)\d{3,}$/.test(cell) && Number(cell) === Infinity;
}
