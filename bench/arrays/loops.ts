// Writes the loop that a good programmer would for a job: one pass, with its sizes as constants, its totals in local variables where it can,
// and plain doubles, which round at every step. Nothing here may import lanefold.
import { type Contender, checked } from '../contender.js';
import { type ArrayJob, type Figure, hasIntegers, rangeOf, sampleOf, valuesOf } from './jobs.js';

/** In these statements, `$name` is a total of the cell in hand, and `v` the value. */
interface Recipe {
  /** Each total, with its first value. */
  totals: Record<string, string>;
  update: string;
  results: string[];
}

function recipeOf(figure: Figure, middle: number): Recipe {
  const recipes: Record<Figure, Recipe> = {
    count: { totals: {}, update: '', results: ['$n'] },
    sum: { totals: { s: '0' }, update: '$s += v;', results: ['$s'] },
    mean: { totals: { s: '0' }, update: '$s += v;', results: ['$s / $n'] },
    power: { totals: { s: '0' }, update: '$s += v * v;', results: ['$s / $n'] },
    share: { totals: { s: '0' }, update: `if (v > ${middle}) $s++;`, results: ['$s / $n'] },
    peak: { totals: { m: '-Infinity' }, update: 'if (Math.abs(v) > $m) $m = Math.abs(v);', results: ['$m'] },
    bounds: {
      totals: { l: 'Infinity', m: '-Infinity' },
      update: 'if (v < $l) $l = v; if (v > $m) $m = v;',
      results: ['$l', '$m'],
    },
    variance: {
      totals: { s: '0', q: '0' },
      update: '$s += v; $q += v * v;',
      results: ['($q - $s * $s / $n) / ($n - 1)'],
    },
  };
  return recipes[figure];
}

/** The value above which a job finds a share. */
export function thresholdOf(job: ArrayJob): number {
  const [low, high] = rangeOf(job);
  return low + 0.75 * (high - low);
}

/** The statements of a job's figures. `slot` spells a total by its name, and `count` is the number of a cell's rows, where that is known. */
function statements(job: ArrayJob, slot: (name: string) => string, count: string | undefined, at = 'i') {
  const parts = job.figures.map(({ figure, channel }, f) => {
    const { totals, update, results } = recipeOf(figure, thresholdOf(job));
    const counts = (job.hasGaps || count === undefined) && results.join().includes('$n');
    const spelt = (code: string): string =>
      code.replace(/\$(\w)/g, (_, name) => (name === 'n' && !counts ? `(${count})` : slot(name + f)));
    const test = job.hasGaps ? `if (${hasIntegers(job) ? 'v !== 0' : '!Number.isNaN(v)'})` : '';
    return {
      totals: Object.entries({ ...totals, ...(counts && { n: '0' }) }).map(([name, first]) => [name + f, first]),
      update: `{ const v = x[${at} + ${channel}]; ${test} { ${spelt(`${update} ${counts ? '$n++;' : ''}`)} } }`,
      results: results.map(spelt),
    };
  });
  return {
    totals: parts.flatMap(({ totals }) => totals),
    update: parts.map(({ update }) => update).join('\n'),
    results: parts.flatMap(({ results }) => results),
  };
}

/** A loop over blocks of `repeats` rows of `width` cells, with each cell's totals in local variables. */
function inLocals(job: ArrayJob, repeats: number, width: number): string {
  const { channels, rows } = job;
  const count = `(end - start) / ${width * channels}`;
  const lanes = Array.from({ length: width }, (_, lane) =>
    statements(job, (name) => `${name}_${lane}`, count, `i + ${lane}`),
  );
  const outs = lanes[0].results.map((_, r) => `out${r}`);
  return `
    const ${outs.map((out) => `${out} = new Float64Array(${Math.ceil(rows / repeats / width) * width})`)};
    for (let start = 0, k = 0; start < x.length; start += ${repeats * width * channels}, k += ${width}) {
      const end = Math.min(x.length, start + ${repeats * width * channels});
      ${lanes.flatMap(({ totals }, lane) => totals.map(([name, first]) => `let ${name}_${lane} = ${first};`)).join(' ')}
      for (let i = start; i < end; i += ${width * channels}) { ${lanes.map(({ update }) => update).join('\n')} }
      ${lanes.flatMap(({ results }, lane) => results.map((result, r) => `out${r}[k + ${lane}] = ${result};`)).join(' ')}
    }
    return [${outs}];`;
}

/** A loop with an array for each total. `loops` sets `i` and the cell `k` for its body. A result takes the place of a total where it can. */
function inArrays(job: ArrayJob, cells: number, count: string | undefined, loops: (body: string) => string): string {
  const { totals, update, results } = statements(job, (name) => `${name}[k]`, count);
  const arrayOf = (result: string): string => /(\w+)\[k\]/.exec(result)?.[1] as string;
  const computed = results.filter((result) => result !== `${arrayOf(result)}[k]`);
  return `
    const ${totals.map(([name, first]) => `${name} = new Float64Array(${cells})${first === '0' ? '' : `.fill(${first})`}`)};
    ${loops(update)}
    ${computed.map((result) => `for (let k = 0; k < ${cells}; k++) ${arrayOf(result)}[k] = ${result};`).join('\n')}
    return [${results.map(arrayOf)}];`;
}

function sourceOf(job: ArrayJob): string {
  const { layout, rows, channels } = job;
  if (layout.kind === 'whole' || layout.kind === 'chunks')
    return inLocals(job, layout.kind === 'whole' ? rows : layout.size, 1);
  if (layout.kind === 'axis') {
    const [blocks, repeats, width] = layout.shape;
    if (width <= 4) return inLocals(job, repeats, width);
    return inArrays(
      job,
      blocks * width,
      `${repeats}`,
      (body) => `
      for (let b = 0, i = 0; b < ${blocks * width}; b += ${width})
        for (let r = 0; r < ${repeats}; r++) for (let k = b; k < b + ${width}; k++, i++) { ${body} }`,
    );
  }
  if (layout.kind === 'blocks') {
    const { width, side } = layout;
    const shift = Math.log2(side);
    return inArrays(
      job,
      rows / side ** 2,
      `${side ** 2}`,
      (body) => `
      for (let y = 0, i = 0; y < ${rows / width}; y++)
        for (let c = 0, first = (y >> ${shift}) * ${width / side}; c < ${width}; c++, i++) { const k = first + (c >> ${shift}); ${body} }`,
    );
  }
  const [low, high] = rangeOf(job);
  const axes = layout.bins.map(
    (bins, axis) => `
      const v${axis} = x[i + ${axis}];
      if (!(v${axis} >= ${low} && v${axis} < ${high})) continue;
      k = k * ${bins} + (((v${axis} - ${low}) * ${(bins / (high - low)) * (1 + 2 ** -50)}) | 0);`,
  );
  const cells = layout.bins.reduce((a, b) => a * b);
  return inArrays(
    job,
    cells,
    undefined,
    (body) => `for (let i = 0; i < x.length; i += ${channels}) { let k = 0; ${axes.join('')} ${body} }`,
  );
}

/** The loop of a job, on its data. */
export function arrayLoop(job: ArrayJob): Contender {
  const [loop, values] = [new Function('x', sourceOf(job)), valuesOf(job)];
  return checked(() => loop(values), sampleOf);
}
