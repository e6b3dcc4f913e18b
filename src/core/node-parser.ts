// Node would take as long to compile acorn as a tenth of the library, at each import. So the build embeds it as text, for the first function that is read.

import type * as Acorn from 'acorn';
import { PARSER_SOURCE } from '../../build/parser-source.js';
import { builtIn } from './node-modules.js';

let acorn: Pick<typeof Acorn, 'parse'> | undefined;

/** acorn's `parse`. */
export function parse(source: string, options: Acorn.Options): Acorn.Program {
  acorn ??= builtIn('node:vm').compileFunction(`${PARSER_SOURCE}; return acorn;`, [], {
    filename: 'acorn.js',
  })() as typeof Acorn;
  return acorn.parse(source, options);
}
