import { limbName, limbNamed } from '../columns/decimal-series.js';
import { Dictionary } from '../columns/dictionary.js';
import { ElementFrame } from '../columns/element-frame.js';
import type { Layout } from '../columns/series.js';
import { FLOAT64, INT32, INT64 } from '../columns/storage.js';
import { withTileBuffers } from '../columns/tile-buffers.js';
import { writerFor } from '../columns/tile-writer.js';
import { Fallback } from '../core/fallback.js';
import { changesDates } from '../expressions/arrows/fields-read.js';
import type { FunctionReading } from '../expressions/arrows/read-function.js';
import { readFunction } from '../expressions/arrows/read-function.js';
import { Obstacle } from '../expressions/arrows/tokens.js';
import type { Compiler, Expression, Operation } from '../expressions/expression.js';
import { operationOf, selectorOf } from '../expressions/expression.js';
import { functionsAmong, visibleAmong } from '../expressions/field-use.js';
import type { Selecting } from '../expressions/plan.js';
import { expressionOf, fieldNamedBy } from '../expressions/plan.js';
import { asBooleans } from '../operands/choices.js';
import { columnOperand, loadColumn, stageSlice, typeOf } from '../operands/column-operand.js';
import { comparedWith } from '../operands/comparisons.js';
import type { Condition, MissingKind } from '../operands/condition.js';
import { NotComputable } from '../operands/condition.js';
import { sharedCondition, truthiness } from '../operands/connectives.js';
import { constantOperand } from '../operands/constants.js';
import { asFamily, asMilliseconds } from '../operands/conversions.js';
import { Operand } from '../operands/operand.js';
import type { Rows } from '../operands/rows.js';
import type { Workspace } from '../operands/workspace.js';
import type { Family } from '../selectors/family.js';
import { numberChecker } from '../selectors/family.js';
import type { AnySelector, Reader } from '../selectors/selector.js';
import { identity } from '../selectors/selector.js';
import type { Invocation } from './calls.js';
import { caller } from './calls.js';
import { type Elements, elementsOf, missingKindIn } from './elements.js';

/** A double that holds this number or bigint exactly. Any other bigint is left, and fits no column of doubles. */
function exactDouble(value: unknown): unknown {
  return typeof value === 'bigint' && Number.isSafeInteger(Number(value)) ? Number(value) : value;
}

const INTS: Layout = { storage: INT32, nullable: false };

/** Turns a collector's selectors into operands: by the kernels where they can, and else by calling them. */
export class Scope implements Compiler {
  private known: Map<Expression, Operand> | undefined;
  private withoutCalls: Scope | undefined;

  private constructor(
    readonly work: Workspace,
    private readonly elements: Elements,
    /** Whether its rows come with group ids. */
    readonly grouped: boolean,
    private readonly mayCall = true,
  ) {}

  /** The scope of the outermost collector. */
  static of(work: Workspace): Scope {
    return new Scope(work, elementsOf(work), false);
  }

  /** The scope of a collector under groups. */
  inGroups(): Scope {
    return new Scope(this.work, this.elements, true);
  }

  private get pure(): Scope {
    this.withoutCalls ??= this.mayCall ? new Scope(this.work, this.elements, this.grouped, false) : this;
    return this.withoutCalls;
  }

  /** Compiles the formula that a user's function spells. */
  private asFormula<Made>(compute: Reader, compile: (scope: Scope, formula: Expression) => Made): Made {
    const { formula, fields = [] } = readFunction(compute);
    if (formula instanceof Obstacle) throw new NotComputable(formula.reason);
    const { frame } = this.work;
    try {
      for (const name of this.elements.kind === 'rows' ? fields : []) {
        const series = frame.find(name);
        if (series === undefined) throw new NotComputable(`reads '${name}', which is no column`);
        if (series.shown) throw new NotComputable(`reads '${name}', whose values only its Arrow library gives`);
        if (series.unsupported) throw new NotComputable(`reads '${name}', which has the type ${series.unsupported}`);
      }
      return compile(this.pure, formula);
    } catch (error) {
      // Where the kernels would refuse a formula, JavaScript may yet give the function a result.
      const isRefusal = error instanceof Fallback || (error as { code?: string }).code?.startsWith('ERR_LANEFOLD');
      throw isRefusal ? new NotComputable('reads something that is not a column of plain values') : error;
    }
  }

  /** Leaves the job to the four functions, which give all one row, if a function may have changed these fields or any. */
  private requireUnwritten(names: readonly (string | undefined)[] = [undefined]): void {
    const writer = this.work.facts.writers.find(({ changes }) => names.some(changes));
    if (writer !== undefined) throw writingFallback(writer.place);
  }

  /** Notes what a function that is about to be called may write. */
  private noteWrites(place: string, { source, written }: FunctionReading): void {
    const { work, elements } = this;
    const { frame } = work;
    if (elements.kind === 'values' && changesDates(source) && elements.operand?.().dates) throw writingFallback(place);
    if (elements.kind !== 'rows' || written?.length === 0) return;
    if (work.facts.holdsElements && !(frame instanceof ElementFrame)) throw writingFallback(place);
    // Objects are the same for all, and their fields are taken in the order in which the job reads them.
    const isStale = frame instanceof ElementFrame && written === undefined ? frame.staleFields() : undefined;
    const changes = (name: string | undefined): boolean =>
      name === undefined ? isStale === undefined : (isStale?.(name) ?? written?.includes(name) ?? true);
    work.facts.writers.push({ place, changes });
  }

  value(expression: Expression): Operand {
    const { work, elements } = this;
    if (expression.kind === 'constant') return constantOperand(work, expression.value);
    if (elements.kind === 'made') throw new NotComputable('is given what another function made');
    switch (expression.kind) {
      case 'field':
        this.requireUnwritten([expression.name]);
        if (elements.kind === 'rows') return columnOperand(work, expression.name);
        throw new Fallback(
          `The field '${expression.name}' is read from objects, which stay objects even when shared. Give a table, with a column for each field.`,
        );
      case 'element':
        if (elements.operand) return elements.operand();
        throw new Fallback('A whole row stands where the kernels need a value. Name a field.');
      case 'function':
        return this.asFormula(expression.read, (scope, formula) => scope.value(formula));
      case 'operation': {
        const calls = work.facts.calls.length;
        const operand =
          (work.facts.writers.length === 0 && this.known?.get(expression)) ||
          this.applied(expression.operation, expression.operands);
        this.known ??= new Map();
        if (work.facts.calls.length === calls) this.known.set(expression, operand);
        return operand;
      }
    }
  }

  private applied(operation: Operation, operands: readonly Expression[]): Operand {
    if (operation.value) return operation.value(this, operands);
    if (operation.condition)
      return asBooleans(this.work, operation.condition(this, operands, `a part of ${operation.name}`));
    throw new NotComputable(`is ${operation.name}, which the kernels do not compute`);
  }

  /** What `compile` gives, or why the selector must be called instead. A call is never half made. */
  private attempt<Made>(compile: () => Made): Made | NotComputable {
    const calls = this.work.facts.calls.length;
    try {
      return compile();
    } catch (error) {
      if (!(error instanceof NotComputable) || !this.mayCall) throw error;
      if (this.work.facts.calls.length > calls && this.work.frame instanceof ElementFrame)
        throw new Fallback(`A formula ${error.reason}.`);
      return error;
    }
  }

  /** The operand for a selector that the kernels can compute without calling any function. */
  kernelOperand(selector: Selecting): Operand | undefined {
    const operand = this.attempt(() => this.pure.value(expressionOf(selector)));
    return operand instanceof Operand ? operand : undefined;
  }

  /** The same, or a `Fallback` that names the selector's place. */
  requireKernelOperand(selector: AnySelector, place: string): Operand {
    const operand = this.kernelOperand(selector);
    if (operand !== undefined) return operand;
    throw new Fallback(
      `The selector of ${place} is a function that must be called, and may give anything. Use a field name or a formula.`,
    );
  }

  missingKind(expression: Expression): MissingKind {
    switch (expression.kind) {
      case 'constant':
        return expression.value === undefined ? 'undefined' : 'null';
      case 'field':
        return missingKindIn(this.work.frame.column(expression.name));
      case 'element':
        return this.elements.missing?.() ?? 'either';
      case 'operation':
        return expression.operation.missingKind?.(this, expression.operands) ?? 'null';
      case 'function': {
        const { formula } = readFunction(expression.read);
        return formula instanceof Obstacle ? 'either' : this.missingKind(formula);
      }
    }
  }

  lacks(selector: Selecting): boolean {
    const { work, elements } = this;
    const name = fieldNamedBy(selector);
    if (name !== undefined) this.requireUnwritten([name]);
    const isLacking = name !== undefined && elements.kind === 'rows' && !work.frame.find(name);
    if (isLacking) work.facts.absent.add(name);
    return isLacking;
  }

  numbers(selector: Selecting, family: Family, owner: string, takesDates = false): Operand {
    const expression = expressionOf(selector);
    const check = numberChecker(selectorOf(expression), family, owner, takesDates);
    const storage = family === 'Int' ? INT32 : family === 'Long' ? INT64 : FLOAT64;
    const encode: Reader =
      family === 'Long'
        ? (value) => (typeof value === 'number' ? BigInt(check(value) as number) : check(value))
        : family === 'Exact'
          ? (value) => (typeof value === 'number' ? value : exactDouble(check(value)))
          : check;
    const [values, isCalled] = this.valuesOrCalls(expression, `the selector of ${owner}`, encode, {
      storage,
      nullable: true,
    });
    return isCalled ? values : asFamily(takesDates ? asMilliseconds(values) : values, family, owner);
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

  /** The values of a selector if the kernels compute it, and else what `encode` makes of the results of calling it. */
  valuesOrCalls(
    selector: Selecting,
    place: string,
    encode: Reader,
    layout: Layout,
  ): [values: Operand, isCalled: boolean] {
    const expression = expressionOf(selector);
    const operand = this.attempt(() => this.value(expression));
    return operand instanceof Operand
      ? [operand, false]
      : [this.called(expression, place, operand, encode, layout), true];
  }

  /** The keys of `owner`'s groups. */
  keys(selector: AnySelector, owner: string, signedZero: boolean): Operand {
    const expression = expressionOf(selector);
    const operand = this.attempt(() => this.value(expression));
    // Among objects the first date that is met stands for its group, so the very object must be kept.
    const isObject =
      operand instanceof Operand && operand.dates && operand.isColumn && this.work.frame instanceof ElementFrame;
    if (operand instanceof Operand && !isObject) return operand;
    const dictionary = new Dictionary();
    const encode = (key: unknown): number => {
      if (signedZero && Object.is(key, -0)) throw new Fallback('A map of your own may tell the key -0 from 0.');
      return dictionary.codeOf(key);
    };
    const why = operand instanceof Operand ? new NotComputable('gives dates that are kept as they are') : operand;
    return this.called(expression, `the classifier of ${owner}`, why, encode, INTS, dictionary);
  }

  condition(predicate: Selecting, place: string): Condition {
    const expression = expressionOf(predicate);
    const condition = this.attempt(() => {
      if (expression.kind === 'function' && this.elements.kind !== 'made')
        return this.asFormula(expression.read, (scope, formula) => scope.condition(formula, place));
      const own = expression.kind === 'operation' && expression.operation.condition?.(this, expression.operands, place);
      return own || truthiness(this.value(expression));
    });
    if (!(condition instanceof NotComputable)) return condition;
    // A function whose value is only tested is called as it is, so that its loop is its own.
    const test = operationOf(expression)?.test;
    const called = (test && expression.kind === 'operation' && expression.operands[0]) || expression;
    const flags = this.called(
      called,
      place,
      condition,
      test ? (value) => Number(test(value)) : (value) => (value ? 1 : 0),
      INTS,
    );
    return sharedCondition(this.work, `called ${flags.id}`, () => comparedWith(flags, '==', 1));
  }

  /** Notes that an expression is called for each row, which ties the job to the calling thread. */
  private invocation(expression: Expression, place: string, why: NotComputable, encode: Reader): Invocation {
    const { work, elements } = this;
    const fields = visibleAmong(expression.fields);
    const functions = functionsAmong(expression.fields);
    if (elements.kind === 'rows') this.requireUnwritten(fields);
    for (const reading of functions) this.noteWrites(place, reading);
    const own = expression.kind === 'function' ? functions[0] : undefined;
    const spelling = own?.spelling && ` As a formula, which takes a missing operand as missing, it is ${own.spelling}.`;
    if (elements.kind !== 'made' || own !== undefined)
      work.facts.calls.push({ place, advice: `It ${why.reason}.${spelling ?? ''}` });
    work.facts.cost += 20;
    work.facts.hasChecks = true;
    return { compute: expression.read, encode, fields, site: `${place} ${own?.source}` };
  }

  /** The operand of what `encode` makes of the results of calling a selector. */
  private called(
    expression: Expression,
    place: string,
    why: NotComputable,
    encode: Reader,
    layout: Layout,
    dictionary?: Dictionary,
  ): Operand {
    const { work, elements } = this;
    const { frame } = work;
    const call = this.invocation(expression, place, why, encode);
    const type = { ...typeOf(layout), dictionary };
    if (frame instanceof ElementFrame) {
      if (work.facts.hasConditions || !elements.isSource)
        throw new Fallback(`A function is ${place}, and only some elements reach it.`);
      const use = { series: frame.addCall(call, layout), needsDictionary: false, keepsCodes: true };
      return new Operand(work, type, (rows) => loadColumn(use.series, rows), use);
    }
    const callFor = caller(work, elements, call);
    return new Operand(work, type, (rows) =>
      withTileBuffers(layout.storage, rows.count, (values, present) => {
        const writer = writerFor(layout, values, present);
        callFor(rows, writer);
        return stageSlice(rows.machine, writer.slice(rows.count));
      }),
    );
  }

  /** The scope of a collector that gets what `selector` picks, and what to do to some rows before it gets them. */
  mapped(selector: AnySelector, place: string): [scope: Scope, prepare: (rows: Rows) => void] {
    const { work, elements, grouped } = this;
    if (selector === identity) return [this, () => {}];
    const calls = work.facts.calls.length;
    const expression = expressionOf(selector);
    const givesNumbers = operationOf(expression)?.givesNumbers && elements.kind !== 'made';
    const operand = this.attempt(() => (givesNumbers ? this : this.pure).value(expression));
    if (operand instanceof Operand) {
      const column = fieldNamedBy(expression);
      const [read, outerAt] = [expression.read, elements.at];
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
      const isEager = !operand.isColumn && work.facts.hasChecks;
      return [new Scope(work, values, grouped), (rows) => void (isEager && rows.vector(operand))];
    }
    if (work.frame instanceof ElementFrame) throw new Fallback(`A function is ${place}, and may give anything.`);
    const callFor = caller(work, elements, this.invocation(expression, place, operand, identity));
    const made: unknown[] = [];
    const prepare = (rows: Rows): void => {
      const put = (index: number, value: unknown): boolean => {
        made[rows.positionOf(index)] = value;
        return true;
      };
      callFor(rows, { put });
    };
    return [new Scope(work, { at: (row) => made[row - work.tileStart], kind: 'made' }, grouped), prepare];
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

  /** Whether `operand` gives the elements themselves, so that they can be made again from its values. */
  areElements(operand: Operand): boolean {
    const areObjects = operand.dates && this.work.frame instanceof ElementFrame;
    return this.elements.operand?.() === operand && !areObjects;
  }

  /** A function that gives the element in a row of the source, for a container that holds elements. */
  elementsFor(owner: string): (row: number) => unknown {
    const { work } = this;
    const { kind, at } = this.elements;
    if (kind === 'made' || at === undefined) throw new Fallback(`${owner} keeps elements that a function makes.`);
    if (kind === 'rows') this.requireUnwritten();
    work.facts.holdsElements = true;
    return (row) => at(row - work.frameStart);
  }
}

function writingFallback(place: string): Fallback {
  return new Fallback(
    `The function that is ${place} may write to its element, which the job reads too. Have it read the fields by name, and hand on their values instead of the row.`,
  );
}
