import { Fallback } from '../../core/fallback.js';
import { Lane } from '../../memory/storage.js';
import { Operand } from '../../operands/operand.js';
import { type CodePlaces, listOfCodes, packCodes, renumberCodes, textListOf } from '../../operands/text-lists.js';
import type { Workspace } from '../../runtime/workspace.js';
import type { Dictionary } from '../../text/dictionary.js';
import { PackedDictionary } from '../../text/encoded-dictionary.js';
import { type PackedText, unpackText } from '../../text/packed-text.js';
import { TextList } from '../../text/text-list.js';

/** Texts that no state refers to are dropped once they take this many bytes, plus twice the bytes of the texts in use. */
const SPARE_BYTES = 2 ** 22;

/** Decoding this share of the texts one by one takes as long as decoding them all together. */
const SHARE_DECODED_SINGLY = 1 / 16;

function shiftCodes({ words, first, stride }: CodePlaces, shift: number): void {
  for (let i = first; i < words.length; i += stride) if (words[i] !== 0) (words[i] as number) += shift;
}

/**
 * Copies of the coded values that are the best so far. A state that names these keeps no code of a column's dictionary,
 * so that dictionary may start anew, and threads merge their states without looking any text up.
 */
export class HeldTexts {
  private own: TextList | undefined;
  private bytesInUse = 0;
  private decodedSingly = 0;
  private decoded: Dictionary | undefined;

  /** @param places Where the state has its codes. */
  constructor(
    private readonly work: Workspace,
    private readonly places: () => CodePlaces[],
  ) {
    work.onFree(() => this.own?.free());
  }

  get list(): TextList {
    this.own ??= new TextList(this.work.machine);
    return this.own;
  }

  /** The values of a coded operand as codes here. They are copied when their vector is computed. */
  copiesOf(operand: Operand): Operand {
    const source = textListOf(operand);
    return new Operand(this.work, { lane: Lane.I32, big: false, nullable: false }, (rows) => {
      const [codes, address] = [rows.vector(operand).address, rows.machine.scratch(4 * rows.count)];
      this.list.appendFrom(source(), codes, rows.count, address);
      return { address, present: 0 };
    });
  }

  /** The value of one code. */
  valueAt(code: number): unknown {
    return code === 0 ? null : unpackText(this.list.view, code, code + 1)[0];
  }

  /** The value of the code at an address, for a result. Once many are wanted, unused texts are dropped and the rest decoded together. */
  resultAt(address: number): unknown {
    const codeAt = (): number => this.work.machine.u32[address / 4] as number;
    if (this.decoded === undefined) {
      if (++this.decodedSingly < 64 + SHARE_DECODED_SINGLY * this.list.size) return this.valueAt(codeAt());
      this.dropUnused();
      this.decoded = new PackedDictionary(this.list.pack());
    }
    return this.decoded.valueAt(codeAt());
  }

  private dropUnused(): void {
    const old = this.list;
    this.own = listOfCodes(old, renumberCodes(this.places(), old.size));
    this.bytesInUse = this.own.used;
    old.free();
  }

  /** Called when the state has changed, to keep the texts from growing with the source. */
  tidy(): void {
    this.decoded = undefined;
    if ((this.own?.used ?? 0) > 3 * this.bytesInUse + SPARE_BYTES) this.dropUnused();
  }

  /** Packs the texts that the state refers to, for another thread, and renumbers the state's codes to match. */
  save(): PackedText | undefined {
    if (this.own === undefined) return undefined;
    const packed = packCodes(this.own, renumberCodes(this.places(), this.own.size), this.work.transfers);
    if ([...packed.others.values()].some((value) => Object(value) === value))
      throw new Fallback('A copy of an object is not the object.');
    return packed;
  }

  /** Takes in another thread's texts, and turns the codes in its state into ours. */
  absorb(texts: PackedText, theirs: readonly CodePlaces[]): void {
    for (const places of theirs) shiftCodes(places, this.list.size - 1);
    this.list.append(texts);
  }
}
