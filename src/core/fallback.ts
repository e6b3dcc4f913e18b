/**
 * Thrown where the kernels cannot serve a collector or its data; the plain four functions then take
 * the job. It never reaches a user, so it is no `Error` and costs no stack trace.
 */
export class Fallback {
  constructor(readonly reason: string) {}
}

/** Thrown where a job's functions must be called row by row, and not a tile at a time. The kernels may still fold what comes after them. */
export class RowByRow extends Fallback {}
