import { snappyUncompress } from 'hyparquet';
import { expect, test } from 'vitest';
import { fileKernels } from '../../src/wasm/file-kernels.js';
import { privateMachine } from '../../src/wasm/loader.js';
import { dice, seeded } from '../support/random.js';

const { int, pick } = dice(seeded(7));
const littleEndian = (value, bytes) => Array.from({ length: bytes }, (_, i) => (value >>> (8 * i)) & 255);

/** Valid data with every kind of element, and the size that it stands for. */
function randomData() {
  const body = [];
  let size = 0;
  for (let count = int(1, 30); count > 0; count--) {
    const kind = size === 0 ? 0 : int(0, 3);
    const length = kind === 0 ? pick([int(1, 20), int(55, 256)]) : kind === 1 ? int(4, 11) : int(1, 64);
    const offset = int(1, Math.max(1, Math.min(size, pick([3, 20, 2047]))));
    const lengthBytes = length > 60 || int(0, 9) === 0 ? int(1, 4) : 0;
    if (kind === 0)
      body.push(
        (lengthBytes ? 59 + lengthBytes : length - 1) << 2,
        ...littleEndian(length - 1, lengthBytes),
        ...Array.from({ length }, () => int(0, 255)),
      );
    else if (kind === 1) body.push(1 | ((length - 4) << 2) | ((offset >> 8) << 5), offset & 255);
    else body.push(kind | ((length - 1) << 2), ...littleEndian(offset, kind === 2 ? 2 : 4));
    size += length;
  }
  return [Uint8Array.of(128 | (size & 127), size >> 7, ...body), size];
}

/** What the kernel makes of some data, which lies between bytes that it must neither change nor give. */
function inflated(data, size) {
  const machine = privateMachine();
  return machine.withScratch(() => {
    const [input, room] = [machine.stage(data), machine.stage(new Uint8Array(size + 160).fill(0xaa))];
    const isValid = fileKernels(machine).inflateSnappy(input, input + data.length, room + 64, size);
    expect(new Set([...machine.read(room, 64), ...machine.read(room + 80 + size, 80)])).toEqual(new Set([0xaa]));
    return isValid ? machine.read(room + 64, size) : undefined;
  });
}

function byHyparquet(data, size) {
  const output = new Uint8Array(size);
  snappyUncompress(data, output);
  return output;
}

test("the kernel gives hyparquet's bytes, and stays within its room on damaged data", () => {
  let refused = 0;
  for (let round = 0; round < 1500; round++) {
    const [data, size] = randomData();
    expect(inflated(data, size)).toEqual(byHyparquet(data, size));
    expect(inflated(data.subarray(0, -1), size)).toBeUndefined();
    const damaged = data.with(int(2, data.length - 1), pick([0xfc, 0xff, 1, int(0, 255)]));
    const found = inflated(damaged, size);
    if (found === undefined) refused++;
    else expect(found).toEqual(byHyparquet(damaged, size));
  }
  expect(refused).toBeGreaterThan(50);
});
