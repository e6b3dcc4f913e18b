import * as L from 'lanefold';
import { Collector } from 'lanefold';
import { checkCollector } from 'lanefold/testing';
import { expect, test } from 'vitest';
import { BY_PLACE, EVERY_COLLECTOR, ROWS } from '../support/every-collector.js';

const laws = (collector, elements) => checkCollector(collector, elements).map(({ law }) => law);
const push = (list, element) => list.push(element);
const concat = (left, right) => left.concat(right);

test('an "all maxima" combiner that fails on an empty container', () => {
  const add = (list, n) =>
    list.length === 0 || n > list[0] ? list.splice(0, list.length, n) : n === list[0] && list.push(n);
  const combine = (left, right) => (left[0] === right[0] ? left.concat(right) : left[0] > right[0] ? left : right);
  expect(
    checkCollector(
      Collector.of(() => [], add, combine),
      [3, 1, 3, 2],
    ),
  ).toEqual([{ law: 'identity', message: 'Combining [3] | [] gives [], but collecting in one piece gives [3].' }]);
});

test('a top-N of counts that trims before merging, with the smallest split', () => {
  const top = (counts) => new Map([...counts].sort((a, b) => b[1] - a[1] || a[0].localeCompare(b[0])).slice(0, 1));
  const combine = (left, right) => {
    const merged = top(left);
    for (const [word, count] of top(right)) merged.set(word, (merged.get(word) ?? 0) + count);
    return merged;
  };
  const collector = Collector.of(
    () => new Map(),
    (counts, word) => counts.set(word, (counts.get(word) ?? 0) + 1),
    combine,
    top,
  );
  const [violation, ...more] = checkCollector(collector, [...'aaaaaaaabbbbbbbccccccccbbbbbbb']);
  expect([violation.law, more]).toEqual(['associativity', []]);
  expect(violation.message.split(' gives')[0].match(/"/g).length / 2).toBeLessThanOrEqual(4);
});

test('a false IDENTITY_FINISH', () => {
  expect(
    laws(
      Collector.of(
        () => [],
        push,
        concat,
        (list) => list.toSorted(),
        'IDENTITY_FINISH',
      ),
      [1, 3, 2],
    ),
  ).toEqual(['identity-finish']);
});

test('a false UNORDERED', () => {
  expect(
    checkCollector(
      Collector.of(
        () => [],
        push,
        concat,
        (list) => list.join(''),
        'UNORDERED',
      ),
      'abc',
    ),
  ).toEqual([{ law: 'unordered', message: expect.stringContaining('["a"] | ["b"] gives "ba"') }]);
  expect(
    laws(
      Collector.of(() => [], push, concat, 'UNORDERED'),
      'abc',
    ),
  ).toEqual([]);
});

test('a supplier that shares its container, or a part of it', () => {
  const shared = [];
  expect(
    laws(
      Collector.of(() => shared, push, concat),
      [1],
    ),
  ).toEqual(['fresh-container']);
  expect(
    laws(
      Collector.of(
        () => ({ shared }),
        (box, n) => box.shared.push(n),
        (left) => left,
      ),
      [1],
    ),
  ).toEqual(['fresh-container']);
});

test('a floating-point sum, which is not associative', () => {
  expect(
    laws(
      Collector.of(
        () => [0],
        (box, x) => box.fill(box[0] + x),
        ([a], [b]) => [a + b],
      ),
      [0.1, 0.2, 0.3],
    ),
  ).toEqual(['associativity']);
});

test.each(Object.entries({ ...EVERY_COLLECTOR, ...BY_PLACE }))('%s is lawful', (_, collector) => {
  expect(checkCollector(collector, ROWS)).toEqual([]);
});

test('that list has every collector factory', async () => {
  const factories = Object.keys(await import('../../src/collectors/index.js')).filter(
    (name) => name !== 'importCollector',
  );
  expect(
    Object.keys({ ...EVERY_COLLECTOR, ...BY_PLACE })
      .filter((name) => !name.startsWith('with '))
      .sort(),
  ).toEqual(factories.sort());
  expect(factories.filter((name) => typeof L[name] !== 'function')).toEqual([]);
});
