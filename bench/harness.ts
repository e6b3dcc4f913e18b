import { shareAlone } from './calling-thread.js';
import type { Contender, Jobs, NoteRow, Race, RaceRow, Timer } from './contender.js';
import { timerOf } from './timing.js';

const ROUNDS = 5;
/** A contender whose first run takes longer than this is timed by that run alone, unless a target rests on it. */
const SLOW_MS = 1500;

/** A race whose first runs together take longer than this has three rounds, and no further warm-up. */
const LONG_MS = 5000;

/** The middle of some numbers. */
export function median(values: readonly number[]): number {
  const sorted = [...values].sort((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** A time with its unit. */
export function format(ms: number): string {
  return ms < 0.1 ? `${(1000 * ms).toPrecision(3)} µs` : `${ms >= 100 ? ms.toFixed(0) : ms.toPrecision(3)} ms`;
}

/** Peers round at every step, so figures agree only to a tolerance. */
function requireAgreement(job: string, name: string, figures: number[], expected: number[], tolerance: number): void {
  const agree =
    figures.length === expected.length &&
    figures.every((figure, i) => Math.abs(figure - expected[i]) <= tolerance * Math.abs(expected[i]));
  if (!agree) throw new Error(`${job}: ${name} gives ${figures}, but the first contender gives ${expected}.`);
}

/** Runs the jobs whose names pass a filter, and keeps their rows. */
export class Harness {
  readonly rows: (RaceRow | NoteRow)[] = [];
  private raced = 0;

  /** @param expected How many races there will be, if that is known. */
  constructor(
    readonly wants: (name: string) => boolean,
    private readonly expected?: number,
  ) {}

  /** Records figures that are not a race. */
  note(name: string, figures: NoteRow['figures']): void {
    this.rows.push({ name, figures });
    console.log(`\n${name}`);
    for (const [label, figure] of Object.entries(figures)) console.log(`  ${label.padEnd(28)} ${figure}`);
  }

  /** Races contenders in interleaved rounds, after a warm-up that also checks their answers. */
  async race(name: string, { targets = {}, tolerance = 1e-8, ...contenders }: Race): Promise<void> {
    console.log(`\n[${++this.raced}${this.expected ? `/${this.expected}` : ''}] ${name}`);
    const entries = Object.entries(contenders).flatMap(([label, entry]): [string, Contender | Timer][] =>
      entry === undefined ? [] : [[label, typeof entry === 'function' ? { run: entry } : entry]],
    );
    const runners: { label: string; timer: Timer; isAsync: boolean; isSlow: boolean; samples: number[] }[] = [];
    let expected: number[] | undefined;
    let firstMs = 0;
    for (const [label, contender] of entries) {
      const timer = 'run' in contender ? timerOf(contender) : contender;
      const { ms, isAsync, figures } = await timer.first();
      const isSlow = ms > SLOW_MS && runners.length > 0 && !(label in targets) && label !== 'DuckDB';
      runners.push({ label, timer, isAsync, isSlow, samples: isSlow ? [ms] : [] });
      firstMs += ms;
      expected ??= figures;
      if (figures !== undefined) requireAgreement(name, label, figures, expected as number[], tolerance);
    }
    const isLong = firstMs > LONG_MS;
    for (let round = 0; round < (isLong ? 3 : ROUNDS); round++)
      for (const { timer, isSlow, samples } of runners)
        if (!isSlow) samples.push(await timer.round(round === 0 && !isLong));
    const alone = runners[0].isAsync ? await shareAlone((entries[0][1] as Contender).run) : undefined;
    for (const { timer } of runners) await timer.close();
    const times = Object.fromEntries(runners.map(({ label, samples }) => [label, median(samples)]));
    this.report({ name, times, targets: { ...targets }, alone });
  }

  private report(row: RaceRow): void {
    const { times, targets, alone } = row;
    const [own] = Object.values(times);
    this.rows.push(row);
    for (const [label, ms] of Object.entries(times)) {
      const target = targets[label];
      const verdict =
        target === undefined
          ? ''
          : `  target ${Number(target.toPrecision(3))}x: ${ms / own >= target ? 'met' : 'MISSED'}`;
      console.log(`  ${label.padEnd(28)} ${format(ms).padStart(10)} ${(ms / own).toFixed(2).padStart(9)}x${verdict}`);
    }
    if (alone !== undefined && this.expected === undefined)
      console.log(`  ${(100 * alone).toFixed(0)}% on the calling thread alone`);
  }

  /** Makes some data if any of its jobs is wanted, and races those. */
  async on<Data extends object>(dataName: string, load: () => Data | Promise<Data>, jobs: Jobs<Data>): Promise<void> {
    const wanted = Object.entries(jobs).filter(([job]) => this.wants(`${job} (${dataName})`));
    if (wanted.length === 0) return;
    const data: Data & { close?(): unknown } = await load();
    try {
      for (const [job, prepare] of wanted) {
        globalThis.gc?.();
        await this.race(`${job} (${dataName})`, await prepare(data));
      }
    } finally {
      await data.close?.();
    }
  }
}
