/** An array of what `itemAt` gives for each position. `Array.from` takes several times as long. */
export function listBy<Item>(length: number, itemAt: (position: number) => Item): Item[] {
  const items = new Array<Item>(length);
  for (let position = 0; position < length; position++) items[position] = itemAt(position);
  return items;
}
