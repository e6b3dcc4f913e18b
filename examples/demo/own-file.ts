import { counting, release, share } from 'lanefold';
import type { Dimensions } from './dimensions.js';
import { showLinkedCharts } from './linked-charts.js';
import { columnsOf, dimensionOf } from './own-columns.js';
import { counted, find, showStatus } from './page.js';

/** Shows the columns of any file that is dropped on the page, or chosen. */
export function awaitFiles(status: HTMLElement): void {
  const [drop, loading, bar] = [find('#own .drop'), find('#own .loading'), find<HTMLProgressElement>('#own progress')];
  let aborter = new AbortController();
  let clear = async (): Promise<void> => {};

  async function show(file: File, signal: AbortSignal): Promise<void> {
    const start = performance.now();
    const { columns, count, refusals } = await columnsOf(file, {
      signal,
      onProgress: ({ done, total = Infinity }) => (bar.value = done / total),
    });
    const table = share(columns);
    try {
      const found: [string, Dimensions[string]][] = [];
      for (const name of Object.keys(table)) {
        const dimension = await dimensionOf(table, name, { signal }).catch(
          () => void refusals.push(`${name} has values of several types.`),
        );
        if (dimension !== undefined) found.push([name, dimension]);
      }
      signal.throwIfAborted();
      const [rows, seconds] = [Object.values(table)[0].length, ((performance.now() - start) / 1000).toFixed(1)];
      const read = `${file.name}: ${counted(rows)} rows in ${seconds} s, with charts of ${found.length} of ${count} columns.`;
      const remove = showLinkedCharts(find('#own .charts'), table, Object.fromEntries(found), {
        summary: counting(),
        onAnswer: (selected, ms) =>
          showStatus(status, `${read} ${counted(selected)} selected, in ${ms.toFixed(1)} ms. ${refusals.join(' ')}`),
        onError: (error) => showStatus(status, error),
      });
      clear = () => remove().then(() => release(table));
    } catch (error) {
      release(table);
      throw error;
    }
  }

  async function open(file: File | undefined): Promise<void> {
    if (file === undefined) return;
    aborter.abort();
    const own = new AbortController();
    void clear();
    [aborter, clear] = [own, async () => {}];
    bar.removeAttribute('value');
    loading.hidden = false;
    showStatus(status, `Reading ${file.name}…`);
    // A later file may have taken the page over meanwhile.
    await show(file, own.signal).catch(
      (error) => aborter === own && showStatus(status, own.signal.aborted ? 'Cancelled.' : error),
    );
    if (aborter === own) loading.hidden = true;
  }

  const input = find<HTMLInputElement>('#own input');
  input.onchange = () => {
    void open(input.files?.[0]);
    input.value = '';
  };
  find('#own .loading button').onclick = () => aborter.abort();
  // A file that misses the box would otherwise replace the page.
  for (const type of ['dragover', 'dragleave', 'drop'] as const)
    document.addEventListener(type, (event) => {
      event.preventDefault();
      drop.classList.toggle('over', type === 'dragover');
      if (type !== 'drop') return;
      drop.scrollIntoView({ block: 'nearest' });
      void open(event.dataTransfer?.files[0]);
    });
}
