import { wrongType } from '../../core/arguments.js';
import { anyValue, type Codec } from '../../core/codec.js';
import type { Collector } from '../../core/collector.js';
import { failure, messageOf } from '../../core/errors.js';
import { Fallback } from '../../core/fallback.js';
import { builtIn, CODEC, definitionOf, inherited } from '../../plan/definition.js';
import { Verbatim } from '../../plan/portable.js';
import { using } from '../../plan/usage.js';

function absoluteUrl(url: unknown): string {
  try {
    const { href, protocol } = new URL(url as string);
    // A Windows path parses as a URL whose scheme is the drive.
    if (protocol.length > 2) return href;
  } catch {
    // The error below says what is needed.
  }
  throw wrongType('the URL of importCollector', "an absolute URL, such as new URL('./mine.js', import.meta.url)", url);
}

function cloned(args: unknown[]): unknown[] {
  try {
    return structuredClone(args);
  } catch (cause) {
    throw failure(
      TypeError,
      'NOT_CLONEABLE',
      `The arguments of importCollector cannot be cloned for the workers (${messageOf(cause)}). Give plain data.`,
      { cause },
    );
  }
}

async function importFactory(href: string, exportName: string): Promise<(...args: unknown[]) => unknown> {
  let module: Record<string, unknown>;
  try {
    module = await import(/* @vite-ignore */ href);
  } catch (cause) {
    throw failure(
      Error,
      'IMPORT',
      `importCollector cannot load ${href} (${messageOf(cause)}). Give the URL of a JavaScript module.`,
      { cause },
    );
  }
  const factory = module[exportName];
  if (typeof factory === 'function') return factory as (...args: unknown[]) => unknown;
  throw failure(
    TypeError,
    'IMPORT',
    `${href} exports no function '${exportName}'. Its exports are: ${Object.keys(module).join(', ') || 'none'}.`,
  );
}

/**
 * The collector that a module's exported factory returns. Each worker imports the module too, so it
 * runs in parallel. The arguments and the containers travel by structured clone.
 */
export async function importCollector<T = unknown, R = unknown>(
  url: string | URL,
  exportName: string,
  ...args: unknown[]
): Promise<Collector<T, unknown, R>> {
  const href = absoluteUrl(url);
  const travelling = cloned(args);
  const factory = await importFactory(href, exportName);
  const collector = (await factory(...cloned(travelling))) as Collector<T, unknown, R>;
  const inner = definitionOf(collector, `what '${exportName}' returns`);
  return builtIn({
    ...inner,
    usage: using({
      downstreams: [inner],
      keepsElements: true,
      traits: ['foreign container', 'foreign functions', 'imported'],
    }),
    windows: undefined,
    codec: (collector as { [CODEC]?: Codec<unknown> })[CODEC] ?? anyValue,
    plan: { factory: 'importCollector', args: [href, exportName, ...travelling.map((arg) => new Verbatim(arg))] },
    characteristics: inherited(inner, 'CONCURRENT', 'UNORDERED', 'IDENTITY_FINISH'),
    compile() {
      throw new Fallback('An imported collector is JavaScript, so it has no kernel.');
    },
  });
}
