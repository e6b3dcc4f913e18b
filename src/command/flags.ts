import { parseArgs } from 'node:util';
import { failure, messageOf, show } from '../core/errors.js';

/** A format that the command reads. */
export type Format = 'csv' | 'ndjson' | 'parquet';

/** A flag, and the reader's option that it gives. */
interface Flag {
  /** What it takes, for the help; nothing if it is a switch. */
  readonly takes?: string;
  /** Whether it is a switch that is on by default, which `no-` before its name turns off. */
  readonly isOn?: boolean;
  readonly help: string;
  readonly formats?: readonly Format[];
  /** Turns the values of all its uses into that of the option. By default the last is taken as it is. */
  readonly value?: (texts: string[]) => unknown;
}

const misuse = (message: string): Error => failure(TypeError, 'ARGUMENT', message);
const list = (texts: string[]): string[] => texts.flatMap((text) => text.split(','));
const numberOf = (text = ''): unknown => (/^\d+$/.test(text) ? Number(text) : text);
const count = (texts: string[]): unknown => numberOf(texts.at(-1));

function types(texts: string[]): Record<string, string> {
  const pairs = texts.flatMap((text) => text.split(/(?<=[=:]\w+),/)).map((pair) => /^(.*)[=:](\w+)$/s.exec(pair));
  if (pairs.includes(null))
    throw misuse(`Expected NAME=TYPE after --types, as in id=bigint, but got ${show(texts.join())}.`);
  return Object.fromEntries(pairs.map((pair) => [pair?.[1], pair?.[2]]));
}

const [CSV, TEXT, PARQUET] = [['csv'], ['csv', 'ndjson'], ['parquet']] as const;

const FLAGS: Readonly<Record<string, Flag>> = {
  columns: { takes: 'A,B', help: 'Describe only these columns.', value: list },
  types: { takes: 'A=TYPE,B=TYPE', help: 'Read columns as number, bigint, string, boolean or date.', value: types },
  timeZone: { takes: 'ZONE', help: 'The zone of times that name none.' },
  onBadRow: { formats: TEXT, help: 'Leave out the rows that cannot be read, and say how many.' },
  header: {
    takes: 'true|false|A,B',
    formats: CSV,
    help: 'Whether the first row holds the names; or the names.',
    value: (texts) => (/^(true|false)$/.test(texts.join()) ? texts[0] === 'true' : list(texts)),
  },
  delimiter: {
    takes: 'CHARACTER',
    formats: CSV,
    help: 'The character between cells, or tab.',
    value: (texts) => texts.at(-1)?.replace(/^(tab|\\t)$/, '\t'),
  },
  quote: {
    takes: 'CHARACTER',
    formats: CSV,
    help: 'The character around cells, or null for none.',
    value: (texts) => (/^(null|)$/.test(texts.join()) ? null : texts.at(-1)),
  },
  escape: { takes: 'CHARACTER', formats: CSV, help: 'The character that makes text of a quote.' },
  comment: { takes: 'TEXT', formats: CSV, help: 'Pass over the lines that start with this.' },
  skip: { takes: 'COUNT', formats: CSV, help: 'The lines before the header.', value: count },
  skipFooter: { takes: 'COUNT', formats: CSV, help: 'The rows at the end to leave out.', value: count },
  fill: { formats: CSV, help: "Take a short row's last cells as missing." },
  decimal: { takes: 'CHARACTER', formats: CSV, help: 'The decimal mark.' },
  dateOrder: { takes: 'dmy|mdy|ymd', formats: CSV, help: 'What comes first in a date such as 01/02/24.' },
  missing: { takes: 'A,B', formats: CSV, help: 'The cells that mean no value.', value: list },
  encoding: { takes: 'LABEL', formats: TEXT, help: 'The encoding, such as windows-1252.' },
  plain: { isOn: true, formats: PARQUET, help: 'Read numbers and dates, or with no-, the values that are stored.' },
  rowGroups: {
    takes: '0,1',
    formats: PARQUET,
    help: 'Read only these row groups.',
    value: (texts) => list(texts).map((text) => numberOf(text)),
  },
};

const OWN_FLAGS: Readonly<Record<string, Flag>> = {
  json: { help: 'Print the description as JSON.' },
  format: { takes: 'csv|ndjson|parquet', help: "The format, where a file's name and first bytes do not tell." },
  help: { help: 'Print this.' },
  version: { help: "Print lanefold's version." },
};

const dashed = (name: string): string => name.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`);

function helpOn(title: string, flags: [string, Flag][]): string {
  return `\n${title}\n${flags.map(([name, { takes = '', isOn, help }]) => `  ${`--${isOn ? '[no-]' : ''}${dashed(name)} ${takes}`.padEnd(29)}${help}\n`).join('')}`;
}

const flagsFor = (formats: Flag['formats']): [string, Flag][] =>
  Object.entries(FLAGS).filter(([, flag]) => flag.formats === formats);

/** What `--help` prints. */
export const HELP: string = [
  'Usage: lanefold FILE… [flags]\n\n',
  'Describes the columns of CSV, NDJSON or Parquet files: their types, missing values, distinct values, bounds and means.\n',
  'A FILE is a path, a folder, a glob, a URL, or - for standard input. Several are read as one table.\n',
  helpOn('Flags:', [...Object.entries(OWN_FLAGS), ...flagsFor(undefined)]),
  helpOn('For CSV and NDJSON:', flagsFor(TEXT)),
  helpOn('For CSV:', flagsFor(CSV)),
  helpOn('For Parquet:', flagsFor(PARQUET)),
].join('');

/** What the command was asked for. */
export interface Invocation {
  readonly files: readonly string[];
  readonly json: boolean;
  readonly help: boolean;
  readonly version: boolean;
  readonly format: Format | undefined;
  /** The options for the reader of a format. It throws if a flag is for another. */
  optionsFor(format: Format): Record<string, unknown>;
}

/** Reads the command's arguments. A flag may also be spelled as its option is, since the readers' messages name those. */
export function invocationOf(args: readonly string[]): Invocation {
  const all = Object.entries({ ...OWN_FLAGS, ...FLAGS });
  const options = all.flatMap(([name, { takes, isOn }]) =>
    [name, dashed(name), ...(isOn ? [`no-${dashed(name)}`] : [])].map((spelling) => [
      spelling,
      { type: takes ? 'string' : 'boolean', multiple: true, ...(name === 'help' && { short: 'h' }) },
    ]),
  );
  let parsed: { values: Record<string, unknown>; positionals: string[] };
  try {
    parsed = parseArgs({ args: [...args], options: Object.fromEntries(options), allowPositionals: true });
  } catch (cause) {
    throw misuse(
      `${messageOf(cause)
        .replace(/\. To specify.*/s, '')
        .replace(/\.?$/, '.')
        .replaceAll('\n', ' ')}`,
    );
  }
  const given = new Map<string, unknown>();
  for (const [name, { value = (texts: unknown[]) => texts.at(-1) }] of all) {
    const texts = parsed.values[dashed(name)] ?? parsed.values[name];
    if (texts !== undefined) given.set(name, value(texts as string[]));
    if (parsed.values[`no-${dashed(name)}`]) given.set(name, false);
  }
  const format = given.get('format') as Format | undefined;
  if (format !== undefined && !['csv', 'ndjson', 'parquet'].includes(format))
    throw misuse(`Expected csv, ndjson or parquet after --format, but got ${show(format)}.`);
  return {
    files: parsed.positionals,
    json: given.has('json'),
    help: given.has('help'),
    version: given.has('version'),
    format,
    optionsFor(own) {
      const entries = [...given].filter(([name]) => name in FLAGS);
      const [other] = entries.find(([name]) => FLAGS[name]?.formats?.includes(own) === false) ?? [];
      if (other !== undefined)
        throw misuse(`--${dashed(other)} is not for ${own} files. Leave it out, or name their format with --format.`);
      return Object.fromEntries(entries);
    },
  };
}
