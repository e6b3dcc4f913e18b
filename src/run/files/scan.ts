import type { BadRow, Tiles } from '../../columns/extent.js';
import { arenaAddressOf, machineFor, tilesOf } from '../../columns/extent.js';
import { leaseCovering } from '../../columns/lease.js';
import { Fallback } from '../../core/fallback.js';
import type { PlanData } from '../../engine/portable.js';
import type { Decoded } from '../../workers/extent-tasks.js';
import { type WorkerGroup, workerRefusal } from '../../workers/pool.js';
import type { ExtentTask } from '../../workers/protocol.js';
import type { FilePart, ScanRequest, TableReader } from './reader.js';
import { EVERYTHING } from './reader.js';

/** Frees the bytes of a part. */
export function releasePart({ extent }: FilePart): void {
  leaseCovering(extent.bytes)?.release();
}

/** Has a worker decode a part. Any failure is a `Fallback`, as only the calling thread knows the rows and lines to name. */
export async function sendPart(
  { extent }: FilePart,
  plan: PlanData | undefined,
  workers: WorkerGroup,
): Promise<Decoded<unknown>> {
  const address = arenaAddressOf(extent.bytes);
  const task: ExtentTask =
    address === undefined
      ? { extent, inArena: undefined, plan }
      : { extent: { ...extent, bytes: new Uint8Array() }, inArena: { address, length: extent.bytes.length }, plan };
  const outcome = await workers.perform(workers.idlest(), () => [task, []]);
  if ('saved' in outcome) return outcome as Decoded<unknown>;
  throw new Fallback('A worker could not decode its part of a file.');
}

/** One reading of some files: the parts that are to come, and how far the finished ones have got. */
export class Scan {
  /** It may be replaced until the first part is asked for. */
  request: ScanRequest = EVERYTHING;
  /** The rows of the finished parts. */
  rows = 0;
  /** The rows of all the parts, or an estimate. */
  total: number | undefined;
  remarks: Pick<FilePart, 'causes' | 'postscript'> = {};
  private line = 1;
  /** The line of the last bad row in the first unfinished part, which may be decoded twice. */
  private toldLine = 0;
  private parts: AsyncGenerator<FilePart, void, void> | undefined;
  private putBack: FilePart | undefined;
  private readonly aborter = new AbortController();

  constructor(private readonly reader: TableReader) {}

  async next(): Promise<FilePart | undefined> {
    const { putBack, aborter } = this;
    this.putBack = undefined;
    if (putBack !== undefined || aborter.signal.aborted) return putBack;
    this.parts ??= this.reader.parts(this.request, aborter.signal);
    const { value: part } = await this.parts.next();
    if (!part) return undefined;
    if (aborter.signal.aborted) return void releasePart(part);
    this.total = part.totalRows ?? this.total;
    this.remarks = { causes: part.causes, postscript: part.postscript };
    return part;
  }

  /** The part that `next` will give. */
  async peek(): Promise<FilePart | undefined> {
    this.putBack = await this.next();
    return this.putBack;
  }

  /** Whether workers may be given a part. */
  mayDelegate({ isSmall, extent }: FilePart): boolean {
    return !isSmall && machineFor(extent.bytes) !== undefined && workerRefusal() === undefined;
  }

  /** The tiles of the first unfinished part, decoded on the calling thread. */
  tilesOf({ extent, firstLine = this.line, onBadRow }: FilePart): Tiles {
    const once = (row: BadRow): void => {
      if (row.line <= this.toldLine) return;
      this.toldLine = row.line;
      onBadRow?.(row);
    };
    return tilesOf(this.reader.decode, extent, machineFor(extent.bytes), { firstLine, onBadRow: once });
  }

  /** Notes that the next part is done with. */
  finish(
    { firstLine = this.line, totalRows, shareRead, onBadRow }: FilePart,
    { rows, lines, badRows = [] }: Decoded<unknown>,
  ): void {
    for (const row of badRows) onBadRow?.({ ...row, line: firstLine + row.line });
    this.toldLine = 0;
    this.rows += rows;
    this.line = firstLine + lines;
    this.total = totalRows ?? (shareRead ? Math.round(this.rows / Math.min(1, shareRead)) : undefined);
  }

  /** Ends any read that is pending, and closes the files. */
  async close(): Promise<void> {
    this.aborter.abort();
    if (this.putBack !== undefined) releasePart(this.putBack);
    this.putBack = undefined;
    await this.parts?.return();
  }
}
