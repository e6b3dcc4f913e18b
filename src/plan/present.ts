/** The time that the windows of one state take for now: the machine's clock, or the latest `advance` if that is later. */
export class Present {
  /** The present of the accumulator whose call is in progress. Containers are made afresh for each call, so they cannot hold it. */
  static current: Present | undefined;

  private advanced = -Infinity;

  /** The present of the call in progress, in milliseconds since 1970. */
  static now(): number {
    return Math.max(Date.now(), Present.current?.advanced ?? -Infinity);
  }

  advance(instant: number): void {
    this.advanced = Math.max(this.advanced, instant);
  }

  /** What `task` gives, with this as its present. */
  during<Result>(task: () => Result): Result {
    const outer = Present.current;
    Present.current = this;
    try {
      return task();
    } finally {
      Present.current = outer;
    }
  }
}
