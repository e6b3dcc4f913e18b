import { requireDepth } from '../../core/nesting.js';
import type { FieldUse } from '../../expressions/expression.js';
import { depthOf, openPipeline, type Pipeline, type Query, type Source } from '../pipeline.js';
import { END, type Pull, type Reading } from '../reading.js';
import type { Route } from '../route.js';
import { elementRoute, NOT_COLUMNAR } from '../routes/script-route.js';
import { BatchSource } from './batch-source.js';
import { watchingFields } from './field-check.js';
import { FrameSource } from './source.js';

function isBareConcat({ source, operations }: Pipeline): boolean {
  return source instanceof ConcatSource && operations.length === 0;
}

/** The elements of one stream and then another's. */
export class ConcatSource implements Source {
  readonly size: number | undefined;
  readonly depth: number;

  constructor(private readonly sides: readonly [Pipeline, Pipeline]) {
    const [a, b] = sides.map(({ source, operations }) => (operations.length === 0 ? source.size : undefined));
    this.size = a === undefined || b === undefined ? undefined : a + b;
    this.depth = requireDepth(Math.max(...sides.map((side) => depthOf(side) + Number(!isBareConcat(side)))));
  }

  /** The streams in a chain of `concat` calls, in order. It takes no stack, however long that is. */
  private parts(): Pipeline[] {
    const parts: Pipeline[] = [];
    for (const pending = [...this.sides]; pending.length > 0; ) {
      const side = pending.pop() as Pipeline;
      if (isBareConcat(side)) pending.push(...(side.source as ConcatSource).sides);
      else parts.push(side);
    }
    return parts.reverse();
  }

  route<R>(query: Query<R>): Route<R> {
    return elementRoute(
      query,
      query.pipeline.isAsync ? 'concat reads element by element. Chain the batches instead.' : NOT_COLUMNAR,
    );
  }

  open(reading: Reading, fields: readonly FieldUse[]): Pull {
    const parts = this.parts();
    for (const { source } of parts.slice(1)) {
      // A later part is opened late, but what it reads must not be freed in the meantime.
      if (source instanceof FrameSource) reading.onEnd(source.frame.hold());
      // Its producer must hear of the end even if it is never read.
      if (source instanceof BatchSource) reading.onEnd(() => source.close());
    }
    let opened = 1;
    let pull = openPipeline(parts[0] as Pipeline, reading, []);
    return watchingFields(
      reading,
      () => {
        for (;;) {
          const element = pull();
          // A part's rows must pass through that part's own operations.
          reading.rowsInHand = undefined;
          if (element !== END || opened === parts.length) return element;
          pull = openPipeline(parts[opened++] as Pipeline, reading, []);
        }
      },
      fields,
    );
  }
}
