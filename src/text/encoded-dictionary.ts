import { type CodedType, Dictionary } from './dictionary.js';
import { type PackedText, unpackText } from './packed-text.js';

/** Strings are made this many at a time, which takes less than half as long for each as making one. */
const BLOCK = 64;

/** A dictionary of strings that stay bytes until JavaScript asks for them. */
export abstract class EncodedDictionary extends Dictionary {
  override holds: CodedType = 'string';
  private readonly blocks: (unknown[] | undefined)[] = [];

  /** The values of the codes from `first`, which is not 0, up to `end`. */
  protected abstract decode(first: number, end: number): unknown[];

  override get isEncoded(): boolean {
    return true;
  }

  override get values(): unknown[] {
    const { known, size } = this;
    while (known.length < size) known.push(this.valueAt(known.length));
    return known;
  }

  override valuesAround(code: number): [first: number, values: unknown[]] {
    const first = code - ((code - 1) % BLOCK);
    return code === 0 ? [0, [null]] : [first, this.decode(first, Math.min(this.size, first + BLOCK))];
  }

  override valueAt(code: number): unknown {
    if (code === 0) return null;
    const { blocks } = this;
    const [number, place] = [Math.floor((code - 1) / BLOCK), (code - 1) % BLOCK];
    while (blocks.length <= number) blocks.push(undefined);
    let block = blocks[number];
    if (block === undefined || block.length <= place) {
      const first = code - place;
      const more = this.decode(first + (block?.length ?? 0), Math.min(this.size, first + BLOCK));
      block = block?.concat(more) ?? more;
      blocks[number] = block;
    }
    return block[place];
  }
}

/** A complete dictionary, as another thread packed it. */
export class PackedDictionary extends EncodedDictionary {
  constructor(private readonly text: PackedText) {
    super();
  }

  override get size(): number {
    return this.text.offsets.length;
  }

  protected decode(first: number, end: number): unknown[] {
    return unpackText(this.text, first - 1, end - 1);
  }

  override pack(): PackedText {
    return this.text;
  }
}
