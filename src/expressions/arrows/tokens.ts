/** Why a function is not the formula that it may seem to be. It completes "it …". */
export class Obstacle {
  /** @param isOuter Whether it lies in what the function takes from outside, such as a variable or a `Map`. */
  constructor(
    readonly reason: string,
    readonly isOuter = false,
  ) {}
}

/** A word, a literal or a sign of a function's source. After the last, `text` is empty. */
export interface Token {
  readonly kind: 'name' | 'literal' | 'sign';
  readonly text: string;
  readonly value?: unknown;
  readonly startsLine: boolean;
}

const TOKEN = new RegExp(
  [
    String.raw`(?<gap>(?:\s|//.*|/\*[^]*?\*/)*)(?:`,
    String.raw`(?<name>[\p{ID_Start}$_][\p{ID_Continue}$\u200c\u200d]*)|`,
    String.raw`(?<number>0[xXoObB]\w+|(?:\d[\d_]*\.?[\d_]*|\.\d[\d_]*)(?:[eE][+-]?[\d_]+)?n?)|`,
    String.raw`(?<string>(?<quote>["'\x60])(?:\\[^]|(?!\k<quote>)[^\\])*\k<quote>)|`,
    String.raw`(?<sign>[=!]==?|=>|[<>]=|&&|\|\||\?\?|\?\.(?!\d)|\+\+|--|\*\*|<<|>>>?|[^]|$))`,
  ].join(''),
  'uy',
);

const PATTERN = /((?:\\.|\[(?:\\.|[^\]\\])*\]|[^/\\[])+)\/([a-z]*)/y;

const ESCAPES: Record<string, string> = { b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v', 0: '\0' };
const LINE_BREAK = /[\n\r\u2028\u2029]/;

function stringOf(text: string): string {
  if (/\r|\\0?[1-9]|\\00/.test(text) || (text[0] === '`' && text.includes('${'))) throw new Obstacle('builds a string');
  return text.slice(1, -1).replace(/\\(?:x(\w\w)|u\{(\w+)\}|u(\w{4})|(.))/gsu, (_, byte, point, unit, letter) => {
    if (letter === undefined) return String.fromCodePoint(Number.parseInt(byte ?? point ?? unit, 16));
    return ESCAPES[letter] ?? (LINE_BREAK.test(letter) ? '' : letter);
  });
}

function numberOf(text: string): number | bigint {
  if (/^0\d/.test(text)) throw new Obstacle('has an octal number');
  const digits = text.replaceAll('_', '');
  return digits.endsWith('n') ? BigInt(digits.slice(0, -1)) : Number(digits);
}

/** Reads a source a token at a time, so that nothing past the first obstacle has to be understood. */
export class Tokens {
  current: Token;
  private position = 0;

  constructor(private readonly source: string) {
    this.current = this.scan();
  }

  private scan(): Token {
    TOKEN.lastIndex = this.position;
    const { gap = '', name, number, string, sign = '' } = TOKEN.exec(this.source)?.groups ?? {};
    this.position = TOKEN.lastIndex;
    const startsLine = LINE_BREAK.test(gap);
    if (number !== undefined) return { kind: 'literal', text: number, value: numberOf(number), startsLine };
    if (string !== undefined) return { kind: 'literal', text: string, value: stringOf(string), startsLine };
    return { kind: name === undefined ? 'sign' : 'name', text: name ?? sign, startsLine };
  }

  next(): Token {
    const { current } = this;
    this.current = this.scan();
    return current;
  }

  /** Reads the pattern whose first slash is the current token. Only a parser can tell that from a division. */
  pattern(): RegExp {
    PATTERN.lastIndex = this.position;
    const [, source, flags] = PATTERN.exec(this.source) ?? [];
    // Brackets nest under the flag v, so its end may have been misread.
    if (source === undefined || flags?.includes('v')) throw new Obstacle('has a pattern that is not read');
    this.position = PATTERN.lastIndex;
    this.current = this.scan();
    return new RegExp(source, flags);
  }

  /** Passes the current token if it is this one. */
  skip(text: string): boolean {
    return this.current.text === text && this.next() !== undefined;
  }
}
