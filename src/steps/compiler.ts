import type { Layout } from '../columns/series.js';
import { writerFor } from '../columns/tile-writer.js';
import { Fallback, RowByRow } from '../core/fallback.js';
import type { Missing } from '../core/missing.js';
import type { Compiler, Expression, Operation } from '../expressions/expression.js';
import { ELEMENT, operationOf, selectorOf } from '../expressions/expression.js';
import { fieldsWith, functionsAmong, visibleAmong } from '../expressions/field-use.js';
import { type FunctionReading, readFunction } from '../expressions/functions/read-function.js';
import { Obstacle } from '../expressions/functions/syntax.js';
import { LIST } from '../expressions/operations/joins.js';
import { agreed, missingValuesOf } from '../expressions/operations/script-comparisons.js';
import { textProperty } from '../expressions/operations/text.js';
import { expressionOf, fieldNamedBy, type Selecting } from '../expressions/plan.js';
import { FLOAT64, INT32, INT64 } from '../memory/storage.js';
import { withTileBuffers } from '../memory/tile-buffers.js';
import type { Invocation } from '../objects/call-loops.js';
import { ElementFrame } from '../objects/element-frame.js';
import { asBooleans } from '../operands/choices.js';
import { columnOperand, loadColumn, stageSlice, typeOf } from '../operands/column-operand.js';
import { comparedWith } from '../operands/comparisons.js';
import { type Condition, type MissingKind, NotComputable } from '../operands/condition.js';
import { sharedCondition, truthiness } from '../operands/connectives.js';
import { constantOperand } from '../operands/constants.js';
import { asFamily, asMilliseconds } from '../operands/conversions.js';
import { type EntrySource, entriesIn, MappedEntries } from '../operands/mapped-entries.js';
import { Operand } from '../operands/operand.js';
import { standInOf } from '../runtime/facts.js';
import type { Workspace } from '../runtime/workspace.js';
import { type Family, numberChecker } from '../selectors/family.js';
import type { Reader } from '../selectors/selector.js';
import type { Dictionary } from '../text/dictionary.js';
import { adviceOn, lookupAdvice } from './advice.js';
import { caller } from './calls.js';
import { type Elements, missingKindIn } from './elements.js';
import { numberedValuesOf } from './groups/numbered-values.js';

/** The double that equals a number or a bigint. A bigint that no double equals is returned unchanged, and so fits no column of doubles. */
function exactDouble(value: unknown): unknown {
  return typeof value === 'bigint' && Number.isSafeInteger(Number(value)) ? Number(value) : value;
}

/** The layout of codes and flags. */
export const INTS: Layout = { storage: INT32, nullable: false };

/** Turns expressions into operands: by the kernels where they can, and else by calling them. */
export class ExpressionCompiler implements Compiler {
  private known: Map<Expression, Operand> | undefined;
  private withoutCalls: Compiler | undefined;

  constructor(
    readonly work: Workspace,
    protected readonly elements: Elements,
    private readonly mayCall = true,
  ) {}

  protected get pure(): Compiler {
    this.withoutCalls ??= this.mayCall ? new ExpressionCompiler(this.work, this.elements, false) : this;
    return this.withoutCalls;
  }

  /** Compiles the formula that a user's function spells. */
  private asFormula<Made>(compute: Reader, compile: (compiler: Compiler, formula: Expression) => Made): Made {
    const { formula, values = [] } = readFunction(standInOf(compute, this.work.standIns));
    if (formula instanceof Obstacle) throw new NotComputable(formula.reason);
    const { frame } = this.work;
    try {
      for (const name of this.elements.kind === 'rows' ? values : []) {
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

  /** Throws a `Fallback` if an earlier function may have written these fields of its row. Only the four functions pass one row object to all. */
  requireUnwritten(names: readonly (string | undefined)[] = [undefined]): void {
    const writer = this.work.facts.writers.find(({ changes }) => names.some(changes));
    if (writer !== undefined) throw writingFallback(writer.place);
  }

  /** Notes what a function that is about to be called may write. */
  private noteWrites(place: string, { changesDates, written }: FunctionReading): void {
    const { work, elements } = this;
    const { frame } = work;
    if (elements.kind === 'values' && changesDates && elements.operand?.().dates) throw writingFallback(place);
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
        if (elements.operand?.().dictionary?.holds === 'string') {
          const property = textProperty(ELEMENT, expression.name);
          // A missing string has no properties, which is an error only in a function without ?.
          work.facts.mayRefuse = true;
          if (property) return this.value(property);
        }
        throw new Fallback(
          `The field '${expression.name}' is read from objects, which stay objects even when shared. Give a table, with a column for each field.`,
        );
      case 'element':
        if (elements.operand) return elements.operand();
        throw new Fallback('A whole row stands where the kernels need a value. Name a field.');
      case 'function':
        return this.asFormula(expression.read, (compiler, formula) => compiler.value(formula));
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

  /** For a function that gives an array of plain values: their operands, each with what stands in the array where it is missing. */
  protected itemsOf(expression: Expression): (readonly [Operand, Missing])[] | undefined {
    if (expression.kind !== 'function' || this.elements.kind === 'made') return undefined;
    const { formula } = readFunction(standInOf(expression.read, this.work.standIns));
    if (formula instanceof Obstacle || formula.kind !== 'operation' || formula.operation !== LIST) return undefined;
    const itemOf = (compiler: Compiler, item: Expression): readonly [Operand, Missing] => {
      const operand = compiler.value(item);
      const { dictionary, nullable } = operand;
      if (dictionary && !dictionary.holds) throw new NotComputable('makes an object');
      return [operand, nullable || dictionary ? agreed(missingValuesOf(compiler, item)) : null];
    };
    const items = this.attempt(() =>
      this.asFormula(expression.read, (compiler) => formula.operands.map((item) => itemOf(compiler, item))),
    );
    return items instanceof NotComputable ? undefined : items;
  }

  private applied(operation: Operation, operands: readonly Expression[]): Operand {
    if (operation.value) return operation.value(this, operands);
    if (operation.condition)
      return asBooleans(this.work, operation.condition(this, operands, `a part of ${operation.name}`));
    throw new NotComputable(`is ${operation.name}, which the kernels do not compute`);
  }

  /** What `compile` gives, or why the selector must be called instead. A call is never half made. */
  protected attempt<Made>(compile: () => Made): Made | NotComputable {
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

  missingKind(expression: Expression): MissingKind {
    switch (expression.kind) {
      case 'constant':
        return expression.value === undefined ? 'undefined' : 'null';
      case 'field':
        return this.elements.kind === 'values' ? 'undefined' : missingKindIn(this.work.frame.column(expression.name));
      case 'element':
        return this.elements.missing?.() ?? 'either';
      case 'operation':
        return expression.operation.missingKind?.(this, expression.operands) ?? 'null';
      case 'function': {
        const { formula } = readFunction(standInOf(expression.read, this.work.standIns));
        return formula instanceof Obstacle ? 'either' : this.missingKind(formula);
      }
    }
  }

  entriesOf(values: Operand | readonly Operand[]): EntrySource {
    return values instanceof Operand && values.dictionary ? entriesIn(values) : numberedValuesOf(values);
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
    if (values instanceof MappedEntries && values.dictionary && !values.dictionary.holds) {
      this.work.facts.mayRefuse = true;
      return values.encoded(encode, typeOf({ storage, nullable: true }));
    }
    return isCalled ? values : asFamily(takesDates ? asMilliseconds(values) : values, family, owner);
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

  condition(predicate: Selecting, place: string): Condition {
    const expression = expressionOf(predicate);
    const condition = this.attempt(() => {
      if (expression.kind === 'function' && this.elements.kind !== 'made')
        return this.asFormula(expression.read, (compiler, formula) => compiler.condition(formula, place));
      const own = expression.kind === 'operation' && expression.operation.condition?.(this, expression.operands, place);
      return own || truthiness(this.value(expression));
    });
    if (!(condition instanceof NotComputable)) return condition;
    // A function that is only tested for truth is called directly, not through a wrapper, so that V8 can inline it in its loop.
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
  protected invocation(expression: Expression, place: string, why: NotComputable, encode: Reader): Invocation {
    const { work, elements } = this;
    const uses = fieldsWith(work.standIns, expression.fields);
    const [fields, functions] = [visibleAmong(uses), functionsAmong(uses)];
    if (elements.kind === 'rows') this.requireUnwritten(fields);
    for (const reading of functions) this.noteWrites(place, reading);
    const own = expression.kind === 'function' ? functions[0] : undefined;
    const obstacle = functions.map(({ formula }) => formula).find((formula) => formula instanceof Obstacle);
    const advice = obstacle ? adviceOn(obstacle, work.standIns, true) : `It ${why.reason}.`;
    const [name, ...others] = (own?.written?.length === 0 && own.fields) || [];
    const isOfText =
      obstacle && elements.kind === 'rows' && name !== undefined && others.length === 0 && work.frame.holdsText(name);
    const hasEffects = functions.some((reading) => reading.hasEffects);
    if (elements.kind !== 'made' || own !== undefined)
      work.facts.calls.push({ place, advice: isOfText ? `${advice} ${lookupAdvice(name)}` : advice, hasEffects });
    work.facts.cost += 20;
    const isPassing = functions.every((reading) => reading.isPassing);
    return { compute: expression.read, encode, fields, isPassing, site: `${place} ${own?.source}` };
  }

  /** The operand of what `encode` makes of the results of calling a selector. */
  protected called(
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
    const takesNumbers = layout.storage === FLOAT64 && !layout.dates;
    const callFor = caller(work, elements, { ...call, takesNumbers });
    return new Operand(work, type, (rows) =>
      withTileBuffers(layout.storage, rows.count, (values, present) => {
        const writer = writerFor(layout, values, present);
        callFor(rows, writer);
        return stageSlice(rows.machine, writer.slice(rows.count));
      }),
    );
  }
}

function writingFallback(place: string): Fallback {
  return new RowByRow(`The function that is ${place} may write to its element, which the job reads too.`);
}
