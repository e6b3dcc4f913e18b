import { generated } from '#code-generation';
import { Frame } from '../columns/frame.js';
import { ROWS_WORTH_CODE, rowCode } from '../columns/row-code.js';
import { FLOAT64, Lane } from '../columns/storage.js';
import { StoredSeries } from '../columns/stored-series.js';
import type { TileWriter } from '../columns/tile-writer.js';
import { locate } from '../core/errors.js';
import { Fallback } from '../core/fallback.js';
import type { Operand } from '../operands/operand.js';
import type { Rows } from '../operands/rows.js';
import type { Workspace } from '../operands/workspace.js';
import type { Reader } from '../selectors/selector.js';
import { TILE } from '../wasm/machine.js';
import type { Elements } from './elements.js';

/** A function that is called for each row, and what is done with its results. */
export interface Invocation {
  readonly compute: Reader;
  readonly encode: Reader;
  /** Calls with equal sites run the same code, so they may share a generated loop. */
  readonly site: string;
  /** The only fields that it can see of a row, if that is known. */
  readonly fields: readonly string[] | undefined;
}

/** Where the results go. */
export type Sink = Pick<TileWriter, 'put'>;

/** What a loop is given, and the index that it has reached, should it throw. */
interface Run {
  readonly positions: Int32Array;
  readonly start: number;
  readonly count: number;
  index: number;
}

type Loop = (run: Run, compute: Reader, encode: Reader, sink: Sink, ...columns: readonly unknown[]) => void;

let inOrder: Int32Array | undefined;

/** A copy, as the function may start a job that makes WASM memory grow. */
function positionsOf(rows: Rows, areInOrder: boolean): Int32Array {
  inOrder ??= Int32Array.from({ length: TILE }, (_, index) => index);
  if (areInOrder) return inOrder;
  const first = rows.positions() / 4;
  return rows.machine.i32.slice(first, first + rows.count);
}

function loopOver(frame: Frame, call: Invocation, run: Run, sink: Sink): void {
  const code =
    run.count >= ROWS_WORTH_CODE ? rowCode(frame.columns, frame.isTable ? frame.names : undefined) : undefined;
  const loop =
    code &&
    generated<Loop>(
      `(run, compute, encode, sink, ${code.parameters}) => {
        const { positions, start, count } = run;
        let index = 0;
        try {
          for (; index < count; index++) {
            const row = start + positions[index];
            if (!sink.put(index, encode(compute(${code.element})))) break;
          }
        } finally { run.index = index; }
      }`,
      call.site,
    );
  if (loop) loop(run, call.compute, call.encode, sink, ...code.columns);
  else loopBy((index) => frame.elementAt(run.start + (run.positions[index] as number)), call, run, sink);
}

function loopBy(elementAt: (index: number) => unknown, { compute, encode }: Invocation, run: Run, sink: Sink): void {
  while (run.index < run.count && sink.put(run.index, encode(compute(elementAt(run.index))))) run.index++;
}

/** Computed values as a frame, if JavaScript sees them just as their lane has them. */
function copyOf(rows: Rows, operand: Operand): Frame | undefined {
  const { address, present } = rows.vector(operand);
  if (present !== 0 || operand.lane !== Lane.F64 || operand.big || operand.dates) return undefined;
  const values = rows.machine.f64.slice(address / 8, address / 8 + rows.count);
  return Frame.ofValues(new StoredSeries({ storage: FLOAT64, nullable: false }, { values }));
}

/** A function that makes a call for each of some rows. Rows have only the fields that the function can see. */
export function caller(work: Workspace, elements: Elements, call: Invocation): (rows: Rows, sink: Sink) => void {
  const { kind, at, column } = elements;
  const operand = kind === 'values' && column === undefined ? elements.operand?.() : undefined;
  const absent = operand && elements.missing?.() === 'undefined' ? undefined : null;
  let seen: { readonly of: Frame; readonly frame: Frame } | undefined;
  const frameSeen = (): Frame => {
    const { frame } = work;
    if (column !== undefined)
      seen = seen?.of === frame ? seen : { of: frame, frame: Frame.ofValues(frame.column(column)) };
    else if (seen?.of !== frame) seen = { of: frame, frame: call.fields ? frame.select(call.fields) : frame };
    return seen.frame;
  };
  return (rows, sink) => {
    const { count } = rows;
    const copy = operand && copyOf(rows, operand);
    const positions = positionsOf(rows, copy !== undefined || rows.isWholeTile);
    const run: Run = { positions, start: copy ? 0 : work.tileStart, count, index: 0 };
    try {
      if (copy || kind === 'rows' || column !== undefined) loopOver(copy ?? frameSeen(), call, run, sink);
      else if (at !== undefined) loopBy((index) => at(run.start + (positions[index] as number)), call, run, sink);
      else {
        const valueAt = (index: number): unknown => {
          const value = operand?.valueAt(rows, index) as number | bigint | null;
          return value === null ? absent : operand?.typed(value);
        };
        loopBy(valueAt, call, run, sink);
      }
    } catch (error) {
      throw locate(error, rows.firstRow + rows.positionOf(run.index));
    }
    if (run.index < count) throw new Fallback('A function gives a value that no typed array holds.');
  };
}
