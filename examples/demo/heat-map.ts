// A heat map of the selected flights. Each zoom or move bins all the rows again, for just the part that is in view.

import * as Plot from '@observablehq/plot';
import { select } from 'd3-selection';
import { type D3ZoomEvent, type ZoomTransform, zoom, zoomIdentity } from 'd3-zoom';
import { counting, gridding, Stream } from 'lanefold';
import type { Selection } from './dimensions.js';
import { counted, element, find, latestOnly, showPlot, showStatus } from './page.js';
import { passingAll, type Row, type Table } from './query.js';

const MARGINS = { marginLeft: 44, marginRight: 18, marginTop: 8, marginBottom: 24 };
const [HEIGHT, GREATEST_ZOOM, LEAST_CELL_PIXELS] = [320, 16, 3];
/** The whole map, in minutes: the time of day across, and the delay from top to bottom. */
const [DAY, DELAYS] = [
  [0, 1440],
  [240, -60],
];

type Axis = { min: number; max: number; bins: number };

/** Whole cells that cover a view. Departures cluster at multiples of five minutes, so other widths would draw false stripes. */
function cellsOver(view: number[], pixels: number): Axis {
  const [low, high] = [Math.min(...view), Math.max(...view)];
  const width = [1, 5, 10, 15].find((size) => (size * pixels) / (high - low) >= LEAST_CELL_PIXELS) ?? 30;
  const [first, last] = [Math.floor(low / width), Math.ceil(high / width)];
  return { min: first * width, max: last * width, bins: last - first };
}

function densityOf(table: Table, selection: Selection, x: Axis, y: Axis): Promise<Float64Array> {
  // <shown>
  // A grid's last bin holds its upper edge too, so the bins are cut between whole minutes.
  const axis = (by: string, { min, max, bins }: Axis) => ({ by, min: min - 0.5, max: max - 0.5, bins });
  const density = gridding<Row, number>([axis('delay', y), axis('minute', x)], counting());
  return Stream.from<Row>(table).parallel().filter(passingAll(selection)).collect(density);
  // </shown>
}

const clock = (minute: number): string => `${Math.floor(minute / 60)}:${`${Math.floor(minute % 60)}`.padStart(2, '0')}`;

/** Shows the map, and gives the function that tells it which flights are selected. */
export function showHeatMap(table: Table): (selection: Selection) => void {
  const [area, status] = [find('#heat .map'), find('#heat .status')];
  const surface = element('div', { className: 'surface' });
  const { marginTop, marginRight, marginBottom, marginLeft } = MARGINS;
  surface.style.inset = `${marginTop}px ${marginRight}px ${marginBottom}px ${marginLeft}px`;
  area.append(element('div'), surface);
  let [selection, transform, isInView]: [Selection, ZoomTransform, boolean] = [new Map(), zoomIdentity, false];

  async function draw(): Promise<void> {
    // A map that nobody sees would only slow the charts above it.
    if (!isInView && area.querySelector('svg')) return;
    const { clientWidth: width, clientHeight: height } = surface;
    const viewOf = ([start, end]: number[], pixels: number, invert: (pixel: number) => number): number[] =>
      [0, pixels].map((pixel) => start + (end - start) * Math.max(0, Math.min(1, invert(pixel) / pixels)));
    const across = viewOf(DAY, width, (pixel) => transform.invertX(pixel));
    const down = viewOf(DELAYS, height, (pixel) => transform.invertY(pixel));
    const [x, y, start] = [cellsOver(across, width), cellsOver(down, height), performance.now()];
    const counts = await densityOf(table, selection, x, y);
    const ms = performance.now() - start;
    const cells = Plot.raster(
      counts.map((count) => Math.log(count || NaN)),
      {
        ...{ width: x.bins, height: y.bins, x1: x.min, x2: x.max, y1: y.min, y2: y.max },
        imageRendering: 'pixelated',
        clip: true,
      },
    );
    const step = [5, 15, 30, 60, 120].find((size) => (size * width) / (across[1] - across[0]) >= 50) ?? 360;
    const plot = Plot.plot({
      ...MARGINS,
      width: area.clientWidth,
      height: HEIGHT,
      x: { domain: across, ticks: Plot.numberInterval(step), tickFormat: clock },
      y: { domain: [down[1], down[0]], ticks: 6 },
      color: { scheme: 'YlGnBu' },
      marks: [cells, Plot.frame({ stroke: '#d9dee5' })],
    });
    showPlot(area, plot);
    const total = Stream.from(counts).sum();
    showStatus(
      status,
      `${counted(total)} flights in ${counted(counts.length)} cells, from ${clock(x.min)} to ${clock(x.max)}, in ${ms.toFixed(1)} ms.`,
    );
  }
  const { update } = latestOnly(draw, (error) => showStatus(status, error));

  const zooming = zoom<HTMLDivElement, unknown>()
    .scaleExtent([1, GREATEST_ZOOM])
    // Until the map is zoomed, one finger scrolls the page.
    .filter((event) => (event.type === 'touchstart' ? event.touches.length > 1 || transform.k > 1 : !event.button))
    .on('zoom', (event: D3ZoomEvent<HTMLDivElement, unknown>) => {
      ({ transform } = event);
      update();
    });
  const target = select(surface).call(zooming);
  const reset = (): void => {
    zooming.translateExtent([
      [0, 0],
      [surface.clientWidth, surface.clientHeight],
    ]);
    target.call(zooming.transform, zoomIdentity);
  };
  const [closer, further, whole] = document.querySelectorAll<HTMLElement>('#heat button');
  closer.onclick = () => target.call(zooming.scaleBy, 2);
  further.onclick = () => target.call(zooming.scaleBy, 0.5);
  whole.onclick = reset;
  new ResizeObserver(reset).observe(surface);
  new IntersectionObserver((changes) => {
    isInView = changes[changes.length - 1].isIntersecting;
    update();
  }).observe(area);

  return (next) => {
    selection = next;
    update();
  };
}
