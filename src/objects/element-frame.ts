import { generated, MAY_GENERATE } from '#code-generation';
import { layoutFor } from '../columns/encoded-series.js';
import { Frame, VALUES } from '../columns/frame.js';
import { follow, followerOf, innerNamed, type Link } from '../columns/inner-fields.js';
import type { Layout, Series, Slice } from '../columns/series.js';
import { StoredSeries } from '../columns/stored-series.js';
import { type TileWriter, writerFor } from '../columns/tile-writer.js';
import { Fallback } from '../core/fallback.js';
import { isDate } from '../core/kinds.js';
import { isAbsent } from '../core/missing.js';
import { FLOAT64 } from '../memory/storage.js';
import { namedValueOf } from '../selectors/named-values.js';
import { identity, type Reader, readerOf } from '../selectors/selector.js';
import type { CodedType } from '../text/dictionary.js';

/** What is taken from each element for one column. */
interface Extraction {
  /** The way to its field, which is empty for the element itself. */
  readonly links?: readonly Link[];
  readonly call?: { readonly compute: Reader; readonly encode: Reader; readonly site: string };
}

/** What a user's function threw, as against a failure in reading a field that the job may not even need. */
export class Thrown {
  constructor(readonly error: unknown) {}
}

/** One column of the tile that is being filled. */
class ElementColumn implements Series {
  writer!: TileWriter;

  constructor(
    readonly length: number,
    public layout: Layout,
    readonly at: (row: number) => unknown,
    readonly extraction: Extraction,
    private readonly only?: string,
  ) {}

  open(): void {
    const { layout, length, only } = this;
    this.writer = writerFor(layout, new layout.storage.array(length), new Uint8Array(length), only);
  }

  read(_: number, end: number): Slice {
    return this.writer.slice(end);
  }

  renewed(): Series {
    this.layout = { ...this.layout, dictionary: this.layout.dictionary?.emptied() };
    this.open();
    return this;
  }
}

/**
 * Puts all that a job reads of `items[offset + index]` into row `index` of the tile, from the cursor's index up to `end`.
 * The cursor is left at the element that throws, or that has a value which does not fit its column.
 */
export type Extractor = (items: readonly unknown[], offset: number, cursor: { index: number }, end: number) => void;

/** The parts of a generated loop that put what a job reads of `element` into row `index` of the tile. */
export interface ExtractionCode {
  /** The loop is to be made by a function of these, which is called with `values`. */
  readonly parameters: readonly string[];
  readonly values: readonly unknown[];
  /** What goes before the loop, and within it. The loop declares `value`. */
  readonly prologue: string;
  readonly lines: string;
  /** Loops with equal text may share their code only if this is equal too. */
  readonly site: string;
}

/** The loop is generated whole, so that the processor can fetch the next objects while it works on one. */
function generatedExtractor({ parameters, values, prologue, lines, site }: ExtractionCode): Extractor | undefined {
  const make = generated<(...parts: unknown[]) => Extractor>(
    `(${parameters}) => (items, offset, cursor, end) => {
        ${prologue}
        let { index } = cursor;
        try {
          for (; index < end && offset + index < items.length; index++) {
            const element = items[offset + index];
            let value;
            ${lines}
          }
        } finally { cursor.index = index; }
      }`,
    site,
  );
  return make?.(...values);
}

/**
 * A tile of columns that are taken from JavaScript elements. It has whatever fields a job asks for, with the types
 * that a sample shows. Each element is read once, at its turn, so a producer may reuse it.
 */
export class ElementFrame extends Frame {
  private readonly extracted: ElementColumn[];
  private readonly fields = new Map<string, ElementColumn>();
  /** Set where the job outlasts the calls that give it elements, so that it must copy the dates and arrays that it keeps as keys. */
  isLent = false;

  /** @param length The rows in a tile. */
  constructor(
    length: number,
    private readonly sample: readonly unknown[],
    override readonly elementAt: (row: number) => unknown,
    isTable: boolean = sample.some((element) => typeof element === 'object' && element !== null && !isDate(element)),
  ) {
    const columns: ElementColumn[] = [];
    super(length, [], columns, isTable);
    this.extracted = columns;
  }

  override find(name: string): Series {
    const known = this.fields.get(name);
    if (known !== undefined) return known;
    const { sample, isTable } = this;
    const [owner, inner = []] = innerNamed(name) ?? [name];
    const links = isTable ? [[owner, false] as const, ...inner] : [];
    const readInner = followerOf(links, sample.slice(0, 4));
    if (sample.some((element) => namedValueOf(element, owner)))
      throw new Fallback(`The field '${owner}' comes from a column that holds more than its rows do.`);
    const read = inner.length > 0 ? readInner : isTable ? readerOf(name, '') : identity;
    const first = read(sample.find((element) => !isAbsent(read(element))));
    const layout = layoutFor(first);
    if (layout.dictionary && typeof first !== 'string' && typeof first !== 'boolean')
      throw new Fallback(`The field '${name}' holds objects, which the kernels do not take.`);
    if (layout.dictionary) layout.dictionary.holds = typeof first as CodedType;
    const at = (row: number): unknown => read(this.elementAt(row));
    const column = new ElementColumn(this.length, layout, at, { links }, typeof first);
    this.fields.set(name, column);
    this.extracted.push(column);
    return column;
  }

  /** A column of what `encode` makes of a function's results. Functions are called in the order in which they are added. */
  addCall(call: NonNullable<Extraction['call']>, layout: Layout): Series {
    const column = new ElementColumn(this.length, layout, () => undefined, { call });
    this.extracted.push(column);
    return column;
  }

  /** Makes a test for the fields whose columns would not show what a function writes now: those already read, and those of unknown type. */
  staleFields(): (name: string) => boolean {
    const taken = new Set(this.fields.keys());
    return (name) => taken.has(name) || !this.sample.some((element) => name in Object(element));
  }

  /** Makes room for a tile, once the job is compiled. */
  open(): void {
    for (const column of this.extracted) column.open();
  }

  /** Starts another tile. */
  clear(): void {
    for (const column of this.extracted) column.writer.clear();
  }

  /** The writer of one of its columns. */
  writerOf(column: Series): TileWriter {
    return (column as ElementColumn).writer;
  }

  /** The writer of the elements themselves, if nothing else is taken from them. */
  get onlyWriter(): TileWriter | undefined {
    return this.extracted.length === 1 && !this.isTable ? this.fields.get(VALUES)?.writer : undefined;
  }

  /** The code of its extractor, where `onUnfit` is the statement for an element that does not fit the columns. */
  extractionCode(onUnfit: string): ExtractionCode {
    const columns = this.extracted;
    const lines = columns.map(({ layout, extraction: { links = [], call } }, i) => {
      // A number that goes through a call is boxed.
      const quick =
        layout.storage === FLOAT64 && !layout.dates
          ? `if (typeof value === 'number') tile${i}[index] = value; else`
          : '';
      const put = `${quick} if (!writer${i}.put(index, value)) ${onUnfit}`;
      if (call)
        return `try { value = encode${i}(call${i}(element)); } catch (error) { throw new Thrown(error); } ${put}`;
      const path = links.map(([name, isOptional]) => `${isOptional ? '?.' : ''}[${JSON.stringify(name)}]`);
      return `try { value = element${path.join('')}; } catch { ${onUnfit} } ${put}`;
    });
    return {
      parameters: ['Thrown', ...columns.map((_, i) => `column${i}, call${i}, encode${i}`)],
      values: [
        Thrown,
        ...columns.flatMap((column) => [column, column.extraction.call?.compute, column.extraction.call?.encode]),
      ],
      prologue: columns.map((_, i) => `const writer${i} = column${i}.writer, tile${i} = writer${i}.values;`).join(' '),
      lines: lines.join(' '),
      site: columns.map(({ layout, extraction }) => `${layout.storage.name} ${extraction.call?.site}`).join(),
    };
  }

  extractor(): Extractor {
    const columns = this.extracted;
    const made = MAY_GENERATE && generatedExtractor(this.extractionCode('break;'));
    if (made) return made;
    const take = ({ links = [], call }: Extraction, element: unknown): unknown => {
      if (call === undefined) return follow(element, links);
      try {
        return call.encode(call.compute(element));
      } catch (error) {
        throw new Thrown(error);
      }
    };
    return (items, offset, cursor, end) => {
      for (; cursor.index < end && offset + cursor.index < items.length; cursor.index++) {
        const element = items[offset + cursor.index];
        for (const { writer, extraction } of columns) if (!writer.put(cursor.index, take(extraction, element))) return;
      }
    };
  }

  /** An element of the tile as it was when it was read, should its producer have reused it since. */
  restored(element: unknown, index: number): unknown {
    if (!this.isTable) return element;
    let restored = element as Record<string, unknown>;
    for (const [name, { layout, writer }] of this.fields) {
      const value = new StoredSeries(layout, writer.slice(index + 1)).at(index);
      if (!Object.is(restored[name] ?? null, value ?? null)) restored = Object.create(restored, { [name]: { value } });
    }
    return restored;
  }
}
