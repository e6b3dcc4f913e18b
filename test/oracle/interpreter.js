// A case is a nested array, [name, ...arguments], which Oracle.java reads as (name argument ...).
import * as L from 'lanefold';
import sortedBtree from 'sorted-btree';

const BTree = sortedBtree.default ?? sortedBtree;

/** A case as Oracle.java reads it. */
export function toLine(term) {
  return Array.isArray(term) ? `( ${term.map(toLine).join(' ')} )` : Object.is(term, -0) ? '-0.0' : String(term);
}

/** A result as Oracle.java writes it. */
export function toText(value) {
  if (typeof value === 'number')
    return Number.isNaN(value) ? '7ff8000000000000' : new BigUint64Array(Float64Array.of(value).buffer)[0].toString(16);
  if (typeof value === 'bigint') return `${value}n`;
  if (Array.isArray(value)) return `[${value.map(toText)}]`;
  if (value instanceof Map || value instanceof Set) return `{${[...value].map(toText).sort()}}`;
  return value?.id === undefined ? String(value) : `row${value.id}`;
}

function constant([type, ...values]) {
  if (type === 'row') return Object.fromEntries(['id', 'i', 'l', 'd', 's', 'b'].map((name, i) => [name, values[i]]));
  return type === 'null' ? null : values[0];
}

const OPERATORS = { first: (a) => a, last: (_, b) => b, cancel: () => null, plus: (a, b) => a + b };
const SIGNS = { gt: '>', gte: '>=', lt: '<', lte: '<=', eq: '===', neq: '!==' };
const listed = (collector) => L.collectingAndThen(collector, (map) => [...map.entries()]);

/** Runs a case. `mode.fields` uses field names rather than functions, and `mode.source` makes a stream of the elements. */
export function interpret(term, mode) {
  const reader = (name) =>
    mode.arrows && name !== 'identity' && name !== 'oddOrNull'
      ? new Function(`return (row) => row.${name}`)()
      : name === 'identity'
        ? (x) => x
        : name === 'oddOrNull'
          ? (row) => (row.i % 2 === 0 ? null : row.i)
          : (row) => row[name];
  const selector = (name) =>
    !mode.fields || name === 'oddOrNull' ? reader(name) : name === 'identity' ? L.identity : name;
  const repeating = (name) => (x) => (reader(name)(x) < 0 ? null : L.Stream.from(Array(reader(name)(x) % 3).fill(x)));
  const predicate = ([name, ...args]) =>
    ['and', 'or', 'not'].includes(name) ? L[name](...args.map(predicate)) : comparison(name, ...args);
  const comparison = (name, field, value) =>
    mode.arrows && name in SIGNS && ['i', 'd'].includes(field) && typeof value === 'number'
      ? new Function(`return (row) => row.${field} != null && row.${field} ${SIGNS[name]} ${value}`)()
      : L[name](selector(field), value);
  const operator = (t) => OPERATORS[t] ?? L[t[0]](comparator(t[1]));
  const tree = (order) => () => new BTree(undefined, comparator(order));

  function comparator([name, ...args]) {
    const parts = args.map((arg) => (Array.isArray(arg) ? comparator(arg) : selector(arg)));
    return name in L ? L[name](...parts) : parts[0][name.replace('Key', '')](...parts.slice(1));
  }

  function collector([name, ...args]) {
    const [a, b, c, d] = args;
    const factory = L[name.replace('InOrder', '')];
    const inOrder = name.endsWith('InOrder') ? listed : (unlisted) => unlisted;
    if (/^(summing|averaging|summarizing)/.test(name)) return factory(selector(a));
    if (/^to.*Map/.test(name))
      return d
        ? listed(factory(selector(a), selector(b), operator(c), tree(d)))
        : inOrder(factory(selector(a), selector(b), ...(c ? [operator(c)] : [])));
    if (name.startsWith('groupingBy'))
      return c
        ? listed(factory(selector(a), tree(b), collector(c)))
        : inOrder(factory(selector(a), ...(b ? [collector(b)] : [])));
    const special = {
      minBy: () => factory(comparator(a)),
      maxBy: () => factory(comparator(a)),
      toCollection: () => factory(() => []),
      partitioningBy: () => listed(factory(predicate(a), ...(b ? [collector(b)] : []))),
      mapping: () => factory(selector(a), collector(b)),
      filtering: () => factory(predicate(a), collector(b)),
      flatMapping: () => factory(repeating(a), collector(b)),
      collectingAndThen: () => factory(collector(a), (result) => [result]),
      sortedEntries: () =>
        L.collectingAndThen(collector(a), (entries) => L.Stream.from(entries).sorted(comparator(b)).toList()),
      teeing: () => factory(collector(a), collector(b), (x, y) => [x, y]),
      reducing: () =>
        c
          ? factory(constant(a), selector(b), operator(c))
          : b
            ? factory(constant(a), operator(b))
            : factory(operator(a)),
    };
    return special[name]?.() ?? factory(...args);
  }

  function stream([name, ...args]) {
    const [a, b] = args;
    if (name === 'of') return mode.source(args.map(constant));
    if (name.startsWith('range')) return L.Stream[name](a, b).boxed();
    if (name === 'iterate') return L.Stream.iterate(constant(a), predicate(b), (x) => x + 3);
    if (name === 'ofNullable') return L.Stream.ofNullable(constant(a));
    if (name === 'builder') {
      const builder = L.Stream.builder();
      args.map(constant).forEach(builder.accept);
      return builder.add(0).build();
    }
    if (name === 'iterator') return L.Stream.from([...stream(a).iterator()]);
    if (name === 'mapMulti') return stream(a).mapMulti((x, consumer) => L.Stream.range(0, x).forEach(consumer));
    if (name.startsWith('flatMapTo')) {
      const widening = { flatMapToLong: 'asLongStream', flatMapToDouble: 'asDoubleStream' }[name] ?? 'sequential';
      return stream(a)
        [name]((x) => L.Stream.range(0, x)[widening]())
        .mapToObj((x) => x);
    }
    if (name === 'concat') return L.Stream.concat(stream(a), stream(b));
    const argument = {
      filter: predicate,
      takeWhile: predicate,
      dropWhile: predicate,
      map: selector,
      flatMap: repeating,
      sorted: comparator,
    }[name];
    return stream(a)[name](...args.slice(1).map(argument ?? ((count) => count)));
  }

  const [name, a, b, c] = term;
  if (name === 'characteristics') return [...collector(a).characteristics].sort();
  const s = mode.parallel ? stream(a).parallel({ threads: 3 }) : stream(a);
  if (['Int', 'Long', 'Double'].includes(b)) return s[`mapTo${b}`](selector(c))[name]();
  if (name === 'collect')
    return b
      ? s.collect(collector(b))
      : s.collect(
          () => [],
          (list, x) => list.push(x),
          (left, right) => left.push(...right),
        );
  if (name === 'reduce') return c ? s.reduce(constant(b), operator(c)) : s.reduce(operator(b));
  if (name === 'reduceInts')
    return s.reduce(
      0,
      (sum, x) => sum + reader(b)(x),
      (x, y) => x + y,
    );
  return s[name](...(b ? [name.endsWith('Match') ? predicate(b) : comparator(b)] : []));
}
