/** Names that are all different: an empty one is called by its position, and a repeated one is numbered. */
export function distinctNames(written: readonly string[]): string[] {
  const [given, taken, counts] = [new Set(written), new Set<string>(), new Map<string, number>()];
  return written.map((own, i) => {
    const stem = own || `column${i + 1}`;
    let [name, count] = [stem, counts.get(stem) ?? 1];
    while (taken.has(name) || (name !== own && given.has(name))) name = `${stem}_${++count}`;
    taken.add(name);
    counts.set(stem, count);
    return name;
  });
}

/** The position of the column that a name means: the one that has it, or else the only one that differs in case. */
export function positionOf(name: string, names: readonly string[]): number {
  const exact = names.indexOf(name);
  if (exact >= 0) return exact;
  const alike = names.flatMap((other, i) => (other.toLowerCase() === name.toLowerCase() ? [i] : []));
  return alike.length === 1 ? (alike[0] as number) : -1;
}
