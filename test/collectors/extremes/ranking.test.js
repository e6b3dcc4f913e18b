import * as L from 'lanefold';
import { test } from 'vitest';
import { expectError, expectOnEveryPath, useWorkersEagerly } from '../../support/paths.js';
import { dice, seeded } from '../../support/random.js';

useWorkersEagerly(3000);

test.each([
  ['random', ({ int }) => int(0, 500)],
  ['ascending', (_, row) => row >> 2],
  ['constant', () => 1],
])('the top of %s data is that of a stable sort', async (_, make) => {
  const roll = dice(seeded(7));
  const table = {
    id: Int32Array.from({ length: 9000 }, (_, row) => row),
    x: Float64Array.from({ length: 9000 }, (_, row) => make(roll, row)),
  };
  const ids = (sign) => [...table.id].sort((a, b) => sign * (table.x[a] - table.x[b]));
  const view = (rows) => rows.map(({ id }) => id);
  for (const [sign, top, all] of [
    [1, L.least, L.minAll],
    [-1, L.greatest, L.maxAll],
  ]) {
    for (const n of [0, 1, 10, 10_000])
      await expectOnEveryPath(table, top(n, L.comparingDouble('x')), ids(sign).slice(0, n), { view });
    await expectOnEveryPath(
      table,
      all(L.comparing('x')),
      ids(sign).filter((id, _, [best]) => table.x[id] === table.x[best]),
      { view },
    );
  }
});

test.each([() => L.least(-1, L.naturalOrder()), () => L.greatest(0.5, L.naturalOrder())])(
  'the factory refuses %s',
  (make) => expectError(make, RangeError, 'ARGUMENT'),
);
