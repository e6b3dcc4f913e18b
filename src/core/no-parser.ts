/** A worker is sent expressions and never a function's text, so its script goes without a parser. */
export function parse(): never {
  throw new SyntaxError('A worker reads no source.');
}
