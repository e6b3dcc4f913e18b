/** One job of the chart, with the milliseconds of each contender. */
export type ChartedJob = readonly [title: string, times: readonly (readonly [contender: string, ms: number])[]];

const COLUMN = 420;
const PANEL = 112;
const LONGEST_BAR = 240;

/** A time in milliseconds, to two or three digits. */
export function milliseconds(ms: number): string {
  return `${Number(ms.toPrecision(ms < 10 ? 2 : 3)).toLocaleString('en-US', { maximumSignificantDigits: 3 })} ms`;
}

function panel([title, times]: ChartedJob, position: number): string {
  const longest = Math.max(...times.map(([, ms]) => ms));
  const bars = times.map(([contender, ms], i) => {
    const [y, width] = [10 + 19 * i, Math.max(1, (LONGEST_BAR * ms) / longest)];
    return `<text x="78" y="${y + 12}" text-anchor="end">${contender}</text><rect x="86" y="${y}" width="${width.toFixed(1)}" height="15" fill="${i === 0 ? '#0072b2' : '#b5bcc6'}"/><text x="${(92 + width).toFixed(1)}" y="${y + 12}">${milliseconds(ms)}</text>`;
  });
  const place = `translate(${16 + COLUMN * (position % 2)} ${84 + PANEL * Math.floor(position / 2)})`;
  return `<g transform="${place}"><text font-weight="bold">${title}</text>${bars.join('')}</g>`;
}

/** An SVG picture with a small bar chart for each job. */
export function chartOf(jobs: readonly ChartedJob[], machine: string): string {
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${2 * COLUMN + 32}" height="${60 + PANEL * Math.ceil(jobs.length / 2)}" font-family="sans-serif" font-size="12" fill="#222">
<rect width="100%" height="100%" fill="#fff"/>
<text x="16" y="28" font-size="17" font-weight="bold">Time from where the data lies to the answer (shorter is better)</text>
<text x="16" y="48" fill="#555">${machine}. Each job has its own scale.</text>
${jobs.map(panel).join('\n')}
</svg>
`;
}
