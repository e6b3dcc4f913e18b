import {
  type Accumulator,
  accumulator,
  approximateQuantiles,
  combining,
  counting,
  groupingBy,
  mean,
  recent,
  Stream,
  summingDouble,
} from 'lanefold';
import { expectTypeOf, test } from 'vitest';

interface Hit {
  route: string;
  ms: number;
  time: Date;
}

test('collectors that are built away from any stream', () => {
  const latency = groupingBy('route', combining({ n: counting(), p: approximateQuantiles([0.5, 0.99], 'ms') }));
  const live = accumulator(
    combining({ ever: latency, lastMinute: recent({ by: 'time', span: 60_000, step: 1000 }, latency) }),
  );
  live.accept({ route: '/cart', ms: 12.5, time: Date.now() });
  expectTypeOf(live.result().lastMinute.get('/cart')).toEqualTypeOf<{ n: number; p: number[] } | undefined>();
});

test('the type of the elements flows from an annotation, a stream or an arrow', () => {
  const live: Accumulator<Hit, Map<string, number>> = accumulator(
    recent({ by: (hit) => hit.time, span: 2, step: 1 }, groupingBy('route', mean('ms'))),
  );
  live.add(Stream.of<Hit>());
  live.add({ route: ['/'], ms: Float64Array.of(1), time: [new Date()] });
  // @ts-expect-error It is no hit.
  live.accept({ route: 1 });
  expectTypeOf(Stream.of<Hit>().collect(recent({ by: 'time', span: 2, step: 1 }, mean('ms')))).toBeNumber();
  // @ts-expect-error A route is no time.
  Stream.of<Hit>().collect(recent({ by: 'route', span: 2, step: 1 }, mean('ms')));
  const typed = accumulator(
    recent(
      { by: 'time', span: 2, step: 1 },
      mean((hit: Hit) => hit.ms),
    ),
  );
  expectTypeOf(typed.accept).parameter(0).toEqualTypeOf<Hit>();
  accumulator(summingDouble()).add(Float64Array.of(1));
  accumulator(summingDouble()).add(Stream.from(Float64Array.of(1)));
});
