const NAME = String.raw`[\p{ID_Start}$_][\p{ID_Continue}$]*`;
const HEAD = new RegExp(
  String.raw`^(?:(${NAME})\s*=>|(?:function\s*)?(?:${NAME})?\s*\(\s*(?:(${NAME})|\{([\w\s$,:]*)\})\s*\))`,
  'u',
);
/** A name, with the dot before it, and the field that is read from it unless that is called as a method. */
const USE = new RegExp(
  String.raw`((?<!\.\.)\.)?(${NAME})(?=(?:\??\.(${NAME})(?![\p{ID_Continue}$]|[\s)]*(?:\?\.\s*)?[(\x60]|[\s)]*/[*/]))?)`,
  'gu',
);

/**
 * The only fields that a function with this source can see of its element; `undefined` if it may see more.
 * It goes by the bare text, so a word in a string or a comment can only make it more careful.
 */
export function fieldsReadBy(source: string): string[] | undefined {
  const head = HEAD.exec(source);
  if (head === null || /\\u|[\u200c\u200d]|\b(?:arguments|eval|with)\b|\[native code\]/.test(source)) return undefined;
  const [whole, bare, bracketed, pattern] = head;
  if (pattern !== undefined) return pattern.split(',').flatMap((part) => part.match(/[\w$]+/)?.[0] ?? []);
  const fields = new Set<string>();
  for (const [, dot, name, field] of source.slice(whole.length).matchAll(USE)) {
    if (name !== (bare ?? bracketed) || dot !== undefined) continue;
    if (field === undefined) return undefined;
    fields.add(field);
  }
  return [...fields];
}
