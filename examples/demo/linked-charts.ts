import type { Collector } from 'lanefold';
import type { Brush, Category, Dimensions, Range, Selection } from './dimensions.js';
import { brushedHistogram } from './histogram.js';
import { counted, element, latestOnly } from './page.js';
import { ask, type Bars, type Row, type Table } from './query.js';

type Draw = (bars: Bars, brush: Brush | undefined) => void;

/** Makes `area` a bar for each value, which a click selects. */
function valueBars(area: HTMLElement, category: Category, onBrush: (brush: Brush | undefined) => void): Draw {
  const chosen = new Set<number>();
  const labels = [...category.values.map(String), ...(category.hasOthers ? ['(other or missing)'] : [])];
  const buttons = labels.map((label, position) => {
    const button = element('button', { className: 'value', title: label }, element('span', {}, label), element('span'));
    button.onclick = () => {
      if (!chosen.delete(position)) chosen.add(position);
      onBrush(chosen.size > 0 ? { of: category, among: [...chosen] } : undefined);
    };
    return button;
  });
  area.append(...buttons);
  return (bars, brush) => {
    const counts = labels.map((_, position) => (bars as Map<unknown, number>).get(position) ?? 0);
    if (brush === undefined) chosen.clear();
    area.classList.toggle('narrowed', chosen.size > 0);
    for (const [i, button] of buttons.entries()) {
      button.ariaPressed = `${chosen.has(i)}`;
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
  let isRemoved = false;
  const { update, settled } = latestOnly(async () => {
    if (isRemoved) return;
    const [asked, start] = [new Map(selection), performance.now()];
    const { charts, selected } = await ask(table, dimensions, asked, summary);
    const ms = performance.now() - start;
    if (isRemoved) return;
    for (const [name, draw] of drawings) draw(charts[name], selection.get(name));
    onAnswer(selected, ms, asked);
  }, onError);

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
    await settled();
  };
}
