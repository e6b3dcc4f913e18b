import { type BadRow, machineFor, type Place, type Tiles } from '../extents/extent.js';
import type { Counts } from '../extents/extent-tasks.js';
import { tilesOf } from '../extents/extent-tiles.js';
import { leaseCovering } from '../memory/lease.js';
import { EVERYTHING, type FilePart, type ScanRequest, type TableReader } from './reader.js';

/** Frees the bytes of a part. */
export function releasePart({ extent }: FilePart): void {
  leaseCovering(extent.bytes)?.release();
}

/** Reads a part again with all its columns. The given part is released, unless a new part shares its bytes. */
export async function* wholeParts(part: FilePart): AsyncGenerator<FilePart, void, void> {
  let isHandedOn = false;
  try {
    for await (const whole of part.whole?.parts() ?? [part]) {
      isHandedOn ||= whole.extent.bytes === part.extent.bytes;
      yield whole;
    }
  } finally {
    if (!isHandedOn) releasePart(part);
  }
}

async function* widened(
  first: FilePart | undefined,
  rest: AsyncGenerator<FilePart, void, void>,
): AsyncGenerator<FilePart, void, void> {
  try {
    if (first !== undefined) yield* wholeParts(first);
    for await (const part of rest) yield* wholeParts(part);
  } finally {
    await rest.return();
  }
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

  constructor(private readonly reader: Pick<TableReader, 'decode' | 'parts'>) {}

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

  /** Has the parts that are to come give whole rows, for a job that cannot fetch them late after all. */
  widen(): void {
    const { putBack, parts, request } = this;
    if (!request.fetchesLate || parts === undefined) return;
    this.putBack = undefined;
    this.parts = widened(putBack, parts);
  }

  /** A scan of other parts of the same files. */
  scanOf(parts: () => AsyncGenerator<FilePart, void, void>): Scan {
    const scan = new Scan({ decode: this.reader.decode, parts });
    scan.request = { ...this.request, fetchesLate: true };
    return scan;
  }

  /** The line at which the first unfinished part starts. */
  lineOf({ firstLine = this.line }: FilePart): number {
    return firstLine;
  }

  private placeOf({ firstLine = this.line, onBadRow }: FilePart, spans?: Uint32Array[]): Place {
    const once = (row: BadRow): void => {
      if (row.line <= this.toldLine) return;
      this.toldLine = row.line;
      onBadRow?.(row);
    };
    return { firstLine, onBadRow: once, spans };
  }

  /** The tiles of the first unfinished part, decoded on the calling thread. */
  tilesOf(part: FilePart, spans?: Uint32Array[]): Tiles {
    return tilesOf(this.reader.decode, part.extent, machineFor(part.extent.bytes), this.placeOf(part, spans));
  }

  /** The tiles of the first unfinished part, decoded in JavaScript, if the part offers that. */
  tilesByScript(part: FilePart): Tiles | undefined {
    return part.byScript?.(this.placeOf(part));
  }

  /** Notes that the next part is done with. */
  finish(
    { firstLine = this.line, totalRows, shareRead, onBadRow }: FilePart,
    { rows, lines, badRows = [] }: Counts,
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
