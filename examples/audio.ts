// From a typed array of stereo sound to its loudness over time.
import { abs, chunking, collectingAndThen, interleaved, maximum, mean, Stream } from 'lanefold';

const [RATE, SECONDS] = [48_000, 120];

/** Made-up sound, with left and right taking turns: a tone that swells on the left and fades on the right. */
function sound(): Int16Array {
  const samples = new Int16Array(2 * RATE * SECONDS);
  for (let i = 0; i < samples.length; i += 2) {
    const [tone, progress] = [30_000 * Math.sin((Math.PI * 440 * i) / RATE), i / samples.length];
    samples[i] = tone * progress;
    samples[i + 1] = tone * (1 - progress);
  }
  return samples;
}

/** Prints the level and the peak of each channel, for each twenty seconds. */
export function summarizeSound(): void {
  const samples = sound();
  const level = (meanSquare: number): number => Math.round(Math.sqrt(meanSquare));
  const start = performance.now();
  const loudness = Stream.from(interleaved(samples, ['left', 'right'])).collect(
    chunking(20 * RATE, {
      leftLevel: collectingAndThen(
        mean((s) => s.left * s.left),
        level,
      ),
      leftPeak: maximum(abs('left')),
      rightLevel: collectingAndThen(
        mean((s) => s.right * s.right),
        level,
      ),
      rightPeak: maximum(abs('right')),
    }),
  );
  const [count, time] = [samples.length.toLocaleString('en-US'), (performance.now() - start).toFixed(0)];
  console.log(`From an Int16Array of ${count} samples to the loudness of each 20 seconds, in ${time} ms.\n`);
  console.log(loudness);
}
