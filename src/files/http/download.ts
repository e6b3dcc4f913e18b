import { type Answer, differInVersion } from './answer.js';
import { type Endpoint, Refusal } from './endpoint.js';

/** The error for a file that is not what it was when reading began. */
export function changedFile(): Error {
  return new Refusal('It changed while it was being read. Run the job again once nothing is writing it.');
}

/** Some bytes of a file on a server, in order. Whatever a server leaves out or breaks off is asked for again. */
export class Download {
  private answer: Answer | undefined;
  /** Where in the file the next bytes of the answer belong. */
  private arriving = 0;
  /** How far it had got when it last asked. */
  private askedAt = 0;
  /** The failures since it last got well on. */
  private failures = 0;
  /** Set once a whole download has broken off, so that only the same version may go on with it. */
  private wasBrokenOff = false;

  /**
   * @param end Where to stop; by default, at the end of the file.
   * @param first An earlier answer, whose version of the file this must be.
   */
  constructor(
    private readonly endpoint: Endpoint,
    private position = 0,
    private readonly end = Infinity,
    public first?: Answer,
  ) {}

  /** Goes on with an answer that has not been read. */
  adopt(answer: Answer, from: number = this.position): this {
    const { position } = this;
    this.first ??= answer;
    this.answer = answer;
    this.askedAt = position;
    this.arriving = answer.start ?? from;
    if (differInVersion(this.first, answer)) throw changedFile();
    if (this.wasBrokenOff && (answer.strong === undefined || answer[this.first.strong as 'tag'] === undefined))
      throw new Refusal(
        'The download broke off, and the server does not show that the rest is of the same version. Run the job again.',
      );
    if (this.arriving > position || (answer.isPartial && answer.isEncoded && position > 0))
      throw new Refusal('The server sent other bytes than were asked for. Download the file, and read the copy.');
    return this;
  }

  private async take(): Promise<Uint8Array | undefined> {
    const { endpoint, end } = this;
    while (this.position < end) {
      const { position } = this;
      if (this.answer === undefined) {
        // A body of unknown length may break off after its last byte, and a server refuses a range with nothing in it.
        const from =
          this.wasBrokenOff && (this.first?.total ?? this.first?.length) === undefined ? position - 1 : position;
        this.adopt(
          await endpoint.ask(
            position === 0 && end === Infinity ? undefined : `${from}-${end === Infinity ? '' : end - 1}`,
          ),
          from,
        );
      }
      const answer = this.answer as Answer;
      const bytes = await answer.next().catch((error: unknown) => Promise.reject(endpoint.brokenOff(error)));
      if (bytes !== undefined) {
        const wanted = bytes.subarray(Math.max(0, position - this.arriving), Math.max(0, end - this.arriving));
        this.arriving += bytes.length;
        this.position += wanted.length;
        if (wanted.length > 0) return wanted;
        continue;
      }
      this.close();
      const isAtEnd = !answer.isPartial || this.arriving === answer.total;
      if (isAtEnd && (end < Infinity || this.arriving < position)) throw changedFile();
      if (isAtEnd) return undefined;
      if (end === Infinity && answer.total === undefined)
        throw new Refusal(
          'The server sent only a part, and does not say of how much. Have it expose the header Content-Range.',
        );
      if (position === this.askedAt) throw endpoint.brokenOff(new Error('the server sent nothing'));
    }
    return undefined;
  }

  /** The next bytes; `undefined` after the last. */
  async next(): Promise<Uint8Array | undefined> {
    for (;;) {
      try {
        return await this.take();
      } catch (error) {
        this.close();
        // What follows could be of another version, unless the server has a strong validator.
        this.wasBrokenOff = this.position > 0 && this.end === Infinity;
        if (this.wasBrokenOff && this.first?.strong === undefined) throw error;
        this.failures = this.position > this.askedAt + 2 ** 16 ? 1 : this.failures + 1;
        this.askedAt = this.position;
        await this.endpoint.recover(error, this.failures);
      }
    }
  }

  /** Lets go of the connection. */
  close(): void {
    this.answer?.close();
    this.answer = undefined;
  }
}
