// What the scripts that write figures into the manual have in common.
import { readFileSync, writeFileSync } from 'node:fs';

/** A ratio with two digits. */
export const rounded = (ratio: number): number => Number(ratio.toPrecision(2));

/** A time in milliseconds, to two or three digits. */
export function milliseconds(ms: number): string {
  return `${Number(ms.toPrecision(ms < 10 ? 2 : 3)).toLocaleString('en-US', { maximumSignificantDigits: 3 })} ms`;
}

/** A Markdown table. */
export const table = (header: string[], lines: string[][]): string =>
  [header, header.map(() => '---'), ...lines].map((cells) => `| ${cells.join(' | ')} |`).join('\n');

/** Replaces what stands between `<!-- name -->` and `<!-- end -->` in the pages that have figures, for each name given. */
export function writeParts(parts: Record<string, string>): void {
  for (const name of ['README.md', 'docs/performance.md']) {
    const page = new URL(`../${name}`, import.meta.url);
    const text = readFileSync(page, 'utf8').replace(/<!-- (\w+) -->\n[\s\S]*?<!-- end -->/g, (old, part) =>
      part in parts ? `<!-- ${part} -->\n${parts[part]}\n<!-- end -->` : old,
    );
    writeFileSync(page, text);
  }
}
