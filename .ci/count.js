// Prints the closing line of a CI run. Its arguments are the tests' report and the steps that failed.
import { existsSync, readFileSync } from 'node:fs';

const [report, ...failedSteps] = process.argv.slice(2);
const {
  numPassedTests = 0,
  numFailedTests = 0,
  numPendingTests = 0,
} = existsSync(report) ? JSON.parse(readFileSync(report, 'utf8')) : {};
// A step that failed counts once, unless failed tests already account for it.
const failed = numFailedTests + failedSteps.filter((step) => step !== 'test' || numFailedTests === 0).length;

console.log(`${numPassedTests} passed, ${failed} failed${numPendingTests > 0 ? `, ${numPendingTests} skipped` : ''}`);
process.exitCode = failed > 0 || numPassedTests === 0 ? 1 : 0;
