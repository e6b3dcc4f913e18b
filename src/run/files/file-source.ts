import { reworded } from '../../core/errors.js';
import { isError } from '../../core/kinds.js';
import type { FieldUse } from '../../core/plan.js';
import { namesAmong } from '../../core/plan.js';
import { requiredAmong } from '../../selectors/arrows/required-fields.js';
import { defaultThreads } from '../../workers/settings.js';
import type { Pull, Reading } from '../reading.js';
import { BatchSource } from '../sources/batch-source.js';
import { decodedFrames } from './decoded-frames.js';
import { EVERYTHING } from './reader.js';
import type { Scan } from './scan.js';

/** The errors that a reader's remarks may help with. */
const ABOUT_VALUES = /^ERR_LANEFOLD_(VALUE_TYPE|VALUE_RANGE|NOT_COMPARABLE|MISSING_VALUE)$/;

/** The batches of a reader of files. A job on the kernels takes its parts instead, and has workers fold them. */
export class FileSource extends BatchSource {
  constructor(readonly scan: Scan) {
    super(decodedFrames(scan));
  }

  override get expectedSize(): number | undefined {
    return this.scan.total;
  }

  override open(reading: Reading, fields: readonly FieldUse[]): Pull {
    if (this.scan.request === EVERYTHING) {
      const [names, required] = [namesAmong(fields), requiredAmong(fields)];
      this.scan.request = { ...EVERYTHING, names, required, threads: defaultThreads() };
    }
    return super.open(reading, fields);
  }

  override close(): unknown {
    // Whatever is pending ends by the abort, and no one is left to hear of it.
    this.scan.close().catch(() => {});
    return super.close();
  }

  /** The same error, with what the reader knows of its cause. */
  annotated(error: unknown): unknown {
    const { remarks } = this.scan;
    if (remarks.length === 0 || !isError(error) || !ABOUT_VALUES.test(`${(error as { code?: string }).code}`))
      return error;
    return reworded(error, [error.message, ...remarks].join(' '));
  }
}
