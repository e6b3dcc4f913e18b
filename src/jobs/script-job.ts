import { Frame } from '../columns/frame.js';
import { ByteReader, ByteWriter, type ColumnKinds } from '../core/bytes.js';
import { locate } from '../core/errors.js';
import { atOnce, type Routine } from '../core/routine.js';
import { Combination } from '../plan/combination.js';
import type { Definition } from '../plan/definition.js';
import type { Job, Parcel } from './job.js';

const NO_ROWS = /* @__PURE__ */ new Frame(0, [], [], true);

/** One thread's part in a job on the plain four functions. */
export class ScriptJob<R> extends Combination implements Job<R> {
  private frameStart = 0;

  constructor(
    protected override readonly definition: Definition<unknown, R>,
    private frame: Frame = NO_ROWS,
  ) {
    super(definition);
  }

  fold(start: number, end: number): void {
    const { container, definition, frame } = this;
    let row = start;
    try {
      for (; row < end; row++) definition.accumulator(container, frame.elementAt(row));
    } catch (error) {
      throw locate(error, this.frameStart + row);
    }
  }

  moveTo(frame: Frame, frameStart: number): void {
    this.frame = frame;
    this.frameStart = frameStart;
  }

  save(): Parcel<unknown> {
    const out = new ByteWriter([]);
    this.definition.codec.write(out, this.container);
    const bytes = out.finish();
    return [[bytes, out.attachments], [bytes.buffer]];
  }

  absorb(saved: unknown): Routine<void> {
    return atOnce(() => this.append(this.definition.codec.read(new ByteReader(...(saved as [Uint8Array, unknown[]])))));
  }

  finish(kinds: ColumnKinds): Routine<R> {
    return atOnce(() => this.definition.finisher(this.container, kinds));
  }

  free(): void {}
}
