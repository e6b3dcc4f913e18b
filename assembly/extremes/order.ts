/** How entries are compared, as src/collectors/extremes/top-k-step.ts writes it. */
@unmanaged
export class Order {
  words: u32;
  /** A bit for each word that holds a code of the list of texts in place of a rank. */
  codes: u32;
  /** A bit for each of those in which the lesser text is the better. */
  prefersLess: u32;
  /** How many rows a group keeps, or 0 for all that tie. */
  quota: u32;
  /** The list of texts; 0 unless all are plain. */
  bytes: usize;
  offsets: usize;
}

/** Whether a row that only equals the worst of a full list in its first word has lost, as it came later. */
// @inline
export function isStrict(order: Order): bool {
  return order.words === 1 && order.quota > 0;
}
