import type { Collector } from 'lanefold';
import type { Brush, Category, Dimensions, Range, Selection } from './dimensions.js';
import { brushedHistogram } from './histogram.js';
import { counted, element } from './page.js';
import { ask, type Bars, type Row, type Table } from './query.js';

type Draw = (bars: Bars, brush: Brush | undefined) => void;

/** Makes `area` a bar for each value, which a click selects. */
function valueBars(area: HTMLElement, { values }: Category, onBrush: (brush: Brush | undefined) => void): Draw {
  const chosen = new Set<string | boolean>();
  const buttons = values.map((value) => {
    const button = element(
      'button',
      { className: 'value', title: `${value}` },
      element('span', {}, `${value}`),
      element('span'),
    );
    button.onclick = () => {
      if (!chosen.delete(value)) chosen.add(value);
      onBrush(chosen.size > 0 ? { among: [...chosen] } : undefined);
    };
    return button;
  });
  area.append(...buttons);
  return (bars, brush) => {
    const counts = values.map((value) => (bars as Map<unknown, number>).get(value) ?? 0);
    if (brush === undefined) chosen.clear();
    area.classList.toggle('narrowed', chosen.size > 0);
    for (const [i, button] of buttons.entries()) {
      button.ariaPressed = `${chosen.has(values[i])}`;
      button.style.setProperty('--share', `${(100 * counts[i]) / Math.max(1, ...counts)}%`);
      button.children[1].textContent = counted(counts[i]);
    }
  };
}

/** What is to be said of the selected rows, beside the charts. */
export interface Listener<Summary> {
  summary: Collector<Row, unknown, Summary>;
  onAnswer(summary: Summary, ms: number, selection: Selection): void;
  onError(error: Error): void;
}

/** Fills `parent` with charts that filter one another. The function that it gives removes them, and resolves once the table is no longer read. */
export function showLinkedCharts<Summary>(
  parent: HTMLElement,
  table: Table,
  dimensions: Dimensions,
  { summary, onAnswer, onError }: Listener<Summary>,
): () => Promise<void> {
  const selection = new Map<string, Brush>();
  let running: Promise<void> | undefined;
  let [isStale, isRemoved] = [false, false];

  /** At most one job runs. Moves that come meanwhile are answered together, by the next. */
  async function answer(): Promise<void> {
    while (isStale && !isRemoved) {
      isStale = false;
      const [asked, start] = [new Map(selection), performance.now()];
      const { charts, selected } = await ask(table, dimensions, asked, summary);
      const ms = performance.now() - start;
      if (isRemoved) return;
      for (const [name, draw] of drawings) draw(charts[name], selection.get(name));
      onAnswer(selected, ms, asked);
    }
  }
  function update(): void {
    isStale = true;
    running ??= answer()
      .catch(onError)
      .finally(() => (running = undefined));
  }

  const drawings = Object.entries(dimensions).map(([name, dimension]): [string, Draw] => {
    const onBrush = (brush: Brush | undefined): void => {
      if (brush === undefined) selection.delete(name);
      else selection.set(name, brush);
      reset.disabled = brush === undefined;
      update();
    };
    const reset = element('button', { className: 'reset', disabled: true, onclick: () => onBrush(undefined) }, 'Reset');
    const area = element('div');
    parent.append(element('article', {}, element('header', {}, element('h3', {}, dimension.title), reset), area));
    if ('values' in dimension) return [name, valueBars(area, dimension, onBrush)];
    const draw = brushedHistogram(area, dimension, onBrush);
    return [name, (bars, brush) => draw(bars as Exclude<Bars, Map<unknown, number>>, brush as Range | undefined)];
  });
  addEventListener('resize', update);
  update();

  return async () => {
    isRemoved = true;
    removeEventListener('resize', update);
    parent.replaceChildren();
    await running;
  };
}
