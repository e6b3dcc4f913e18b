import * as Plot from '@observablehq/plot';

import type { Dimension, Range } from './dimensions.js';
import type { Bars } from './query.js';

const element = (tag: 'div' | 'h2', properties: Partial<HTMLElement> = {}): HTMLElement =>
  Object.assign(document.createElement(tag), properties);

/** Adds a histogram that can be brushed. It calls `onBrush` with a range or nothing, and returns a function that draws it. */
export function addChart(
  parent: Element,
  name: string,
  { title, min, max, bins }: Dimension,
  onBrush: (range: Range | undefined) => void,
): (bars: Bars, selected?: Range) => void {
  const brush = element('div', { className: 'brush', hidden: true });
  const area = element('div', { className: 'plot', id: name });
  const card = element('div');
  card.append(element('h2', { textContent: title }), area);
  parent.append(card);

  let scale: Plot.Scale;
  let anchor: number;
  const step = (max - min) / bins;
  const edgeAt = ({ clientX }: PointerEvent): number => {
    const value = scale.invert?.(clientX - area.getBoundingClientRect().left);
    return Math.max(min, Math.min(max, min + step * Math.round((value - min) / step)));
  };
  const drag = (event: PointerEvent): void => {
    const [from, to] = [anchor, edgeAt(event)].sort((a, b) => a - b);
    brush.hidden = from === to;
    Object.assign(brush.style, { left: `${scale.apply(from)}px`, width: `${scale.apply(to) - scale.apply(from)}px` });
    onBrush(from === to ? undefined : [from, to]);
  };
  area.addEventListener('pointerdown', (event) => {
    area.setPointerCapture(event.pointerId);
    anchor = edgeAt(event);
    drag(event);
  });
  area.addEventListener('pointermove', (event) => area.hasPointerCapture(event.pointerId) && drag(event));

  return ({ edges, counts }, [from, to] = [min, max]) => {
    const fill = (_: number, bin: number): string => (edges[bin] >= from && edges[bin] < to ? '#2f6fde' : '#c3cad4');
    const bars = Plot.rectY(counts, {
      x1: (_, bin) => edges[bin],
      x2: (_, bin) => edges[bin + 1],
      y: (count) => count,
      fill,
      insetLeft: 1,
    });
    const plot = Plot.plot({
      width: 360,
      height: 200,
      x: { domain: [min, max] },
      y: { tickFormat: '~s', grid: true, ticks: 4 },
      marks: [bars],
    });
    scale = plot.scale('x') as Plot.Scale;
    area.replaceChildren(plot, brush);
  };
}
