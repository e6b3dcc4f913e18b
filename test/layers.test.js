import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';

const LAYERS = [
  'core',
  'exact',
  'selectors',
  'wasm',
  'columns',
  'engine',
  'aggregates',
  'collectors',
  'workers',
  'stream',
  'records',
  'cluster',
  'laws',
];
const source = new URL('../src/', import.meta.url);

test('each folder of src imports only from those before it', () => {
  expect(
    readdirSync(source)
      .filter((name) => !name.endsWith('.ts'))
      .sort(),
  ).toEqual(LAYERS.toSorted());
  const upward = LAYERS.flatMap((layer, rank) =>
    readdirSync(new URL(layer, source)).flatMap((file) => {
      const imported = [
        ...readFileSync(new URL(`${layer}/${file}`, source), 'utf8').matchAll(/from '\.\.\/([\w-]+)/g),
      ].map((match) => match[1]);
      return imported
        .filter((name) => !LAYERS.slice(0, rank).includes(name))
        .map((name) => `${layer}/${file} imports ${name}`);
    }),
  );
  expect(upward).toEqual([]);
});
