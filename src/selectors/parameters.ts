import { failure } from '../core/errors.js';

/** The parameters in a function's source, as they are written, and the source after them. */
function parametersIn(source: string): [parameters: string[], body: string] {
  const parameters: string[] = [];
  let [start, depth] = [0, 0];
  for (const { 0: sign, index } of source.matchAll(/\/\*.*?\*\/|\/\/[^\n]*|[,()[\]{}]/gs)) {
    if ('([{'.includes(sign) && ++depth === 1) start = index + 1;
    if (',)'.includes(sign) && depth === 1) {
      parameters.push(source.slice(start, index).replace(/\/\*.*?\*\/|\/\/[^\n]*|\s/gs, ''));
      start = index + 1;
    }
    if (')]}'.includes(sign) && --depth === 0 && sign === ')') return [parameters, source.slice(start)];
  }
  return [[], ''];
}

/** Throws if a function that is given one element uses a second parameter, which would always be `undefined`. */
export function requireOneParameter(compute: { readonly length: number }, role: string): void {
  // A function's length stops at its first parameter with a default.
  if (compute.length < 2) return;
  const [parameters, body] = parametersIn(Function.prototype.toString.call(compute));
  const variables: string[] = body.match(/(?<![\p{ID_Continue}$]|(?<!\.\.)\.)[\p{ID_Continue}$]+/gu) ?? [];
  const used = parameters.slice(1, compute.length).find((name) => /^[[{]/.test(name) || variables.includes(name));
  if (used === undefined) return;
  throw failure(
    TypeError,
    'ARGUMENT',
    `The function that is ${role} uses its parameter ${used}, but is given only the element, and no index. Give a function of one parameter; for positions, stream Stream.range(0, length).`,
  );
}
