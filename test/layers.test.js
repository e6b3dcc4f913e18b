import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { expect, test } from 'vitest';

const LAYERS =
  'core exact selectors wasm memory text columns objects runtime operands aggregate sort expressions steps plan jobs extents collectors workers run scan stream files records live cluster laws command'.split(
    ' ',
  );
const source = new URL('../src/', import.meta.url);
const files = readdirSync(source, { recursive: true })
  .map((path) => path.replaceAll('\\', '/'))
  .filter((path) => path.endsWith('.ts') && path.includes('/'));

/** The files of src that each one imports, if only for their types. */
const imports = new Map(
  files.map((file) => [
    file,
    [...readFileSync(new URL(file, source), 'utf8').matchAll(/from '(\.[^']*)\.js'/g)]
      .map(([, path]) => `${posix.join(posix.dirname(file), path)}.ts`)
      // The command is a user of the entry points.
      .filter((path) => !path.startsWith('../build/') && (path.includes('/') || !file.startsWith('command/'))),
  ]),
);
const layerOf = (file) => file.split('/')[0];

test('each folder of src imports only from those before it', () => {
  expect(new Set(files.map(layerOf))).toEqual(new Set(LAYERS));
  const upward = [...imports].flatMap(([file, imported]) =>
    imported
      .filter((path) => !LAYERS.slice(0, LAYERS.indexOf(layerOf(file)) + 1).includes(layerOf(path)))
      .map((path) => `${file} imports ${path}`),
  );
  expect(upward).toEqual([]);
});

test('no file imports itself by way of others', () => {
  const inCircles = files.filter((file) => {
    const reached = new Set(imports.get(file));
    for (const path of reached) for (const next of imports.get(path) ?? []) reached.add(next);
    return reached.has(file);
  });
  expect(inCircles).toEqual([]);
});
