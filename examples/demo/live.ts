import { accumulator, approximateQuantiles, combining, counting, groupingBy, histogram, mean, recent } from 'lanefold';
import { plotOf } from './histogram.js';
import { counted, find, showRows, showStatus } from './page.js';

const [SENSORS, READINGS_A_MS] = [8, 1000];
/** A page that has been held up for longer than this does not try to catch up. */
const LONGEST_FRAME_MS = 250;

const buffers = {
  sensor: new Int32Array(READINGS_A_MS * LONGEST_FRAME_MS),
  value: new Float64Array(READINGS_A_MS * LONGEST_FRAME_MS),
  time: new Float64Array(READINGS_A_MS * LONGEST_FRAME_MS),
};

/** The readings between two times: noise around a level that drifts. */
function readingsBetween(start: number, end: number): typeof buffers {
  const count = Math.round((end - start) * READINGS_A_MS);
  const levels = Float64Array.from(
    { length: SENSORS },
    (_, i) => 50 + 4 * (i - 3) + 18 * Math.sin(end / (2500 + 400 * i) + i),
  );
  const { sensor, value, time } = buffers;
  for (let row = 0; row < count; row++) {
    sensor[row] = row % SENSORS;
    value[row] = levels[row % SENSORS] + 9 * (Math.random() - Math.random());
    time[row] = start + row / READINGS_A_MS;
  }
  return { sensor: sensor.subarray(0, count), value: value.subarray(0, count), time: time.subarray(0, count) };
}

/** Feeds an accumulator, and shows its figures, for as long as those are in view. */
export function showLive(status: HTMLElement): void {
  // <shown>
  const figures = combining({
    count: counting(),
    mean: mean('value'),
    high: approximateQuantiles([0.99], 'value'),
  });
  const all = combining({
    sensors: groupingBy('sensor', figures),
    bars: histogram({ min: 0, max: 100, bins: 50 }, 'value'),
  });
  const lately = recent({ by: 'time', span: 5000, step: 100 }, all);
  const live = accumulator(lately);

  function onFrame(readings: typeof buffers) {
    live.add(readings); // three typed arrays, which are used again
    return live.result();
  }
  // </shown>

  const [area, button] = [find('#live .plot'), find('#live button')];
  let [isInView, isPaused, last] = [false, false, performance.now()];
  let tally = { start: last, readings: 0, busy: 0 };

  function frame(): void {
    requestAnimationFrame(frame);
    const [start, now] = [last, performance.now()];
    last = now;
    if (!isInView || isPaused) {
      tally = { start: now, readings: 0, busy: 0 };
      return;
    }
    const readings = readingsBetween(Math.max(start, now - LONGEST_FRAME_MS), now);
    const asked = performance.now();
    const { sensors, bars } = onFrame(readings);
    tally.busy += performance.now() - asked;
    tally.readings += readings.time.length;
    area.replaceChildren(plotOf(bars, area.clientWidth));
    showRows(
      find('#live tbody'),
      // The groups come in the order in which the window first met them, which changes as it moves.
      [...sensors]
        .sort(([a], [b]) => Number(a) - Number(b))
        .map(([sensor, { count, mean, high }]) => [
          `${Number(sensor) + 1}`,
          counted(count),
          mean.toFixed(2),
          high[0].toFixed(1),
        ]),
    );
    const elapsed = now - tally.start;
    if (elapsed < 1000) return;
    showStatus(
      status,
      `${counted((1000 * tally.readings) / elapsed)} readings a second, for which lanefold takes ${counted((100 * tally.busy) / elapsed)}% of this thread.`,
    );
    tally = { start: now, readings: 0, busy: 0 };
  }

  button.onclick = () => {
    isPaused = !isPaused;
    button.textContent = isPaused ? 'Go on' : 'Pause';
    showStatus(status, isPaused ? 'Paused.' : '');
  };
  new IntersectionObserver((changes) => (isInView = changes[changes.length - 1].isIntersecting)).observe(area);
  frame();
}
