import * as Plot from '@observablehq/plot';
import type { Range, Scale } from './dimensions.js';
import { element, showPlot } from './page.js';

const MARGINS = { marginLeft: 36, marginRight: 18 };

/** The bars of a histogram. Those outside `selected` are grey. */
export function plotOf(
  { edges, counts }: { edges: number[]; counts: number[] },
  width: number,
  isTime = false,
  selected?: Range,
): Element {
  const isSelected = (bin: number): boolean => !selected || (edges[bin] >= selected.from && edges[bin] < selected.to);
  const bars = Plot.rectY(counts, {
    x1: (_, bin) => edges[bin],
    x2: (_, bin) => edges[bin + 1],
    y: (count) => count,
    fill: (_, bin) => (isSelected(bin) ? '#2f6fde' : '#c3cad4'),
    insetLeft: 1,
  });
  // Large numbers that lie close together, such as Unix times, differ only in the digits that a suffix would drop.
  const [size, span] = [Math.max(-edges[0], edges[counts.length]), edges[counts.length] - edges[0]];
  const tickFormat = !isTime && size >= 1e5 && span > size / 100 ? '~s' : undefined;
  return Plot.plot({
    ...MARGINS,
    width,
    height: 170,
    x: { type: isTime ? 'utc' : 'linear', domain: [edges[0], edges[counts.length]], ticks: 5, tickFormat },
    y: { tickFormat: '~s', grid: true, ticks: 4, domain: [0, Math.max(1, ...counts)] },
    marks: [bars],
  });
}

/** Makes `area` a histogram that can be brushed. It calls `onBrush` with a range or nothing, and gives the function that draws it. */
export function brushedHistogram(
  area: HTMLElement,
  { bins, isTime, title }: Scale,
  onBrush: (range: Range | undefined) => void,
): (bars: { edges: number[]; counts: number[] }, selected: Range | undefined) => void {
  const brush = element('div', { className: 'brush', hidden: true });
  Object.assign(area, {
    className: 'plot',
    tabIndex: 0,
    ariaLabel: `${title}. The arrow keys select a range and move it.`,
  });
  /** The edges of the bars, with the two outer ones at infinity. */
  let bounds: number[] = [];
  /** The positions among those of the brush's two ends. */
  let ends: [number, number] | undefined;
  let drag: { start: PointerEvent; before: typeof ends; isMoving: boolean; mayScroll: boolean } | undefined;

  const binWidth = (): number => (area.clientWidth - MARGINS.marginLeft - MARGINS.marginRight) / bins;
  const edgeAt = ({ clientX }: PointerEvent): number =>
    Math.round((clientX - area.getBoundingClientRect().left - MARGINS.marginLeft) / binWidth());
  const place = (): void => {
    brush.hidden = ends === undefined;
    if (ends)
      brush.style.cssText = `left: ${MARGINS.marginLeft + ends[0] * binWidth()}px; width: ${(ends[1] - ends[0]) * binWidth()}px`;
  };
  const select = (next: typeof ends): void => {
    const wanted = next?.[0] === next?.[1] ? undefined : next;
    if (`${wanted}` === `${ends}`) return;
    ends = wanted;
    place();
    onBrush(ends && { from: bounds[ends[0]], to: bounds[ends[1]] });
  };
  const moved = ([from, to]: [number, number], by: number): [number, number] => {
    const allowed = Math.max(-from, Math.min(bins - to, by));
    return [from + allowed, to + allowed];
  };
  const follow = (event: PointerEvent): void => {
    if (drag === undefined) return;
    const [anchor, edge] = [edgeAt(drag.start), edgeAt(event)];
    const [from, to] = [anchor, edge].map((end) => Math.max(0, Math.min(bins, end))).sort((a, b) => a - b);
    select(drag.isMoving && drag.before ? moved(drag.before, edge - anchor) : [from, to]);
  };

  area.addEventListener('pointerdown', (event) => {
    area.setPointerCapture(event.pointerId);
    drag = { start: event, before: ends, isMoving: event.target === brush, mayScroll: event.pointerType !== 'mouse' };
  });
  area.addEventListener('pointermove', (event) => {
    if (drag === undefined) return;
    // A finger leaves the brush alone until it has gone more across than up or down.
    const { clientX, clientY } = drag.start;
    drag.mayScroll &&= Math.abs(event.clientX - clientX) <= Math.abs(event.clientY - clientY);
    if (!drag.mayScroll) follow(event);
  });
  area.addEventListener('pointerup', (event) => {
    follow(event);
    drag = undefined;
  });
  // The browser has taken the gesture, to scroll the page.
  area.addEventListener('pointercancel', () => {
    if (drag) select(drag.before);
    drag = undefined;
  });
  area.addEventListener('keydown', ({ key }) => {
    if (key === 'Escape') select(undefined);
    if (key === 'ArrowLeft' || key === 'ArrowRight')
      select(ends ? moved(ends, key === 'ArrowLeft' ? -1 : 1) : [0, Math.ceil(bins / 4)]);
  });

  area.append(element('div'), brush);
  return (bars, selected) => {
    bounds = [-Infinity, ...bars.edges.slice(1, -1), Infinity];
    if (drag === undefined) ends = selected && [bounds.indexOf(selected.from), bounds.indexOf(selected.to)];
    showPlot(area, plotOf(bars, area.clientWidth, isTime, selected));
    place();
  };
}
