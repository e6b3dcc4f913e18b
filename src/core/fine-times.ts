// A Date holds whole milliseconds. Where a job orders by a file's times, each date also carries the digits below those.
import { annotation } from './annotation.js';

const fineTimes = /* @__PURE__ */ annotation<number>();

/** The date of some milliseconds, which remembers their fraction. */
export function fineDate(time: number): Date {
  const date = new Date(Math.floor(time));
  fineTimes.set(date, time);
  return date;
}

/** Whether a date remembers a fraction, even one of zero. */
export function isFine(date: Date): boolean {
  return fineTimes.get(date) !== undefined;
}

/** A date's milliseconds, with any fraction that it remembers. Setting the date forgets that. */
export function fineTimeOf(date: Date): number {
  const [time, fine] = [date.getTime(), fineTimes.get(date)];
  return fine !== undefined && Math.floor(fine) === time ? fine : time;
}

/** A new date of the same time. */
export function copyOfDate(date: Date): Date {
  return isFine(date) ? fineDate(fineTimeOf(date)) : new Date(date.getTime());
}
