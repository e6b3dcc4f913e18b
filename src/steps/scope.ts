import { Aggregate } from '../aggregate/aggregate.js';
import { limbName, limbNamed } from '../columns/decimal-series.js';
import { Fallback } from '../core/fallback.js';
import { keptKey, ownKey } from '../core/value-keys.js';
import { type Expression, operationOf } from '../expressions/expression.js';
import { expressionWith } from '../expressions/field-use.js';
import { expressionOf, fieldNamedBy, type Selecting } from '../expressions/plan.js';
import { Lane } from '../memory/storage.js';
import { ElementFrame } from '../objects/element-frame.js';
import { columnOperand } from '../operands/column-operand.js';
import { type Condition, type MissingKind, NotComputable } from '../operands/condition.js';
import { entriesIn, MappedEntries } from '../operands/mapped-entries.js';
import { Operand } from '../operands/operand.js';
import type { Rows } from '../runtime/rows.js';
import type { Workspace } from '../runtime/workspace.js';
import type { Keys } from '../selectors/keys.js';
import { type AnySelector, identity } from '../selectors/selector.js';
import { Dictionary } from '../text/dictionary.js';
import { caller } from './calls.js';
import { ExpressionCompiler, INTS } from './compiler.js';
import { type Elements, elementsOf } from './elements.js';
import type { GroupStep } from './groups/group-step.js';
import { PlannedStep } from './step.js';

/** What is shared by the collectors that get the same rows. */
interface Audience {
  /** Whether they get every row of the source. */
  readonly isEveryRow?: boolean;
  aggregate?: Aggregate;
  /** The audiences under filters, by the name of each filter's condition. */
  filtered?: Map<string, Audience>;
}

/** A collector's keys, compiled. */
export interface KeyOperands {
  readonly operands: readonly Operand[];
  /** Whether a key is an array, and so never missing. */
  readonly isList: boolean;
  /** The key of a group, in a step that groups by the operands. */
  keyOf(step: GroupStep<unknown>, id: number): unknown;
}

/** The keys that are the values of one operand. */
export function keyedBy(operand: Operand): KeyOperands {
  return { operands: [operand], isList: false, keyOf: (step, id) => step.keyOf(id, 0) };
}

/** What a collector compiles itself in: its elements, and whether they come in groups. */
export class Scope extends ExpressionCompiler {
  /** @param grouped Whether its rows come with group ids. */
  private constructor(
    work: Workspace,
    elements: Elements,
    readonly grouped: boolean,
    private readonly audience: Audience = {},
  ) {
    super(work, elements);
  }

  /** The scope of the outermost collector. */
  static of(work: Workspace): Scope {
    return new Scope(work, elementsOf(work), false, { isEveryRow: true });
  }

  /** Whether every row of the source reaches it, in no groups. */
  get getsEveryRow(): boolean {
    return this.audience.isEveryRow === true;
  }

  /** The scope of a collector under groups. */
  inGroups(): Scope {
    return new Scope(this.work, this.elements, true);
  }

  /** The scope of a collector that gets only some of these rows: those that pass a condition, if one is given. */
  where(condition?: Condition): Scope {
    const audience = (condition && this.audience.filtered?.get(condition.name)) ?? {};
    if (condition) this.audience.filtered = (this.audience.filtered ?? new Map()).set(condition.name, audience);
    return new Scope(this.work, this.elements, this.grouped, audience);
  }

  /** The step of a figure. `declare` asks the aggregate for primitives, and `read` makes a container of them. Compile the operands first. */
  planned<A, Parts>(
    declare: (aggregate: Aggregate) => Parts,
    read: (parts: Parts, group: number) => A,
  ): PlannedStep<A, Parts> {
    const { work, audience } = this;
    const known = audience.aggregate;
    // An aggregate is folded when its first figure is. A function that was compiled after that figure would then be called out of order.
    const isShared = known !== undefined && !known.isFull && known.calls === work.facts.calls.length;
    audience.aggregate = isShared ? known : new Aggregate(work, this.grouped);
    return new PlannedStep(declare(audience.aggregate), read, isShared ? undefined : audience.aggregate);
  }

  /** The operand for a selector that the kernels can compute without calling any function. */
  kernelOperand(selector: Selecting): Operand | undefined {
    const operand = this.attempt(() => this.pure.value(expressionOf(selector)));
    return operand instanceof Operand ? operand : undefined;
  }

  /** The condition for a predicate. Throws `NotComputable` if a function would have to be called. */
  kernelCondition(predicate: Expression): Condition {
    return this.pure.condition(predicate, '');
  }

  /** The limbs of the decimal column that a selector names, if it names one. */
  limbs(selector: AnySelector): Operand[] | undefined {
    const { work } = this;
    const name = fieldNamedBy(selector);
    if (
      name === undefined ||
      work.frame instanceof ElementFrame ||
      this.elements.kind !== 'rows' ||
      this.lacks(limbName(name, 0))
    )
      return undefined;
    this.requireUnwritten([name]);
    const { limbCount } = work.frame.column(limbName(name, 0)).layout;
    return limbCount === undefined
      ? undefined
      : Array.from({ length: limbCount }, (_, limb) => columnOperand(work, limbName(name, limb)));
  }

  /** The operands of a collector's keys. A function that gives an array has one for each item, as a list of selectors does. */
  keyOperands({ selectors, isList, owner }: Keys, signedZero = false): KeyOperands {
    const items = isList ? undefined : this.itemsOf(expressionOf(selectors[0]));
    const operands =
      items?.map(([operand]) => operand) ?? selectors.map((selector) => this.keys(selector, owner, signedZero));
    if (items)
      return {
        operands,
        isList: true,
        keyOf: (step, id) => items.map(([, missing], i) => step.keyOf(id, i) ?? missing),
      };
    if (isList)
      return { operands, isList, keyOf: (step, id) => Object.freeze(operands.map((_, i) => step.keyOf(id, i))) };
    return keyedBy(operands[0] as Operand);
  }

  /** The keys of `owner`'s groups. */
  keys(selector: AnySelector, owner: string, signedZero: boolean): Operand {
    const expression = expressionOf(selector);
    const operand = this.attempt(() => this.value(expression));
    if (operand instanceof Operand && operand.codes) return operand.codes();
    // As keys, -0 and 0 are one; and codes are quicker to group by than any lane.
    if (
      operand instanceof MappedEntries &&
      (operand.dictionary ? !operand.dictionary.holds : operand.lane !== Lane.I32)
    )
      return operand.encoded((key) => (key === 0 && !signedZero ? 0 : key), { holds: undefined, areKeys: true });
    const { facts, frame } = this.work;
    const mayRepeat =
      operand instanceof Operand &&
      operand.dictionary &&
      !operand.dictionary.holds &&
      (operand.isColumn ? [operand.dictionary] : [...facts.codeUses.keys()]).some(({ mayRepeatKeys }) => mayRepeatKeys);
    if (mayRepeat) {
      facts.localReason = `The keys of ${owner} are arrays or decimals, of which a worker would have only copies.`;
      return new MappedEntries(entriesIn(operand), identity, { holds: undefined, areKeys: true });
    }
    // Where the elements are objects, a group's key is the first `Date` object that was met, so that object must be kept.
    const isObject =
      operand instanceof Operand &&
      operand.dates &&
      (operand.finer ?? operand).isColumn &&
      frame instanceof ElementFrame;
    if (operand instanceof Operand && !isObject) return operand;
    const isLent = frame instanceof ElementFrame && frame.isLent;
    const dictionary = Object.assign(Dictionary.ofKeys(isLent ? ownKey : keptKey), { isLocal: true });
    const encode = (key: unknown): number => {
      if (signedZero && Object.is(key, -0)) throw new Fallback('A map of your own may tell the key -0 from 0.');
      return typeof key === 'string' ? dictionary.codeOfText(key) : dictionary.codeOf(key);
    };
    const why = operand instanceof Operand ? new NotComputable('gives dates that are kept as they are') : operand;
    return this.called(expression, `the classifier of ${owner}`, why, encode, INTS, dictionary);
  }

  /** The scope of a collector that gets what `selector` picks, with a function that prepares the rows for that collector. */
  mapped(selector: AnySelector, place: string): [scope: Scope, prepare: (rows: Rows) => void] {
    const { work, elements, grouped } = this;
    if (selector === identity) return [this, () => {}];
    const calls = work.facts.calls.length;
    const expression = expressionOf(selector);
    const givesNumbers = operationOf(expression)?.givesNumbers && elements.kind !== 'made';
    const operand = this.attempt(() => (givesNumbers ? this : this.pure).value(expression));
    if (operand instanceof Operand) {
      const column = fieldNamedBy(expression);
      const [read, outerAt] = [expressionWith(work.standIns, expression).read, elements.at];
      const at =
        column === undefined
          ? outerAt && ((row: number) => read(outerAt(row)))
          : (row: number) => work.frame.column(column).at(row);
      const missing = (): MissingKind => this.missingKind(expression);
      // A user's function is called once for each row, so its results cannot be had again.
      const values: Elements = {
        kind: 'values',
        at: work.facts.calls.length > calls ? undefined : at,
        column,
        operand: () => operand,
        missing,
      };
      // A conversion checks every row, and a function is called for each, whether or not anything reads the result.
      const isEager = !operand.isColumn && work.facts.hasEffects;
      return [new Scope(work, values, grouped, this.audience), (rows) => void (isEager && rows.vector(operand))];
    }
    if (work.frame instanceof ElementFrame) throw new Fallback(`A function is ${place}, and may give anything.`);
    const callFor = caller(work, elements, this.invocation(expression, place, operand, identity));
    const made: unknown[] = [];
    const prepare = (rows: Rows): void => {
      const { isWholeTile } = rows;
      const put = (index: number, value: unknown): boolean => {
        made[isWholeTile ? index : rows.positionOf(index)] = value;
        return true;
      };
      callFor(rows, { put });
    };
    return [
      new Scope(work, { at: (row) => made[row - work.tileStart], kind: 'made' }, grouped, this.audience),
      prepare,
    ];
  }

  /** The names of all the fields of the elements, if they are the rows of a table whose columns the kernels read. */
  everyField(): string[] {
    const { frame } = this.work;
    if (
      this.elements.kind !== 'rows' ||
      frame.names.length === 0 ||
      frame.columns.some(({ unsupported }) => unsupported)
    )
      throw new Fallback('Only the elements themselves show what fields they have. Name the columns.');
    this.requireUnwritten();
    this.work.facts.readsEveryColumn = true;
    return frame.names.filter((name) => limbNamed(name) === undefined);
  }

  /** Given if a user's function made the elements: the one for a row of the tile in hand. */
  madeElements(): ((row: number) => unknown) | undefined {
    return this.elements.kind === 'made' ? this.elements.at : undefined;
  }

  /** Whether the elements are the rows of a table. */
  get hasRows(): boolean {
    return this.elements.kind === 'rows' && !this.hasObjects;
  }

  /** Whether the source's elements are JavaScript's own, from which the columns are taken. */
  get hasObjects(): boolean {
    return this.work.frame instanceof ElementFrame;
  }

  /** Whether `operand` gives the elements themselves, so that they can be made again from its values. */
  areElements(operand: Operand): boolean {
    const areObjects = operand.dates && this.work.frame instanceof ElementFrame;
    const own = this.elements.operand?.();
    return (own === operand || own?.finer === operand) && !areObjects;
  }

  /** Makes the function that fetches the element in a row of the source. `rows` lists the rows that the step's state refers to. */
  elementsFor(owner: string, rows: () => readonly number[]): (row: number) => unknown {
    const { work } = this;
    const { kind, at } = this.elements;
    if (kind === 'made' || at === undefined) throw new Fallback(`${owner} keeps elements that a function makes.`);
    if (kind === 'rows') this.requireUnwritten();
    work.facts.heldRows.push(rows);
    return (row) => at(row - work.frameStart);
  }
}

/** What a scope's `kernelOperand` gives, or a `Fallback` that names the selector's place. */
export function requireKernelOperand(scope: Scope, selector: AnySelector, place: string): Operand {
  const operand = scope.kernelOperand(selector);
  if (operand !== undefined) return operand;
  throw new Fallback(
    `The selector of ${place} is a function that must be called, and may give anything. Use a field name or a formula.`,
  );
}
