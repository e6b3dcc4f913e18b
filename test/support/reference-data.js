import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** Public reference files are kept outside the repository: see docs/maintainers/development.md. */
const FOLDER = process.env.LANEFOLD_TEST_DATA ?? fileURLToPath(new URL('../../../shared/data', import.meta.url));

export const hasReferenceData = existsSync(join(FOLDER, 'sum-vectors.json'));

export const sumVectors = () => JSON.parse(readFileSync(join(FOLDER, 'sum-vectors.json'), 'utf8'));

/** A univariate NIST data set, with its certified mean and deviation. */
export function nist(name) {
  const lines = readFileSync(join(FOLDER, 'nist', `${name}.txt`), 'utf8').split(/\r?\n/);
  const certified = (line) => Number(lines[line - 1].match(/:\s*(-?[\d.]+)/)[1]);
  return {
    mean: certified(41),
    deviation: certified(42),
    values: Float64Array.from(
      lines.slice(60).filter((line) => line.trim() !== ''),
      Number,
    ),
  };
}

/** How many digits of `actual` are right. */
export const correctDigits = (actual, certified) => -Math.log10(Math.abs(actual - certified) / Math.abs(certified));

/** The paths of the Parquet project's own test files. */
export const parquetFiles = () =>
  hasReferenceData ? readdirSync(join(FOLDER, 'parquet')).map((name) => join(FOLDER, 'parquet', name)) : [];
