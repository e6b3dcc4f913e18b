import { release, share } from 'lanefold';
import { Bench } from 'tinybench';
import { loadDuckDB, loadJdk, loadPolars } from './peers.js';

const ROUNDS = 5;
const ROUND_MS = 80;
/** A contender whose first run takes longer than this is timed by that run alone, unless a target rests on it. */
const SLOW_MS = 1500;

function median(values) {
  const sorted = [...values].sort((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

function format(ms) {
  return ms < 0.1 ? `${(1000 * ms).toPrecision(3)} µs` : `${ms >= 100 ? ms.toFixed(0) : ms.toPrecision(3)} ms`;
}

/** Peers round at every step, so figures agree only to a tolerance. */
function requireAgreement(job, name, figures, expected, tolerance) {
  const agree =
    figures.length === expected.length &&
    figures.every((figure, i) => Math.abs(figure - expected[i]) <= tolerance * Math.abs(expected[i]));
  if (!agree) throw new Error(`${job}: ${name} gives ${figures}, but the first contender gives ${expected}.`);
}

/** Runs the jobs whose names pass a filter, and keeps their rows. */
export class Harness {
  rows = [];

  constructor(filters) {
    this.filters = filters.map((filter) => filter.toLowerCase());
  }

  wants(...names) {
    return (
      this.filters.length === 0 ||
      this.filters.some((filter) => names.some((name) => name.toLowerCase().includes(filter)))
    );
  }

  /** Records figures that are not a race. */
  note(name, figures) {
    this.rows.push({ name, figures });
    console.log(`\n${name}`);
    for (const [label, figure] of Object.entries(figures)) console.log(`  ${label.padEnd(28)} ${figure}`);
  }

  /**
   * Races contenders, lanefold's first, in interleaved rounds after a warm-up that also checks their answers.
   * A contender is a function, or `{ run, figures, close }` where `figures` turns its result into numbers to compare.
   * `targets` has the least ratio of a peer's time to the first contender's.
   */
  async race(name, contenders, { targets = {}, tolerance = 1e-8 } = {}) {
    const entries = Object.entries(contenders).filter(([, contender]) => contender !== undefined);
    const runners = [];
    let expected;
    for (const [label, contender] of entries) {
      const { run, figures = (result) => result } = typeof contender === 'function' ? { run: contender } : contender;
      const start = performance.now();
      const pending = run();
      const result = await pending;
      const ms = performance.now() - start;
      const isSlow = ms > SLOW_MS && runners.length > 0 && !(label in targets) && label !== 'DuckDB';
      runners.push({ label, run, isAsync: pending instanceof Promise, isSlow, samples: isSlow ? [ms] : [] });
      if (figures === null) continue;
      const numbers = [await figures(result)].flat(2).map(Number);
      expected ??= numbers;
      requireAgreement(name, label, numbers, expected, tolerance);
    }
    for (let round = 0; round < ROUNDS; round++) {
      for (const { label, run, isAsync, isSlow, samples } of runners) {
        if (isSlow) continue;
        // Another contender's garbage must not be collected on this one's time.
        globalThis.gc?.();
        const bench = new Bench({
          time: ROUND_MS,
          iterations: 1,
          warmup: round === 0,
          warmupTime: 150,
          warmupIterations: 1,
          throws: true,
        });
        const [task] = await bench.add(label, run, { async: isAsync }).run();
        samples.push(task.result.latency.p50);
      }
    }
    for (const [, contender] of entries) await contender.close?.();
    const times = Object.fromEntries(runners.map(({ label, samples }) => [label, median(samples)]));
    this.report(name, times, targets);
    return times;
  }

  report(name, times, targets) {
    const [own] = Object.values(times);
    this.rows.push({ name, times, targets });
    console.log(`\n${name}`);
    for (const [label, ms] of Object.entries(times)) {
      const verdict =
        label in targets ? `  target ${targets[label]}x: ${ms / own >= targets[label] ? 'met' : 'MISSED'}` : '';
      console.log(`  ${label.padEnd(28)} ${format(ms).padStart(10)} ${(ms / own).toFixed(2).padStart(9)}x${verdict}`);
    }
  }

  /** Loads a table into lanefold and the peers, runs the wanted `jobs` on it, and reports what loading cost. */
  async on(dataName, makeTable, jobs) {
    const wanted = Object.entries(jobs).filter(([job]) => this.wants(`${job} (${dataName})`));
    if (wanted.length === 0) return;
    const table = makeTable();
    const loading = {};
    const load = async (label, loader) => {
      const start = performance.now();
      const loaded = await loader(table);
      if (loaded !== undefined) loading[label] = format(performance.now() - start);
      return loaded;
    };
    const data = {
      table,
      shared: await load('lanefold share()', share),
      duckdb: await load('DuckDB', loadDuckDB),
      polars: await load('Polars', loadPolars),
      jdk: await load('JDK', loadJdk),
    };
    this.note(`loading (${dataName})`, loading);
    try {
      for (const [job, prepare] of wanted) {
        globalThis.gc?.();
        const { targets, tolerance, ...contenders } = await prepare(data);
        await this.race(`${job} (${dataName})`, contenders, { targets, tolerance });
      }
    } finally {
      release(data.shared);
      data.duckdb.close();
      data.jdk?.close();
    }
  }
}
