/**
 * Thrown where the kernels cannot serve a collector or its data; the plain four functions then take
 * the job. It never reaches a user, so it is no `Error` and costs no stack trace.
 */
export class Fallback {
  constructor(readonly reason: string) {}
}
