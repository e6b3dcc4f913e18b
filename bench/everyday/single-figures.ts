// Questions that put one collector of any family to the visits, under a key and a filter of any kind.
import * as L from 'lanefold';
import { ARROWS, FAMILIES, FILTERS, KEYS, type Spell, WINDOWS } from './parts.js';
import { dealer, type Groups, type Question, requireClose, requireCloseGroups } from './question.js';
import type { RowStream } from './sources.js';
import type { Visit } from './tables.js';

/** Each group's result, whichever form the answer has. */
function groupsOf(answer: unknown): Groups {
  if (answer instanceof Map) return [...answer];
  return Array.from(answer as Iterable<{ key: unknown; result: unknown }>, ({ key, result }) => [key, result]);
}

/** A question by the names of its parts. With `asTable`, groups are made by `tabulating`, and else by `groupingBy`. */
export function questionOf(names: readonly [string, string, string?], asArrows: boolean, asTable: boolean): Question {
  const [family, key, filter] = [
    FAMILIES[names[0]] ?? WINDOWS[names[0]],
    KEYS[names[1]],
    names[2] ? FILTERS[names[2]] : undefined,
  ];
  const { figures = (result) => result, tolerance } = family;
  const spell: Spell = (name) => (asArrows ? ARROWS[name] : (name as never));
  const where = filter ? `where ${filter.sql}` : '';
  const form = [asArrows && 'arrows', key && asTable && !family.window && 'table'].filter(Boolean).join(', ');
  const name = [names[0], key && `by ${names[1]}`, names[2]].filter(Boolean).join(', ') + (form && ` (${form})`);
  return {
    name,
    table: 'visits',
    async ask(all: RowStream<Visit>) {
      const stream = filter ? all.filter(filter.selector(spell)) : all;
      const result = family.collector(spell);
      if (family.window) {
        const entries = await stream.collect(
          key || family.isTotal ? L.over(key?.selector(spell) ?? [], result) : result,
        );
        return L.Stream.from(entries as Float64Array).collect(L.mean());
      }
      if (key === undefined) return stream.collect(result);
      const selector = key.selector(spell);
      return stream.collect(asTable ? L.tabulating({ key: selector }, { result }) : L.groupingBy(selector, result));
    },
    sql(relation) {
      if (family.window) {
        const window = family.window(key ? `partition by ${key.sql}` : '');
        return `select avg(entry) from (select ${family.sql} over ${window} as entry from ${relation} t ${where})`;
      }
      if (key) return `select ${key.sql}, ${family.sql} from ${relation} t ${where} group by 1`;
      return family.orderBy
        ? `select 0, list(r) from (select * from ${relation} ${where} order by ${family.orderBy}) r`
        : `select 0, ${family.sql} from ${relation} t ${where}`;
    },
    check(answer, rows) {
      if (family.window) return requireClose(name, answer, rows);
      const [ours, theirs] = [key ? groupsOf(answer) : [[0, answer]], rows].map(
        (groups): Groups => groups.map(([group, result]) => [group, figures(result as never)]),
      );
      requireCloseGroups(name, ours, theirs, tolerance);
    },
  };
}

/** Draws such questions. */
export function singleFigures(random: () => number): () => Question {
  const family = dealer(Object.keys({ ...FAMILIES, ...WINDOWS }), random);
  // A fifth of the questions have no groups.
  const key = dealer([...Object.keys(KEYS), 'nothing', 'nothing', 'nothing'], random);
  const filter = dealer(
    Object.keys(FILTERS).flatMap((name) => [name, undefined]),
    random,
  );
  return () => questionOf([family(), key(), filter()], random() < 0.5, random() < 0.5);
}
