import { FROM_MISSING, follow, innerName, type Link, pathOf, wayTo } from '../../columns/inner-fields.js';
import { Fallback } from '../../core/fallback.js';
import { columnOperand } from '../../operands/column-operand.js';
import { NotComputable } from '../../operands/condition.js';
import { Operand } from '../../operands/operand.js';
import type { Compiler, Expression, One, Operation } from '../expression.js';
import { applying, constantExpression, fieldExpression } from '../expression.js';
import { textProperty } from './text.js';

/** The same values, which leave to the four functions any row in hand where a link that is not optional meets a missing object. */
function whereHeld(values: Operand, holders: readonly Operand[], links: readonly Link[]): Operand {
  values.work.facts.hasChecks = true;
  return new Operand(values.work, values, (rows) => {
    let open = rows;
    for (const [i, holder] of holders.entries()) {
      const held = open.having(holder);
      if (held !== open && !links[i]?.[1]) throw new Fallback(FROM_MISSING);
      open = held;
    }
    return rows.vector(values);
  });
}

/** A field within a field. With `givesNull`, that stands for `undefined` too. */
export function innerField(name: string, links: readonly Link[], givesNull = false): Expression {
  const path = pathOf(links);
  const [strict, lenient] = [innerName(name, links), innerName(name, wayTo(path))];
  const presenceAt = (depth: number): string => innerName(name, wayTo(path.slice(0, depth), true));
  /** Whether a reader has given its column, and those of the objects on the way, in place of the outer field. */
  const isGiven = ({ work: { frame } }: Compiler): boolean =>
    [lenient, presenceAt(0)].every((given) => frame.names.includes(given));
  const columnIn = (compiler: Compiler): Expression => fieldExpression(isGiven(compiler) ? lenient : strict);
  const operation: Operation<One> = {
    name: 'field',
    links,
    reader: ([{ read }]) =>
      givesNull ? (element) => follow(read(element), links) ?? null : (element) => follow(read(element), links),
    value(compiler, [outer]) {
      const { work } = compiler;
      if (isGiven(compiler)) {
        const values = compiler.value(columnIn(compiler));
        const holders = links.map((_, depth) => columnOperand(work, presenceAt(depth)));
        return strict === lenient ? values : work.once(strict, () => whereHeld(values, holders, links));
      }
      const character =
        work.frame.holdsText(name) && links.length === 1 && !links[0]?.[1] && textProperty(outer, path[0] as string);
      if (character) return compiler.value(character);
      // The text of a function shows which fields it writes, but not what it does to the objects in them.
      if (work.facts.calls.length > 0)
        throw new NotComputable('reads a field of a field that an earlier function may change');
      if (work.frame.find(strict)) return compiler.value(columnIn(compiler));
      if (givesNull && compiler.lacks(outer)) return compiler.value(constantExpression(null));
      throw new NotComputable(`reads within '${name}'`);
    },
    missingKind(compiler) {
      if (!givesNull && compiler.work.frame.holdsText(name)) return 'undefined';
      const kind = givesNull ? undefined : compiler.missingKind(columnIn(compiler));
      // A column that has only nulls does not tell where ?. has met none.
      return kind === 'null' && links.some(([, isOptional]) => isOptional) ? 'either' : (kind ?? 'null');
    },
  };
  const inner: Expression = {
    ...applying(operation, [fieldExpression(name)]),
    fields: [{ kind: 'inner', name, links }],
  };
  // In a user's function, a field that no element has is undefined, as JavaScript has it.
  return givesNull
    ? { ...inner, fields: [...inner.fields, { kind: 'demand', of: [inner], demand: { kind: 'presence' } }] }
    : inner;
}
