import { Frame } from '../columns/frame.js';
import { StoredSeries } from '../columns/stored-series.js';
import { locate } from '../core/errors.js';
import { Fallback } from '../core/fallback.js';
import { FLOAT64, Lane } from '../memory/storage.js';
import { type Invocation, loopBy, loopOver, rowAt, type Sink } from '../objects/call-loops.js';
import type { CallRange } from '../objects/call-sites.js';
import type { Operand } from '../operands/operand.js';
import type { Rows } from '../runtime/rows.js';
import type { Workspace } from '../runtime/workspace.js';
import type { Elements } from './elements.js';

/** A copy, as the function may start a job that makes WASM memory grow. */
function positionsOf(rows: Rows): Int32Array {
  const first = rows.positions() / 4;
  return rows.machine.i32.slice(first, first + rows.count);
}

/** Computed values as a frame, if JavaScript sees them just as their lane has them. */
function copyOf(rows: Rows, operand: Operand): Frame | undefined {
  const { address, present } = rows.vector(operand);
  if (present !== 0 || operand.lane !== Lane.F64 || operand.big || operand.dates) return undefined;
  const values = rows.machine.f64.slice(address / 8, address / 8 + rows.count);
  return Frame.ofValues(new StoredSeries({ storage: FLOAT64, nullable: false }, { values }));
}

/** Makes the function that calls a user's function on each of some rows. A row has only the fields that the function's text names. */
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
    const positions = copy !== undefined || rows.isWholeTile ? undefined : positionsOf(rows);
    const run: CallRange = { positions, start: copy ? 0 : work.tileStart, count, index: 0 };
    try {
      if (copy || kind === 'rows' || column !== undefined) loopOver(copy ?? frameSeen(), call, run, sink);
      else if (at !== undefined) loopBy((index) => at(rowAt(run, index)), call, run, sink);
      else {
        const valueAt = (index: number): unknown => {
          const value = operand?.valueAt(rows, index) as number | bigint | null;
          return value === null ? absent : operand?.typed(value);
        };
        loopBy(valueAt, call, run, sink);
      }
    } catch (error) {
      throw locate(error, work.frameStart + work.tileStart + rows.positionOf(run.index));
    }
    if (run.index < count) throw new Fallback('A function gives a value that no typed array holds.');
  };
}
