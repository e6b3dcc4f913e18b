import { Dictionary } from '../../columns/dictionary.js';
import { EncodedSeries } from '../../columns/encoded-series.js';
import { VALUES } from '../../columns/frame.js';
import type { Layout } from '../../columns/series.js';
import { FLOAT64, INT32, INT64 } from '../../columns/storage.js';
import { locate } from '../../core/errors.js';
import { Fallback } from '../../core/fallback.js';
import { linksOf, planOf } from '../../core/plan.js';
import { edgesOf } from '../../selectors/binning.js';
import { type Family, type JavaFamily, numberReader } from '../../selectors/family.js';
import { type AnySelector, identity, type Reader, readerOf } from '../../selectors/selector.js';
import { TILE } from '../../wasm/machine.js';
import type { Rows } from '../rows.js';
import type { Workspace } from '../workspace.js';
import { columnOperand, stageSlice, typeOf } from './column-operand.js';
import { asFamily, asMilliseconds, binned, seenAs } from './conversions.js';
import { Operand } from './operand.js';

/** What a collector's elements are, at its place in the job. */
interface Elements {
  /** The element in a row of the frame. */
  readonly at: (row: number) => unknown;
  /** The frame's rows; values that the kernels hold; or whatever a user's function made, for the tile in hand alone. */
  readonly kind: 'rows' | 'values' | 'made';
  readonly operand?: () => Operand;
}

/** Whether a selector or a predicate is a user's function, or is built on one. */
function callsFunction(part: unknown): boolean {
  const plan = planOf(part);
  return plan === undefined ? typeof part === 'function' : linksOf(plan).some(callsFunction);
}

/** A double that holds this number or bigint exactly. */
function exactDouble(value: unknown): unknown {
  if (typeof value !== 'bigint') return value;
  if (!Number.isSafeInteger(Number(value))) throw new Fallback('A function gives bigints that no double holds.');
  return Number(value);
}

/** Turns a collector's selectors into operands. */
export class Scope {
  private constructor(
    readonly work: Workspace,
    private readonly elements: Elements,
    /** Whether its rows come with group ids. */
    readonly grouped: boolean,
  ) {}

  /** The scope of the outermost collector. */
  static of(work: Workspace): Scope {
    const at = (row: number): unknown => work.frame.elementAt(row);
    return new Scope(
      work,
      work.frame.isTable ? { at, kind: 'rows' } : { at, kind: 'values', operand: () => columnOperand(work, VALUES) },
      false,
    );
  }

  /** The scope of a collector under groups. */
  inGroups(): Scope {
    return new Scope(this.work, this.elements, true);
  }

  /** The operand for a selector that the kernels understand, or `undefined` for one that must be called. */
  operand(selector: AnySelector): Operand | undefined {
    const { kind, operand } = this.elements;
    if (kind === 'made') return undefined;
    if (typeof selector === 'string') {
      if (kind === 'rows') return columnOperand(this.work, selector);
      throw new Fallback(
        `The field '${selector}' is read from objects, which stay objects even when shared. Give a table, with a column for each field.`,
      );
    }
    if (selector === identity) {
      if (operand) return operand();
      throw new Fallback('A whole row stands where the kernels need a value. Name a field.');
    }
    const plan = planOf(selector);
    if (plan?.factory === 'binning')
      return binned(this.numbers(plan.args[0] as AnySelector, 'Double', 'binning', true), edgesOf(plan));
    if (plan?.factory === 'converting') {
      const [source, family] = plan.args as [AnySelector, JavaFamily];
      return seenAs(this.numbers(source, family, `mapTo${family}`), family === 'Long');
    }
    return undefined;
  }

  /** Whether `selector` names a field that the rows do not have. The job then holds only for frames that lack it. */
  lacks(selector: unknown): boolean {
    const { work, elements } = this;
    const isLacking = typeof selector === 'string' && elements.kind === 'rows' && !work.frame.find(selector);
    if (isLacking) work.absent.add(selector);
    return isLacking;
  }

  /** As `operand`, but `undefined` also if any part of the selector is a user's function. */
  kernelOperand(selector: AnySelector): Operand | undefined {
    return callsFunction(selector) ? undefined : this.operand(selector);
  }

  /** The numbers that `owner` takes. */
  numbers(selector: AnySelector, family: Family, owner: string, takesDates = false): Operand {
    const operand = this.operand(selector);
    if (operand !== undefined) return asFamily(takesDates ? asMilliseconds(operand) : operand, family, owner);
    const read = numberReader(selector, family, owner, takesDates);
    const storage = family === 'Int' ? INT32 : family === 'Long' ? INT64 : FLOAT64;
    const encode =
      family === 'Long' ? (value: unknown) => (typeof value === 'number' ? BigInt(value) : value) : exactDouble;
    return this.filledBy(selector, `the selector of ${owner}`, { storage, nullable: true }, (element) =>
      encode(read(element)),
    );
  }

  /** The keys of `owner`'s groups. */
  keys(selector: AnySelector, owner: string, signedZero: boolean): Operand {
    const operand = this.operand(selector);
    if (operand !== undefined) return operand;
    const read = readerOf(selector, owner);
    const dictionary = new Dictionary();
    return this.filledBy(
      selector,
      `the classifier of ${owner}`,
      { storage: INT32, nullable: false },
      (element) => {
        const key = read(element);
        if (signedZero && Object.is(key, -0)) throw new Fallback('A map of your own may tell the key -0 from 0.');
        return dictionary.codeOf(key);
      },
      dictionary,
    );
  }

  /** A function that gives `read` of the element in each of some rows. It ties the job to the calling thread. */
  calling<V>(selector: unknown, place: string, read: Reader<V>): (rows: Rows, index: number) => V {
    const { work, elements } = this;
    if (elements.kind !== 'made' || callsFunction(selector)) work.functions.push(place);
    work.cost += 20;
    return (rows, index) => {
      const row = work.tileStart + rows.positionOf(index);
      try {
        return read(elements.at(row));
      } catch (error) {
        throw locate(error, work.frameStart + row);
      }
    };
  }

  private filledBy(
    selector: AnySelector,
    place: string,
    layout: Layout,
    read: Reader,
    dictionary?: Dictionary,
  ): Operand {
    const call = this.calling(selector, place, read);
    let current: Rows;
    const tile = new EncodedSeries(TILE, (index) => call(current, index), layout);
    return new Operand(this.work, { ...typeOf(layout), dictionary }, (rows) => {
      current = rows;
      return stageSlice(rows.machine, tile.read(0, rows.count));
    });
  }

  /** The scope of a collector that gets what `selector` picks, and what to do to some rows before it gets them. */
  mapped(selector: AnySelector, place: string): [scope: Scope, prepare: (rows: Rows) => void] {
    const { work, elements, grouped } = this;
    if (selector === identity) return [this, () => {}];
    const read = readerOf(selector, place);
    // What a user's function gives is kept, so that it is called once for each row.
    const operand = this.kernelOperand(selector);
    if (operand !== undefined) {
      const at =
        typeof selector === 'string'
          ? (row: number) => work.frame.column(selector).at(row)
          : (row: number) => read(elements.at(row));
      // A conversion checks every row, whether or not anything reads it.
      return [
        new Scope(work, { at, kind: 'values', operand: () => operand }, grouped),
        (rows) => void (operand.isColumn || rows.vector(operand)),
      ];
    }
    const call = this.calling(selector, place, read);
    const made: unknown[] = [];
    const prepare = (rows: Rows): void => {
      for (let i = 0; i < rows.count; i++) made[rows.positionOf(i)] = call(rows, i);
    };
    return [new Scope(work, { at: (row) => made[row - work.tileStart], kind: 'made' }, grouped), prepare];
  }

  /** Whether the elements are the very values of a column, and `operand` reads it. */
  areElements(operand: Operand): boolean {
    return operand.isColumn && this.elements.operand?.() === operand;
  }

  /** A function that gives the element in a row of the source, for a container that holds elements. */
  elementsFor(owner: string): (row: number) => unknown {
    const { work, elements } = this;
    if (elements.kind === 'made') throw new Fallback(`${owner} keeps elements that a function makes.`);
    work.holdsElements = true;
    return (row) => elements.at(row - work.frameStart);
  }
}
