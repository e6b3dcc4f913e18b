// Questions of the kinds that published suites ask, for any of the tables: several figures under several keys, with a
// sort or a limit after the groups; and whole rows.
import * as L from 'lanefold';
import { dealer, type Groups, type Question, requireClose, requireCloseGroups } from './question.js';
import type { RowStream } from './sources.js';
import { type Schema, TABLES, type TableName, type Twins } from './tables.js';

type Row = Record<string, number>;
type Selector = (row: Row) => number;
type RowCollector = L.Collector<Row, unknown, unknown>;

/** What a question is drawn with. */
interface Draw {
  readonly table: TableName;
  readonly schema: Schema;
  readonly asArrows: boolean;
  pick<Item>(items: readonly Item[]): Item;
  /** An expression as an arrow, or a field by its name. */
  spell(twins: Twins): Selector;
}

/** A collector, made anew for each run as in a user's program, and its twin. */
type Figure = readonly [make: () => RowCollector, sql: string];

const TIME: Twins = ['r.time', 'time'];

function ofMeasure(
  make: (selector: Selector) => RowCollector,
  sql: (measure: string) => string,
): (draw: Draw) => Figure {
  return ({ pick, spell, schema }) => {
    const measure = pick(schema.measures);
    const selector = spell(measure);
    return [() => make(selector), sql(measure[1])];
  };
}

const count = (): Figure => [() => L.counting(), 'count(*)'];
const sum = ofMeasure(L.summingDouble, (x) => `coalesce(sum(${x}), 0)`);
const mean = ofMeasure(L.mean, (x) => `avg(${x})`);
const most = ofMeasure(L.maximum, (x) => `max(${x})`);

/** Most figures in the suites are these. */
const COMMON = [count, sum, sum, mean, mean, most];

const RARE: ((draw: Draw) => Figure)[] = [
  ofMeasure(L.minimum, (x) => `min(${x})`),
  ofMeasure(L.standardDeviation, (x) => `stddev_samp(${x})`),
  ofMeasure(L.median, (x) => `median(${x})`),
  ofMeasure(
    (x) => L.last(x, { by: 'time' }),
    (x) => `arg_max(${x}, time)`,
  ),
  ({ pick, spell, schema }) => {
    const key = pick([...schema.fewKeys, ...schema.manyKeys]);
    const selector = spell(key);
    return [() => L.countingDistinct(selector), `count(distinct ${key[1]})`];
  },
  (draw) => {
    const [test, [make, sql]] = [draw.pick(draw.schema.broad), draw.pick([count, mean])(draw)];
    const predicate = draw.spell(test);
    return [() => L.filtering(predicate, make()), `${sql} filter (${test[1]})`];
  },
];

function filterOf(draw: Draw, filter: Twins | undefined) {
  const test = filter && draw.spell(filter);
  return {
    where: filter ? ` where ${filter[1]}` : '',
    filtered: (stream: RowStream<Row>): RowStream<Row> => (test ? stream.filter(test) : stream),
  };
}

const anyFilter = ({ pick, schema }: Draw): Twins | undefined =>
  pick([undefined, undefined, pick(schema.broad), pick(schema.selective)]);

function keysOf({ pick, schema }: Draw, kinds: string): Twins[] {
  const keys = new Set<Twins>();
  for (const [i, kind] of [...kinds].entries())
    while (keys.size === i) keys.add(pick(kind === 'M' ? schema.manyKeys : schema.fewKeys));
  return [...keys];
}

/** What follows the groups. */
type Ending = 'all' | 'in order' | 'top 10';

function grouped(draw: Draw, keys: Twins[], figures: Figure[], filter: Twins | undefined, ending: Ending): Question {
  const { where, filtered } = filterOf(draw, filter);
  const asTable = keys.length > 0 && (ending === 'in order' || draw.pick([true, false]));
  const selectors = keys.map(draw.spell);
  const [keyList, figureList] = [keys, figures].map((list) => list.map(([, sql]) => sql));
  const by = keys.length > 0 ? ` group by ${keyList.join(', ')}` : '';
  const last = {
    all: '',
    'in order': ` order by ${keyList.join(', ')}`,
    'top 10': ` order by ${keys.length + 1} desc limit 10`,
  }[ending];
  const form = [draw.asArrows && 'arrows', asTable && 'table'].filter(Boolean).join(', ');
  const shown = figureList.map((sql) => sql.replace(/^coalesce\((.*), 0\)$/, '$1'));
  const name = `${draw.table}: ${shown.join(', ')}${where}${by}${ending === 'all' ? '' : `, ${ending}`}${form && ` (${form})`}`;
  return {
    name,
    table: draw.table,
    async ask(all: RowStream<Row>) {
      const named = Object.fromEntries(figures.map(([make], i) => [`f${i}`, make()]));
      const keyed = Object.fromEntries(selectors.map((selector, i) => [`k${i}`, selector]));
      const collector = asTable
        ? L.tabulating(keyed, named, { sorted: ending === 'in order' })
        : keys.length > 0
          ? L.groupingBy((keys.length > 1 ? selectors : selectors[0]) as Selector, L.combining(named))
          : L.combining(named);
      const answer = await filtered(all).collect(collector as RowCollector);
      if (ending !== 'top 10') return answer;
      if (asTable)
        return L.Stream.from(answer as Row[])
          .sorted((a, b) => b.f0 - a.f0)
          .limit(10)
          .toList();
      return L.Stream.from(answer as Map<unknown, Row>)
        .sorted((a, b) => b[1].f0 - a[1].f0)
        .limit(10)
        .toList();
    },
    sql: (relation) => `select ${[...keyList, ...figureList]} from ${relation} t${where}${by}${last}`,
    check(answer, rows) {
      const split = (row: unknown[]): Groups[number] => [row.slice(0, keys.length), row.slice(keys.length)];
      const theirs = rows.map(split);
      if (keys.length === 0) return requireClose(name, answer, rows);
      const ours = asTable ? Array.from(answer as Row[], (row) => split(Object.values(row))) : [...(answer as Groups)];
      if (ending === 'all') return requireCloseGroups(name, ours, theirs);
      // Either side may keep any of the groups that tie.
      const compared = (groups: Groups): unknown =>
        ending === 'top 10' ? groups.map(([, result]) => Object.values(result as object)[0]) : groups;
      requireClose(name, compared(ours), compared(theirs));
    },
  };
}

/** Up to ten figures. `kinds` has an `f` for each key of few values and an `M` for each of many. */
function report(kinds: string): (draw: Draw) => Question {
  return (draw) => {
    const { pick } = draw;
    const figures = Array.from({ length: pick([1, 1, 2, 3, 4, 6, 10]) }, (_, i) =>
      pick(i > 0 && pick([true, false, false]) ? RARE : COMMON)(draw),
    );
    // Nobody reads a million groups.
    const isHuge = kinds.length > (kinds.includes('M') ? 1 : 2);
    const ending = kinds === '' ? 'all' : isHuge ? 'top 10' : pick<Ending>(['all', 'in order', 'top 10']);
    return grouped(draw, keysOf(draw, kinds), figures, anyFilter(draw), ending);
  };
}

function endsOfGroups(draw: Draw): Question {
  const time = draw.spell(TIME);
  const first: Figure = [() => L.minBy(L.comparing(time)), 'arg_min(t, time)'];
  const last: Figure = [() => L.maxBy(L.comparing(time)), 'arg_max(t, time)'];
  return grouped(draw, keysOf(draw, 'M'), draw.pick([[first, last], [last]]), anyFilter(draw), 'all');
}

function wholeRows(isSorted: boolean): (draw: Draw) => Question {
  return (draw) => {
    const { pick, schema, spell, table } = draw;
    const { where, filtered } = filterOf(draw, isSorted ? anyFilter(draw) : pick(schema.selective));
    const [measure, most] = [pick(schema.measures), pick([10, 100, 1000])];
    const [key, time] = [measure, TIME].map(spell);
    const last = isSorted ? ` order by ${measure[1]} desc, time limit ${most}` : '';
    const name = `${table}: rows${where}${last}${draw.asArrows ? ' (arrows)' : ''}`;
    return {
      name,
      table,
      ask(all: RowStream<Row>) {
        const rows = filtered(all);
        const order = L.comparing(key).reversed().thenComparing(time);
        return (isSorted ? rows.sorted(order).limit(most) : rows).collect(L.toList());
      },
      sql: (relation) => `select * from ${relation}${where}${last}`,
      check: (answer, rows) => requireClose(name, answer, rows),
    };
  };
}

/** Draws such questions. */
export function reports(random: () => number): () => Question {
  const tables = dealer(Object.keys(TABLES) as TableName[], random);
  const kinds = ['', '', 'f', 'f', 'ff', 'ff', 'fff', 'M', 'M', 'Mf', 'Mff'];
  const forms = dealer([...kinds.map(report), endsOfGroups, wholeRows(false), wholeRows(true)], random);
  return () => {
    const [table, asArrows] = [tables(), random() < 0.5];
    return forms()({
      table,
      schema: TABLES[table],
      asArrows,
      pick: (items) => items[Math.floor(random() * items.length)],
      spell: ([script, sql]) =>
        /^r\.\w+$/.test(script) && !asArrows ? sql : new Function(`return (r) => ${script}`)(),
    });
  };
}
