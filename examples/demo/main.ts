import { showFlights } from './flights.js';
import { showLive } from './live.js';
import { awaitFiles } from './own-file.js';
import { element, find, showStatus } from './page.js';

find('#isolation').append(
  crossOriginIsolated
    ? 'This page is cross-origin isolated, so workers read its columns in place. '
    : 'This page is not cross-origin isolated, so workers are sent copies of its columns. The answers are the same. ',
  element(
    'a',
    { href: crossOriginIsolated ? '?isolated=no' : '.' },
    `Try it ${crossOriginIsolated ? 'without' : 'with'} isolation.`,
  ),
);

/** The page shows the very code that it runs. */
async function showSource(block: HTMLElement): Promise<void> {
  const source = await (await fetch(block.dataset.source as string)).text();
  block.textContent = source.split(/^ *\/\/ <\/?shown>\n/m)[1].replace(/^ {2}/gm, '');
}

for (const block of document.querySelectorAll('pre')) void showSource(block);
const flightsStatus = find('#flights .status');
showFlights(flightsStatus).catch((error) => showStatus(flightsStatus, error));
awaitFiles(find('#own .status'));
showLive(find('#live .status'));
